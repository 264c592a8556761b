"""The method `x-basis`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import cast

from exalift.algorithms.lifting.x_basis import XBasis
from exalift.algorithms.lifting.x_hermite import has_variable, x_hermite
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain
from exalift.plugins.common import check_seconds, recovery_seconds


class Deterministic:
    """Valeriote's solver, which draws no random number and extends no field."""

    name = "x-basis"
    tasks: tuple[Task, ...] = ("solve", "x-hermite")

    def assess(self, profile: Profile) -> Estimate | Declined:
        profile = profile.for_task(profile.task)
        adic, prices = profile.domain.adic, profile.prices
        if adic is None or not has_variable(profile.domain):
            return Declined(f"{profile.domain} is not a ring of polynomials in one symbol")
        n, d, columns = profile.n, max(1, profile.size - 1), max(1, profile.rhs_columns)
        bounds = adic.expected(profile)
        # The profile does not tell whether x divides det A, so this assumes that it does.
        pivot = (20 + 10 * math.log2(2 * d)) * prices.product(1, 1, 1, d)
        column = 3 * prices.product(n, n, 1, d) + pivot
        if profile.task == "x-hermite":
            return Estimate(n * column, 0, "split off the powers of x, column by column")
        digits = (sum(bounds) + bounds.numerator) / d
        lifting = adic.price(profile, sum(bounds))
        seconds = n * column + max(lifting.seconds, 2 * digits * prices.product(n, n, columns, d))
        seconds += recovery_seconds(profile, bounds) + check_seconds(profile)
        why = "split off the powers of x, lift at 0 and at 1; no random choices"
        return Estimate(seconds, 2 * lifting.bytes, why)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "solve":
            return self.prepare(problem.A, engine)(problem.B, engine)
        return x_hermite(_adic(problem.A, engine), problem.A, engine)[:2]

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        return XBasis(_adic(A, engine), A, engine).solve


def _adic(A: Matrix[E], engine: Engine) -> Adic[E, E]:
    return cast("Adic[E, E]", cast("IntegralDomain[E]", A.domain).adic).using(engine.inner_solver)
