"""Quadratic lifting of an inverse."""

from __future__ import annotations

from exalift.core import Adic, Matrix
from exalift.core.element import E
from exalift.core.modular import S


def newton_inverse(adic: Adic[E, S], A: Matrix[E], C: Matrix[E], f: S, order: int) -> Matrix[E]:
    """Return A^-1 modulo f^order.

    Requires: A C = I modulo f, and order >= 1.
    Cost: O(1) products of n x n matrices with entries of the size of f^order.
    Reference: Moenck and Carter, EUROSAM 1979, 65-73.
    """
    if order == 1:
        return C
    half = (order + 1) // 2
    C = newton_inverse(adic, A, C, f, half)
    low, high = adic.base.power(f, half), adic.base.power(f, order - half)
    error = adic.divide(C.blocks.identity(A.shape[0]) - adic.reduce(A, low * high) @ C, low)
    return C + adic.reduce(C @ adic.reduce(error, high), high) * low
