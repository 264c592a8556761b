"""Products of matrices of long integers: by limbs or by residues on BLAS, or by FLINT.

`left` and `right` are the bit lengths of the two factors.
"""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpz, fmpz_mat

from exalift.kernels import limbs
from exalift.kernels.arrays import FLOAT_BITS, NARROW_LIMIT, Array, objects
from exalift.kernels.backend import loops
from exalift.kernels.limbs import LIMB_BITS

#: Floats that a product works on at a time.
_WORKING_SET = 1 << 21
#: BLAS is bound by memory on fewer rows, so the limbs of a thin factor go together.
_LEAST_ROWS = 64
#: The bounds of both products on BLAS hold up to this inner dimension, and those of residues up to
#: this many bits. Beyond that their tables, which are quadratic, cost too much.
_MOST_INNER, _MOST_BITS = 1 << 20, 24_000

#: Nanoseconds, of which only the ratios matter: a term on BLAS, a pass over a number, a call.
_TERM, _PASS, _CALL = 0.04, 1.0, 2000
#: Taking a Python integer to or from bytes, and to or from FLINT: at all, and for each bit.
_BYTES, _BYTES_BIT, _FLINT, _FLINT_BIT = 110, 0.2, 450, 1.0
#: A term of FLINT's product: at all, for each pair of words, and for each bit if it uses residues.
_FLINT_TERM, _FLINT_WORDS, _FLINT_TERM_BIT = 4, 0.7, 0.012


def _is_own_limb(bits: int, inner: int) -> bool:
    """Tell whether sums of products of such entries by limbs are exact in floats."""
    return bits + LIMB_BITS + inner.bit_length() <= 53


