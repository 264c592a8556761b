"""Arrays over a small finite field, whose elements are logarithms to a primitive element g.

With N units, a unit is a number in [0, N) and zero is 2 N. A product is a sum, and a sum needs
Zech's logarithm: g^a + g^b = g^(a + Z(b - a)), where g^Z(d) = 1 + g^d. The tables are long enough
to hold the cases of zero too, so no operation branches.
"""

from __future__ import annotations

import itertools
from functools import lru_cache

import numpy as np
from flint import nmod_poly

from exalift.kernels.arrays import Array
from exalift.kernels.primes import prime_factors

#: No field with tables has more elements than this.
MOST_ELEMENTS = 1 << 20


def _primitive_polynomial(p: int, degree: int) -> list[int]:
    """Return the lower coefficients of the first monic polynomial whose root has full order."""
    units, x = p**degree - 1, nmod_poly([0, 1], p)
    for number in itertools.count(p):
        f = nmod_poly([*(lower := [number // p**i % p for i in range(degree)]), 1], p)
        if x.pow_mod(units, f).is_one() and not any(
            x.pow_mod(units // r, f).is_one() for r in prime_factors(units)
        ):
            break
    return lower


def _powers_of_g(p: int, degree: int) -> Array:
    """List all units, as the integers whose digits are their coefficients.

    The sums are below degree p^2 <= 2^21, so float32 holds them.
    """
    step, units = np.eye(degree, k=1, dtype=np.float32), p**degree - 1
    step[-1] = -np.array(_primitive_polynomial(p, degree)) % p
    rows = np.eye(1, degree, dtype=np.float32)
    while len(rows) < units:
        more = (rows[: units - len(rows)] @ step).astype(np.intp) % p
        rows, step = np.concatenate([rows, more], dtype=np.float32), step @ step % p
    return np.asarray(rows @ (p ** np.arange(degree)).astype(np.float32), np.intp)


class Logarithms:
    """GF(p^degree), for a degree of 2 or more."""

    def __init__(self, p: int, degree: int) -> None:
        self.units = N = p**degree - 1
        self.zero, powers = 2 * N, _powers_of_g(p, degree)
        logarithms = np.full(N + 1, self.zero, np.intp)
        logarithms[powers] = np.arange(N)
        #: The elements of the prime field.
        self.integers: Array = logarithms[:p].copy()
        # One table is indexed by a sum of two elements, the other by 2 N plus a difference.
        self._reduced = np.full(4 * N + 1, self.zero, np.intp)
        self._reduced[: 2 * N] = np.arange(2 * N) % N
        self._zech = np.zeros(4 * N + 1, np.intp)  # zero is right where the second term is zero
        zech = logarithms[powers - powers % p + (powers + 1) % p]
        self._zech[N : 3 * N] = np.tile(zech, 2)
        self._zech[:N] = np.arange(-2 * N, -N)  # where the first term is zero

    def multiply(self, a: Array, b: Array) -> Array:
        return np.asarray(self._reduced.take(a + b))

    def add(self, a: Array, b: Array) -> Array:
        return self.multiply(a, self._zech.take(b + self.zero - a))

    def negate(self, a: Array) -> Array:
        return self.multiply(a, self.integers[-1])

    def invert(self, a: Array) -> Array:
        """Zero gives 1."""
        return np.asarray(-a % self.units)

    def power(self, a: Array, exponent: int) -> Array:
        """Raise to a positive power below 2^40."""
        powers = a * exponent % self.units
        return np.where(a == self.zero, a, powers)

    def evaluate(self, coefficients: Array, points: Array) -> Array:
        """Return the values of the polynomials along axis 0, with the points along axis 0."""
        x = points.reshape(-1, *[1] * (coefficients.ndim - 1))
        values: Array = np.full((len(points), *coefficients.shape[1:]), self.zero, np.intp)
        values[:] = coefficients[-1] if len(coefficients) else self.zero
        for plane in coefficients[-2::-1]:
            values = self.add(self.multiply(values, x), plane)
        return values

    def interpolate(self, points: Array, values: Array) -> Array:
        """Return the polynomials with these columns of values, and last the one that vanishes.

        Cost: the square of the number of points for each column, by Newton's divided differences.
        """
        count, opposite = len(points), self.negate(points)[:, None]
        W = np.full((count + 1, values.shape[1] + 1), self.zero, np.intp)
        W[:count, :-1], W[count, -1] = values, 0
        for k in range(count - 1):
            gaps = self.invert(self.add(points[k + 1 :, None], opposite[k]))
            W[k + 1 : -1] = self.multiply(self.add(W[k + 1 : -1], self.negate(W[k])), gaps)
        for k in reversed(range(count)):
            W[k:-1] = self.add(W[k:-1], self.multiply(W[k + 1 :], opposite[k]))
        return W

    def solve_stack(self, W: Array) -> tuple[Array, Array]:
        """For each slice [A | B] return det A, and A^-1 B unless that is zero. W is overwritten."""
        (count, n, width), every = W.shape, np.arange(len(W))
        dets: Array = np.zeros(count, np.intp)
        for k in range(n):
            rows = k + (W[:, k:, k] != self.zero).argmax(axis=1)
            if (is_swapped := rows != k).any():
                W[every, rows], W[:, k] = W[:, k].copy(), W[every, rows]
                dets = np.where(is_swapped, self.negate(dets), dets)
            dets = self.multiply(dets, W[:, k, k])
            W[:, k, k + 1 :] = self.multiply(W[:, k, k + 1 :], self.invert(W[:, k, k, None]))
            self._subtract(W[:, k + 1 :, k + 1 :], W[:, k + 1 :, k], W[:, k, k + 1 :])
        for k in range(n - 1, 0, -1) if width > n else ():
            self._subtract(W[:, :k, n:], W[:, :k, k], W[:, k, n:])
        return dets, W[:, :, n:]

    def _subtract(self, target: Array, columns: Array, rows: Array) -> None:
        target[...] = self.add(
            target, self.multiply(self.negate(columns)[..., None], rows[:, None])
        )


class Extension:
    """The field of degree e over K = GF(p)[a]/(f). An element of K is given by its digits."""

    def __init__(self, p: int, f: tuple[int, ...], e: int) -> None:
        k = len(f) - 1
        self.L, self.q, self.e = (L := Logarithms(p, k * e)), p**k, e
        units_of_K = np.arange(0, L.units, L.units // (self.q - 1), dtype=np.intp)
        root = units_of_K[L.evaluate(L.integers[list(f)], units_of_K) == L.zero][:1]
        digits = np.arange(self.q) // p ** np.arange(k)[:, None] % p
        #: The images of the elements of K, and the way back.
        self.from_digits: Array = L.evaluate(L.integers[digits], root)[0]
        self.to_digits: Array = np.zeros(L.zero + 1, np.intp)
        self.to_digits[self.from_digits] = np.arange(self.q)
        units = np.arange(L.units, dtype=np.intp)
        #: One root of each irreducible polynomial of degree e over K, other than x.
        self.points: Array = units[(self.conjugates(units)[1:] > units).all(axis=0)]

    def conjugates(self, a: Array) -> Array:
        """Stack the e images of an array under the automorphisms over K."""
        return np.stack([self.L.power(a, self.q**i) for i in range(self.e)])


extension = lru_cache(maxsize=3)(Extension)
