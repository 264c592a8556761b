"""What arithmetic over ZZ costs, ours and FLINT's."""

from __future__ import annotations

import math

from exalift.core.prices import Cost, Prices
from exalift.core.profile import Profile
from exalift.domains.pricing.operations import integer_product
from exalift.domains.pricing.rates import PRIME_BITS, RATES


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


def flint(profile: Profile) -> Cost:
    n, columns, bits = profile.n, profile.rhs_columns, profile.prices.minor_size(profile.n)
    terms = (
        n * n * (n / 3 + columns) * (RATES["flint"] + integer_product(0.5 * bits) - RATES["object"])
    )
    longer = max(0, profile.rhs_size - profile.size)  # what a long right-hand side adds
    terms += n * n * columns * longer / 64 * (1 + bits / 64) * RATES["word"]
    bits += longer
    words = bits / 60
    lifted = (
        3 * n**3 * RATES["word"]
        + n * n * words * max(1, columns) * (6 + profile.size / 12) * RATES["word"]
    )
    lifted += 3 * n * max(1, columns) * (words * RATES["object"] + 4 * integer_product(bits))
    converting = (
        n * (n + 3 * columns) * RATES["object"]
        + profile.prices.gcd(bits - longer) * n * columns / 3
    )
    # Up to order 15 FLINT eliminates, and beyond that it lifts.
    work = min(terms, lifted) if not longer else terms if n <= 15 else 3 * lifted
    return Cost(10 * RATES["call"] + work + converting, n * (n + columns) * (16 + bits / 8))
