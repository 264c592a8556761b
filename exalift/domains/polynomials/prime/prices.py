"""What arithmetic, lifting and images over GF(p)[x] cost."""

import math
from functools import lru_cache

from exalift.core import Cost, Profile
from exalift.domains.polynomials.generic.prices import PolynomialPrices
from exalift.domains.pricing.grids import point_seconds
from exalift.domains.pricing.rates import NARROW, RATES, TUNING, Rates, ladder
from exalift.domains.residues.prices import BATCH_ENTRIES
from exalift.kernels.stacks import looks_sparse

#: The most points for a digit or for the residue, since their tables grow with the square.
_MOST_POINTS = 1024
#: Up to this order, the matrices at all points are inverted as one stack.
_STACKED_ORDER = 80


class PrimePolynomialPrices(PolynomialPrices):
    def __init__(self, profile: Profile, p: int) -> None:
        super().__init__(profile)
        self.p = p

    def element(self, size: float) -> float:
        width = max(0.5, self.p.bit_length() / 16) * (1 if self.p >> 64 == 0 else 3)
        return float(2 * RATES.value + RATES.coefficient * width * size**1.3)

    def unpacking(self) -> float:
        return 4 * RATES.call + self.profile.size * RATES.object

    def element_bytes(self, size: float) -> float:
        return size * (8 if self.p >> 64 == 0 else 64)

    def gcd(self, size: float) -> float:
        terms = size * size * RATES.term(self.p, "lanes")
        return min(terms + size * RATES.object + 8 * RATES.call, super().gcd(size))

    def reconstruction(self, size: float) -> float:
        return 40 * RATES.call + 2 * self.gcd(size)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        return RATES.convolution(rows, inner, columns, size, self.p)

    def attempt(self, size: float) -> float:
        return 20 * math.log2(2 + size) * RATES.call + super().attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return RATES.convolution(1, 1, count, size, self.p)


@lru_cache(maxsize=256)
def polynomial_lifting(n: int, p: int, d: int, columns: int, precision: int) -> tuple[int, Cost]:
    """Return the best number of points in the modulus, or 0 to lift by a power, and the cost."""
    columns = max(1, columns)
    digit_bytes = 64 * n * columns * precision

    def by_power(rates: Rates) -> Cost:
        division = 2 * rates.convolution(1, 1, n * columns, d, p)
        step = rates.convolution(n, n, columns, d, p) + division + 20 * rates.call
        setup = 2 * rates.elimination(n, n, p) + 3 * rates.convolution(n, n, n, d, p)
        setup += 60 * math.log2(2 * d) * rates.call
        return Cost(rates.setup + setup + precision / d * step, 100 * n * n * d + digit_bytes)

    def at_points(k: int, rates: Rates) -> Cost:
        gemm, stream = rates.term(p, "gemm"), rates.term(p, "stream")
        evaluation = (k + d) * n * n * ((d + 1) * gemm + 4 * stream)
        inversion = (rates.stacked if n <= _STACKED_ORDER else rates.elimination)(n, n, p)
        setup = k * inversion + evaluation + (k**3 + d**3) * gemm
        step = (k + d) * rates.applied(n, columns, p) + rates.step * (1 if p <= NARROW else 3)
        step += n * columns * (2 * k * d * gemm + 3 * (k + d) * stream)
        seconds = rates.setup + setup + (precision / k + 0.5) * step
        return Cost(seconds, 20 * n * n * (k + d) + digit_bytes)

    has_points = d <= _MOST_POINTS and p > d + 1
    counts = ladder(min(_MOST_POINTS, p - 1 - d, precision)) if has_points else []
    _, chosen = min([(by_power(TUNING), 0), *((at_points(k, TUNING), k) for k in counts)])
    seconds, memory = at_points(chosen, RATES) if chosen else by_power(RATES)
    product = RATES.convolution(1, 1, n * columns, precision / 4, p)
    joining = (1 + math.log2(1 + precision / d) / 3) * product
    joining += 25 * math.log2(2 + precision / d) * RATES.call
    return chosen, Cost(seconds + joining, memory)


def point_images(profile: Profile, p: int, precision: int) -> Cost:
    n, columns, length = profile.n, profile.rhs_columns, profile.size
    entries, points = n * (n + columns), min(precision, p - 1)
    solving = RATES.stacked(n, columns, p)
    if looks_sparse(n, profile.nonzeros):
        entries = profile.nonzeros + n * columns
        solving = point_seconds(n, columns, profile.nonzeros, p)
    terms = min(length, 2 * profile.mean_size) * RATES.term(p, "gemm")
    evaluation = entries * min(terms + 2 * RATES.term(p, "stream"), RATES.term(p, "transform"))
    seconds = points * (evaluation + solving)
    seconds += 2 * RATES.convolution(1, 1, n * columns + 1, points, p) + 60 * RATES.call
    seconds += points * entries / BATCH_ENTRIES * 20 * RATES.call
    if rest := precision - points:
        degree = max(2, math.ceil(math.log(precision, p)))
        each = RATES.algebra_elimination(n, columns, degree, p) + 300 * RATES.call
        seconds += rest / degree * each
    return Cost(seconds, 24 * entries * length + 2**24 + 100 * precision * (n * columns + 1))
