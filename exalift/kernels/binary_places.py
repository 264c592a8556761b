"""Polynomials over GF(2) modulo many irreducibles of degree 16 at once.

One elimination over GF(2^16) yields 16 coefficients of an answer, where one at a point yields one.
Reducing is linear over GF(2), so it is a product of bit matrices, and recombining is a solve.
"""

from functools import cache

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.binary import BITS, Binary, transposed
from exalift.kernels.binary_twins import pack, unpack

DEGREE = 16
#: The number of irreducibles of that degree, (2^16 - 2^8) / 16.
COUNT = 4080


@cache
def irreducibles() -> Array:
    """Return their codes in increasing order, by the sieve of Eratosthenes."""
    is_reducible = np.zeros(2 << DEGREE, bool)
    for f in range(2, 2 << DEGREE // 2):
        if not is_reducible[f]:
            multiples = np.zeros(1, np.intp)
            for shift in range(DEGREE + 2 - f.bit_length()):
                multiples = np.concatenate([multiples, multiples ^ f << shift])
            is_reducible[multiples[2:]] = True
    return (np.flatnonzero(~is_reducible[1 << DEGREE :]) + (1 << DEGREE)).astype(np.uint32)


def multiply(a: Array, b: Array, moduli: Array) -> Array:
    """Multiply residues whose last axis runs over the moduli. No value passes 17 bits."""
    product = np.zeros(np.broadcast_shapes(a.shape, b.shape), np.uint32)
    for bit in reversed(range(DEGREE)):
        product <<= 1
        product ^= (product >> DEGREE) * moduli
        product ^= a * (b >> bit & 1)
    return product


def _powers(moduli: Array, count: int) -> Array:
    """Return x^i modulo each, in row i. A row times x^k, with k rows known, is k rows further."""
    table = np.ones((count, len(moduli)), np.uint32)
    filled = min(count, DEGREE)
    table[:filled] <<= np.arange(filled, dtype=np.uint32)[:, None]
    while filled < count:
        more = min(filled - 1, count - filled)
        table[filled : filled + more] = multiply(table[1 : more + 1], table[filled - 1], moduli)
        filled += more
    return table


def _as_bits(residues: Array) -> Array:
    """Return the bit matrix that has the coefficients of a row of residues in each row."""
    padded = np.zeros((len(residues), -(-residues.shape[1] // 4) * 4), "<u2")
    padded[:, : residues.shape[1]] = residues
    return padded.view("<u8").astype(np.uint64, copy=False)


def coefficient_bits(planes: Array) -> Array:
    """Return the bit matrix with a row for each polynomial of an array of planes."""
    length, rows, columns = planes.shape
    return transposed(pack((planes != 0).reshape(length, rows * columns)), rows * columns)


def reduce(bits: Array, length: int, moduli: Array) -> Array:
    """Return a row for each modulus, with the residues of polynomials of up to this length."""
    words = BITS.matmul(bits, _as_bits(_powers(moduli, length)))
    residues = words.astype("<u8", copy=False).view("<u2")[:, : len(moduli)]
    return np.ascontiguousarray(residues.T, np.uint16)


def solve_stack(moduli: Array, A: Array, B: Array) -> tuple[Array, Array]:
    """For each slice return det A and A^-1 B, both zero where A is singular. A is overwritten."""
    dets, X = np.zeros(len(A), np.uint16), np.zeros_like(B)
    for s, modulus in enumerate(moduli.tolist()):
        if (echelon := Binary(modulus).echelon(A[s], A.shape[2])).is_invertible:
            dets[s], X[s] = echelon.det()[0], echelon.solve(B[s])
    return dets, X


def recombine(residues: Array, moduli: Array) -> tuple[Array, Array]:
    """Undo `reduce`. Return a column of coefficients for each polynomial, and the moduli's product.

    With N coefficients, that product is x^N plus the polynomial that has the residues of x^N.
    Cost: an elimination of order N over GF(2).
    """
    length, count = DEGREE * len(moduli), residues.shape[1]
    powers = _powers(moduli, length + 1)
    echelon = BITS.echelon(transposed(_as_bits(powers[:-1]), length), length)
    values = transposed(_as_bits(np.vstack([residues.T, powers[-1:]])), length)
    coefficients = unpack(echelon.solve(values), count + 1)
    return coefficients[:, :-1], np.append(coefficients[:, -1], 1)
