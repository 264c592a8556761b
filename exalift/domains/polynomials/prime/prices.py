"""What arithmetic, lifting and images over GF(p)[x] cost."""

from __future__ import annotations

import math
from functools import lru_cache

from exalift.core.prices import Cost
from exalift.core.profile import Profile
from exalift.domains.polynomials.generic.prices import PolynomialPrices
from exalift.domains.pricing.operations import (
    algebra_elimination,
    applied,
    blocked_elimination,
    convolution,
    ladder,
    stacked,
    term,
)
from exalift.domains.pricing.rates import RATES
from exalift.kernels.arrays import NARROW_LIMIT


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


@lru_cache(maxsize=256)
def polynomial_lifting(n: int, p: int, d: int, columns: int, precision: int) -> tuple[int, Cost]:
    """Return the best number of points in the modulus, or 0 to lift by a power, and the cost."""
    columns, call = max(1, columns), RATES["call"]
    joining = (1 + math.log2(1 + precision / d) / 3) * convolution(
        1, 1, n * columns, precision / 4, p
    )
    joining += 25 * math.log2(2 + precision / d) * call

    def cost(k: int) -> Cost:
        evaluation = (k + d) * n * n * ((d + 1) * term(p, "gemm") + 4 * term(p, "stream"))
        setup = k * (stacked(n, n, p) if n <= 80 else blocked_elimination(n, n, p)) + evaluation
        setup += (k**3 + d**3) * term(p, "gemm")
        step = (k + d) * applied(n, columns, p) + RATES["step"] * (1 if p < NARROW_LIMIT else 3)
        step += n * columns * (2 * k * d * term(p, "gemm") + 3 * (k + d) * term(p, "stream"))
        memory = 20 * n * n * (k + d) + 64 * n * columns * precision
        return Cost(RATES["setup"] + setup + (precision / k + 0.5) * step + joining, memory)

    step = convolution(n, n, columns, d, p) + 2 * convolution(1, 1, n * columns, d, p) + 20 * call
    setup = (
        2 * blocked_elimination(n, n, p)
        + 3 * convolution(n, n, n, d, p)
        + 60 * math.log2(2 * d) * call
    )
    memory = 100 * n * n * d + 64 * n * columns * precision
    options = [(Cost(RATES["setup"] + setup + precision / d * step + joining, memory), 0)]
    if d <= 1024 and p > d + 1:
        options += [(cost(k), k) for k in ladder(min(1024, p - 1 - d, precision))]
    best, k = min(options)
    return k, best


def point_images(profile: Profile, p: int, precision: int) -> Cost:
    n, columns, length = profile.n, profile.rhs_columns, profile.size
    entries, points = n * (n + columns), min(precision, p - 1)
    evaluation = entries * min(
        min(length, 2 * profile.mean_size) * term(p, "gemm") + 2 * term(p, "stream"),
        term(p, "transform"),
    )
    seconds = points * (evaluation + stacked(n, columns, p))
    seconds += 2 * convolution(1, 1, n * columns + 1, points, p) + 60 * RATES["call"]
    seconds += points * entries / 2**19 * 20 * RATES["call"]
    if rest := precision - points:
        degree = max(2, math.ceil(math.log(precision, p)))
        seconds += (
            rest / degree * (algebra_elimination(n, columns, degree, p) + 300 * RATES["call"])
        )
    return Cost(seconds, 24 * entries * length + 2**24 + 100 * precision * (n * columns + 1))
