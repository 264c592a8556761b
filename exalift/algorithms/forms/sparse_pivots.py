"""Splitting the easy pivots off a sparse matrix, which for a boundary map is nearly all.

What is left is the core. Its entries are quotients of minors of A, so none is long. The row
operations are exact, so whatever is proved of the core is proved of A.

Reference: Dumas, Heckenbach, Saunders and Welker, Computing simplicial homology based on efficient
Smith normal form algorithms, in Algebra, Geometry and Software Systems (2003), 177-206.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.divisors import product
from exalift.algorithms.common.indices import others
from exalift.algorithms.elimination.echelon import Dependence, dependence, rank_profiles
from exalift.algorithms.forms.triangular import divide
from exalift.core import Engine, Matrix, Quotient, RankProfile, assemble, triplets
from exalift.core.blocks import Places, Triplets
from exalift.core.element import E
from exalift.core.matrix import Shape
from exalift.core.pattern import is_odd
from exalift.core.pivots import Rule, Split
from exalift.core.sparse import as_sparse, for_elimination

#: So many free columns are solved for faster than the pivots are taken from left to right.
_FEW_FREE = 32


def is_sparse_enough(rows: int, columns: int, nonzeros: int) -> bool:
    return 4 * nonzeros <= rows * columns


class Core(NamedTuple, Generic[E]):
    """A matrix without its zero rows and columns, and the places of those that are left."""

    matrix: Matrix[E]
    rows: Places
    columns: Places

    @staticmethod
    def of(entries: Triplets) -> Core[E]:
        rows, columns = (np.flatnonzero(np.bincount(lines)) for lines in entries[:2])
        i, j = rows.searchsorted(entries.rows), columns.searchsorted(entries.columns)
        matrix = assemble(i, j, entries.values, (len(rows), len(columns)))
        return Core(for_elimination(matrix), rows, columns)

    def placed(self, shape: Shape) -> Matrix[E]:
        i, j, values = triplets(self.matrix)
        return assemble(self.rows[i], self.columns[j], values, shape)


def _split(A: Matrix[E], rule: Rule, engine: Engine, order: Sequence[int] = ()) -> Split:
    return A.domain.blocks.sparse.split_pivots(
        A, rule, lambda done: engine.report("sparse elimination", done), order
    )


def split_pivots(A: Matrix[E], rule: Rule, engine: Engine) -> tuple[Triplets, Core[E]]:
    """Return the pivots that a rule allows, and the core. Cost: an operation for each update."""
    pivots, _, rest = _split(A, rule, engine)
    return pivots, Core.of(rest)


def rank(A: Matrix[E], engine: Engine) -> int:
    """Eliminate while the fill is low. Go further only if an image does not prove a full rank."""
    pivots, _, rest = _split(A, Rule.DIVIDES_EITHER, engine)
    if not len(rest.rows):
        return len(pivots.rows)
    core: Matrix[E] = Core.of(rest).matrix
    smaller = core if len(rest.rows) < A.blocks.nonzeros(A) else A
    if len(next(rank_profiles(smaller, engine, leftmost=False)).columns) == min(smaller.shape):
        return min(smaller.shape) + (len(pivots.rows) if smaller is core else 0)
    more, last = split_pivots(core, Rule.DIVIDES_BOTH, engine)
    left = int(engine.ask("rank", last.matrix)) if len(last.rows) else 0
    return len(pivots.rows) + len(more.rows) + left


def determinant(A: Matrix[E], pivots: Triplets, core: Core[E], engine: Engine) -> E:
    """Return det A from what `split_pivots` gave."""
    ring = A.domain
    if core.matrix.shape != (A.shape[0] - len(pivots.rows),) * 2:
        return ring.zero  # a row or a column has vanished
    det = engine.det(core.matrix) * product(ring, pivots.values.entries())
    rows, columns = np.r_[pivots.rows, core.rows], np.r_[pivots.columns, core.columns]
    return det if is_odd(rows) == is_odd(columns) else ring.zero - det


def _leading_units(A: Matrix[E], engine: Engine) -> tuple[Triplets, Matrix[E], Core[E]]:
    """Return pivots, a matrix U that is the identity in their rows and columns, and a core.

    The rows of U and of the core together generate the same lattice as those of A. Each row of U
    begins at its pivot, and the core has none of those columns. So the pivots of an echelon form
    of A are these and those of the core.
    """
    pivots, upper, rest = _split(A, Rule.LEADING_UNIT, engine)
    backwards = pivots.rows[::-1].tolist()
    reduced = _split(assemble(*upper, A.shape), Rule.LEADING_UNIT, engine, backwards).upper
    return pivots, assemble(*reduced, A.shape), Core.of(rest)


def _multiples(C: Matrix[E], X: Matrix[E], columns: Places, width: int) -> Matrix[E]:
    """Return C X in these columns of a sparse matrix, with no work for the zero rows of C."""
    rows = np.unique(triplets(C).rows)
    return Core(for_elimination(C[rows.tolist(), :]) @ X, rows, columns).placed((C.shape[0], width))


def has_few_free_columns(A: Matrix[E], engine: Engine) -> bool:
    """Guess it from the shape, or else from an image."""
    m, n = A.shape
    ranks = (len(profile.columns) for profile in rank_profiles(A, engine, leftmost=False))
    return n - m <= _FEW_FREE and n - next(ranks) <= _FEW_FREE


def sparse_dependence(A: Matrix[E], engine: Engine) -> Dependence[E]:
    """Return the reduced row echelon form in brief: the core's, and U cleared by its rows."""
    pivots, U, core = _leading_units(A, engine)
    rows, columns, d = pivots.rows, pivots.columns, A.domain.one
    if len(core.rows):
        (core_rows, core_pivots), core_free, x = dependence(core.matrix, engine)
        new_rows, new_columns = core.rows[core_rows], core.columns[core_pivots]
        N, d, used = x.numerator, x.denominator, core.columns[core_free]
        above = U * d - _multiples(U[:, new_columns.tolist()], N, used, A.shape[1])
        U = above + Core(N, new_rows, used).placed(A.shape)
        rows, columns = np.r_[rows, new_rows], np.r_[columns, new_columns]
    order = columns.argsort()
    profile = RankProfile(rows[order].tolist(), columns[order].tolist())
    free = others(profile.columns, A.shape[1])
    return Dependence(profile, free, Quotient(as_sparse(U[profile.rows, free]), d))


def hermite(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return the Hermite form, sparse: the core's, and U reduced by its rows."""
    pivots, U, core = _leading_units(A, engine)
    rows, columns = pivots.rows, pivots.columns
    if len(core.rows):
        H: Matrix[E] = engine.ask("hermite", core.matrix)
        down, across, _ = triplets(H)
        leading = across[np.diff(down, prepend=-1) != 0]
        H, new_rows, new_columns = (
            H[: len(leading), :],
            core.rows[: len(leading)],
            core.columns[leading],
        )
        above = U[:, new_columns.tolist()]
        if len(used := np.unique(triplets(above).rows)):
            Q = divide(above[used.tolist(), :].dense(), H[:, leading.tolist()].dense())[0]
            U = U - Core(Q @ H, used, core.columns).placed(A.shape)
        U = U + Core(H, new_rows, core.columns).placed(A.shape)
        rows, columns = np.r_[rows, new_rows], np.r_[columns, new_columns]
    ordered = rows[columns.argsort()].tolist()
    return U[ordered + others(ordered, A.shape[0]), :]
