"""Evaluation and interpolation at the points 1, g, g^2, ... of a prime field."""

import math
from functools import cached_property, lru_cache

import numpy as np

from exalift.kernels.arrays import Array, pad
from exalift.kernels.convolution import Scaler
from exalift.kernels.moduli import Modulus, Narrow, modulus
from exalift.kernels.primes import root_of_unity

#: Putting one value in its place costs as much as so many terms of a product.
_SCATTER = 60


def _along_axis_0(vector: Array, like: Array) -> Array:
    return vector.reshape(-1, *[1] * (like.ndim - 1))


class Progression:
    """The powers of `ratio` modulo p. The first `limit` of them are distinct."""

    def __init__(self, p: int, ratio: int, limit: int) -> None:
        self.F: Modulus = modulus(p)
        self.ratio, self.limit = ratio, limit

    @cached_property
    def _tables(self) -> Array:
        """Entry [s, i, j] is g^(j 256^i) for s = 0, and its inverse for s = 1."""
        F = self.F
        bases = [pow(self.ratio, sign << 8 * i, F.p) for sign in (1, -1) for i in range(8)]
        return F.powers(F.array(bases), 256).reshape(2, 8, 256)

    def _powers(self, exponents: Array, inverse: bool = False) -> Array:
        """Return g or 1/g to each of these int64 exponents, which are not negative."""
        tables, top = self._tables[int(inverse)], int(exponents.max(initial=0))
        values: Array = tables[0].take(exponents & 255)
        for i in range(1, -(-top.bit_length() // 8)):
            values = self.F.multiply(values, tables[i].take(exponents >> 8 * i & 255))
        return values

    def points(self, start: int, count: int, power: int = 1) -> Array:
        """Return g^(power * i) for `count` values of i from `start` on."""
        return self._powers(np.arange(start, start + count) * power)

    def _chirp(self, count: int, inverse: bool) -> Array:
        """Return the powers of g or 1/g with the exponents i (i - 1) / 2."""
        i = np.arange(count)
        return self._powers(i * (i - 1) // 2, inverse)

    def evaluate(self, A: Array, start: int, count: int) -> Array:
        """Return the values at `count` points from g^start on, along axis 0."""
        F, length, entries = self.F, len(A), math.prod(A.shape[1:])
        if not length:
            return F.zeros((count, *A.shape[1:]))
        # A table costs about as much to build as to apply to 30 polynomials.
        table_cost = count * length * (entries + 30) * (1 if isinstance(F, Narrow) else 5)
        if table_cost <= 600 * (count + length) * entries + 10**7:
            values = F.matmul(_vandermonde(self, start, count, length), A.reshape(length, entries))
            return values.reshape(count, *A.shape[1:])
        # Bluestein: i j = C(i + j, 2) - C(i, 2) - C(j, 2) turns evaluation into a product.
        up, down = _chirps(self, count + length - 1)
        twist = F.multiply(down[:length], self.points(0, length, start))
        twisted = F.multiply(A, _along_axis_0(twist, A))[::-1]
        values = up(twisted, length - 1, length - 1 + count)
        return F.multiply(values, _along_axis_0(down[:count], A))

    def interpolate(self, values: Array) -> Array:
        """Return the polynomials with these values at the first points.

        Lagrange's sum of c[i] / (x - g^i) has the values of c for its coefficients at infinity.
        """
        F, count = self.F, len(values)
        weighted = F.multiply(values, _along_axis_0(_lagrange_weights(self, count), values))
        series = self.evaluate(weighted, 0, count)
        return pad(Scaler(F, vanishing(self, count))(series[::-1], count, 2 * count), count)


class Evaluator:
    """A polynomial matrix with the lengths of its entries. A few long ones are evaluated apart."""

    def __init__(self, points: Progression, planes: Array, lengths: Array) -> None:
        self._points, self._shape = points, planes.shape[1:]
        flat, cuts = planes.reshape(len(planes), lengths.size), np.arange(len(planes) + 1)
        longer = lengths.size - np.bincount(lengths.ravel(), minlength=len(cuts)).cumsum()
        cut = int((cuts * lengths.size + (len(planes) + _SCATTER) * longer).argmin())
        self._places = np.flatnonzero(lengths > cut)
        self._low, self._long = flat[:cut], flat[:, self._places]

    def __call__(self, start: int, count: int) -> Array:
        values = self._points.evaluate(self._low, start, count)
        if len(self._places):
            values[:, self._places] = self._points.evaluate(self._long, start, count)
        return values.reshape(count, *self._shape)


@lru_cache(maxsize=8)
def _chirps(points: Progression, count: int) -> tuple[Scaler, Array]:
    return Scaler(points.F, points._chirp(count, False)), points._chirp(count, True)


def _vandermonde(points: Progression, start: int, count: int, length: int) -> Array:
    size = count * length
    make = _small_table if size <= 1 << 14 else _middle_table if size <= 1 << 18 else _table
    return make(points, start, count, length)


def _table(points: Progression, start: int, count: int, length: int) -> Array:
    return points.F.powers(points.points(start, count), length)


_small_table, _middle_table = lru_cache(maxsize=128)(_table), lru_cache(maxsize=8)(_table)


@lru_cache(maxsize=256)
def vanishing(points: Progression, count: int) -> Array:
    """Return the monic polynomial whose roots are the first `count` points."""
    F = points.F
    if count <= 1:
        return F.array([-1, 1][1 - count :])
    half = count // 2
    upper = vanishing(points, count - half)
    moved = F.multiply(upper, points.points(0, len(upper), half)[::-1])
    return Scaler(F, vanishing(points, half))(moved)


@lru_cache(maxsize=256)
def _lagrange_weights(points: Progression, count: int) -> Array:
    F = points.F
    exponents = F.from_integers(np.arange(1, count + 1))
    derivative = F.multiply(vanishing(points, count)[1:], exponents)
    return F.invert(points.evaluate(derivative, 0, count))


@lru_cache(maxsize=4096)
def progression(p: int) -> Progression:
    """Return a progression through all nonzero residues, or through 2^24 of them."""
    if p < 1 << 64:
        return Progression(p, root_of_unity(p, p - 1), p - 1)
    # p - 1 may be too hard to factor. Baby and giant steps rule out every order up to 2^24.
    for ratio in range(2, p):
        baby = {pow(ratio, i, p) for i in range(1 << 12)}
        giant = pow(ratio, 1 << 12, p)
        if len(baby) == 1 << 12 and baby.isdisjoint(pow(giant, i, p) for i in range(1, 4097)):
            break
    return Progression(p, ratio, 1 << 24)
