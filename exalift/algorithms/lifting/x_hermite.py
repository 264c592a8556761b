"""The x-Hermite decomposition A = U H over K[x], which moves every factor x of det A into H."""

from __future__ import annotations

from bisect import bisect_left
from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.lifting.radix import has_carries, own_adic
from exalift.core import Adic, Engine, IntegralDomain, Matrix
from exalift.core.errors import SingularMatrix
from exalift.core.modular import S


def has_variable(ring: IntegralDomain[S]) -> bool:
    """Tell whether the ring is like K[x]: it lifts in itself, and its digits have no carries."""
    return (adic := own_adic(ring)) is not None and not has_carries(adic.base)


class Decomposition(NamedTuple, Generic[S]):
    """A = U H with det H = x^valuation, and the inverse of U modulo x^max(deg A, 1)."""

    U: Matrix[S]
    H: Matrix[S]
    valuation: int
    inverse: Matrix[S]


class _Basis(Generic[S]):
    """The first columns of U, and the inverse modulo x^d of their submatrix on `pivots`."""

    def __init__(self, adic: Adic[S, S], n: int, d: int) -> None:
        self._adic, self._d = adic, d
        self.columns, self.inverse = adic.base.blocks.zeros((n, 0)), adic.base.blocks.zeros((0, 0))
        self.pivots: list[int] = []

    def _x_to(self, exponent: int) -> S:
        return self._adic.base.shift(self._adic.base.one, exponent)

    def _low(self, M: Matrix[S], order: int) -> Matrix[S]:
        return self._adic.reduce(M, self._x_to(order))

    def _valuation(self, z: Matrix[S]) -> int:
        """Return the order to which z vanishes at 0, but at most d."""
        if not self._low(z, 1).is_zero():
            return 0
        return bisect_left(range(self._d), True, 1, key=lambda s: not self._low(z, s + 1).is_zero())

    def extend(self, w: Matrix[S], budget: int) -> tuple[Matrix[S], int]:
        """Write w = columns v + x^e u with e largest and deg v < e, append u, and return v and e.

        This is overdetermined lifting: it solves on the pivot rows until another row objects.
        """
        d, e, v = self._d, 0, w.blocks.zeros((len(self.pivots), 1))
        while True:
            c = self._low(self.inverse @ w[self.pivots, :], d)
            z = w - self.columns @ c
            if s := self._valuation(z):
                digit = self._low(c, s)
                w = self._adic.divide(z if s == d else w - self.columns @ digit, self._x_to(s))
                v, e = v + digit * self._x_to(e), e + s
            if e > budget:
                raise SingularMatrix("the matrix is singular")
            if s < d:
                break
        objection = self._low(z, s + 1)
        f = self._low(self.inverse @ w[self.pivots, :], d) if s else c
        self._append(w, f, int(np.argmax(objection.blocks.sizes(objection))))
        return v, e

    def _append(self, u: Matrix[S], f: Matrix[S], row: int) -> None:
        """Border the inverse by Schur's formula, given f = inverse u on the pivot rows."""
        adic, d, x, border = self._adic, self._d, self._x_to(1), self.columns[[row], :]
        schur = self._low(u[[row], :] - border @ f, d)
        at_zero = adic.inverse(schur, x)
        assert at_zero is not None
        t = newton_inverse(adic, schur, at_zero, x, d)
        bottom = (-self._low(t @ self._low(border @ self.inverse, d), d)).hstack(t)
        top = self.inverse.hstack(f.blocks.zeros(f.shape)) - self._low(f @ bottom, d)
        self.columns, self.inverse = self.columns.hstack(u), top.vstack(bottom)
        self.pivots.append(row)


def x_hermite(adic: Adic[S, S], A: Matrix[S], engine: Engine) -> Decomposition[S]:
    """Return A = U H, or raise SingularMatrix. It makes no random choice.

    U(0) is invertible and deg U <= deg A. H is upper triangular, with powers of x on its diagonal
    and lower degrees above them.

    Requires: A is n x n of degree d, over a ring that `has_variable`.
    Cost: O(n^3 M(d)).
    Reference: Valeriote (2010), figures 2.1 to 2.3.
    """
    ring, A = adic.base, A.dense()
    blocks, n, d, x = A.blocks, A.shape[0], max(A.entry_size - 1, 1), ring.shift(ring.one, 1)
    if not n:
        return Decomposition(A, A, 0, A)
    if (at_zero := adic.inverse(A, x)) is not None:
        return Decomposition(A, blocks.identity(n), 0, newton_inverse(adic, A, at_zero, x, d))
    most = adic.bounds(A, A[:, :0]).denominator - 1  # no nonzero det A has more factors x
    basis, valuation, columns = _Basis(adic, n, d), 0, []
    for j in range(n):
        engine.report("decomposing", j, n)
        v, e = basis.extend(A[:, j : j + 1], most - valuation)
        diagonal = blocks.pack([ring.shift(ring.one, e)], (1, 1))
        columns.append(v.vstack(diagonal, blocks.zeros((n - j - 1, 1))))
        valuation += e
    inverse = basis.inverse[:, np.argsort(basis.pivots).tolist()]
    return Decomposition(basis.columns, columns[0].hstack(*columns[1:]), valuation, inverse)
