"""The method `newton`: quadratic lifting of the whole inverse."""

from __future__ import annotations

from collections.abc import Callable

from exalift.algorithms.lifting.radix import own_adic
from exalift.algorithms.lifting.series import Quadratic
from exalift.core import Declined, Engine, Estimate, Matrix, Problem, Profile, Quotient, Task
from exalift.core.element import E
from exalift.plugins.series import SeriesPrices, expand, no_series, solver


class Newton:
    name = "newton"
    tasks: tuple[Task, ...] = ("solve", "series")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (adic := own_adic(profile.domain)) is None:
            return no_series(profile)
        series = SeriesPrices(adic, profile)
        quarter = series.precision / 4
        seconds = 4 * series.product(profile.n, quarter / 2)
        seconds += 6 * series.product(series.columns, quarter)
        why = "double the precision of the whole inverse"
        return Estimate(series.total(seconds), series.memory(quarter, 8), why)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "series":
            return expand(Quadratic, problem, engine)
        return self.prepare(problem.A, engine)(problem.B, engine)

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        return solver(Quadratic, A, engine)
