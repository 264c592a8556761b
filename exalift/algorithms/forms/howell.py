"""Hermite and Smith forms modulo any d != 0, so that no entry grows past d.

References: Domich, Kannan and Trotter, Mathematics of Operations Research 12 (1987), 50-59;
Storjohann and Mulders, Fast algorithms for linear algebra modulo N, ESA 1998, 139-150.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.divisors import divisor_chain, stabilizer
from exalift.algorithms.common.indices import unit_columns
from exalift.algorithms.forms.triangular import Triangular
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E

#: The updates of so many pivots are applied as one matrix product.
_PANEL = 32


def _pivot(
    ring: Reconstruction[E], column: Matrix[E], rows: list[int], d: E
) -> tuple[E, dict[int, E]]:
    """Return the gcd g of d and the column, and weights of rows whose sum is g there, modulo d.

    Requires: the rows generate all others, and the column is not zero in the first of them.
    That row gets a unit as its weight, so the sum can stand in for it.
    """
    a, weights = column[rows[0], 0], {rows[0]: ring.one}
    while (g := ring.gcd(a, d)) != ring.one:
        missed = column.blocks.sizes(column.blocks.residue(column, g))[rows, 0]
        if not missed.any():
            break
        i = rows[int(np.flatnonzero(missed)[0])]
        weights[i] = stabilizer(ring, a, column[i, 0], d)
        a = a + weights[i] * column[i, 0]
    unit, cofactor = ring.xgcd(a, d)[1], ring.exact_quo(d, g)
    if g != ring.one:  # so far it is a unit only modulo d / g
        unit = unit + stabilizer(ring, unit, cofactor, d) * cofactor
    return g, {i: ring.residue(unit * c, d) for i, c in weights.items()}


class Elimination(NamedTuple, Generic[E]):
    """A row for each column eliminated, with its pivot on the diagonal, and the rows left over."""

    top: Matrix[E]
    rest: Matrix[E]
    #: The determinant of the row operations, a unit modulo d.
    unit: E


def _panel(
    ring: Reconstruction[E], W: Matrix[E], width: int, d: E, saturate: bool
) -> Elimination[E]:
    """Eliminate the first columns, with the updates put off until the end."""
    blocks, (m, n), unit = ring.blocks, W.shape, ring.one
    W = W.vstack(blocks.zeros((width, n)))  # room for the multiples of pivot rows that vanish
    Q, P = W[:, :0], W[:0, :]  # the matrix is now W - Q P
    is_needed = np.arange(m + width) < m + width * saturate
    for j in range(width):
        column = blocks.residue(W[:, j : j + 1] - Q @ P[:, j : j + 1], d)
        if rows := np.flatnonzero(is_needed & (blocks.sizes(column)[:, 0] > 0)).tolist():
            g, weights = _pivot(ring, column, rows, d)
            used, mix = list(weights), blocks.pack(list(weights.values()), (1, len(weights)))
            row = blocks.residue(mix @ blocks.residue(W[used, :] - Q[used, :] @ P, d), d)
            row += unit_columns(ring, [j], n).T * (g - row[0, j])
            sign = ring.from_int((-1) ** int(is_needed[: rows[0]].sum()))  # of its way to the top
            unit, is_needed[rows[0]] = ring.residue(unit * sign * weights[rows[0]], d), False
            if g != ring.one:
                column = blocks.exact_quo(column - unit_columns(ring, [m + j], m + width) * d, g)
        else:
            row = unit_columns(ring, [j], n).T * d
        Q, P = Q.hstack(column), P.vstack(row)
    needed = np.flatnonzero(is_needed).tolist()
    rest = blocks.residue(W[needed, width:] - Q[needed, :] @ P[:, width:], d)
    return Elimination(P, rest[np.flatnonzero(blocks.line_sizes(rest)[0]).tolist(), :], unit)


def eliminate_modulo(
    ring: Reconstruction[E], A: Matrix[E], count: int, d: E, engine: Engine, saturate: bool = True
) -> Elimination[E]:
    """Eliminate the first `count` columns modulo a normalized d. Each pivot divides d.

    With `saturate`, d / pivot times each pivot row joins the rest, which then generates all
    combinations of the rows that vanish in those columns. This is Howell's property.
    Cost: O(m n count) operations modulo d, nearly all of them in matrix products.
    """
    blocks, unit = ring.blocks, ring.one
    W, parts = blocks.residue(A, d), [blocks.zeros((0, A.shape[1]))]
    for done in range(0, count, _PANEL):
        engine.report("elimination", done, count)
        P, W, factor = _panel(ring, W, min(_PANEL, count - done), d, saturate)
        parts.append(blocks.zeros((P.shape[0], done)).hstack(P))
        unit = ring.residue(unit * factor, d)
    return Elimination(blocks.stack(parts), W, unit)


def hermite_modulo(
    ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine | None = None
) -> Triangular[E]:
    """Return the Hermite basis of the lattice that the rows of A and of d I generate.

    Requires: d is normalized.
    Cost: O(m n^2) operations modulo d, nearly all of them in matrix products.
    """
    if d == ring.one or not A.shape[1]:
        return Triangular.identity(ring, A.shape[1])
    top = eliminate_modulo(ring, A, A.shape[1], d, engine or Engine()).top
    return Triangular.of(top).reduced(d)


def smith_modulo(
    ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine | None = None
) -> list[E]:
    """Return gcd(s, d) for each of the min(m, n) invariant factors s of A.

    A first row that its pivot divides splits off. Otherwise the transpose has a smaller pivot.
    Cost: a few calls of `hermite_modulo`, on ever smaller matrices.
    """
    W, found = A if A.shape[0] >= A.shape[1] else A.T, []
    while W.shape[1]:
        T = hermite_modulo(ring, W, d, engine)
        W = T.core
        for pivot in T.pivots:
            if not W.blocks.residue(W[:1, :], pivot).is_zero():
                break
            found.append(pivot)
            W = W[1:, 1:]
        W = W.T
    return [ring.one] * (min(A.shape) - len(found)) + divisor_chain(ring, found)
