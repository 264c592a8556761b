"""Bases of the rows p over K[x] with p F = 0 modulo x^order.

A shift adds shift[j] to each degree in column j. A row's pivot is its last entry of top shifted
degree. A matrix is in Popov form if its pivots are monic, move right from row to row, and each has
a higher degree than the rest of its column.

References: Giorgi, Jeannerod and Villard, ISSAC 2003, 135-142; Jeannerod, Neiger, Schost and
Villard, ISSAC 2016, 295-302, for the step to Popov's form.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import cast

import numpy as np

from exalift.algorithms.common.indices import others, unit_columns
from exalift.core import Engine, Field, Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.modular import combination

#: So many random combinations share one guess at their denominator.
_JOINTLY = 2


def _basis_of_order_one(
    ring: Reconstruction[E], F: Matrix[E], shift: list[int]
) -> tuple[Matrix[E], list[int]]:
    """Multiply the first independent rows of F(0) by x, and cancel the others with them.

    Rows are taken by increasing shift, so each pivot stays on the diagonal.
    """
    K, m, x = cast(Field, ring.constants), F.shape[0], ring.shift(ring.one, 1)
    order = sorted(range(m), key=shift.__getitem__)
    columns = F.blocks.residue(F, x).to(K)[order, :].T
    rows, independent = K.blocks.factor(columns).profile
    if not independent:
        return ring.blocks.identity(m), shift
    dependent = others(independent, m)
    weights = K.blocks.factor(columns[rows, independent]).solve(columns[rows, dependent])
    kept, cancelled = [order[i] for i in independent], [order[i] for i in dependent]
    raised = unit_columns(ring, kept, m).T
    P = (raised * x).vstack(unit_columns(ring, cancelled, m).T - weights.T.to(ring) @ raised)
    is_raised = np.isin(np.arange(m), kept).tolist()
    return P[np.argsort(kept + cancelled).tolist(), :], list(map(operator.add, shift, is_raised))


def reduced_basis(
    ring: Reconstruction[E], F: Matrix[E], order: int, shift: list[int], engine: Engine
) -> tuple[Matrix[E], list[int]]:
    """Return a basis with monic pivots on its diagonal, and the shifted degrees of its rows.

    Requires: the ring has `constants`, and F is m x n.
    Cost: O(log order) products of m x m matrices of degree `order`, and one small elimination
    over K for each order.
    """
    F = F.blocks.residue(F, ring.shift(ring.one, order))
    if F.is_zero():
        return ring.blocks.identity(F.shape[0]), shift
    if order == 1:
        engine.report("approximating", 0)
        return _basis_of_order_one(ring, F, shift)
    half = order // 2
    low, shift = reduced_basis(ring, F, half, shift, engine)
    residual = F.blocks.exact_quo(low @ F, ring.shift(ring.one, half))
    high, shift = reduced_basis(ring, residual, order - half, shift, engine)
    return high @ low, shift


def popov_basis(
    ring: Reconstruction[E], F: Matrix[E], order: int, shift: list[int], engine: Engine
) -> Matrix[E]:
    """Return the one basis that is in Popov form for this shift.

    All reduced bases share the degrees of their pivots. For the shift that cancels those, a reduced
    basis differs from Popov's by a constant matrix, which its leading coefficients are.
    Cost: two calls of `reduced_basis`.
    """
    K, (m, _) = cast(Field, ring.constants), F.shape
    degrees = list(map(operator.sub, reduced_basis(ring, F, order, shift, engine)[1], shift))
    P, top = (
        reduced_basis(ring, F, order, [-d for d in degrees], engine)[0],
        max(degrees, default=0),
    )
    powers = ring.blocks.pack([ring.shift(ring.one, top - d) for d in degrees], (m, 1))
    leading = P.blocks.divmod(P.blocks.scale_rows(P.T, powers).T, ring.shift(ring.one, top))[0]
    return K.blocks.factor(leading.to(K)).solve(K.blocks.identity(m)).to(ring) @ P if m else P


def pivots(A: Matrix[E], shift: Sequence[int]) -> list[int | None]:
    """Return the column of each row's pivot, or None for a zero row."""
    found: list[int | None] = []
    for sizes in A.blocks.sizes(A).tolist():
        degrees = [
            (size + s, j) for j, (size, s) in enumerate(zip(sizes, shift, strict=True)) if size
        ]
        found.append(max(degrees)[1] if degrees else None)
    return found


def denominator_from_approximants(R: Reconstruction[E], U: Matrix[E], M: E, engine: Engine) -> E:
    """Guess the common denominator of residues modulo M over K[x], or return 1.

    For a few random combinations u, the rows (d, n, q) with d u - n + q M = 0 to a high order
    include the fraction, and it is the smallest of them.
    """
    row, identity = U.reshape(1, U.shape[0] * U.shape[1]), R.blocks.identity(_JOINTLY)
    u = row[:, :0].hstack(*(combination(row, engine.rng) for _ in range(_JOINTLY)))
    F, shift = u.blocks.residue(u, M).vstack(-identity, identity * M), [0] + [1] * 2 * _JOINTLY
    P, degrees = reduced_basis(R, F, 3 * R.size(M) // 2 + 2, shift, engine)
    d = P[int(np.argmin(degrees)), 0]
    return R.one if R.is_zero(d) else R.normalize(d)
