"""Evaluation at all primitive k-th roots of unity modulo primes p = 1 (mod k), and its inverse.

Arrays have the shape (primes, coefficients or roots, entries).
"""

import math
from functools import lru_cache
from typing import Protocol

import numpy as np
from flint import fmpz_poly

from exalift.kernels.arrays import Array, pad
from exalift.kernels.moduli import Modulus, Narrow, modulus
from exalift.kernels.points import Progression
from exalift.kernels.polynomials import Divisor
from exalift.kernels.primes import root_of_unity

#: Up to this degree, a product by a table beats a transform.
_TABLE_DEGREE = 256


class Roots(Protocol):
    def evaluate(self, coefficients: Array) -> Array: ...

    def interpolate(self, values: Array) -> Array: ...


@lru_cache(maxsize=64)
def exponents(k: int) -> list[int]:
    return [e for e in range(k) if math.gcd(e, k) == 1]


class _Tables:
    def __init__(self, F: Narrow, k: int) -> None:
        self.F, f = F, [int(c) for c in fmpz_poly.cyclotomic(k).coeffs()]
        degree = len(f) - 1
        first = F.reduce(np.array([root_of_unity(p, k) for p in F.primes], np.float64))
        roots = F.powers(first, k).take(exponents(k), axis=1)
        self._values = F.powers(roots, degree)
        # Lagrange: column i is f / (z - root i), by synthetic division, over its value there.
        quotients = np.ones((len(first), degree, degree))
        for j in range(degree - 1, 0, -1):
            quotients[:, j - 1] = F.reduce(quotients[:, j] * roots + f[j])
        slopes = F.matmul(self._values[:, :, None], quotients.swapaxes(1, 2)[..., None])
        pairs = zip(slopes.reshape(len(first), degree).tolist(), F.primes, strict=True)
        inverses = F.reduce(
            np.array([[pow(int(s), -1, p) for s in row] for row, p in pairs], float)
        )
        self._coefficients = F.multiply(quotients, inverses[:, None, :])

    def evaluate(self, coefficients: Array) -> Array:
        return self.F.matmul(self._values[:, :, : coefficients.shape[1]], coefficients)

    def interpolate(self, values: Array) -> Array:
        return self.F.matmul(self._coefficients, values)


class _Transforms:
    """Transforms of length k, with zeros at the roots that are not primitive."""

    def __init__(self, F: Modulus, k: int) -> None:
        self.k, self._each = k, []
        f = [int(c) for c in fmpz_poly.cyclotomic(k).coeffs()]
        for p in F.primes:
            w, single = root_of_unity(p, k), modulus(p)
            forward, backward = Progression(p, w, k), Progression(p, pow(w, -1, p), k)
            self._each.append((forward, backward, Divisor(single, single.array(f))))

    def evaluate(self, coefficients: Array) -> Array:
        pairs = zip(self._each, coefficients, strict=True)
        return np.stack([f.evaluate(A, 0, self.k)[exponents(self.k)] for (f, _, _), A in pairs])

    def interpolate(self, values: Array) -> Array:
        results = []
        for (_, backward, divisor), given in zip(self._each, values, strict=True):
            F = backward.F
            spread = F.zeros((self.k, given.shape[1]))
            spread[exponents(self.k)] = F.multiply(given, F.array([pow(self.k, -1, F.p)]))
            results.append(pad(divisor.remainder(backward.evaluate(spread, 0, self.k)), len(given)))
        return np.stack(results)


@lru_cache(maxsize=64)
def _roots(primes: tuple[int, ...], k: int, narrow: bool) -> Roots:
    if narrow and len(exponents(k)) <= _TABLE_DEGREE:
        return _Tables(Narrow(primes), k)
    return _Transforms(Narrow(primes) if narrow else modulus(primes[0]), k)


def roots(F: Modulus, k: int) -> Roots:
    return _roots(F.primes, k, isinstance(F, Narrow))


def for_each_root(F: Modulus, degree: int) -> Modulus:
    """Return the arithmetic of a stack in which each prime has `degree` slices in a row."""
    return F.slices(np.repeat(np.arange(len(F.primes)), degree))
