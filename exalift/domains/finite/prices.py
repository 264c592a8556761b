"""What arithmetic over a finite field costs."""

import math

from exalift.core import Prices, Profile
from exalift.domains.pricing.rates import RATES
from exalift.domains.pricing.sparse import sparse_images
from exalift.kernels.backend import NATIVE

#: One step of the packed product, which makes 13 lookups of 64 bytes, in passes over a number.
_STEP = 3 if NATIVE else 100
#: An entry of a sparse matrix takes as long to sort and to eliminate as so many compiled steps.
_SPARSE_ENTRY_STEPS = 40
#: The same with a solve for each free unknown, and the most places that are packed to spare that.
_SPARSE_KERNEL_STEPS, _MOST_PACKED = 10_000, 1 << 31


class FiniteFieldPrices(Prices):
    def __init__(self, profile: Profile, p: int, degree: int) -> None:
        super().__init__(profile)
        self.p, self.degree = p, degree

    def element(self, size: float) -> float:
        return 2 * RATES.value

    def gcd(self, size: float) -> float:
        return RATES.value

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        if self.profile.is_sparse:
            return 30 * RATES.call + self.profile.nonzeros * columns * 20 * RATES.stream
        return RATES.convolution(rows, inner, columns, self.degree, self.p)

    def factor_bytes(self) -> float:
        if self.profile.is_sparse:
            return sparse_images(self.profile, 1, 1).bytes
        n, number = self.profile.n, 8 if self.p >> 64 == 0 else 64
        return 3 * number * self.degree * n * (n + self.profile.rhs_columns)

    def factor(self) -> float:
        n, columns = self.profile.n, self.profile.rhs_columns
        if self.profile.is_sparse:
            return sparse_images(self.profile, 1, 1).seconds
        if self.degree == 1:
            return RATES.elimination(n, columns, self.p) + 10 * RATES.call
        return RATES.algebra_elimination(n, columns, self.degree, self.p)


def packed_product(rows: float, inner: float, columns: float, degree: int) -> float:
    """Return the seconds of a product over GF(2^degree). Its tables cost as much as 64 rows."""
    per_strip = 512 if degree == 1 else 64 * (8 // degree) if degree <= 8 else 32
    steps = (rows + 64) * math.ceil(inner / (64 // degree)) * math.ceil(columns / per_strip)
    return steps * _STEP * RATES.stream


def packed_elimination(n: float, columns: float, degree: int) -> float:
    """Return the seconds to eliminate a matrix over GF(2^degree), and to solve for some columns."""
    products = packed_product(n, n, n / 3, degree) + packed_product(n, n, columns, degree)
    pivots = n * 40 * _STEP * RATES.stream * degree**0.5 if NATIVE else n * 8 * degree * RATES.call
    return (6 + n * degree / 100) * RATES.call + pivots + products


def sparse_bit_weight(shape: tuple[int, int]) -> float:
    """Weigh an entry over GF(2), of which a weight of 1 stays sparse up to a density of 1/12.

    Packed elimination takes min(shape) / 2^16 steps for each place. The limits see to it that the
    storage chosen is never many times the larger.
    """
    places_per_entry = _SPARSE_ENTRY_STEPS * 2**16 / max(1, min(shape))
    return min(4096, max(256, places_per_entry)) / 12


def packed_kernel_pays(shape: tuple[int, int], nonzeros: int) -> bool:
    """Tell whether to pack a sparse matrix over GF(2) for its kernel, which mostly fills in."""
    m, n = shape
    return m * n <= _MOST_PACKED and m * n * min(m, n) / 2**15 <= _SPARSE_KERNEL_STEPS * nonzeros


class BinaryPrices(FiniteFieldPrices):
    """GF(2^k) in packed storage."""

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        if self.profile.is_sparse:
            return super().product(rows, inner, columns, size)
        return RATES.call + packed_product(rows, inner, columns, self.degree)

    def factor_bytes(self) -> float:
        if self.profile.is_sparse:
            return super().factor_bytes()
        n, entry = self.profile.n, 1 / 8 if self.degree == 1 else math.ceil(self.degree / 8)
        return 3 * entry * n * (n + self.profile.rhs_columns + 128)

    def factor(self) -> float:
        if self.profile.is_sparse:
            return super().factor()
        return packed_elimination(self.profile.n, self.profile.rhs_columns, self.degree)
