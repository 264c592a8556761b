"""Hadamard's bounds, in bits. They are computed in floats, and then rounded up past any error."""

import math

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.integers import INTEGERS
from exalift.kernels.limbs import bit_length, bit_lengths

_EPSILON = 2.0**-52


def _log_norms(integers: Array) -> tuple[Array, Array]:
    """Return log2 of the 2-norm of each row and of each column, or 0 if it is zero."""
    if integers.dtype != object:
        floats = integers.astype(np.float64)
        rows, columns = (np.einsum(f"ij,ij->{axis}", floats, floats) for axis in "ij")
        return np.log2(np.maximum(rows, 1)) / 2, np.log2(np.maximum(columns, 1)) / 2
    lengths, norms = bit_lengths(integers), []
    for axis in (1, 0):
        top = lengths.max(axis=axis, initial=0, keepdims=True)
        squares = np.exp2(2.0 * np.maximum(lengths - top, -100)).sum(axis=axis)
        norms.append(top.ravel() + np.log2(np.maximum(squares, 1)) / 2)
    return norms[0], norms[1]


def rounded_bits(logarithm: float, n: int) -> int:
    """Each of n norms is off by at most (n + 4) epsilon, and their logarithms' sum likewise."""
    return math.floor(logarithm + (n + 4) * (n + logarithm) * 4 * _EPSILON + 1e-6) + 1


def cramer_bits(A: Array, B: Array) -> tuple[int, int]:
    """Bound the bit lengths of adj(A) B and of det A, for any matrices no larger entrywise."""
    return bits_from_norms(*_log_norms(A), B) if len(A) else (0, 1)


def bits_from_norms(rows: Array, columns: Array, B: Array) -> tuple[int, int]:
    """Do the same from log2 of the 2-norms of the rows and of the columns of A."""
    n = len(rows)
    rhs = _log_norms(B)[1].max(initial=0)
    replaced = columns.sum() - columns.min() + rhs
    expanded = rows.sum() - rows.min() + rhs + math.log2(n) / 2  # along the column of B
    return rounded_bits(min(replaced, expanded), n), rounded_bits(min(rows.sum(), columns.sum()), n)


def magnitudes(planes: Array, radius: int = 1) -> Array:
    """Bound integer polynomials on the circle of this radius."""
    length, rows, columns = planes.shape
    fits = bit_length(planes) + length.bit_length() < 63
    sizes = np.abs(planes if fits else planes.astype(object))
    if radius == 1:
        return np.asarray(sizes.sum(axis=0))
    weights = INTEGERS.array([radius**j for j in range(length)])[None]
    return INTEGERS.matmul(weights, sizes.reshape(length, rows * columns)).reshape(rows, columns)


def tight_det_bits(A: Array) -> int | None:
    """Bound det A by Hadamard's bound on A T, whose columns are nearly orthogonal.

    T is any unit upper triangular matrix of floats, so det A T = det A exactly. The computed
    A T is off by at most (n + 2) epsilon |A| |T|, which includes rounding A to floats.
    """
    if bit_length(A) > 400:
        return None
    n, floats = len(A), A.astype(np.float64)
    with np.errstate(all="ignore"):
        try:
            upper = np.linalg.cholesky(floats.T @ floats).T
            T = np.triu(_upper_inverse(upper / upper.diagonal()[:, None]), 1) + np.eye(n)
        except np.linalg.LinAlgError:
            return None
        error = (n + 2) * _EPSILON * np.linalg.norm(floats) * np.linalg.norm(T, axis=0)
        norms = np.linalg.norm(floats @ T, axis=0) + 2 * error
        logarithms = np.log2(norms)
    if not np.isfinite(logarithms).all():
        return None
    return rounded_bits(
        max(0.0, float(logarithms.sum())) + np.abs(logarithms).sum() * n * _EPSILON, n
    )


def _upper_inverse(U: Array) -> Array:
    if (n := len(U)) <= 128:
        return np.linalg.inv(U)
    h, inverse = n // 2, np.zeros_like(U)
    inverse[:h, :h], inverse[h:, h:] = _upper_inverse(U[:h, :h]), _upper_inverse(U[h:, h:])
    inverse[:h, h:] = -inverse[:h, :h] @ U[:h, h:] @ inverse[h:, h:]
    return inverse
