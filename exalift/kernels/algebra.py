"""Matrices over GF(p)[z]/(f), as arrays of shape (deg f, rows, columns)."""

from functools import cached_property, reduce

import numpy as np
from flint import fmpz_mod_poly_ctx

from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, pad
from exalift.kernels.backend import NATIVE, loops
from exalift.kernels.bilinear import product_formula
from exalift.kernels.convolution import Scaler, convolve
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.polynomials import Divisor

#: Above this degree, products are left to transforms.
MOST_PLANES = 64
#: A pass over a number takes as long as so many terms of a product on BLAS.
_PASS_TERMS = 24
_LEAST_FORMULA_TERMS = 1 << 20
#: A formula works on blocks of so many entries, and of at least so many rows.
_BLOCK_ENTRIES, _LEAST_ROWS = 1 << 17, 128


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
    leaves_threads_to_blas = True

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
        """Add A B to the target, which has a plane for each power below the degree."""
        F, (k, m, inner), n = self.F, A.shape, B.shape[2]
        if not (A.size and B.size):
            return
        if k > MOST_PLANES or m < k or len(B) < k or k < self.degree:
            target[...] = F.add(target, self.reduce(convolve(F, A, B)))
        elif self._formula_pays(m, inner, n):
            evaluate, recombine = self._formula
            right, step = F.combine(evaluate, B), max(_LEAST_ROWS, _BLOCK_ENTRIES // (k * n))
            for rows in (slice(i, i + step) for i in range(0, m, step)):
                products = F.matmul(F.combine(evaluate, A[:, rows]), right)
                target[:, rows] = F.add(target[:, rows], F.combine(recombine, products))
        else:  # plane a of A B is the sum over b of A[b] times plane a of z^b B
            left = A.swapaxes(0, 1).reshape(m, k * inner)
            multiples = F.combine(self._structure, B).reshape(k, k * inner, n)
            for plane, right in zip(target, multiples, strict=True):
                F.add_product(plane, left, right)

    def matmul(self, A: Array, B: Array) -> Array:
        """Multiply reduced matrices, which may lack their top planes."""
        if min(len(A), len(B)) < self.degree:
            return self.reduce(convolve(self.F, A, B))
        C = self.F.zeros((self.degree, A.shape[1], B.shape[2]))
        self.add_product(C, A, B)
        return C

    @cached_property
    def _powers(self) -> Array:
        """Column i holds z^i modulo f, for each power that a product has."""
        return self.reduce(np.eye(2 * self.degree - 1, dtype=self.F.dtype)[:, :, None])[:, :, 0]

    @cached_property
    def _structure(self) -> Array:
        """Row (a, b) takes the coefficients of an element to coefficient a of z^b times it."""
        sums = np.add.outer(np.arange(self.degree), np.arange(self.degree))
        return self._powers[:, sums].reshape(-1, self.degree)

    @cached_property
    def _formula(self) -> tuple[Array, Array]:
        evaluate, interpolate = product_formula(self.F, self.degree)
        return evaluate, self.F.matmul(self._powers, interpolate)

    def _formula_pays(self, m: int, inner: int, n: int) -> bool:
        """Compare, in terms of a product, fewer products with the passes that they add."""
        k, each = self.degree, _PASS_TERMS if isinstance(self.F, Narrow) else _PASS_TERMS // 4
        if k < 2 or k * k * m * inner * n < _LEAST_FORMULA_TERMS:
            return False
        count = len(self._formula[0])
        passes = (count + 2 * k) * m * n + count * inner * (m + n)
        by_formula = count * m * n * (inner + k) + each * passes
        return by_formula < k * k * m * inner * n + each * k * (m * n + inner * (m + k * n))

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
        if not (NATIVE and isinstance(self.F, Narrow) and self.degree <= MOST_PLANES):
            return self.pivot_by_columns(W, top, first, last, order)
        pivots, det = np.empty(last - first, np.int64), np.empty(self.degree)
        f = np.ascontiguousarray(self.divisor.coefficients)
        count = loops.algebra_jordan(W, top, first, last, order, pivots, f, det, self.F.p)  # type: ignore[attr-defined]
        if count < 0:
            raise ZeroDivisor
        return pivots[:count].tolist(), det

    def pivot_by_columns(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        """The twin of the native loop, and its stand-in for long primes."""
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
