"""What arithmetic and images in several symbols cost."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exalift.core import Cost, Matrix, Prices, Profile
from exalift.domains.pricing.grids import grid_images
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES
from exalift.kernels.grids import monomial_count

if TYPE_CHECKING:
    from exalift.domains.multivariate.bulk import Ground
    from exalift.domains.multivariate.generic import MultiPoly, Multivariate

#: In a smaller field so many points are singular that the primes of the integers cost less.
_LEAST_FIELD = 64
#: Counts of terms are guesses, so no more than so many count towards a refusal for memory.
_SURE_TERMS = 3000
#: Where short entries repeat their symbols, as in circuits, terms combine to about this power.
_REPEATED = 0.65


def has_enough_points(p: int, degree: float) -> bool:
    """Tell whether a grid is taken modulo the characteristic p itself."""
    return max(_LEAST_FIELD, degree) < p < 1 << 64


class Outline(NamedTuple):
    """Degrees in each symbol, then in a field's generator, and last the total degree.

    They are what one more row adds to a minor, so an outline also serves for a submatrix.
    """

    per_row: tuple[float, ...]
    right_side: tuple[int, ...]
    #: The mean number of terms of a nonzero entry, and the length of a coefficient.
    terms: float
    bits: int

    @staticmethod
    def of(ring: Multivariate, A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> Outline:
        (rows, columns, values), width = A.blocks.triplets(A), len(ring.symbols) + 2
        entries, sums = values.entries(), []
        degrees, right = (
            np.array([ring.extents(a) for a in part], np.int64).reshape(-1, width)
            for part in (entries, B.blocks.triplets(B).values.entries())
        )
        for lines, count in zip((rows, columns), A.shape, strict=True):
            largest = np.zeros((count, width), np.int64)
            np.maximum.at(largest, lines, degrees)
            sums.append(largest.sum(axis=0) / max(1, count))
        sample = entries[:: 1 + len(entries) // 16]
        return Outline(
            tuple(np.minimum(*sums).tolist()),
            tuple(right.max(axis=0, initial=0).tolist()),
            sum(map(ring.size, entries)) / max(1, len(entries)),
            max((ring.coefficient_bits(a) for a in sample), default=1),
        )


class MultivariatePrices(Prices):
    """Sizes are numbers of terms. A gcd costs many products, so fractions do not pay."""

    counts_terms = True

    def __init__(self, profile: Profile, symbols: int, term: float) -> None:
        super().__init__(profile)
        self._symbols, self._term = symbols, term
        self._minor_sizes: dict[float, float] = {}

    @cached_property
    def outline(self) -> Outline:
        profile, k = self.profile, self._symbols
        if isinstance(profile.outline, Outline) and len(profile.outline.per_row) == k + 2:
            return profile.outline
        degree = max(1.0, profile.mean_size ** (1 / k))  # the profile was made over another ring
        return Outline((*[degree] * k, 0, degree), (0,) * (k + 2), profile.mean_size, 4)

    @cached_property
    def _row_entries(self) -> float:
        return max(1.0, self.profile.nonzeros / max(1, self.profile.rows))

    @cached_property
    def _row_bits(self) -> float:
        """What a row adds to Hadamard's bound."""
        _, _, terms, bits = self.outline
        return max(0.5, bits - 1 + math.log2(max(1.0, terms) * math.sqrt(self._row_entries)))

    def describe_entries(self) -> str:
        return f" of up to {self.profile.size:,} terms"

    def minor_size(self, order: float) -> float:
        """Take the monomials within its degrees, or the terms of its expansion if those are fewer.

        A row with c entries multiplies the number of permutations by at most c!^(1/c) (Bregman).
        """
        if order not in self._minor_sizes:
            *degrees, root, total = (math.ceil(order * d - 1e-9) for d in self.outline.per_row)
            c = 1 + (self._row_entries - 1) * min(1.0, order / max(1, self.profile.columns))
            expansion = order * (math.log(max(1.0, self.outline.terms)) + math.lgamma(c + 1) / c)
            if (
                self.outline.terms < 3
                and self.profile.nonzeros * self.outline.terms > 2 * self._symbols
            ):
                expansion *= _REPEATED
            monomials = monomial_count(degrees, total) * (2 if root else 1)
            self._minor_sizes[order] = min(monomials, math.exp(min(expansion, 100)))
        return self._minor_sizes[order]

    def element(self, size: float) -> float:
        return 3e-6 + self._term * size**2

    def element_bytes(self, size: float) -> float:
        return super().element_bytes(min(size, _SURE_TERMS))

    def gcd(self, size: float) -> float:
        return 30 * self.element(size)

    def factor(self) -> float:
        n, size = self.profile.n, self.minor_size(self.profile.n)
        return 1e-3 + n * n * (n + self.profile.rhs_columns) * self.gcd(size)

    @cached_property
    def answer_degrees(self) -> list[int]:
        """Those of adj(A) B and det A, in the order of an outline."""
        (per_row, right_side, _, _), n = self.outline, self.profile.n
        has_rhs = self.profile.rhs_columns > 0
        pairs = zip(per_row, right_side, strict=True)
        return [math.ceil(n * d + max(0, b - d) * has_rhs - 1e-9) for d, b in pairs]

    @cached_property
    def answer_monomials(self) -> float:
        *degrees, _, total = self.answer_degrees
        return monomial_count(degrees, total)

    def image_bits(self, ground: Ground) -> int:
        if has_enough_points(ground.p, max(self.answer_degrees[:-1])):
            return ground.p.bit_length()
        return math.ceil(self.profile.n * self._row_bits) + 1

    def reading(self) -> float:
        """Turn the terms of the system into arrays."""
        entries = self.profile.nonzeros + self.profile.n * self.profile.rhs_columns
        terms = entries * self.outline.terms
        return 100 * RATES.call + (4 * entries + terms * (2 + self._symbols / 2)) * RATES.object

    def images(self, ground: Ground, precision: int) -> Cost:
        profile, (*degrees, root, _) = self.profile, self.answer_degrees
        lengths = [d + 1 for d in (*degrees, root) if d]
        points, outputs = self.answer_monomials * (root + 1), profile.n * profile.rhs_columns + 1
        terms = min(self.answer_monomials, 4 * self.minor_size(profile.n)) * outputs * ground.degree
        if has_enough_points(ground.p, max(lengths, default=0)):
            (seconds, memory), bits = grid_images(profile, points, lengths, 1, ground.p), 0
            singular = points / ground.p * 40 * RATES.call * (profile.rhs_columns > 0)
            seconds += singular
        else:
            primes, bits = math.ceil(precision / PRIME_BITS), precision
            seconds, memory = grid_images(profile, points, lengths, primes, NARROW)
            seconds += RATES.recombined(terms, bits)
        writing = terms * (2 + self._symbols / 3) * max(RATES.object, self._term)
        return Cost(seconds + self.reading() + writing, memory + terms * (150 + bits / 4))
