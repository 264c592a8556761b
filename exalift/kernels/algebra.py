"""Matrices over GF(p)[z]/(f), as arrays of shape (deg f, rows, columns)."""

from functools import reduce

import numpy as np
from flint import fmpz_mod_poly_ctx

from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, pad
from exalift.kernels.convolution import Scaler, convolve
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.polynomials import Divisor


class ZeroDivisor(ArithmeticError):
    """A column that is not zero has no invertible pivot, which needs a reducible f."""


def flattened(F: Arithmetic, A: Array, f: Array) -> Array:
    """Return the matrix by which A acts on coefficients modulo a monic f, lowest powers first."""
    degree, (_, rows, columns) = len(f) - 1, A.shape
    multiples = [pad(A, degree)]
    while len(multiples) < degree:  # times z
        last = multiples[-1]
        shifted = np.concatenate([np.zeros_like(last[:1]), last[:-1]])
        multiples.append(F.subtract(shifted, F.multiply(f[:-1, None, None], last[-1:])))
    return np.stack(multiples, axis=2).reshape(degree * rows, degree * columns)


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

    def inverse(self, A: Array) -> Array | None:
        """Invert a reduced matrix, or return None. Over a field, that means it is singular."""
        F, n = self.F, A.shape[1]
        identity = pad(np.eye(n, dtype=F.dtype)[None], self.degree)
        if self.degree <= 3 or n * self.degree <= (600 if isinstance(F, Narrow) else 200):
            echelon = Echelon(F, flattened(F, A, self.divisor.coefficients))
            identity = identity.reshape(n * self.degree, n)
        else:
            try:
                echelon = Echelon(self, pad(A, self.degree).copy())
            except ZeroDivisor:
                return None
        return echelon.solve(identity).reshape(self.degree, n, n) if echelon.is_invertible else None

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
