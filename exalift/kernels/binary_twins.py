"""The loops of characteristic 2 in NumPy: the oracle for the native ones, and their stand-in.

A polynomial over GF(2) is coded as the integer whose bits are its coefficients. Modulo one of
degree 2 to 8 a matrix is an array of uint8, and up to degree 16 of uint16. Modulo one of degree 1,
bit j of the w-th uint64 of a row is its entry 64 w + j, and the bits past its end are zero.
"""

import numpy as np

from exalift.kernels.arrays import Array


def pack(bits: Array) -> Array:
    """Return the words of a matrix whose nonzero entries stand for 1."""
    rows, columns = bits.shape
    if columns == 1:  # the values of a sparse matrix
        return np.asarray(bits != 0, np.uint64)
    octets = np.zeros((rows, -(-columns // 64) * 8), np.uint8)
    octets[:, : -(-columns // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return octets.view("<u8").astype(np.uint64, copy=False)


def unpack(words: Array, columns: int) -> Array:
    """Return the first columns, with a byte for each entry."""
    if columns == 1:
        return words[:, :1].astype(np.uint8) & 1
    octets = np.ascontiguousarray(words, "<u8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=columns, bitorder="little")


def times_z(a: Array, modulus: int) -> Array:
    top = modulus.bit_length() - 2
    product: Array = (a & (1 << top) - 1) << 1 ^ (a >> top) * (modulus ^ 2 << top)
    return product


def multiply(a: Array, b: Array, modulus: int) -> Array:
    """Multiply arrays of codes entry by entry, as NumPy broadcasts them."""
    product: Array = a * (b & 1)
    for bit in range(1, modulus.bit_length() - 1):
        a = times_z(a, modulus)
        product ^= a * (b >> bit & 1)
    return product


def times(a: int, b: int, modulus: int) -> int:
    product = 0
    while b:
        product, a, b = product ^ a * (b & 1), min(a << 1, a << 1 ^ modulus), b >> 1
    return product


def _inverse(a: int, modulus: int) -> int:
    """Return a^(q - 2), which is a^2 a^4 ... a^(q/2)."""
    inverse = 1
    for _ in range(modulus.bit_length() - 2):
        a = times(a, a, modulus)
        inverse = times(inverse, a, modulus)
    return inverse


def binary_add_product(C: Array, A: Array, B: Array, modulus: int) -> None:
    """Add A B to C in place. Each byte of A looks up a row of C's increment in a table."""
    degree = modulus.bit_length() - 1
    octets = np.ascontiguousarray(A, A.dtype.newbyteorder("<")).view(np.uint8)
    if degree > 1:
        multiples = np.zeros((len(B), 8 * A.itemsize, B.shape[1]), B.dtype)
        for bit in range(degree):
            multiples[:, bit], B = B, times_z(B, modulus)
        B = multiples.reshape(len(B) * 8 * A.itemsize, B.shape[1])
    table = np.zeros((256, B.shape[1]), B.dtype)
    for first in range(0, len(B), 8):
        rows = B[first : first + 8]
        for bit, row in enumerate(rows):
            table[1 << bit : 2 << bit] = table[: 1 << bit] ^ row
        C ^= table[octets[:, first // 8] & (1 << len(rows)) - 1]


def binary_jordan(
    W: Array, top: int, first: int, last: int, order: Array, pivots: Array, modulus: int
) -> tuple[int, int]:
    """Do what `twins.jordan` does, to a panel of up to 64 bytes a row. Bits begin at a word.

    The pivots are sought row by row, each in the first free column, and then sorted by column.
    """
    is_bits, words = modulus < 4, slice(first // 64, -(-last // 64))
    S = unpack(W[:, words], last - first) if is_bits else W[:, first:last].copy()
    is_free, det = np.ones(last - first, bool), 1
    owners: dict[int, int] = {}
    for i in range(top, len(S)):
        if len(owners) == last - first:
            break
        if not len(found := np.flatnonzero(is_free & (S[i] != 0))):
            continue
        c = int(found[0])
        value, factors = int(S[i, c]), S[:, c : c + 1].copy()
        S[:, c], S[i, c], factors[i] = 0, 1, 0
        S[i] = multiply(S[i], np.array([_inverse(value, modulus)], S.dtype), modulus)
        S ^= multiply(S[i], factors, modulus)
        is_free[c], owners[c], det = False, i, times(det, value, modulus)
    W[:, words if is_bits else slice(first, last)] = pack(S) if is_bits else S
    for r, c in enumerate(sorted(owners)):
        i, j = top + r, owners.pop(c)
        W[[i, j]], order[[i, j]], pivots[r] = W[[j, i]], order[[j, i]], first + c
        owners = {column: j if row == i else row for column, row in owners.items()}
    return int((~is_free).sum()), det


def transpose_bits(A: Array, out: Array) -> None:
    out[...] = pack(unpack(A, len(out)).T)
