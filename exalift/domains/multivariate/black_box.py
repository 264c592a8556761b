"""A system in several symbols as a black box, whose solution is interpolated sparsely.

Lines give the degrees, and then the common denominator at any point. Once that is interpolated, it
turns each further solution into a value of all the numerators.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from flint import fmpz

from exalift.core import Cost, Matrix, Profile, Quotient, Unlucky
from exalift.core.black_box import Probing
from exalift.core.runtime.machine import check_memory
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.bulk import Ground, flattened, integer_terms, quotient
from exalift.domains.multivariate.prices import MultivariatePrices
from exalift.domains.pricing.grids import point_seconds
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES
from exalift.kernels import zippel
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.polynomial_systems import PolynomialSystem

if TYPE_CHECKING:
    from exalift.domains.multivariate.generic import MultiPoly, Multivariate

#: In a smaller field, too many of the random choices fail.
_LEAST_FIELD = 1 << 13
#: So many attempts take narrow primes, which are fast but tell only some thousand monomials apart.
_NARROW_ATTEMPTS = 2
#: The first line looks for a degree up to this, and each further one for so many times as much.
_FIRST_DEGREE, _DEGREE_GROWTH = 14, 3
#: The array operations around one request for values, and how long a batch of them should take.
_CALLS, _BATCH_SECONDS = 150, 0.02


class _Image:
    """The solution modulo one prime, as functions of a point."""

    def __init__(self, F: Modulus, system: PolynomialSystem, probing: Probing) -> None:
        self.F, self._system, self._probing = F, system, probing
        self._solve, self._outputs = partial(system.solutions, F), system.n * system.sides
        self._weights = self.random(self._outputs)[:, None]
        self.origin = self.random(system.symbols)

    def random(self, count: int) -> Array:
        return zippel.random_residues(self.F, count, self._probing.rng)

    def solutions(self, points: Array) -> Array:
        system, count, p = self._system, len(points), self.F.p
        check_memory(40 * count * self._outputs, "the values for an interpolation")
        each = point_seconds(system.n, system.sides, len(system.stacks.pattern.rows), p)
        each += 2 * len(system.entries.kinds) * RATES.term(p, "stream")
        vandermonde = count * (self._outputs + 30) * RATES.term(p, "gemm")
        step = max(64, int(_BATCH_SECONDS / each))
        batches = [points[i : i + step] for i in range(0, count, step)]
        self._probing.spend(_CALLS * RATES.call + count * (each + min(vandermonde, 10 * each)))
        rows = self._probing.spread(self._solve, batches)
        if any(part is None for part in rows):
            raise Unlucky("the matrix is singular at a point")
        return np.concatenate(rows)

    def combination(self, points: Array) -> Array:
        """A random combination of the unknowns has their common denominator."""
        return self.F.matmul(self.solutions(points), self._weights)

    def degrees(self, direction: Array, most: int) -> tuple[int, int] | None:
        if (count := 2 * most + 4) > self.F.p:
            raise Unlucky("the field has too few points")
        self._probing.spend(count * (3 * RATES.call + 6 * count * RATES.term(self.F.p, "stream")))
        check_memory(32 * count**2, "the interpolation on a line")
        return zippel.degrees_on_line(self.F, self.combination, self.origin, direction, most)

    def denominator(self, degrees: tuple[int, int]) -> zippel.Values:
        return zippel.denominator_of(self.F, self.combination, self.origin, degrees)

    def numerators(self, monomials: Array, denominator: Array) -> zippel.Values:
        def values(points: Array) -> Array:
            d = zippel.evaluate(self.F, monomials, denominator, points)
            return self.F.multiply(self.solutions(points), d)

        return values


class _Skeleton:
    def __init__(
        self, owner: SparseInterpolation, system: PolynomialSystem, probing: Probing, attempt: int
    ) -> None:
        self._ring, self._ground, self._system = owner.ring, owner.ground, system
        self._probing, self.is_exact = probing, owner.ground.p > 0
        self._prime_bits = 23 if attempt < _NARROW_ATTEMPTS else 62
        self._primes: set[int] = set()
        image, rng = self._next_image(), probing.rng
        self._degrees = self._total_degrees(image)
        of_top, of_bottom = zip(*self._partial_degrees(image), strict=True)
        self._bottom, d = zippel.zippel(image.F, image.denominator(self._degrees), of_bottom, rng)
        if not len(d):
            raise Unlucky("the denominator was lost")
        self._top, N = zippel.zippel(image.F, image.numerators(self._bottom, d), of_top, rng)
        #: The coefficients of the numerators that are not zero.
        self._is_used = N != 0
        self._waiting = [self._residues(image.F, N, d)]

    def _next_image(self) -> _Image:
        p, bits = self._ground.p, self._prime_bits
        while not self.is_exact and (p in self._primes or not fmpz(p).is_prime()):
            is_crowded = len(self._primes) > 1 << 16
            p = self._probing.rng.getrandbits(62 if is_crowded else bits) | 1 << bits - 1 | 1
        self._primes.add(p)
        return _Image(modulus(p), self._system, self._probing)

    def _total_degrees(self, image: _Image) -> tuple[int, int]:
        bound = self._system.degrees(self._system.symbols)[1]
        direction, most = image.random(self._system.symbols), min(bound, _FIRST_DEGREE)
        while (degrees := image.degrees(direction, most)) is None:
            if most == bound:
                raise Unlucky("no fraction fits the values")
            self._probing.reach((most + 1) / bound)
            most = min(bound, most * _DEGREE_GROWTH)
        self._probing.reach(max(degrees) / max(1, bound))
        return degrees

    def _partial_degrees(self, image: _Image) -> list[tuple[int, int]]:
        axes: Array = np.eye(self._system.symbols, dtype=image.F.dtype)
        bounds, found = self._system.degrees(len(axes))[0], []
        for axis, bound in zip(axes, bounds, strict=True):
            degrees = image.degrees(axis, min(bound, max(self._degrees))) if bound else (0, 0)
            if degrees is None:
                raise Unlucky("a partial degree exceeds the total one")
            found.append(degrees)
        return found

    def _residues(self, F: Modulus, N: Array, d: Array) -> tuple[Matrix[fmpz], fmpz]:
        if d[-1, 0] == 0 or N[~self._is_used].any():
            raise Unlucky("this prime gives other monomials")
        monic = F.multiply(np.concatenate([N[self._is_used], d[:, 0]]), F.invert(d[-1]))
        return ZZ.blocks.wrap(F.to_integers(monic)[:, None]), fmpz(F.p)

    def image(self) -> tuple[Matrix[fmpz], fmpz]:
        if self._waiting:
            return self._waiting.pop()
        image, rng = self._next_image(), self._probing.rng
        F, N = image.F, image.F.zeros(self._is_used.shape)
        d = zippel.on_monomials(F, image.denominator(self._degrees), self._bottom, rng)
        if len(N):
            N = zippel.on_monomials(F, image.numerators(self._bottom, d), self._top, rng)
        return self._residues(F, N, d)

    def assemble(self, Y: Matrix[fmpz]) -> Quotient[MultiPoly]:
        """Each unknown of the flattened system is a coefficient of a power of the root."""
        d, sides, count = self._ground.degree, self._system.sides, len(self._bottom)
        n, N = self._system.n // d, np.zeros(self._is_used.shape, Y.data.dtype)
        N[self._is_used] = Y.data[:-count, 0]
        rows = np.zeros((len(N) + count, d, n * sides + 1), N.dtype)
        rows[: len(N), :, :-1] = N.reshape(-1, n, d, sides).swapaxes(1, 2).reshape(-1, d, n * sides)
        rows[len(N) :, 0, -1] = Y.data[-count:, 0]
        monomials = np.concatenate([self._top, self._bottom])
        return quotient(self._ring, monomials, rows.reshape(-1, n * sides + 1), (n, sides))


class SparseInterpolation:
    def __init__(self, ring: Multivariate, ground: Ground) -> None:
        self.ring, self.ground = ring, ground

    @staticmethod
    def of(ring: Multivariate, ground: Ground) -> SparseInterpolation | None:
        return None if 0 < ground.p < _LEAST_FIELD else SparseInterpolation(ring, ground)

    def skeleton(
        self, A: Matrix[MultiPoly], B: Matrix[MultiPoly], probing: Probing, attempt: int
    ) -> _Skeleton:
        (n, sides), terms = B.shape, integer_terms(A, B)[0]
        if self.ground.f:
            terms, n = flattened(terms, self.ground, n), n * self.ground.degree
        return _Skeleton(self, PolynomialSystem(terms, n, sides), probing, attempt)

    def price(self, profile: Profile, share: float) -> Cost:
        prices, d, p = cast(MultivariatePrices, profile.prices), self.ground.degree, self.ground.p
        n, symbols = profile.n * d, len(self.ring.symbols)
        terms = min(prices.minor_size(share * profile.n) * d**symbols, 1e100)
        degree, outputs = 1 + share * d * prices.answer_degrees[-1], n * profile.rhs_columns
        primes = 0 if p else math.ceil(2 * share * prices.image_bits(self.ground) / PRIME_BITS)
        each = point_seconds(n, profile.rhs_columns, profile.nonzeros * d * d, p or NARROW)
        solving = terms * (2 * degree * each + terms * (outputs + 100) * RATES.gemm)
        calls = (1 + 3 * symbols * (share > 0) + 2 * primes) * _CALLS * RATES.call
        check = (
            profile.nonzeros * profile.rhs_columns * prices.element(math.sqrt(terms * profile.size))
        )
        seconds = (
            prices.reading() + calls + ((2 * symbols + primes) * solving + check) * (share > 0)
        )
        return Cost(seconds, (outputs + 1) * prices.element_bytes(terms))
