"""Lifting over GF(p)[x] by a modulus that splits, so that a step is a stack of scalar products.

X vanishes at the points P, where digits are found. The residue has degree below d = deg A, so
its values at d other points Q determine it, and there dividing by X is a multiplication.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exalift.core import Cost, Lifting, Matrix, Profile
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.lifting import PolynomialAdic
from exalift.domains.polynomials.prime.prices import polynomial_lifting
from exalift.domains.residues.lifting import Residue, small_weights
from exalift.kernels import polynomials
from exalift.kernels.algebra import Algebra
from exalift.kernels.arrays import Array, pad
from exalift.kernels.elimination import Echelon, invert_stack
from exalift.kernels.multipliers import Multiplier
from exalift.kernels.points import progression

if TYPE_CHECKING:
    from exalift.domains.polynomials.prime.ring import PrimePolynomials


class _Tables(NamedTuple):
    radix: Array  # the coefficients of X
    at_p: Array  # from the coefficients of a digit to its values at P
    at_q: Array  # and to its values at Q, over those of X
    coefficients: Array  # from values at P to coefficients
    to_p: Array  # from the values of a residue at Q to those at P
    to_q: Array  # from the values of a digit at P to those at Q, over those of -X
    over_x: Array


@lru_cache(maxsize=16)
def _tables(p: int, d: int, indices: tuple[int, ...]) -> _Tables:
    """Q is the first d points of the progression, and P has these indices in it."""
    points, k = progression(p), len(indices)
    F = points.F
    powers = F.powers(points.points(0, indices[-1] + 1), max(k + 1, d))
    P, Q = powers[list(indices)], powers[:d]
    from_p, from_q = (Echelon(F, V.copy(), len(V)).inverse() for V in (P[:, :k], Q[:, :d]))
    radix = np.append(F.negate(F.matmul(from_p, P[:, k : k + 1])), F.array([1]))
    over_x = F.invert(F.matmul(Q[:, : k + 1], radix[:, None])[:, 0])[:, None]
    at_q = F.multiply(Q[:, :k], over_x)
    to_p, to_q = F.matmul(P[:, :d], from_q), F.negate(F.matmul(at_q, from_p))
    return _Tables(radix, P[:, :k].copy(), at_q, from_p, to_p, to_q, over_x[:, :, None])


def _radix_digits(ring: PrimePolynomials, B: Matrix[Poly], X: Poly, count: int) -> list[Array]:
    if count <= 1:
        return [pad(B.data, X.degree())]
    half = count // 2
    high, low = ring.blocks.divmod(B, ring.power(X, half))
    return _radix_digits(ring, low, X, half) + _radix_digits(ring, high, X, count - half)


class PointLifting:
    """A digit is the array of its values at P."""

    def __init__(
        self,
        ring: PrimePolynomials,
        tables: _Tables,
        inverse: Callable[[Array], Array],
        at_q: Array,
    ) -> None:
        self._ring, self._F, self._tables = ring, ring.base.arithmetic, tables
        self._inverse, self._matrix = inverse, Multiplier(self._F, at_q)
        self.modulus = ring.from_array(tables.radix)

    def residue(self, B: Matrix[Poly]) -> Residue:
        tables, count = self._tables, -(-B.entry_size // self.modulus.degree())
        digits = np.stack(_radix_digits(self._ring, B.dense(), self.modulus, count), axis=1)
        in_p, in_q = (self._F.combine(table, digits) for table in (tables.at_p, tables.at_q))
        return Residue(self._F.zeros((len(tables.at_q), *B.shape)), in_p, in_q)

    def digit(self, R: Residue) -> Array:
        values = self._F.combine(self._tables.to_p, R.values)
        if R.pending_in_p.shape[1]:
            values = self._F.add(values, R.pending_in_p[:, 0])
        return self._inverse(values)

    def advance(self, R: Residue, D: Array) -> Residue:
        values, in_p, in_q = R
        values = self._F.multiply(values, self._tables.over_x)
        if in_q.shape[1]:
            values, in_p, in_q = self._F.add(values, in_q[:, 0]), in_p[:, 1:], in_q[:, 1:]
        at_q = self._F.combine(self._tables.to_q, D)
        return Residue(self._matrix.add_to(values, at_q), in_p, in_q)

    def _join(self, values: Array) -> Matrix[Poly]:
        digits = self._F.combine(self._tables.coefficients, values)
        return self._ring.blocks.wrap(polynomials.join_digits(self._F, digits, self._tables.radix))

    def join(self, digits: Sequence[Array]) -> Matrix[Poly]:
        return self._join(np.stack(digits, axis=1))

    def probe(self, digits: Sequence[Array], rng: Random) -> Poly:
        values = np.array(digits).reshape(len(digits) * len(digits[0]), -1)
        weights = self._F.from_integers(small_weights(rng, values.shape[1])[:, None])
        sums = self._F.matmul(values, weights).reshape(len(digits), -1, 1, 1)
        return self._join(sums.swapaxes(0, 1))[0, 0]


class PrimePolynomialAdic(PolynomialAdic):
    ring: PrimePolynomials

    def inverse(self, A: Matrix[Poly], prime: Poly) -> Matrix[Poly] | None:
        blocks, monic = self.ring.blocks, self.ring.normalize(prime)
        algebra = Algebra(self.ring.base.arithmetic, blocks.coefficients(monic))
        inverse = algebra.inverse(algebra.reduce(A.dense().data))
        return None if inverse is None else blocks.wrap(inverse)

    def liftings(
        self, A: Matrix[Poly], columns: int, precision: int
    ) -> Iterator[Lifting[Poly, Poly] | None]:
        p, d = self.ring.base.p, max(1, A.entry_size - 1)
        if not (k := polynomial_lifting(A.shape[0], p, d, columns, precision)[0]):
            return
        points, planes = progression(p), A.dense().data
        for start in range(d, min(points.limit - k + 1, d + 2 * k), k):
            lucky, inverse = invert_stack(points.F, points.evaluate(planes, start, k))
            if 2 * len(lucky) >= k:
                tables = _tables(p, d, tuple((start + lucky).tolist()))
                yield PointLifting(self.ring, tables, inverse, points.evaluate(planes, 0, d))
            yield None

    def price(self, profile: Profile, precision: int) -> Cost:
        p, d = self.ring.base.p, max(1, profile.size - 1)
        return polynomial_lifting(profile.n, p, d, profile.rhs_columns, precision)[1]
