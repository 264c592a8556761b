"""Radix conversion between big integers and rows of short limbs, which BLAS can multiply."""

import marshal
import operator
from functools import lru_cache

import numpy as np

from exalift.kernels.arrays import Array, few_nonzeros, objects, placed
from exalift.kernels.backend import NATIVE, loops

LIMB_BITS = 16


def _lengths(integers: Array) -> list[int]:
    values = integers.ravel().tolist()
    try:
        return list(map(int.bit_length, values))
    except TypeError:  # some are FLINT's
        return [value.bit_length() for value in values]


def bit_length(integers: Array) -> int:
    """Return the bit length of the largest absolute value."""
    if not integers.size:
        return 0
    if integers.dtype == object:
        if (used := few_nonzeros(integers.reshape(1, -1))) is not None:
            return bit_length(integers.ravel()[used])
        return max(_lengths(integers))
    if integers.size <= 128:
        values = integers.ravel().tolist()
        return int(max(max(values), -min(values))).bit_length()
    return max(int(integers.max()), -int(integers.min())).bit_length()


def bit_lengths(integers: Array) -> Array:
    """Return each entry's bit length; above 2^53, rounding may add one."""
    if integers.dtype == object:
        if (used := few_nonzeros(integers.reshape(1, -1))) is not None:
            return placed(bit_lengths(integers.ravel()[used]), used, integers.shape)
        return np.array(_lengths(integers), np.int64).reshape(integers.shape)
    exponents: Array = np.frexp(integers)[1]
    return exponents


def split(integers: Array, bits: int) -> Array:
    """Return floats of shape (*integers.shape, limbs), lowest first; only the last is signed."""
    count = bits // LIMB_BITS + 1
    if integers.dtype == object:
        values, length = list(map(operator.index, integers.flat)), 2 * count
        limbs = np.empty((len(values), count))
        # The stable ABI does not show an integer's digits, but `marshal` copies them out at once.
        if NATIVE and loops.split_marshalled(marshal.dumps(values, 2), limbs):
            return limbs.reshape(*integers.shape, count)
        raw = b"".join([value.to_bytes(length, "little", signed=True) for value in values])
        words = np.frombuffer(raw, "<u2").reshape(*integers.shape, count)
    else:
        whole = np.ascontiguousarray(integers, "<i8")
        words = whole.view("<u2").reshape(*integers.shape, 4)[..., :count]
    limbs = words.astype(np.float64)
    limbs[..., -1] = words[..., -1].view("<i2")
    return limbs


def join(limbs: Array) -> Array:
    """Return the sum of limbs[..., j] * 2^(16 j) as Python integers, for limbs below 2^62."""
    *shape, count = limbs.shape
    rows = np.ascontiguousarray(limbs, np.int64).reshape(-1, count)
    words = np.empty((len(rows), count + 4), np.uint16)
    loops.carry(rows, words)
    raw, read = words.astype("<u2", copy=False).view(f"V{2 * (count + 4)}").ravel(), int.from_bytes
    return objects([read(each, "little", signed=True) for each in raw.tolist()], tuple(shape))


@lru_cache(maxsize=32)
def _table(weights: tuple[int, ...]) -> Array:
    values = objects(list(weights))
    return split(values, bit_length(values))


def weighted_sum(planes: Array, weights: tuple[int, ...]) -> Array:
    """Return the sum of planes[i] * weights[i], for at most 2^15 rows of floats up to 2^22.

    A limb of the sum is at most 2^15 * 2^22 * 2^16 = 2^53, so the product is exact.
    """
    assert len(planes) <= 1 << 15
    if (used := few_nonzeros(planes)) is not None:
        return placed(weighted_sum(planes[:, used], weights), used, planes.shape[1:])
    table = _table(weights)[: len(planes)]
    step = max(64, (1 << 18) // table.shape[1])  # keeps the limbs in cache
    starts = range(0, max(planes.shape[1], 1), step)
    return np.concatenate([join(planes[:, i : i + step].T @ table) for i in starts])
