"""What arithmetic and images over QQ[x] cost."""

import math

from exalift.core import Cost, Profile
from exalift.domains.polynomials.generic.prices import PolynomialPrices
from exalift.domains.polynomials.prime.prices import point_images, polynomial_lifting
from exalift.domains.pricing.grids import grid_images
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES
from exalift.kernels.stacks import looks_sparse

#: A grid's tables grow with the square of its length.
_LONGEST_GRID = 2000


class RationalPolynomialPrices(PolynomialPrices):
    def _bits(self, size: float) -> float:
        """The length of the coefficients of a minor with so many of them."""
        n, degree = self.profile.n, max(1.0, self.profile.mean_size - 1)
        order = min(n, size / degree) if self.profile.size > 1 else n / 2
        return max(1.0, order) * (self.profile.height + math.log2(1 + n) / 2)

    def element(self, size: float) -> float:
        return 3 * RATES.value + 2 * RATES.integer_product(2 * size * self._bits(size))

    def division(self, size: float) -> float:
        return 3 * RATES.value + 12 * RATES.integer_product(2 * size * self._bits(size))

    def element_bytes(self, size: float) -> float:
        return size * (48 + self._bits(size) / 8)


def suits_a_grid(n: int, nonzeros: int, length: int) -> bool:
    """Tell whether one analysis of the matrix serves all primes, for an answer of this length."""
    return looks_sparse(n, nonzeros) and length <= _LONGEST_GRID


def polynomial_prime_images(profile: Profile, length: int, precision: int) -> Cost:
    n, columns, primes = profile.n, profile.rhs_columns, math.ceil(precision / PRIME_BITS)
    if suits_a_grid(n, profile.nonzeros, length):
        seconds, memory = grid_images(profile, length, [length], primes)
        return Cost(seconds + RATES.recombined(length * (n * columns + 1), precision), memory)
    lifted = polynomial_lifting(n, NARROW, max(1, profile.size - 1), columns, 2 * length)[1]
    each = min(point_images(profile, NARROW, length), Cost(1.5 * lifted.seconds, lifted.bytes))
    coordinates = length * (n * columns + 1)
    seconds = primes * (each.seconds + 150 * RATES.call) + RATES.recombined(coordinates, precision)
    return Cost(seconds, each.bytes + 40 * primes * coordinates)
