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