def by_limbs(A: Array, B: Array, left: int, right: int) -> Array:
    """Multiply each limb of the shorter factor by all those of the other.

    A product of limbs sums to under 2^32 inner <= 2^52. `join` takes 2^10 such sums, or more if
    the inner dimension is less; `_limb_cost` sees to that.
    """
    if left > right:
        return by_limbs(B.T, A.T, right, left).T
    (rows, inner), columns = A.shape, B.shape[1]
    whole = _is_own_limb(left, inner)
    pieces = A.astype(np.float64)[None] if whole else np.moveaxis(limbs.split(A, left), 2, 0).copy()
    count, group = right // LIMB_BITS + 1, min(len(pieces), -(-_LEAST_ROWS // rows))
    step, blocks = max(1, 2 * _WORKING_SET // (count * max(inner, group * rows))), []
    for start in range(0, columns, step):
        wide = limbs.split(B[:, start : start + step], right)
        total = np.zeros((rows, wide.shape[1], wide.shape[2] + len(pieces) - 1), np.int64)
        for first in range(0, len(pieces), group):
            parts = pieces[first : first + group].reshape(-1, inner) @ wide.reshape(inner, -1)
            for shift, part in enumerate(parts.reshape(-1, rows, *wide.shape[1:]), first):
                total[:, :, shift : shift + wide.shape[2]] += part.astype(np.int64)
        blocks.append(limbs.join(total))
    return np.concatenate(blocks, axis=1)


class _Moduli(NamedTuple):
    """Primes with product M, and what takes limbs to residues and residues to integers."""

    primes: Array
    #: The powers of 2^16 modulo each prime p; and those over M / p.
    powers: Array
    scaled_powers: Array
    #: M / p for each prime, and -M.
    weights: tuple[int, ...]


@lru_cache(maxsize=8)
def moduli_above(bits: int, inner_bits: int) -> _Moduli:
    """Take primes with M > 2^(bits + 2), so small that 2^inner_bits products stay below 2^52."""
    top = min(NARROW_LIMIT, math.isqrt(4 << (FLOAT_BITS - inner_bits)))
    candidates = (n for n in itertools.count((top - 2) | 1, -2) if fmpz(n).is_prime())
    primes, M = list[int](), 1
    while M >> (bits + 2) == 0:
        primes.append(next(candidates))
        M *= primes[-1]
    moduli, weights = np.array(primes, np.float64), [M // p for p in primes]
    powers = np.ones((bits // LIMB_BITS + 1, len(primes)), np.int64)
    for k in range(1, len(powers)):
        powers[k] = (powers[k - 1] << LIMB_BITS) % moduli.astype(np.int64)
    units = np.array([pow(w % p, -1, p) for w, p in zip(weights, primes, strict=True)])
    plain, scaled = (_reduced(t.T.astype(float, "C"), moduli) for t in (powers, powers * units))
    return _Moduli(moduli, plain, scaled, (*weights, -M))


def _reduced(stack: Array, moduli: Array) -> Array:
    loops.reduce(stack, moduli)
    return stack


def by_residues(A: Array, B: Array, left: int, right: int) -> Array:
    """Multiply modulo many primes, and combine. Both conversions are matrix products too.

    A residue of the at most 2^11 limbs sums to under 2^(22 + 16 + 11). The images y come divided
    by M / p, so an entry is the sum of y M / p, less a multiple of M. As it is below M / 4, the
    sum of y / p is within 1/4 of that multiple, and rounding errors are far smaller.
    Reference: Doliskani, Giorgi, Lebreton and Schost, ACM TOMS 44 (2018), article 27.
    """
    (rows, inner), columns = A.shape, B.shape[1]
    bits = left + right + inner.bit_length()
    primes, powers, scaled_powers, weights = moduli_above(-(-bits // 16) * 16, inner.bit_length())
    a, b = (limbs.split(M, size).reshape(M.size, -1).T for M, size in ((A, left), (B, right)))
    y, step = np.empty((len(primes) + 1, rows * columns)), max(8, _WORKING_SET // (A.size + B.size))
    for first in range(0, len(primes), step):
        some = slice(first, min(first + step, len(primes)))
        U = _reduced(scaled_powers[some, : len(a)] @ a, primes[some]).reshape(-1, rows, inner)
        V = _reduced(powers[some, : len(b)] @ b, primes[some]).reshape(-1, inner, columns)
        _reduced(np.matmul(U, V, out=y[some].reshape(-1, rows, columns)), primes[some])
    y[-1] = np.rint((1 / primes) @ y[:-1])
    return limbs.weighted_sum(y, weights).reshape(rows, columns)


def by_flint(A: Array, B: Array, left: int = 0, right: int = 0) -> Array:
    a, b = (fmpz_mat(M.shape[0], M.shape[1], M.ravel().tolist()) for M in (A, B))
    return objects((a * b).entries(), (A.shape[0], B.shape[1]))


def _limb_cost(rows: int, inner: int, columns: int, left: int, right: int) -> float:
    if left > right:
        return _limb_cost(columns, inner, rows, right, left)
    pieces, count = (
        1 if _is_own_limb(left, inner) else left // LIMB_BITS + 1,
        right // LIMB_BITS + 1,
    )
    if pieces * inner > 1 << 30:
        return math.inf
    reading = 8 / min(pieces, -(-_LEAST_ROWS // rows))
    each = columns * count * (inner * (rows + reading) * _TERM + 3 * rows * _PASS)
    return 12 * _CALL + pieces * (each + 2 * rows * inner * _PASS + 3 * _CALL)


def _residue_cost(rows: int, inner: int, columns: int, left: int, right: int) -> float:
    if left + right > _MOST_BITS:
        return math.inf
    primes = (left + right + 24) / min(23, 27 - inner.bit_length() / 2)
    a, b, c = rows * inner, inner * columns, rows * columns
    terms = c * inner + (a * left + b * right + c * (left + right)) / LIMB_BITS
    tables = 8 * _CALL + 20 * primes * _PASS  # they may be at hand, but not for certain
    return 30 * _CALL + primes * (terms * _TERM + 2 * (a + b + c) * _PASS + tables)


def _flint_cost(rows: int, inner: int, columns: int, left: float, right: float) -> float:
    short, long = sorted((left / 64 + 1, right / 64 + 1))
    term = _FLINT_TERM + _FLINT_WORDS * long * min(short, 4 * short**0.5)
    by_images = inner * _FLINT_TERM_BIT * (left + right) + 3 * (short + long) ** 1.5 * 20
    return rows * columns * min(inner * term, by_images if min(rows, columns) > 16 else math.inf)


def cheapest(
    A: Array, B: Array, left: int, right: int
) -> Callable[[Array, Array, int, int], Array]:
    """Choose a product by counts. On BLAS all entries are as long as the longest; in FLINT not."""
    (rows, inner), columns = A.shape, B.shape[1]
    if A.size * columns < 200 or inner > _MOST_INNER:
        return by_flint
    on_blas = rows * columns * (_BYTES + _BYTES_BIT * (left + right))
    in_flint, means = float(rows * columns * _BYTES), []
    for M, bits in (A, left), (B, right):
        sample = M[:: 1 + len(M) // 7, :: 1 + M.shape[1] // 6].ravel().tolist()
        means.append(mean := sum(a.bit_length() for a in sample) / len(sample))
        crossing = M.size * (_FLINT + _FLINT_BIT * mean if mean > 62 else _BYTES / 3)
        flint_share = sum(type(a) is fmpz for a in sample) / len(sample)
        on_blas += flint_share * crossing + M.size * (
            _BYTES * (M.dtype == object) + _BYTES_BIT * bits
        )
        in_flint += (1 - flint_share) * crossing + M.size * _BYTES / 3
    costs = {
        by_limbs: on_blas + _limb_cost(rows, inner, columns, left, right),
        by_residues: on_blas + _residue_cost(rows, inner, columns, left, right),
        by_flint: in_flint + _flint_cost(rows, inner, columns, *means),
    }
    return min(costs, key=costs.__getitem__)
