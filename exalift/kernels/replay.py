"""One symbolic factorization of a sparse matrix, replayed on its values at many points."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from itertools import chain, pairwise
from typing import Any

import numpy as np

from exalift.core.pattern import is_odd
from exalift.kernels import backend
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import LANES
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.sparse import Pattern
from exalift.kernels.sparse_lu import Part, eliminate, to_words


def _with_fill(rows: list[set[int]]) -> list[list[int]]:
    """Return the columns of each row of L + U, for pivots on the diagonal."""
    uppers: list[set[int]] = []
    for i, row in enumerate(rows):
        heapify(waiting := [j for j in row if j < i])
        while waiting:
            for j in uppers[heappop(waiting)] - row:
                row.add(j)
                if j < i:
                    heappush(waiting, j)
        uppers.append({j for j in row if j > i})
    return [sorted(row) for row in rows]


class Replay:
    """The places of the factors of a square pattern, with its lines in the order of the pivots."""

    def __init__(self, pattern: Pattern, pivot_rows: Array, pivot_columns: Array) -> None:
        n, self._row_order = len(pivot_rows), pivot_rows
        self._column_turns = pivot_columns.argsort()
        self._is_odd = is_odd(pivot_rows) != is_odd(pivot_columns)
        i, j = pivot_rows.argsort()[pattern.rows], self._column_turns[pattern.columns]
        given = [set(row.tolist()) for row in np.split(j, pattern.starts[1:-1])]
        filled = _with_fill([given[row] for row in pivot_rows.tolist()])
        self._starts = np.cumsum([0, *map(len, filled)], dtype=np.int64)
        self._columns = np.fromiter(chain.from_iterable(filled), np.int64)
        rows = np.repeat(np.arange(n), np.diff(self._starts))
        self._diagonal = np.flatnonzero(rows == self._columns)
        self._slots = (rows * n + self._columns).searchsorted(i * n + j)
        #: The entries of the factors, and the products that it takes to find them.
        self.fill = len(rows)
        self.products = int(
            (self._starts[1:] - self._diagonal)[self._columns[self._columns < rows]].sum()
        )

    @staticmethod
    def of(pattern: Pattern, F: Modulus, values: Array) -> Replay | None:
        """Take Markowitz's pivots from the values at one point, unless it is singular there."""
        lines = np.arange(pattern.shape[0])
        whole = Part(lines, lines, slice(None), pattern.starts, pattern.columns)
        rows, columns, _ = eliminate(F, whole, to_words(F, values), may_densify=False).pivots
        return Replay(pattern, rows, columns) if len(rows) == len(lines) else None

    def solve(self, F: Modulus, values: Array, B: Array) -> tuple[Array, Array]:
        """For each point, along axis 0, return det A and A^-1 B.

        Where a pivot vanishes the determinant is given as 0, and the solution means nothing.
        """
        count, n, sides = B.shape
        padded = -(-count // LANES) * LANES
        W, X = F.zeros((self.fill, padded)), F.zeros((n, sides, padded))
        W[self._slots, :count] = values.T
        X[:, :, :count] = B.transpose(1, 2, 0)[self._row_order]
        dets = F.from_integers(np.full(padded, -1 if self._is_odd else 1))
        if backend.NATIVE and isinstance(F, Narrow):
            native: Any = backend.loops
            native.replay(self._starts, self._columns, self._diagonal, W, X, dets, F.p)
        else:
            self._in_arrays(F, W, X, dets)
        return dets[:count], X[self._column_turns, :, :count].transpose(2, 0, 1)

    def _in_arrays(self, F: Modulus, W: Array, X: Array, dets: Array) -> None:
        """What the native loop does: eliminate row by row, leaving the inverses of the pivots."""
        columns, diagonal, ends = self._columns, self._diagonal, self._starts[1:]
        place = np.zeros(len(X), np.int64)
        for i, (start, end) in enumerate(pairwise(self._starts.tolist())):
            place[columns[start:end]] = np.arange(start, end)
            for k in range(start, diagonal[i]):
                j = columns[k]
                factor, upper = F.multiply(W[k], W[diagonal[j]]), slice(diagonal[j] + 1, ends[j])
                targets = place[columns[upper]]
                W[targets] = F.subtract(W[targets], F.multiply(W[upper], factor))
                X[i] = F.subtract(X[i], F.multiply(X[j], factor))
            pivots = W[diagonal[i]]
            dets[:] = F.multiply(dets, pivots)
            pivots[pivots == 0] = 1
            pivots[:] = F.invert(pivots)
        for i in reversed(range(len(X))):
            for k in range(diagonal[i] + 1, ends[i]):
                X[i] = F.subtract(X[i], F.multiply(X[columns[k]], W[k]))
            X[i] = F.multiply(X[i], W[diagonal[i]])
