"""Splitting the easy invariant factors off a sparse matrix, which for a boundary map is most.

Reference: Dumas, Heckenbach, Saunders and Welker, Computing simplicial homology based on efficient
Smith normal form algorithms, in Algebra, Geometry and Software Systems (2003), 177-206.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from typing import Generic

import numpy as np

from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.rings import Reconstruction
from exalift.core.sparse import assemble, triplets

#: A pivot of dense elimination costs as much as so many updates here, and one for each
#: _AREA_PER_UPDATE entries of the matrix.
_UPDATES, _AREA_PER_UPDATE = 1000, 100


def is_sparse_enough(rows: int, columns: int, nonzeros: int) -> bool:
    return 4 * nonzeros <= rows * columns


class _Table(Generic[E]):
    """The nonzero entries by row, and their places by column. No row or column is empty."""

    def __init__(self, ring: Reconstruction[E], A: Matrix[E]) -> None:
        self.ring = ring
        self.rows: dict[int, dict[int, E]] = defaultdict(dict)
        self.columns: dict[int, set[int]] = defaultdict(set)
        down, across, values = triplets(A)
        for i, j, a in zip(down.tolist(), across.tolist(), values.entries(), strict=True):
            self.rows[i][j] = a
            self.columns[j].add(i)

    def pivot_of(self, i: int) -> int | None:
        """Find an entry of this row that divides its row and its column, and fills in little."""
        ring, row = self.ring, self.rows[i]
        j = min(row, key=lambda j: (ring.size(row[j]), len(self.columns[j])))
        updates = (len(row) - 1) * (len(self.columns[j]) - 1)
        if updates > _UPDATES + len(self.rows) * len(self.columns) // _AREA_PER_UPDATE:
            return None
        if ring.size(row[j]) == 1:
            return j
        cross = [*row.values(), *(self.rows[k][j] for k in self.columns[j])]
        return j if all(ring.is_zero(ring.divmod(a, row[j])[1]) for a in cross) else None

    def eliminate(self, i: int, j: int) -> set[int]:
        """Replace the matrix by the Schur complement of an entry. Return the rows that change."""
        ring, zero, columns = self.ring, self.ring.zero, self.columns
        top, changed = self.rows.pop(i), columns.pop(j) - {i}
        pivot = top.pop(j)
        for k in changed:
            row = self.rows[k]
            q = ring.exact_quo(row.pop(j), pivot)
            for c, a in top.items():
                if (b := row.get(c, zero) - q * a) == zero:
                    del row[c]
                    columns[c].remove(k)
                else:
                    row[c] = b
                    columns[c].add(k)
            if not row:
                del self.rows[k]
        for c in top:
            columns[c].remove(i)
            if not columns[c]:
                del columns[c]
        return changed

    def matrix(self) -> Matrix[E]:
        rows, number = list(self.rows.values()), {j: k for k, j in enumerate(self.columns)}
        down = np.array([i for i, row in enumerate(rows) for _ in row], np.int64)
        across = np.array([number[j] for row in rows for j in row], np.int64)
        values = self.ring.blocks.pack([a for row in rows for a in row.values()], (len(down), 1))
        return assemble(down, across, values, (len(rows), len(number)))


def split_pivots(
    ring: Reconstruction[E], A: Matrix[E], engine: Engine
) -> tuple[list[E], Matrix[E]]:
    """Return normalized entries D and a matrix B, so that diag(D, B, 0) is equivalent to A.

    The shortest row goes first. An entry of B is a quotient of two minors of A, so none is long.
    Cost: a scalar operation for each entry that a pivot updates.
    """
    table, diagonal = _Table(ring, A), list[E]()
    queue = sorted((len(row), i) for i, row in table.rows.items())
    while queue:
        length, i = heapq.heappop(queue)
        if len(table.rows.get(i, ())) != length or (j := table.pivot_of(i)) is None:
            continue
        if len(diagonal) % 256 == 0:
            engine.report("sparse elimination", len(diagonal))
        diagonal.append(ring.normalize(table.rows[i][j]))
        for k in table.eliminate(i, j):
            if k in table.rows:
                heapq.heappush(queue, (len(table.rows[k]), k))
    return diagonal, table.matrix()
