"""The array type of the kernels, and the constants of their exactness arguments."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: The dtype depends on the arithmetic that owns the array: float64, int64, uint64 or object.
Array: TypeAlias = NDArray[Any]

#: A float64 holds every integer up to 2^53; reducing one by rounding needs a further bit.
FLOAT_BITS = 52
#: Symmetric residues of primes below this are under 2^22, so 256 products add up to under 2^52.
NARROW_LIMIT = 1 << 23
MAX_TERMS = 256
#: Rows that the matrix-vector kernel takes at a time.
TILE = 32


def objects(values: list[Any], shape: tuple[int, ...] | None = None) -> Array:
    """Return an object array of `values`, whatever they are."""
    array = np.fromiter(values, dtype=object, count=len(values))
    return array if shape is None else array.reshape(shape)


def few_nonzeros(columns: Array) -> Array | None:
    """Return the places along the last axis of a matrix that are not all zero, if those are few.

    Kernels of sparse matrices are mostly zeros, which need no arithmetic on long integers.
    """
    count = columns.shape[1]
    if (
        count < 1000
        or 2 * np.count_nonzero(columns[:, :: count // 50].astype(bool).any(axis=0)) > 50
    ):
        return None
    used = np.flatnonzero(columns.astype(bool).any(axis=0))
    return used if len(used) < count else None


def placed(values: Array, places: Array, shape: tuple[int, ...]) -> Array:
    """Return an array of zeros with these values at these flat places."""
    array = np.zeros(shape, values.dtype)
    array.reshape(-1)[places] = values
    return array


def spans(length: int, most: int) -> list[slice]:
    """Cut a range into as few parts of at most this length as possible, of nearly equal lengths."""
    count = -(-length // most)
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]


def pad(planes: Array, length: int) -> Array:
    """Return the first `length` slices along axis 0, with zeros where there are too few."""
    if len(planes) >= length:
        return planes[:length]
    padded = np.zeros((length, *planes.shape[1:]), planes.dtype)
    padded[: len(planes)] = planes
    return padded


def trim(planes: Array) -> Array:
    """Drop the trailing slices along axis 0 that are zero."""
    if not len(planes) or planes[-1:].any():
        return planes
    used = np.flatnonzero(planes.reshape(len(planes), -1).any(axis=1))
    return planes[: used[-1] + 1 if len(used) else 0]


def keep_temporaries_mapped() -> None:
    """Free one large block, untouched. glibc then reuses smaller ones instead of mapping them anew.

    Page faults on fresh temporaries would otherwise take a third of a solve of middle size.
    """
    np.empty(24 << 20, np.uint8)
