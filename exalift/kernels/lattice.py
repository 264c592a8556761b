"""A common denominator of several residues, as a short vector of a lattice. It is only a guess.

Reference: Novocin, Stehlé and Villard, STOC 2011, 403-412, for the reduction by halves.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpz

from exalift.kernels.arrays import Array, objects
from exalift.kernels.backend import loops
from exalift.kernels.products import by_flint

#: One reduction in floats takes in this many bits of a basis that is cut to `_FLOAT_BITS`.
_STEP_BITS, _FLOAT_BITS = 38, 52
#: The leading bits that a longer reduction keeps beyond those that it takes in.
_GUARD_BITS = 40
#: From this length on, FLINT's products repay the conversions.
_LONG_BITS = 2500


def _times(U: Array, B: Array, bits: int) -> Array:
    if bits < _LONG_BITS:
        return np.asarray(U @ B)
    product = by_flint(U, B)
    return objects(list(map(int, product.ravel().tolist())), product.shape)


def _leading(B: Array, bits: int) -> Array:
    excess = max(map(int.bit_length, B.ravel().tolist())) - bits
    return np.asarray(B >> excess if excess > 0 else B << -excess)


def _reduction(B: Array, bits: int) -> Array:
    """Return the U that keeps a reduced basis B reduced when column 0 shrinks by so many bits."""
    if bits <= _STEP_BITS:
        rows = np.hstack([_leading(B, _FLOAT_BITS).astype(np.float64), np.eye(len(B))])
        rows[:, 0] *= 0.5**bits
        loops.lll(rows)
        return rows[:, len(B) :].astype(np.int64).astype(object)
    half = -(-bits // _STEP_BITS) // 2 * _STEP_BITS
    B = _leading(B, bits + _GUARD_BITS)
    first = _reduction(B, half)
    B = _times(first, B, half)
    B[:, 0] >>= half
    return _times(_reduction(B, bits - half), first, half)


def common_denominator(residues: Sequence[fmpz], modulus: fmpz, lead: int) -> fmpz:
    """Return an e >= 0 for which 2^lead e, and each e u modulo the modulus, are about least."""
    size = modulus.bit_length()
    B = np.eye(len(residues) + 1, dtype=object) * int(modulus)
    B[0] = [1 << size, *(int(u % modulus) for u in residues)]
    return fmpz(abs(_reduction(B, max(1, size - lead))[0, 0]))
