"""The method `howell`, for rings of residues such as Z/n."""

from __future__ import annotations

from typing import cast

from exalift.algorithms.common.modular_inverse import inverse_modulo
from exalift.algorithms.forms import residue_rings
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import InconsistentSystem, SingularMatrix
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Particular, Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import ResidueRing
from exalift.plugins.checks import prove_solution

#: The small matrix operations that surround one pivot.
_CALLS_OF_A_PIVOT = 25


class Howell:
    name = "howell"
    tasks: tuple[Task, ...] = ("solve", "det", "system", "nullspace", "hermite")
    needs = ResidueRing

    def assess(self, profile: Profile) -> Estimate | Declined:
        prices, m, n = profile.prices, profile.rows, profile.columns + profile.rhs_columns
        width = n if profile.task == "det" else n + min(m, n)
        seconds = prices.product(max(m, n), n, width, 1)
        seconds += width * _CALLS_OF_A_PIVOT * prices.product(1, 1, 1, 1)
        memory = 4 * max(m, n) * width * prices.element_bytes(1)
        return Estimate(seconds, memory, "eliminate with gcds as pivots, and factor nothing")

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring = cast(ResidueRing, problem.A.domain)
        cover, d, A = ring.cover, ring.modulus, ring.lift(problem.A)
        if problem.task == "det":
            det = residue_rings.determinant(cover, A, d, engine)
            return ring.reduce(cover.blocks.pack([det], (1, 1)))[0, 0]
        if problem.task == "nullspace":
            return ring.reduce(residue_rings.kernel(cover, A, d, engine))
        if problem.task == "hermite":
            return _form(ring, A, bool(problem.options.get("transform")), engine)
        B, adic = ring.lift(problem.B), cover.adic
        is_square = A.shape[0] == A.shape[1] > 0
        if is_square and adic and (inverse := inverse_modulo(adic, A, d)) is not None:
            found: tuple[Matrix, Matrix] | None = inverse @ B, A[:, :0]
        else:
            found = residue_rings.solve(cover, A, B, d, engine)
        if problem.task == "solve" and (found is None or found[1].shape[1]):
            raise SingularMatrix(f"the matrix has no inverse: its determinant is no unit of {ring}")
        if found is None:
            raise InconsistentSystem(ring.reduce(residue_rings.obstruction(cover, A, B, d, engine)))
        X, kernel = found
        x = prove_solution(problem, Quotient(ring.reduce(X), ring.one), engine)
        return x if problem.task == "solve" else Particular(x, is_unique=not kernel.shape[1])


def _form(ring: ResidueRing, A: Matrix, transform: bool, engine: Engine) -> object:
    """Zero rows fill the form up to those of A; it may have more."""
    (m, n), blocks = A.shape, ring.cover.blocks
    both = A.hstack(blocks.identity(m)) if transform else A
    H, pivots = residue_rings.howell_form(ring.cover, both, ring.modulus, engine)
    H = H[: max(m, sum(j < n for j in pivots)), :]
    H = ring.reduce(H.vstack(blocks.zeros((max(0, m - H.shape[0]), H.shape[1]))))
    return (H[:, :n], H[:, n:]) if transform else H
