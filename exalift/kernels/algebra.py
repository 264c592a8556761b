"""Matrices over GF(p)[z]/(f), as arrays of shape (deg f, rows, columns)."""

from functools import reduce

import numpy as np
from flint import fmpz_mod_poly_ctx

from exalift.kernels.arrays import Array, pad
from exalift.kernels.convolution import Scaler, convolve
from exalift.kernels.moduli import Modulus
from exalift.kernels.polynomials import Divisor


class ZeroDivisor(ArithmeticError):
    """A column that is not zero has no invertible pivot, which needs a reducible f."""


class Algebra:
    """The arithmetic that elimination needs; `f` is monic."""

    panel_width = 16

    def __init__(self, F: Modulus, f: Array) -> None:
        self.F, self.divisor, self.degree = F, Divisor(F, f), len(f) - 1
        self._polynomials = fmpz_mod_poly_ctx(F.p)
        self._f = self._polynomials(F.to_integers(f).tolist())

    def reduce(self, A: Array) -> Array:
        return pad(self.divisor.remainder(A), self.degree)

    def negate(self, a: Array) -> Array:
        return self.F.negate(a)

    def scale(self, element: Array, A: Array) -> Array:
        return self.reduce(Scaler(self.F, element)(A))

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        target[...] = self.F.add(target, self.reduce(convolve(self.F, A, B)))

    def product(self, factors: list[Array]) -> Array:
        return reduce(self.scale, factors, pad(self.F.array([1]), self.degree))

    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        """Do what `twins.jordan` does, with the first unit of a column for its pivot."""
        S, det = W[:, :, first:last], self._polynomials(1)
        pivots: list[int] = []
        for c in range(last - first):
            row = top + len(pivots)
            candidates = row + np.flatnonzero(S[:, row:, c].astype(bool).any(axis=0))
            if not len(candidates):
                continue
            for found in map(int, candidates):
                value = self._polynomials(self.F.to_integers(S[:, found, c]).tolist())
                if value.gcd(self._f).is_one():
                    break
            else:
                raise ZeroDivisor
            if found != row:
                W[:, [row, found]], order[[row, found]] = W[:, [found, row]], order[[found, row]]
                det = -det
            factors = self.F.negate(S[:, :, c : c + 1])
            S[:, :, c], S[0, row, c], factors[:, row] = 0, 1, 0
            inverse = self.F.array([int(v) for v in value.inverse_mod(self._f).coeffs()])
            S[:, row] = self.scale(inverse, S[:, row])
            self.add_product(S, factors, S[:, row : row + 1])
            det = det * value % self._f
            pivots.append(first + c)
        return pivots, pad(self.F.array([int(v) for v in det.coeffs()]), self.degree)
