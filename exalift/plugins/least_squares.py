"""The method `normal-equations`."""

from __future__ import annotations

import attrs

from exalift.algorithms.elimination.least_squares import least_squares
from exalift.core import Declined, Engine, Estimate, Problem, Profile, Task
from exalift.core.element import E
from exalift.plugins.common import leading_minor


class NormalEquations:
    name = "normal-equations"
    tasks: tuple[Task, ...] = ("lstsq", "pinv")

    def assess(self, profile: Profile) -> Estimate | Declined:
        n, size = profile.n, 2 * profile.size
        columns = profile.rows if profile.task == "pinv" else profile.rhs_columns
        system = leading_minor(profile, "solve", columns, size + profile.rhs_size)
        system = attrs.evolve(system, row_sizes=(size,) * n, column_sizes=(size,) * n)
        seconds = system.prices.product(n, max(profile.rows, profile.columns), n, profile.size)
        why = "solve the normal equations of independent rows and columns"
        return Estimate(seconds, 0, why, system, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "pinv":
            return least_squares(problem.A, None, engine).x
        return least_squares(problem.A, problem.B, engine)
