"""The native loops again in NumPy: their specification, their test oracle and their fallback.

Narrow residues are float64 in (-p/2, p/2] for p < 2^23. Word residues are uint64 in [0, p).
Where a twin also takes object arrays, they hold residues in [0, p) for a prime of any size.
"""

import marshal

import numpy as np
from flint import nmod_mat

from exalift.kernels.arrays import MAX_TERMS, Array


def reduce(x: Array, moduli: Array) -> None:
    """Reduce integers below 2^52 in place, by one modulus or by one for each slice of `x`."""
    p = moduli.reshape(-1, *[1] * (x.ndim - 1)) if len(moduli) != 1 else moduli[0]
    x -= p * np.rint(x * (1 / p))  # now within 1 of the symmetric range
    x -= p * (x > p / 2)
    x += p * (x <= -p / 2)


def add_reduce(x: Array, y: Array, p: float) -> None:
    """Set x = (x + y) mod p, for matrices with |x + y| < 2^52."""
    x += y
    reduce(x, np.array([float(p)]))


def add_short_product(X: Array, A: Array, B: Array, p: int) -> None:
    """Set X = (X + A @ B) mod p, for an odd p < 2^16. The factors need not be reduced."""
    modulus, A, B = np.array([float(p)]), A.copy(), B.copy()
    reduce(A, modulus)
    reduce(B, modulus)
    for start in range(0, len(B), MAX_TERMS):
        add_reduce(X, A[:, start : start + MAX_TERMS] @ B[start : start + MAX_TERMS], p)


def matvec(tiles: Array, v: Array, moduli: Array, out: Array) -> None:
    """Set out[s] = (out[s] + M[s] @ v[s]) mod moduli[s], for single columns v[s].

    `tiles[s, t, j, i]` is `M[s][TILE * t + i, j]`, an integer of at most 2^22 - 6 in size.
    One matrix, or one modulus, may serve every slice.
    """
    count, tall, columns, tile = tiles.shape
    matrices = tiles.transpose(0, 1, 3, 2).reshape(count, tall * tile, columns)[:, : out.shape[1]]
    for start in range(0, columns, MAX_TERMS):
        out += matrices[:, :, start : start + MAX_TERMS] @ v[:, start : start + MAX_TERMS]
        reduce(out, moduli)


def combine(table: Array, V: Array, moduli: Array, out: Array) -> None:
    """Set out[s] to the sum of table[s, k] * V[k] mod moduli[s], for at most 256 terms."""
    out[...] = (table @ V.reshape(len(V), V.shape[1] * V.shape[2])).reshape(out.shape)
    reduce(out, moduli)


def _working(residues: Array, p: int) -> Array:
    """Return a copy in which a product of two residues cannot overflow."""
    if p < 1 << 31:
        return residues.astype(np.int64)
    return residues.astype(object)


