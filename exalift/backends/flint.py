"""FLINT's own integer routines, as a plugin for input so small that the interpreter dominates."""

from __future__ import annotations

from typing import cast

from flint import fmpq_mat

from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import SingularMatrix
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.domains.integers import prices as costs
from exalift.domains.integers.ring import ZZ
from exalift.kernels.integers import from_flint, to_flint


class FlintBaseCase:
    name = "flint"
    tasks: tuple[Task, ...] = ("solve", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.domain is not ZZ:
            return Declined("it takes only integer and rational matrices")
        return Estimate(*costs.flint(profile), "FLINT's compiled routine, which suits tiny input")

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        A = to_flint(problem.A.data)
        if problem.task == "det":
            return cast(E, A.det())
        B = to_flint(problem.B.data)
        try:
            N, d = cast("fmpq_mat", A.solve(B)).numer_denom()
        except ZeroDivisionError:
            raise SingularMatrix("the matrix is singular") from None
        is_solution = A * N == B * d  # checked here, where the matrices are converted already
        return cast("Quotient[E]", Quotient(ZZ.blocks.wrap(from_flint(N)), d, is_solution))


BUILT_IN = [FlintBaseCase()]
