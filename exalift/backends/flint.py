"""FLINT's own integer routines, as a plugin for input so small that the interpreter dominates."""

from __future__ import annotations

from typing import cast

from flint import fmpq_mat

from exalift.core import Declined, Engine, Estimate, Problem, Profile, Quotient, Task
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.domains.integers import prices as costs
from exalift.domains.integers.ring import ZZ
from exalift.domains.pricing.rates import RATES
from exalift.kernels.integers import from_flint, to_flint


class FlintBaseCase:
    name = "flint"
    tasks: tuple[Task, ...] = ("solve", "det", "charpoly")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.domain is not ZZ:
            return Declined("it takes only integer and rational matrices")
        seconds, memory = costs.flint(profile)
        if profile.task == "charpoly":  # one reduction of n^3 terms for each word of the bound
            n, words = profile.n, 1 + profile.prices.minor_size(profile.n) / 50
            seconds = 8 * RATES.call + n * n * (RATES.object + words * (n + 20) * RATES.word)
        return Estimate(seconds, memory, "FLINT's compiled routine, which suits tiny input")

    def run(self, problem: Problem[E], engine: Engine) -> object:
        A = to_flint(problem.A.data)
        if problem.task == "det":
            return cast(E, A.det())
        if problem.task == "charpoly":
            return ZZ.blocks.pack(A.charpoly().coeffs(), (1, A.nrows() + 1))
        B = to_flint(problem.B.data)
        try:
            N, d = cast("fmpq_mat", A.solve(B)).numer_denom()
        except ZeroDivisionError:
            raise SingularMatrix("the matrix is singular") from None
        is_solution = A * N == B * d  # checked here, where the matrices are converted already
        return cast("Quotient[E]", Quotient(ZZ.blocks.wrap(from_flint(N)), d, is_solution))


BUILT_IN = [FlintBaseCase()]