def _store(target: Array, values: Array, p: int | Array) -> None:
    values = values % p
    target[...] = values - p * (values > p // 2) if target.dtype == np.float64 else values


def solve_stack(A: Array, B: Array, moduli: Array, dets: Array, solutions: Array) -> None:
    """For each slice store det A and A^-1 B, or zeros if singular.

    Float entries may be any integers below 2^52.
    """
    systems, (count, n, _) = np.concatenate([A, B], axis=2), A.shape
    primes = [int(p) for p in moduli]
    widest = max(primes, default=2)
    p = _working(moduli, widest)
    column, slab, each = p[:, None], p[:, None, None], np.arange(count)
    W, det = _working(systems, widest) % slab, np.ones_like(p)
    for c in range(n):
        found = c + (W[:, c:, c] != 0).argmax(axis=1)
        W[each, found], W[:, c] = W[:, c].copy(), W[each, found]
        det = np.where(found == c, det, -det) * W[:, c, c] % p
        inverses = [pow(int(a), -1, q) if a else 0 for a, q in zip(W[:, c, c], primes, strict=True)]
        W[:, c] = W[:, c] * np.array(inverses, W.dtype)[:, None] % column
        below = W[:, c + 1 :, c:]
        below[...] = (below - below[:, :, :1] * W[:, c : c + 1, c:]) % slab
    X = W[:, :, n:]
    for c in range(n - 1, 0, -1):
        X[:, :c] = (X[:, :c] - W[:, :c, c : c + 1] * X[:, c : c + 1]) % slab
    X[det == 0] = 0
    _store(dets, det, p)
    _store(solutions, X, slab)


def charpoly_stack(A: Array, moduli: Array, out: Array) -> None:
    """For each slice of narrow residues store the coefficients of det(x I - A), lowest first."""
    for s, p in enumerate(moduli.tolist()):
        rows = A[s].astype(np.int64).tolist()
        out[s] = [int(c) for c in nmod_mat(rows, int(p)).charpoly().coeffs()]
    reduce(out, moduli)


def jordan(
    W: Array, top: int, first: int, last: int, order: Array, pivots: Array, p: int
) -> tuple[int, int]:
    """Eliminate in columns first:last, at most 256, taking pivots from row `top` downwards.

    Row swaps act on the whole of W and on `order`. Each pivot column is overwritten by the
    column of the row transformation that belongs to its pivot row, and is listed in `pivots`.
    Returns the number of pivots, and their product mod p with the sign of the swaps.
    """
    S, row, det = _working(W[:, first:last], p) % p, top, 1
    for c in range(last - first):
        candidates = np.flatnonzero(S[row:, c])
        if not len(candidates):
            continue
        if found := int(candidates[0]):
            for array in (W, S, order):
                array[[row, row + found]] = array[[row + found, row]]
            det = -det
        factors, value = S[:, c].copy(), int(S[row, c])
        S[:, c], S[row, c], factors[row] = 0, 1, 0
        S[row] = S[row] * pow(value, -1, p) % p
        S = (S - factors[:, None] * S[row]) % p
        det, pivots[row - top], row = det * value % p, first + c, row + 1
    _store(W[:, first:last], S, p)
    return row - top, det


def transform(x: Array, roots: Array, p: float, backward: bool) -> None:
    """Transform the columns of x in place: split modulo z^h - w and z^h + w, level by level.

    Block j of a level has w = roots[j]. Going backward takes the inverse roots and leaves the
    result times len(x), congruent but up to 1 outside the symmetric range.
    """
    modulus, levels = np.array([float(p)]), range(len(x).bit_length() - 1)
    for level in reversed(levels) if backward else levels:
        blocks = x.reshape(1 << level, 2, x.size >> level + 1)
        low, high, w = blocks[:, 0], blocks[:, 1], roots[: 1 << level, None]
        if backward:
            blocks[:, 0], blocks[:, 1] = low + high, (low - high) * w
        else:
            blocks[:, 0], blocks[:, 1] = low + high * w, low - high * w
        reduce(x, modulus)


def euclid(rows: Array, stop: int, p: int) -> None:
    """Run Euclid's algorithm on polynomials until the second has at most `stop` coefficients.

    `rows[i, 0]` is remainder i, and `rows[i, 1:]` are up to two cofactors, constant at first.
    """

    def length(polynomial: Array) -> int:
        used = np.flatnonzero(polynomial)
        return int(used[-1]) + 1 if len(used) else 0

    x, y = _working(rows, p) % p
    while (short := length(y[0])) > stop:
        inverse = pow(int(y[0, short - 1]), -1, p)
        while (long := length(x[0])) >= short:
            shift, factor = long - short, int(x[0, long - 1]) * inverse % p
            x[:, shift:] = (x[:, shift:] - factor * y[:, : x.shape[1] - shift]) % p
        x, y = y, x
    _store(rows, np.stack([x, y]), p)


def multiply_words(x: Array, y: Array, p: int) -> None:
    """Set x = x * y mod p, for flat arrays of any words."""
    x[:] = x.astype(object) * y.astype(object) % p


def matmul_words(A: Array, B: Array, out: Array, p: int) -> None:
    """Set out[s] = A[s] @ B[s].T mod p, for any words."""
    out[...] = A.astype(object) @ B.astype(object).swapaxes(1, 2) % p


def add_word_product(X: Array, A: Array, B: Array, p: int) -> None:
    """Set X = (X + A @ B) mod p, for matrices of residues modulo an odd word p."""
    X[...] = (X.astype(object) + A.astype(object) @ B.astype(object)) % p


def carry(limbs: Array, out: Array) -> None:
    """Write each row's sum of limbs[j] * 2^(16 j), |limbs| < 2^62, in 16-bit two's complement."""
    rest = np.zeros(len(limbs), np.int64)
    for j in range(out.shape[1]):
        if j < limbs.shape[1]:
            rest += limbs[:, j]
        out[:, j] = rest & 0xFFFF
        rest >>= 16


def split_marshalled(raw: bytes, out: Array) -> bool:
    """Write the 16-bit limbs of a marshalled list of integers, with a sign in the last of each row.

    Tell whether that worked. The native loop also declines a format that it does not know.
    """
    for a, row in zip(values := marshal.loads(raw), out, strict=True):
        row[:] = [a >> 16 * i & 0xFFFF for i in range(len(row) - 1)] + [a >> 16 * (len(row) - 1)]
    return all(-(2**15) <= a >> 16 * (out.shape[1] - 1) < 2**15 for a in values)


def lehmer(a: int, b: int, floor: int) -> tuple[int, int, int, int]:
    """Return the matrix of the Euclidean steps on a, b < 2^63 whose remainders reach `floor`."""
    s0, t0, s1, t1 = 1, 0, 0, 1
    while b >= floor and a % b >= floor:
        q = a // b
        a, b, s0, s1, t0, t1 = b, a - q * b, s1, s0 - q * s1, t1, t0 - q * t1
    return s0, t0, s1, t1


def lll(rows: Array) -> None:
    """Reduce a basis of at most 16 rows in place, in floats, as far as 20000 rounds get."""
    k = 1
    for _ in range(20000):
        if k >= len(rows):
            break
        R = np.asarray(np.linalg.qr(rows[: k + 1].T, mode="r"))
        for j in reversed(range(k)):
            q = np.rint(R[j, k] / R[j, j])
            rows[k] -= q * rows[j]
            R[:, k] -= q * R[:, j]
        if R[k, k] ** 2 + R[k - 1, k] ** 2 < 0.75 * R[k - 1, k - 1] ** 2:
            rows[[k - 1, k]], k = rows[[k, k - 1]], max(1, k - 1)
        else:
            k += 1
