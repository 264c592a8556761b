"""Formulas that multiply short polynomials with few products of their coefficients."""

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus


def product_formula(F: Modulus, k: int) -> tuple[Array, Array]:
    """Return E and I such that I ((E a) * (E b)) is the product of a and b, of k coefficients each.

    With enough points, E evaluates at 2k - 1 of them, of which one is infinity. Otherwise
    Karatsuba's three products of halves come first.
    """
    length = 2 * k - 1
    if length - 1 <= F.p:
        vandermonde = F.zeros((length, length))
        vandermonde[:-1] = F.powers(F.array(range(length - 1)), length)
        evaluate = vandermonde[:, :k].copy()
        vandermonde[-1, -1] = evaluate[-1, -1] = 1
        return evaluate, Echelon(F, vandermonde).solve(np.eye(length, dtype=F.dtype))
    half = (k + 1) // 2
    (low, from_low), (high, from_high) = product_formula(F, half), product_formula(F, k - half)

    def placed(matrix: Array, start: int, count: int = length) -> Array:
        """Move its rows down. Rows past the end add up to zero in the formula."""
        moved = F.zeros((start + len(matrix) + count, matrix.shape[1]))
        moved[start : start + len(matrix)] = matrix
        return moved[:count]

    sums = np.hstack([low, low[:, : k - half]])
    evaluate = np.vstack([placed(low.T, 0, k).T, sums, placed(high.T, half, k).T])
    of_low = F.subtract(placed(from_low, 0), placed(from_low, half))
    of_high = F.subtract(placed(from_high, 2 * half), placed(from_high, half))
    return evaluate, np.hstack([of_low, placed(from_low, half), of_high])
