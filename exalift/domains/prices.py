"""The prices that the built-in domains quote to the planner."""

from __future__ import annotations

import math

from exalift.core.prices import Prices
from exalift.core.profile import Profile
from exalift.domains import sparse_costs
from exalift.domains.costs import (
    algebra_elimination,
    blocked_elimination,
    convolution,
    integer_product,
    term,
)
from exalift.domains.rates import PRIME_BITS, RATES


class IntegerPrices(Prices):
    def describe_entries(self) -> str:
        return f" of up to {self.profile.size} bit{'s' * (self.profile.size != 1)}"

    def minor_size(self, order: float) -> float:
        filled = min(order, self.profile.nonzeros / max(1, self.profile.rows))
        return max(
            1.0, order * max(0.2, self.profile.mean_size - 1.5 + math.log2(max(filled, 1)) / 2)
        )

    def element(self, size: float) -> float:
        return integer_product(size) + RATES["object"]

    def element_bytes(self, size: float) -> float:
        return 48 + size / 8

    def gcd(self, size: float) -> float:
        return float(RATES["object"] + RATES["gcd"] * ((size / 64) ** 1.5 + size / 64))

    def reconstruction(self, size: float) -> float:
        return (20 + size / 60) * RATES["call"] + 2 * self.gcd(size)

    def attempt(self, size: float) -> float:
        residues = self.profile.n * max(1, self.profile.rhs_columns) * size / PRIME_BITS
        return 50 * RATES["call"] + residues * RATES["stream"] + self.reconstruction(size / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        entries = rows * inner + inner * columns + rows * columns
        if size <= 26:
            return (
                4 * RATES["call"]
                + rows * inner * columns * RATES["gemm"]
                + entries * 3 * RATES["stream"]
            )
        each = min((size / 16 + 1) ** 2 * RATES["gemm"], integer_product(size) - RATES["object"])
        return 8 * RATES["call"] + rows * inner * columns * each + entries * 3 * RATES["object"]


class FiniteFieldPrices(Prices):
    def __init__(self, profile: Profile, p: int, degree: int) -> None:
        super().__init__(profile)
        self.p, self.degree = p, degree

    def element(self, size: float) -> float:
        return 2 * RATES["value"]

    def gcd(self, size: float) -> float:
        return RATES["value"]

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        if self.profile.is_sparse:
            return 30 * RATES["call"] + self.profile.nonzeros * columns * 20 * RATES["stream"]
        return convolution(rows, inner, columns, self.degree, self.p)

    def factor_bytes(self) -> float:
        if self.profile.is_sparse:
            return sparse_costs.images(self.profile, 1, 1).bytes
        n, number = self.profile.n, 8 if self.p >> 64 == 0 else 64
        return 3 * number * self.degree * n * (n + self.profile.rhs_columns)

    def factor(self) -> float:
        n, columns = self.profile.n, self.profile.rhs_columns
        if self.profile.is_sparse:
            return sparse_costs.images(self.profile, 1, 1).seconds
        if self.degree == 1:
            return blocked_elimination(n, columns, self.p) + 10 * RATES["call"]
        return algebra_elimination(n, columns, self.degree, self.p)


class PolynomialPrices(Prices):
    """Prices over K[x], for products that are compiled or else written in Python."""

    def __init__(self, profile: Profile, compiled: bool = True) -> None:
        super().__init__(profile)
        self._compiled = compiled

    def describe_entries(self) -> str:
        bits = f" and {self.profile.height}-bit coefficients" if self.profile.height else ""
        return f" of degree up to {max(0, self.profile.size - 1)}{bits}"

    def minor_size(self, order: float) -> float:
        return 1 + order * max(0.0, self.profile.mean_size - 1)

    def element(self, size: float) -> float:
        if self._compiled:
            return float(2 * RATES["value"] + 10 * RATES["coefficient"] * size**1.3)
        return (4 + size) ** 2 * RATES["value"]

    def gcd(self, size: float) -> float:
        return self.element(size) * (4 + 2 * math.log2(1 + size) * self._compiled)

    def reconstruction(self, size: float) -> float:
        return size * 15 * RATES["value"] + self.gcd(size)

    def factor_constant(self) -> float:
        return float(self.profile.n**3 * 3 * RATES["value"])


class PrimePolynomialPrices(PolynomialPrices):
    def __init__(self, profile: Profile, p: int) -> None:
        super().__init__(profile)
        self.p = p

    def element(self, size: float) -> float:
        width = max(0.5, self.p.bit_length() / 16) * (1 if self.p >> 64 == 0 else 3)
        return float(2 * RATES["value"] + RATES["coefficient"] * width * size**1.3)

    def unpacking(self) -> float:
        return 4 * RATES["call"] + self.profile.size * RATES["object"]

    def element_bytes(self, size: float) -> float:
        return size * (8 if self.p >> 64 == 0 else 64)

    def gcd(self, size: float) -> float:
        quadratic = size * size * term(self.p, "lanes") + size * RATES["object"] + 8 * RATES["call"]
        return min(quadratic, super().gcd(size))

    def reconstruction(self, size: float) -> float:
        return 40 * RATES["call"] + 2 * self.gcd(size)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        return convolution(rows, inner, columns, size, self.p)

    def attempt(self, size: float) -> float:
        return 20 * math.log2(2 + size) * RATES["call"] + super().attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return convolution(1, 1, count, size, self.p)


class RationalPolynomialPrices(PolynomialPrices):
    def _bits(self, size: float) -> float:
        """The length of the coefficients of a minor with so many of them."""
        profile = self.profile
        order = (
            min(profile.n, size / max(1.0, profile.mean_size - 1))
            if profile.size > 1
            else profile.n / 2
        )
        return max(1.0, order) * (profile.height + math.log2(1 + profile.n) / 2)

    def element(self, size: float) -> float:
        return 3 * RATES["value"] + 2 * integer_product(2 * size * self._bits(size))

    def division(self, size: float) -> float:
        return 3 * RATES["value"] + 12 * integer_product(2 * size * self._bits(size))

    def element_bytes(self, size: float) -> float:
        return size * (48 + self._bits(size) / 8)


class NumberFieldPrices(Prices):
    def __init__(self, profile: Profile, degree: int, splits: bool) -> None:
        super().__init__(profile)
        self.degree, self._splits = degree, splits

    def describe_entries(self) -> str:
        return f" with coefficients of up to {self.profile.size} bits"

    def minor_size(self, order: float) -> float:
        return IntegerPrices(self.profile).minor_size(order) + order * math.log2(self.degree)

    def element(self, size: float) -> float:
        return 6 * RATES["value"] + 2 * integer_product(2 * self.degree * (size + 8))

    def element_bytes(self, size: float) -> float:
        return self.degree * (48 + size / 8)

    def gcd(self, size: float) -> float:
        """In a field, an inversion takes the place of a gcd."""
        return self.element(size * self.degree / 2) * (3 if self._splits else 10)

    def division(self, size: float) -> float:
        return self.degree * self.element(size) + IntegerPrices(self.profile).gcd(
            size * self.degree
        )

    def reconstruction(self, size: float) -> float:
        return IntegerPrices(self.profile).reconstruction(size)

    def attempt(self, size: float) -> float:
        return IntegerPrices(self.profile).attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return count * self.degree * IntegerPrices(self.profile).element(size)

    def rationalizing(self) -> float:
        size, entries = self.minor_size(self.profile.n), self.profile.n * self.profile.rhs_columns
        return self.gcd(size) + entries * self.element(size * self.degree / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        flat = IntegerPrices(self.profile).product(
            rows, inner * self.degree, columns * 2 * self.degree, size
        )
        return flat + 30 * RATES["call"]
