"""Slow linear algebra on lists. It uses only scalar operations, so it can judge all the rest."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import combinations, pairwise
from random import Random
from typing import TypeAlias, cast

from exalift.core import IntegralDomain, Matrix, Ring
from exalift.core.element import E
from exalift.core.matrix import Shape

Rows: TypeAlias = list[list[E]]


def packed(ring: Ring[E], rows: Rows[E], columns: int) -> Matrix[E]:
    return ring.blocks.pack([a for row in rows for a in row], (len(rows), columns))


def _product(ring: Ring[E], left: Rows[E], right: Rows[E], columns: int) -> Rows[E]:
    return [
        [
            sum((a * other[j] for a, other in zip(row, right, strict=True)), ring.zero)
            for j in range(columns)
        ]
        for row in left
    ]


def solves(A: Matrix[E], N: Matrix[E], d: E, B: Matrix[E]) -> bool:
    """Tell whether A N = d B, with d != 0."""
    right = [[d * b for b in row] for row in B.tolist()]
    fits = N.shape == (A.shape[1], B.shape[1]) and not A.domain.is_zero(d)
    return fits and _product(A.domain, A.tolist(), N.tolist(), B.shape[1]) == right


def _eliminate(ring: Ring[E], rows: Rows[E]) -> tuple[list[int], E]:
    """Return the pivot columns and the last pivot, signed, of Bareiss's elimination."""
    divide = cast("IntegralDomain[E]", ring).exact_quo
    rows, last, sign = list(rows), ring.one, ring.one
    pivots: list[int] = []
    for j in range(len(rows[0]) if rows else 0):
        i = next((i for i, row in enumerate(rows) if not ring.is_zero(row[j])), None)
        if i is not None:
            top = rows.pop(i)
            rows = [
                [divide(top[j] * a - row[j] * t, last) for a, t in zip(row, top, strict=True)]
                for row in rows
            ]
            last, sign = top[j], ring.zero - sign if i % 2 else sign
            pivots.append(j)
    return pivots, sign * last


def _det(ring: Ring[E], rows: Rows[E]) -> E:
    pivots, last = _eliminate(ring, rows)
    return last if len(pivots) == len(rows) else ring.zero


def det(A: Matrix[E]) -> E:
    return _det(A.domain, A.tolist())


def pivot_columns(A: Matrix[E]) -> list[int]:
    """Return the leftmost independent columns."""
    return _eliminate(A.domain, A.tolist())[0]


def adjugate_times(A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
    """Return adj(A) B, by Cramer's rule."""
    pairs, (n, m) = list(zip(A.tolist(), B.tolist(), strict=True)), B.shape
    entries = [
        _det(A.domain, [[*a[:i], b[j], *a[i + 1 :]] for a, b in pairs])
        for i in range(n)
        for j in range(m)
    ]
    return A.domain.blocks.pack(entries, B.shape)


def invariant_factors(A: Matrix[E]) -> list[E]:
    """Return the ratios of the gcds of the minors of each order. The cost is exponential."""
    ring, rows, (m, n) = cast("IntegralDomain[E]", A.domain), A.tolist(), A.shape
    divisors = [ring.one]
    for order in range(1, min(m, n) + 1):
        minors = (
            _det(ring, [[row[j] for j in columns] for row in chosen])
            for chosen in combinations(rows, order)
            for columns in combinations(range(n), order)
        )
        divisors.append(reduce(ring.gcd, minors, ring.zero))
    return [
        b if ring.is_zero(b) else ring.normalize(ring.exact_quo(b, a))
        for a, b in pairwise(divisors)
    ]


def with_pivots(
    ring: Ring[E],
    shape: Shape,
    pivots: list[E],
    left: Callable[[], E],
    right: Callable[[], E],
    rng: Random,
) -> Matrix[E]:
    """Return P L U, for a unit lower triangular L and an echelon form U with these pivots.

    Its rank is the number of pivots, if none is zero. With a pivot for each row and column, its
    determinant is their product. `left` and `right` supply the other entries of L and of U.
    """
    (m, n), zero, rank = shape, ring.zero, len(pivots)
    places = sorted(rng.sample(range(n), rank))
    U = [
        [zero] * j + [pivot] + [right() for _ in range(n - j - 1)]
        for j, pivot in zip(places, pivots, strict=True)
    ]
    L = [[left() if j < i else ring.one if j == i else zero for j in range(rank)] for i in range(m)]
    for i in range(m):
        if (k := rng.randint(i, m - 1)) != i:  # the sign keeps the determinant
            L[i], L[k] = L[k], [zero - a for a in L[i]]
    return packed(ring, _product(ring, L, U, n), n)
