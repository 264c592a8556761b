"""What the methods that expand in series share."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import cast

from exalift.algorithms.lifting.radix import Radix, radix_size
from exalift.algorithms.lifting.series import Expander, series_solution, solve_by_series
from exalift.core import Adic, Declined, Engine, Matrix, Problem, Profile, Quotient
from exalift.core.element import E
from exalift.core.errors import InputError, SingularMatrix
from exalift.plugins.common import recovery_seconds

#: About this many small matrix operations surround the products of one level.
CALLS = 20


def no_series(profile: Profile) -> Declined:
    return Declined(f"it expands in series over ZZ and K[x], and not over {profile.domain}")


def expand(
    make: Callable[[Radix[E]], Expander[E]], problem: Problem[E], engine: Engine
) -> Matrix[E]:
    """Answer the task `series`. A caller that has inverted A passes that on as `radix`."""
    A, ring, options = problem.A, problem.ring, problem.options
    f, order = options["modulus"], options["order"]
    if (radix := options.get("radix")) is None:
        is_long = 0 < order * ring.size(f) < A.entry_size
        try:
            radix = Radix.of(A.blocks.residue(A, ring.power(f, order)) if is_long else A, f, engine)
        except (SingularMatrix, InputError):
            if not is_long:
                raise
            radix = Radix.of(A, f, engine)  # the digits that were cut off decide which error it is
    return series_solution(make(radix), problem.B, order)


def solver(
    make: Callable[[Radix[E]], Expander[E]], A: Matrix[E], engine: Engine
) -> Callable[[Matrix[E], Engine], Quotient[E]]:
    expander = make(Radix.of(A, engine=engine))
    return lambda B, engine: solve_by_series(expander, B, engine)


class SeriesPrices:
    """The dimensions of the series that a problem needs, and the costs that go with them."""

    def __init__(self, adic: Adic, profile: Profile) -> None:
        self.profile, self.bounds = profile, adic.expected(profile)
        self.precision = cast(int, profile.hints) if profile.task == "series" else sum(self.bounds)
        self.columns = max(1, profile.rhs_columns)
        self.digit = radix_size(adic.base, max(1, profile.n), profile.size)
        self.count = max(2.0, self.precision / max(1, self.digit - 1))
        self.levels = math.ceil(math.log2(self.count))
        self._first_inverse = 2 * adic.price(profile, 1).seconds  # and its doubling up to X
        #: One small matrix operation.
        self.call = profile.prices.product(1, 1, 1, 1)

    def product(self, columns: float, size: float) -> float:
        """Multiply an n x n matrix by so many columns, and reduce; operands are half this size."""
        prices, n = self.profile.prices, self.profile.n
        return (prices.product(n, n, columns, size) + prices.product(1, 1, n * columns, size)) / 2

    def total(self, seconds: float) -> float:
        """Add the first inverse, the calls of each level, and the recovery of a solution."""
        seconds += self._first_inverse + 3 * self.product(self.profile.n, self.digit)
        seconds += CALLS * self.levels * self.call
        if self.profile.task == "series":
            return seconds
        return seconds + recovery_seconds(self.profile, self.bounds)

    def memory(self, square_size: float, squares: float) -> float:
        n, element = self.profile.n, self.profile.prices.element_bytes
        return n * (
            squares * n * element(square_size) + 12 * self.columns * element(self.precision)
        )
