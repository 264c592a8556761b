"""What arithmetic over ZZ costs, ours and FLINT's."""

import math

from exalift.core import Cost, Prices, Profile
from exalift.domains.pricing.rates import PRIME_BITS, RATES
from exalift.kernels.limbs import LIMB_BITS

#: Matrices with entries of up to so many bits are multiplied as floats, in one product.
_FLOAT_PRODUCT_BITS = 26
#: Up to this order FLINT eliminates, and beyond that it lifts.
_FLINT_ELIMINATION_ORDER = 15


class IntegerPrices(Prices):
    def describe_entries(self) -> str:
        return f" of up to {self.profile.size} bit{'s' * (self.profile.size != 1)}"

    def minor_size(self, order: float) -> float:
        filled = min(order, self.profile.nonzeros / max(1, self.profile.rows))
        bits_per_row = max(0.2, self.profile.mean_size - 1.5 + math.log2(max(filled, 1)) / 2)
        return max(1.0, order * bits_per_row)

    def element(self, size: float) -> float:
        return RATES.integer_product(size) + RATES.object

    def element_bytes(self, size: float) -> float:
        return 48 + size / 8

    def gcd(self, size: float) -> float:
        return float(RATES.object + RATES.gcd * ((size / 64) ** 1.5 + size / 64))

    def reconstruction(self, size: float) -> float:
        return (20 + size / 60) * RATES.call + 2 * self.gcd(size)

    def attempt(self, size: float) -> float:
        residues = self.profile.n * max(1, self.profile.rhs_columns) * size / PRIME_BITS
        return 50 * RATES.call + residues * RATES.stream + self.reconstruction(size / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        entries = rows * inner + inner * columns + rows * columns
        terms = rows * inner * columns
        if size <= _FLOAT_PRODUCT_BITS:
            return 4 * RATES.call + terms * RATES.gemm + entries * 3 * RATES.stream
        by_limbs = (size / LIMB_BITS + 1) ** 2 * RATES.gemm
        each = min(by_limbs, RATES.integer_product(size) - RATES.object)
        return 8 * RATES.call + terms * each + entries * 3 * RATES.object


def flint(profile: Profile) -> Cost:
    n, columns, bits = profile.n, profile.rhs_columns, profile.prices.minor_size(profile.n)
    step = RATES.flint + RATES.integer_product(0.5 * bits) - RATES.object
    eliminated = n * n * (n / 3 + columns) * step
    longer = max(0, profile.rhs_size - profile.size)  # what a long right-hand side adds
    eliminated += n * n * columns * longer / 64 * (1 + bits / 64) * RATES.word
    bits += longer
    digits = bits / 60
    products = n * n * digits * max(1, columns) * (6 + profile.size / 12) * RATES.word
    joining = 3 * n * max(1, columns) * (digits * RATES.object + 4 * RATES.integer_product(bits))
    lifted = 3 * n**3 * RATES.word + products + joining
    cancelling = profile.prices.gcd(bits - longer) * n * columns / 3
    converting = n * (n + 3 * columns) * RATES.object + cancelling
    taken = eliminated if n <= _FLINT_ELIMINATION_ORDER else 3 * lifted
    work = taken if longer else min(eliminated, lifted)
    return Cost(10 * RATES.call + work + converting, n * (n + columns) * (16 + bits / 8))
