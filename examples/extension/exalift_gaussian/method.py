"""The method `real-form`."""

from __future__ import annotations

import attrs

from exalift import ZZ, Matrix, Profile, matrix
from exalift.core import Declined, Engine, Estimate, Problem, Quotient, Task
from exalift_gaussian.domain import GAUSSIAN, Gaussian


class RealForm:
    """Solve (P + iQ)(X + iY) = U + iV as the integer system [P -Q; Q P] [X; Y] = [U; V].

    Its determinant is |det A|^2, so it is singular exactly when A is.
    """

    name = "real-form"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.domain != GAUSSIAN:
            return Declined("it takes only Gaussian integers")
        n, sizes = profile.n, (profile.size,) * (2 * profile.n)
        integer_problem = attrs.evolve(
            profile,
            domain=ZZ,
            rows=2 * n,
            columns=2 * n,
            row_sizes=sizes,
            column_sizes=sizes,
            nonzeros=4 * min(profile.nonzeros, n * n),
            is_sparse=False,
        )
        # Our own work is to split the entries; the engine's is to check our answer.
        prices = profile.prices
        seconds = 5e-4 + prices.product(n, n, 1 + profile.rhs_columns, prices.minor_size(n) / 8)
        why = "solve for the real and imaginary parts over ZZ"
        return Estimate(seconds, 32 * n * n, why, delegate=integer_problem)

    def run(self, problem: Problem, engine: Engine) -> Quotient:
        (P, Q), (U, V) = _parts(problem.A), _parts(problem.B)
        x = engine.solve(P.hstack(-Q).vstack(Q.hstack(P)), U.vstack(V))
        n = P.shape[0]
        pairs = zip(x.numerator[:n, :].entries(), x.numerator[n:, :].entries(), strict=True)
        N = GAUSSIAN.blocks.pack([Gaussian(int(a), int(b)) for a, b in pairs], U.shape)
        return Quotient(N, Gaussian(int(x.denominator)))


def _parts(A: Matrix[Gaussian]) -> tuple[Matrix, Matrix]:
    rows = A.tolist()
    return (
        matrix([[a.real for a in row] for row in rows], ZZ, shape=A.shape),
        matrix([[a.imag for a in row] for row in rows], ZZ, shape=A.shape),
    )
