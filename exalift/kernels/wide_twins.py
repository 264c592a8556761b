"""The loops for wide primes again in NumPy: their specification, oracle and fallback.

A residue in [0, p) is some words, lowest first, and a matrix has those of a row side by side.
`constants` has two rows of so many words: p, and R^2 mod p for R = 2^(64 (words + 1)).
"""

from collections.abc import Callable

import numpy as np

from exalift.kernels.arrays import Array, objects


def pack(integers: Array, length: int) -> Array:
    """Return a matrix of integers in [0, 2^(64 length)) as words."""
    size = 8 * length
    raw = bytearray().join([int(a).to_bytes(size, "little") for a in integers.ravel().tolist()])
    words = np.frombuffer(raw, "<u8").astype(np.uint64, copy=False)
    return words.reshape(len(integers), integers.shape[1] * length)


def unpack(words: Array, length: int) -> Array:
    raw, read = np.ascontiguousarray(words, "<u8").ravel().view(f"V{8 * length}"), int.from_bytes
    shape = len(words), words.shape[1] // length
    return objects([read(each, "little") for each in raw.tolist()], shape)


def _prime(constants: Array) -> tuple[int, int]:
    length = constants.shape[1]
    return unpack(constants, length)[0, 0], length


def word_limbs(x: Array, p: int, width: int, count: int, out: Array) -> None:
    """Cut the symmetric representatives of a matrix of words into at most three signed limbs.

    If `count` limbs of `width` bits hold p, each is at most 2^(width - 1) in size. If `out` has
    more planes, they get the sums of the limbs 1 and 0, 2 and 0, and 2 and 1.
    """
    rest, half = np.where(x > np.uint64(p // 2), x - np.uint64(p), x).view(np.int64), 1 << width - 1
    for k in range(count - 1):
        out[k] = low = ((rest & 2 * half - 1) ^ half) - half
        rest = (rest >> width) + (low < 0)
    out[count - 1] = rest
    for plane, (i, j) in zip(out[count:], [(1, 0), (2, 0), (2, 1)], strict=False):
        plane[...] = out[i] + out[j]


def add_weighted(target: Array, sums: Array, weights: Array, constants: Array) -> None:
    """Add (w[-1] + the sum of (sums[s] + 2^53) w[s]) / 2^64 to the target, modulo p.

    There are at most 1000 planes of floats up to 2^53 in size. Column s of `weights` is w[s].
    """
    p, length = _prime(constants)
    *factors, total = unpack(weights.T, length).ravel()
    for plane, factor in zip(sums, factors, strict=True):
        total = total + (plane.astype(np.int64) + (1 << 53)).astype(object) * factor
    target[...] = pack((unpack(target, length) + total * pow(2, -64, p)) % p, length)


def wide_add_product(target: Array, A: Array, B: Array, constants: Array) -> None:
    """Add A @ B to the target, modulo p."""
    p, length = _prime(constants)
    total = unpack(target, length) + unpack(A, length) @ unpack(B, length)
    target[...] = pack(total % p, length)


def wide_jordan(
    W: Array,
    top: int,
    first: int,
    last: int,
    order: Array,
    pivots: Array,
    constants: Array,
    divide: Callable[[bytes], bytes],
) -> tuple[int, int]:
    """Do what `twins.jordan` does, and return the numbers of pivots and of swaps.

    `divide` gets the words of each pivot a, and returns those of -1 / a.
    """
    p, length = _prime(constants)
    panel, row, swaps = W[:, first * length : last * length], top, 0
    S = unpack(panel, length)
    for c in range(last - first):
        candidates = np.flatnonzero(S[row:, c])
        if not len(candidates):
            continue
        if found := int(candidates[0]):
            for array in (W, S, order):
                array[[row, row + found]] = array[[row + found, row]]
            swaps += 1
        negated = divide(pack(S[row, c : c + 1][None], length).tobytes())
        factors = S[:, c].copy()
        S[:, c], S[row, c], factors[row] = 0, 1, 0
        S[row] = -S[row] * unpack(np.frombuffer(negated, np.uint64)[None], length)[0, 0] % p
        S = (S - factors[:, None] * S[row]) % p
        pivots[row - top], row = first + c, row + 1
    panel[...] = pack(S, length)
    return row - top, swaps
