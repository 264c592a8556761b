"""The methods `newton` and `high-order`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import cast

import attrs

from exalift.algorithms.forms import block_smith
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.algorithms.lifting.radix import Radix, has_carries, own_adic, radix_size
from exalift.algorithms.lifting.series import Expander, Quadratic, high_order, solve_by_series
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain
from exalift.plugins.common import recovery_seconds

#: About this many small matrix operations surround the products of one level.
_CALLS = 40


def _adic_of(A: Matrix[E]) -> Adic[E, E]:
    adic = own_adic(cast("IntegralDomain[E]", A.domain))
    assert adic is not None
    return adic


def _no_series(profile: Profile) -> Declined:
    return Declined(f"it expands in series over ZZ and K[x], and not over {profile.domain}")


def _solver(
    make: Callable[[Radix[E]], Expander[E]], A: Matrix[E], engine: Engine
) -> Callable[[Matrix[E], Engine], Quotient[E]]:
    adic = _adic_of(A)
    expander = make(Radix(adic, A, *lucky_prime(adic, A, engine)))
    return lambda B, engine: solve_by_series(expander, B, engine)


class _Series:
    """The dimensions of the series that solves a problem, and the costs that go with them."""

    def __init__(self, adic: Adic, profile: Profile) -> None:
        self.adic, self.profile, self.bounds = adic, profile, adic.expected(profile)
        self.precision, self.columns = sum(self.bounds), max(1, profile.rhs_columns)
        self.digit = radix_size(adic.base, max(1, profile.n), profile.size)
        self.count = max(2.0, self.precision / max(1, self.digit - 1))
        self.levels = math.ceil(math.log2(self.count))

    def product(self, columns: float, size: float) -> float:
        """Multiply an n x n matrix by so many columns, and reduce the result."""
        prices, n = self.profile.prices, self.profile.n
        return prices.product(n, n, columns, size) + 2 * prices.product(1, 1, n * columns, size)

    def total(self, seconds: float) -> float:
        """Add what surrounds the lifting. It does at least the arithmetic of linear lifting."""
        prices = self.profile.prices
        seconds += prices.factor_constant() + 3 * self.product(self.profile.n, self.digit)
        seconds += 2 * _CALLS * self.levels * prices.product(1, 1, 1, 1)
        linear = self.adic.price(self.profile, self.precision).seconds
        return max(seconds, 1.5 * linear) + recovery_seconds(self.profile, self.bounds)

    def memory(self, square_size: float, squares: float) -> float:
        n, element = self.profile.n, self.profile.prices.element_bytes
        return n * (
            squares * n * element(square_size) + 12 * self.columns * element(self.precision)
        )


class Newton:
    """Solve by quadratic lifting of the whole inverse."""

    name = "newton"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (adic := own_adic(profile.domain)) is None:
            return _no_series(profile)
        series = _Series(adic, profile)
        quarter = series.precision / 4
        seconds = 4 * series.product(profile.n, quarter / 2)
        seconds += 6 * series.product(series.columns, quarter)
        why = "double the precision of the whole inverse, recover the fractions"
        return Estimate(series.total(seconds), series.memory(quarter, 8), why)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return self.prepare(problem.A, engine)(problem.B, engine)

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        return _solver(Quadratic, A, engine)


class HighOrderLifting:
    """Storjohann's series solution, and his Las Vegas determinant and Smith form."""

    name = "high-order"
    tasks: tuple[Task, ...] = ("solve", "det", "invariant_factors")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (adic := own_adic(profile.domain)) is None:
            return _no_series(profile)
        if profile.task != "solve":
            return self._assess_blocks(adic, profile)
        series = _Series(adic, profile)
        # Without carries the residues stay sparse, and the last level outweighs the others.
        squares, passes = (3, 2 * series.levels) if has_carries(adic.base) else (6, 4)
        seconds = squares * series.levels * series.product(profile.n, series.digit)
        seconds += passes * series.product(series.columns * series.count, series.digit)
        why = "jump along the series with a few matrix products, recover the fractions"
        return Estimate(
            series.total(seconds), series.memory(series.digit, 2 * series.levels + 8), why
        )

    def _assess_blocks(self, adic: Adic, profile: Profile) -> Estimate:
        """Price two blocks, as most matrices need. Small primes make retries common."""
        n, prices = profile.n, profile.prices
        series = _Series(adic, attrs.evolve(profile, rhs_columns=1, rhs_size=1))
        memory, minor = series.memory(series.digit, 24), prices.minor_size(n)
        if profile.rows != profile.columns:
            seconds = profile.rows * profile.columns * n * prices.gcd(minor) + series.total(0)
            return Estimate(seconds, memory, "not square, so plain elimination")
        certificates = 4 * 4 * series.levels * series.product(n, series.digit)
        attempts = 1 + adic.base.margin / 2
        seconds = attempts * (5 * series.total(0) + certificates + 12 * n * prices.gcd(minor))
        seconds += _CALLS * n * prices.product(1, 1, 1, 1)
        return Estimate(seconds, memory, "certify blocks of 1, 2, 4, ... invariant factors")

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        if problem.task == "det":
            return block_smith.determinant(_adic_of(problem.A), problem.A, engine)
        if problem.task == "invariant_factors":
            return block_smith.invariant_factors(_adic_of(problem.A), problem.A, engine)
        return self.prepare(problem.A, engine)(problem.B, engine)

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        return _solver(high_order, A, engine)
