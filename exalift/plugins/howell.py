"""The methods `howell` and `representatives`, for rings of residues such as Z/n."""

from __future__ import annotations

from typing import cast

import attrs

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


class Representatives:
    """These results are polynomials in the entries, so they can be reduced at the end."""

    name = "representatives"
    tasks: tuple[Task, ...] = ("det", "charpoly", "adjugate")
    needs = ResidueRing

    def assess(self, profile: Profile) -> Estimate | Declined:
        ring = cast(ResidueRing, profile.domain)
        sizes = (ring.cover.size(ring.modulus),) * profile.n
        lifted = attrs.evolve(profile, domain=ring.cover, row_sizes=sizes, column_sizes=sizes)
        why = f"work over {ring.cover}, and reduce the result"
        return Estimate(2 * profile.prices.product(1, 1, 1, 1), 0, why, lifted)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring = cast(ResidueRing, problem.A.domain)
        found = engine.ask(problem.task, ring.lift(problem.A))
        if problem.task == "det":
            return ring.reduce(ring.cover.blocks.pack([found], (1, 1)))[0, 0]
        return ring.reduce(found)


def _form(ring: ResidueRing, A: Matrix, transform: bool, engine: Engine) -> object:
    """Zero rows fill the form up to those of A; it may have more."""
    (m, n), blocks = A.shape, ring.cover.blocks
    both = A.hstack(blocks.identity(m)) if transform else A
    H, pivots = residue_rings.howell_form(ring.cover, both, ring.modulus, engine)
    H = H[: max(m, sum(j < n for j in pivots)), :]
    H = ring.reduce(H.vstack(blocks.zeros((max(0, m - H.shape[0]), H.shape[1]))))
    return (H[:, :n], H[:, n:]) if transform else H
