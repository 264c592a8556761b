"""The methods `bareiss` and `lu`."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from exalift.algorithms.elimination.bareiss import bareiss
from exalift.algorithms.elimination.lu import LU
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.core.rings import Field, IntegralDomain
from exalift.plugins.common import check_seconds, from_ratio


def _memory(profile: Profile) -> float:
    prices, n = profile.prices, profile.n
    return n * (n + profile.rhs_columns) * prices.element_bytes(prices.minor_size(n / 3))


def _long_side_seconds(profile: Profile) -> float:
    """Estimate what a right-hand side adds that is longer than the minors, piece by piece."""
    prices, minor = profile.prices, profile.prices.minor_size(profile.n)
    piece = prices.element(minor) - prices.element(0)
    return profile.n**2 * profile.rhs_columns * piece * (profile.rhs_size // max(1.0, minor))


class Bareiss:
    name = "bareiss"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        prices, n, columns = profile.prices, profile.n, profile.rhs_columns

        def step(order: float) -> float:
            size = prices.minor_size(order)
            return 2 * prices.element(size) + prices.division(size)

        seconds = sum(
            n / 4 * (n - k) * (n - k + columns) * step(k) for k in (n * i / 8 for i in (1, 3, 5, 7))
        )
        seconds += n * n * columns * step(0.7 * n) / 6 + n * (n + 8) * prices.element(0)
        seconds += _long_side_seconds(profile)
        seconds += 4 * prices.product(1, 1, 1, 1) + n * (n + 2 * columns) * prices.unpacking()
        seconds += check_seconds(profile) + prices.rationalizing() * (profile.task == "solve")
        return Estimate(seconds, _memory(profile), "eliminate without fractions; the entries grow")

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return from_ratio(problem, lambda: bareiss(problem.ring, problem.A, problem.B, engine))


class Gauss:
    name = "lu"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        why = "Gaussian elimination" + (
            "" if isinstance(profile.domain, Field) else " with fractions"
        )
        memory = profile.prices.factor_bytes() or _memory(profile)
        seconds = profile.prices.factor() + 4 * _long_side_seconds(profile)
        return Estimate(seconds + check_seconds(profile), memory, why)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        if problem.task == "solve":
            return LU(problem.ring, problem.A).solve(problem.B)
        return from_ratio(problem, lambda: LU(problem.ring, problem.A).cramer(problem.B))

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        factors = LU(cast("IntegralDomain[E]", A.domain), A)
        return lambda B, engine: factors.solve(B)
