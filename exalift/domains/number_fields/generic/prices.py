"""What arithmetic, lifting and images over a number field cost."""

import math

from exalift.core import Cost, Prices, Profile
from exalift.domains.integers.prices import IntegerPrices
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES


class NumberFieldPrices(Prices):
    def __init__(self, profile: Profile, degree: int, splits: bool) -> None:
        super().__init__(profile)
        self.degree, self._splits, self._integers = degree, splits, IntegerPrices(profile)

    def describe_entries(self) -> str:
        return f" with coefficients of up to {self.profile.size} bits"

    def minor_size(self, order: float) -> float:
        return self._integers.minor_size(order) + order * math.log2(self.degree)

    def element(self, size: float) -> float:
        return 6 * RATES.value + 2 * RATES.integer_product(2 * self.degree * (size + 8))

    def element_bytes(self, size: float) -> float:
        return self.degree * (48 + size / 8)

    def gcd(self, size: float) -> float:
        """In a field, an inversion takes the place of a gcd."""
        return self.element(size * self.degree / 2) * (3 if self._splits else 10)

    def division(self, size: float) -> float:
        return self.degree * self.element(size) + self._integers.gcd(size * self.degree)

    def reconstruction(self, size: float) -> float:
        return self._integers.reconstruction(size)

    def attempt(self, size: float) -> float:
        return self._integers.attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return count * self.degree * self._integers.element(size)

    def rationalizing(self) -> float:
        size, entries = self.minor_size(self.profile.n), self.profile.n * self.profile.rhs_columns
        return self.gcd(size) + entries * self.element(size * self.degree / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        flat = self._integers.product(rows, inner * self.degree, columns * 2 * self.degree, size)
        return flat + 30 * RATES.call


def algebra_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, primes = profile.n, profile.rhs_columns, math.ceil(precision / PRIME_BITS)
    coordinates = (n * columns + 1) * degree
    seconds = primes * (RATES.algebra_elimination(n, columns, degree, NARROW) + 20 * RATES.call)
    seconds += 60 * RATES.call
    memory = 64 * n * n * degree + 32 * primes * coordinates
    return Cost(seconds + RATES.recombined(coordinates, precision), memory)


def algebra_lifting(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, size = profile.n, max(1, profile.rhs_columns), max(profile.size, PRIME_BITS)
    step = 2 * profile.prices.product(n, n, columns, size) + 20 * RATES.call
    setup = RATES.algebra_elimination(n, n, degree, NARROW)
    setup += 3 * profile.prices.product(n, n, n, size) * (size > PRIME_BITS)
    joining = precision / size * 4 * RATES.object + 2 * RATES.integer_product(precision)
    seconds = setup + precision / size * step + n * columns * degree * joining
    return Cost(seconds, n * degree * (n * (64 + size) + columns * precision))
