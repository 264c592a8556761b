"""Inverses and determinants modulo an element that need not be prime, and is never factored."""

from __future__ import annotations

from typing import Generic, NamedTuple

from exalift.algorithms.common.newton import newton_inverse
from exalift.core import Adic, Matrix
from exalift.core.element import E


class _NoPivot(Exception):
    """A pivot shares this divisor with the modulus. It is None if the column is zero."""

    def __init__(self, divisor: object) -> None:
        self.divisor = divisor


class _Transform(NamedTuple, Generic[E]):
    """The row operations Y -> Y + T Y[rows], and the product of the pivots in those rows."""

    rows: list[int]
    T: Matrix[E]
    product: E


def _gauss_jordan(adic: Adic[E, E], P: Matrix[E], used: set[int], modulus: E) -> _Transform[E]:
    """Turn the reduced columns P into unit vectors, with pivots outside the rows `used`."""
    ring, (n, width) = adic.base, P.shape
    if width == 1:
        nonzero = P.blocks.sizes(P)[:, 0].nonzero()[0].tolist()
        if (i := next((i for i in nonzero if i not in used), None)) is None:
            raise _NoPivot(None)
        divisor, inverse, _ = ring.xgcd(P[i, 0], modulus)
        if divisor != ring.one:
            raise _NoPivot(divisor)
        unit = P.blocks.pack([ring.zero, ring.one], (2, 1))[[int(j == i) for j in range(n)], :]
        return _Transform([i], adic.reduce((unit - P) * inverse, modulus), P[i, 0])

    def apply(step: _Transform[E], Y: Matrix[E]) -> Matrix[E]:
        return adic.reduce(Y + step.T @ Y[step.rows, :], modulus)

    left = _gauss_jordan(adic, P[:, : width // 2], used, modulus)
    right = _gauss_jordan(adic, apply(left, P[:, width // 2 :]), used.union(left.rows), modulus)
    product = ring.residue(left.product * right.product, modulus)
    return _Transform(left.rows + right.rows, apply(right, left.T).hstack(right.T), product)


def inverse_modulo(adic: Adic[E, E], A: Matrix[E], modulus: E) -> Matrix[E] | None:
    """Return A^-1 modulo `modulus`, or None if that is not coprime to det A.

    Elimination goes on as if the modulus were prime. A pivot that shows otherwise splits it.

    Requires: A is n x n with n >= 1, and the modulus is neither zero nor a unit.
    Cost: O(1) products of n x n matrices for each part of the modulus.
    """
    ring = adic.base
    if ring.size(modulus) == 2:  # a linear polynomial, 2 or 3
        return adic.inverse(A, modulus)
    A = adic.reduce(A.dense(), modulus)
    try:
        rows, T, _ = _gauss_jordan(adic, A, set(), modulus)
    except _NoPivot as error:
        return None if error.divisor is None else _by_parts(adic, A, modulus, ring(error.divisor))
    places = sorted(range(len(rows)), key=rows.__getitem__)
    return adic.reduce(A.blocks.identity(len(rows)) + T[:, places], modulus)[rows, :]


def _by_parts(adic: Adic[E, E], A: Matrix[E], modulus: E, g: E) -> Matrix[E] | None:
    """Invert modulo the divisor g and the part h of the modulus that is coprime to it."""
    ring = adic.base
    if (C := inverse_modulo(adic, A, g)) is None:
        return None
    while (larger := ring.gcd(g * g, modulus)) != g:
        C, g = adic.reduce(newton_inverse(adic, A, C, g, 2), larger), larger
    if ring.size(h := ring.exact_quo(modulus, g)) == 1:
        return C
    if (D := inverse_modulo(adic, A, h)) is None:
        return None
    return adic.reduce(C + (D - C) * (g * ring.xgcd(g, h)[1]), modulus)


def det_modulo(adic: Adic[E, E], A: Matrix[E], prime: E) -> E:
    """Return the smallest residue of det A modulo a prime, for n >= 1."""
    ring = adic.base
    try:
        rows, _, det = _gauss_jordan(adic, adic.reduce(A.dense(), prime), set(), prime)
    except _NoPivot:
        return ring.zero
    for i in range(len(rows)):
        while (j := rows[i]) != i:
            rows[i], rows[j], det = rows[j], j, ring.zero - det
    return ring.residue(det, prime)
