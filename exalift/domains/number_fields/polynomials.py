"""K[x] for a number field K with a monic f, and its images modulo the primes at which f splits.

Such a prime gives a scalar system for each root of f and each point, and no coefficient swells.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from random import Random

import numpy as np
from flint import fmpz, nmod_mat, nmod_poly

from exalift.core import Bounds, Cost, Images, Matrix, Profile, Quotient
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.prime.prices import point_images
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.polynomials.tables import TablePolynomials, table_of
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES
from exalift.domains.residues.images import PrimeImage, PrimeSystem, Residues
from exalift.domains.residues.prices import BATCH_ENTRIES
from exalift.kernels import hadamard
from exalift.kernels.arrays import Array, pad
from exalift.kernels.elimination import solve_stack
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.points import progression
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import Reducible
from exalift.kernels.roots import Roots, roots

#: f splits modulo one prime in so many as its Galois group has elements. Past this many tries, or
#: this degree, they count as too rare.
_TRIES, _MOST_DEGREE = 200, 32
#: Finding the roots of f modulo a prime takes about so many calls for each.
_ROOT_CALLS = 4


class _ByTables:
    def __init__(self, p: int, found: list[int]) -> None:
        powers = nmod_mat([[pow(r, j, p) for j in range(len(found))] for r in found], p)
        self._F = modulus(p)
        self._values, self._coefficients = (
            self._F.array(list(map(int, M.entries()))).reshape(len(found), len(found))
            for M in (powers, powers.inv())
        )

    def evaluate(self, coefficients: Array) -> Array:
        return np.asarray(self._F.matmul(self._values, coefficients[0])[None])

    def interpolate(self, values: Array) -> Array:
        return np.asarray(self._F.matmul(self._coefficients, values[0])[None])


@lru_cache(maxsize=4096)
def _splitting(K: AlgebraicField, p: int) -> Roots | None:
    """Return the maps to the values at the roots of f modulo p and back, if it has all of them."""
    if isinstance(K, Cyclotomic):
        return roots(modulus(p), K.k)
    found = [int(root) for root, _ in nmod_poly(K.polynomial, p).roots()]
    return _ByTables(p, found) if len(found) == K.degree else None


class _System(PrimeSystem[Poly]):
    """Its `solution` is adj(A) B and det A too, so an early end finds their short coefficients."""

    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], ring: NumberFieldPolynomials) -> None:
        super().__init__(ZZ, ring.base.k if isinstance(ring.base, Cyclotomic) else 1, 0)
        self.batch_length, self._ring, self._shapes = 1, ring, (A.shape, B.shape)
        self._parts = [Reducible(pad(planes(table_of(M)), ring.base.degree)) for M in (A, B)]
        bounds = ring.adic.bounds(A, B)
        self._length = max(bounds) if B.shape[1] else bounds.denominator
        check_limit("degree", self._length - 1, "the bound on the degree of the answer")

    def solve(self, batch: range) -> PrimeImage:
        found = [self.solve_modulo(modulus(p)) for p in prime_stream(self.order)[batch]]
        return PrimeImage(
            [part for part in found if part is not None], sum(part is None for part in found)
        )

    def solve_modulo(self, F: Modulus) -> Residues | None:
        """A prime is also given up if A is singular at one of its points, which are random."""
        degree, points = self._ring.base.degree, progression(F.p)
        if (splitting := _splitting(self._ring.base, F.p)) is None or self._length > points.limit:
            return None
        at_roots = []
        for part, shape in zip(self._parts, self._shapes, strict=True):
            length, residues = part.integers.shape[1], part.residues(F)
            values = (
                splitting.evaluate(residues.reshape(1, degree, -1)) if residues.size else residues
            )
            at_roots.append(values.reshape(degree, length, *shape).swapaxes(0, 1))
        (n, columns), start, rows = self._shapes[1], Random(F.p).randrange(1 << 20), []
        step = max(8, BATCH_ENTRIES // (degree * n * (n + columns)))
        for first in range(0, self._length, step):
            count = min(step, self._length - first)
            A, B = (points.evaluate(M, start + first, count) for M in at_roots)
            stack = count * degree
            dets, X = solve_stack(F, A.reshape(stack, n, n), B.reshape(stack, n, columns))
            if not dets.all():
                return None
            adjugate = F.multiply(X.reshape(stack, n * columns), dets[:, None])
            rows.append(np.hstack([adjugate, dets[:, None]]).reshape(count, -1))
        # That gives polynomials in x / g^start.
        scales = F.invert(points.points(0, self._length, start))[:, None]
        table = F.multiply(points.interpolate(np.concatenate(rows)), scales)
        by_roots = table.reshape(self._length, degree, -1).swapaxes(0, 1).reshape(1, degree, -1)
        row = splitting.interpolate(by_roots).reshape(1, -1)
        return Residues(F, row, row)

    def quotient(self, coordinates: Array) -> Quotient[Poly]:
        return _quotient(self._ring, coordinates, self._shapes[1])


def _quotient(ring: NumberFieldPolynomials, coordinates: Array, shape: Shape) -> Quotient[Poly]:
    """Coordinates go by the power of the generator, then that of x; the denominator is last."""
    count = math.prod(shape) + 1
    table = ring.base.blocks.from_planes(coordinates.reshape(ring.base.degree, -1, count))
    numerator = ring.blocks.from_table(table[:, :-1], shape)
    return Quotient(numerator, ring.from_coefficients(table[:, -1:].entries()))


class _SplitImages(Images[Poly, fmpz]):
    ring: NumberFieldPolynomials

    def bounds(self, A: Matrix[Poly], B: Matrix[Poly]) -> Bounds:
        """In each embedding, no coefficient exceeds the maximum on the unit circle."""
        K = self.ring.base

        def magnitudes(M: Matrix[Poly]) -> Array:
            of_coefficients = hadamard.magnitudes(planes(table_of(M)), K.root_bound)
            return hadamard.magnitudes(of_coefficients.reshape(M.entry_size, *M.shape))

        bits = hadamard.cramer_bits(magnitudes(A), magnitudes(B))
        return Bounds(*(each + K.embedding_bits for each in bits))

    def expected(self, profile: Profile) -> Bounds:
        K, terms = self.ring.base, max(1, profile.size) * self.ring.base.degree
        bits = profile.height - 1 + math.log2(terms * math.sqrt(max(1, profile.n)))
        bits += (K.degree - 1) * math.log2(K.root_bound)
        return Bounds(*[math.ceil(profile.n * max(1.0, bits))] * 2)

    def height(self, A: Matrix[Poly]) -> int:
        return A.blocks.height(A)

    def growth(self, A: Matrix[Poly], B: Matrix[Poly]) -> int:
        terms = A.shape[1] * max(A.entry_size, B.entry_size)
        return ZZ.carry(terms) + self.ring.base.product_bits

    def assemble(self, Y: Matrix[fmpz], denominator: fmpz, shape: Shape) -> Quotient[Poly]:
        return _quotient(self.ring, Y.data, shape)

    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> PrimeSystem[Poly]:
        return _System(A, B, self.ring)

    def price(self, profile: Profile, precision: int) -> Cost:
        degree, primes = self.ring.base.degree, math.ceil(precision / PRIME_BITS)
        length = max(self.ring.adic.expected(profile))
        each = point_images(profile, NARROW, length)
        coordinates = degree * length * (profile.n * profile.rhs_columns + 1)
        search = _ROOT_CALLS * degree * (self.ring.primes_tried or 0) * RATES.call
        seconds = primes * (degree * each.seconds + search) + RATES.recombined(
            coordinates, precision
        )
        return Cost(seconds, each.bytes + 40 * primes * coordinates)


class NumberFieldPolynomials(TablePolynomials):
    base: AlgebraicField

    def clear_rows(self, A: Matrix[Poly]) -> tuple[Matrix, Matrix[Poly] | None]:
        (m, n), length = A.shape, A.entry_size
        cleared, multipliers = self.base.clear_rows(table_of(A).T.reshape(m, n * length))
        if multipliers is None:
            return A, None
        column = self.blocks.from_table(multipliers.T, (m, 1))
        return self.blocks.from_table(cleared.reshape(m * n, length).T, A.shape), column

    def gcd(self, a: Poly, b: Poly) -> Poly:
        """Coprime images, of which one keeps its degree, spare the remainders, which swell."""
        if min(a.degree(), b.degree()) > 1:
            p, root = self._probe
            left, right = (self._image(f, p, root) for f in (a, b))
            if left.degree() == a.degree() and left.gcd(right).is_one():
                return self.one
        return super().gcd(a, b)

    @cached_property
    def _probe(self) -> tuple[int, int]:
        return self.base.random_root(Random(0))

    def _image(self, a: Poly, p: int, root: int) -> nmod_poly:
        """Map an integral multiple of a polynomial to GF(p)[x]."""
        coefficients = [c.rep for c in a.coeffs()]
        scale = math.lcm(*(int(c.denom()) for c in coefficients))
        return nmod_poly([nmod_poly((c * scale).numer(), p)(root) for c in coefficients], p)

    @cached_property
    def primes_tried(self) -> int | None:
        """How many primes it takes to find one at which f splits, or None if they are too rare."""
        if isinstance(self.base, Cyclotomic):
            return 0
        primes = prime_stream()[range(_TRIES if self.base.degree <= _MOST_DEGREE else 0)]
        return next((k for k, p in enumerate(primes, 1) if _splitting(self.base, p)), None)

    @cached_property
    def images(self) -> Images[Poly]:
        return super().images if self.primes_tried is None else _SplitImages(self, ZZ)
