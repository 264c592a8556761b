"""The pattern of a sparse matrix, and what can be done with residues at its places."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exalift.core.runtime.limits import limit
from exalift.kernels import hadamard
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.sparse_lu import (
    Entries,
    Part,
    SparseLU,
    eliminate,
    loops,
    starts_of,
    to_words,
)

#: Diagonal blocks from this order on are eliminated one by one, and may end in a dense tail.
_LARGE_BLOCK = 64
#: A kernel basis of up to this many columns and entries is cheaper than eliminating in order.
_KERNEL_COLUMNS, _KERNEL_ENTRIES = 256, 1 << 22


class _Form(NamedTuple):
    """A block triangular form: the block of each row and column, and the parts to eliminate.

    The first part has all the small diagonal blocks, singletons among them.
    """

    row_blocks: Array
    column_blocks: Array
    is_diagonal: Array
    parts: list[Part]


def _grouped(labels: Array, count: int) -> list[Array]:
    """List the places of each label below `count`."""
    ends = np.bincount(labels, minlength=count).cumsum()[:count]
    return np.split(np.argsort(labels, kind="stable"), ends)[:count]


def diagonal_blocks(rows: Array, columns: Array, n: int) -> tuple[Array, Array] | None:
    """Number the blocks of the rows and of the columns; see `sparse_twins.sparse_blocks`."""
    owners, blocks = np.empty(n, np.int64), np.empty(n, np.int64)
    if not loops.sparse_blocks(starts_of(rows, n), np.ascontiguousarray(columns), owners, blocks):
        return None
    return blocks, blocks[owners]


def _log_norms(lines: Array, logarithms: Array, count: int) -> Array:
    """Return log2 of the 2-norm of each line, or 0 if it is zero, from log2 of its entries."""
    top = np.zeros(count)
    np.maximum.at(top, lines, logarithms)
    squares = np.bincount(lines, np.exp2(2 * np.maximum(logarithms - top[lines], -100)), count)
    return np.asarray(top + np.log2(np.maximum(squares, 1)) / 2)


class Pattern:
    """The places of a matrix's entries, sorted by row and then by column.

    The methods take the values at those places, so that all primes and roots share the analysis.
    A stack holds them as one column in each slice.
    """

    def __init__(self, rows: Array, columns: Array, shape: tuple[int, int]) -> None:
        self.rows, self.columns, self.shape = rows, np.ascontiguousarray(columns), shape
        self.starts = starts_of(rows, shape[0])
        self.longest_row = int(np.diff(self.starts).max(initial=1))

    @cached_property
    def _form(self) -> _Form | None:
        """None if every matrix of this square pattern is singular."""
        n = self.shape[0]
        if (found := diagonal_blocks(self.rows, self.columns, n)) is None:
            return None
        down, across = found
        is_large = np.bincount(down) >= _LARGE_BLOCK
        labels, count = is_large.cumsum() * is_large, int(is_large.sum()) + 1
        is_diagonal = down[self.rows] == across[self.columns]
        of_entries, parts = np.where(is_diagonal, labels[down[self.rows]], count), []
        groups = (_grouped(each, count) for each in (labels[down], labels[across], of_entries))
        row_places, column_places = np.empty(n, np.int64), np.empty(n, np.int64)
        for rows, columns, entries in zip(*groups, strict=True):
            row_places[rows] = column_places[columns] = np.arange(len(rows))
            starts = starts_of(row_places[self.rows[entries]], len(rows))
            parts.append(Part(rows, columns, entries, starts, column_places[self.columns[entries]]))
        return _Form(down, across, is_diagonal, parts)

    def cramer_bits(self, integers: Array, B: Array) -> tuple[int, int]:
        """Do what `hadamard.cramer_bits` does. Only the diagonal blocks count for det A."""
        n, flat = self.shape[0], integers.ravel()
        if flat.dtype == object:
            logarithms = np.array([math.log2(abs(int(a)) or 1) for a in flat.tolist()], np.float64)
        else:
            logarithms = np.log2(np.maximum(np.abs(flat.astype(np.float64)), 1))
        rows, columns = (_log_norms(lines, logarithms, n) for lines in (self.rows, self.columns))
        numerator, det = hadamard.bits_from_norms(rows, columns, B)
        if form := self._form:
            inside = form.is_diagonal
            down, across = (
                np.bincount(blocks, _log_norms(lines[inside], logarithms[inside], n))
                for lines, blocks in (
                    (self.rows, form.row_blocks),
                    (self.columns, form.column_blocks),
                )
            )
            det = hadamard.rounded_bits(np.minimum(down, across).sum(), n)
        return numerator, det

    def factor(self, F: Modulus, residues: Array) -> SparseLU | None:
        """Factor a square matrix modulo one prime, or return None if it is singular."""
        if (form := self._form) is None:
            return None
        words, done = to_words(F, residues), []
        for number, part in enumerate(form.parts):
            done.append(eliminate(F, part, words, may_densify=number > 0))
            if len(done[-1].profile()[0]) < len(part.rows):
                return None
        coupling = Entries(self.rows, self.columns, words).where(~form.is_diagonal)
        return SparseLU(F, form.row_blocks, done, coupling)

    def profile(self, F: Modulus, residues: Array, leftmost: bool) -> tuple[list[int], list[int]]:
        """Return as many independent rows and columns as there are; if asked, the leftmost.

        The order that keeps fill low finds the rank, but other columns. The columns that depend on
        earlier ones are the last independent rows of a kernel basis, if that is small.
        """
        (m, n), words = self.shape, to_words(F, residues)
        whole = Part(np.arange(m), np.arange(n), slice(None), self.starts, self.columns)
        most = min(_KERNEL_COLUMNS, min(_KERNEL_ENTRIES, limit("entries")) // max(n, 1))
        used = np.flatnonzero(np.bincount(self.columns[words != 0]))
        if not leftmost or len(used) - m <= most:
            rows, columns = map(np.sort, eliminate(F, whole, words).profile())
            if not leftmost or len(columns) == len(used):
                return rows.tolist(), columns.tolist()
            if len(free := np.setdiff1d(used, columns, assume_unique=True)) <= most:
                dependent = self._dependent(F, residues, rows, columns, free)
                return rows.tolist(), np.setdiff1d(used, dependent, assume_unique=True).tolist()
        rows, columns = eliminate(F, whole, words, in_order=True).profile()
        return np.sort(rows).tolist(), columns.tolist()

    def _dependent(
        self, F: Modulus, residues: Array, rows: Array, columns: Array, free: Array
    ) -> Array:
        in_rows, i = np.isin(self.rows, rows), rows.searchsorted(self.rows)
        left, right = (in_rows & np.isin(self.columns, each) for each in (columns, free))
        square = Pattern(i[left], columns.searchsorted(self.columns[left]), (len(rows), len(rows)))
        factors, B = square.factor(F, residues[left]), F.zeros((len(rows), len(free)))
        assert factors is not None
        B[i[right], free.searchsorted(self.columns[right])] = residues[right]
        kernel = F.zeros((len(free), self.shape[1]))  # up to the signs of its columns
        kernel[:, columns], kernel[np.arange(len(free)), free] = factors.solver()(B).T, 1
        support = np.flatnonzero((kernel != 0).any(axis=0))[::-1]
        return support[Echelon(F, np.ascontiguousarray(kernel[:, support])).pivots]

    def doubtful_columns(self, pivots: Array, leftmost: bool) -> Array:
        """List the columns whose places alone do not make them depend on independent `pivots`.

        If `leftmost`, a column must depend on the pivots before it.
        """
        m, n = self.shape
        is_pivot, spanned, turns = np.zeros(n, bool), np.empty(n, bool), np.arange(n)
        is_pivot[pivots] = True
        order = turns.copy() if leftmost else np.argsort(~is_pivot, kind="stable")
        turns[order] = np.arange(n)
        lines = turns[self.columns]
        rows = self.rows[lines.argsort(kind="stable")]
        loops.sparse_spanned(starts_of(lines, n), rows, m, is_pivot[order], spanned)
        return np.flatnonzero(~(spanned[turns] | is_pivot))

    def invert_stack(self, F: Modulus, stack: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Do what `elimination.invert_stack` does."""
        lucky, solvers = [], []
        for s in range(len(stack)):
            if factors := self.factor(F.slices([s]), stack[s, :, 0]):
                lucky.append(s)
                solvers.append(factors.solver())
        return np.array(lucky, np.intp), lambda V: np.array(
            [solve(part) for solve, part in zip(solvers, V, strict=True)]
        )

    def solve_stack(self, F: Modulus, stack: Array, B: Array) -> tuple[Array, Array]:
        """For each slice return det A and A^-1 B; both are zero where A is singular."""
        dets, X = F.zeros((len(stack),)), F.zeros(B.shape)
        for s in range(len(stack)):
            if factors := self.factor(F.slices([s]), stack[s, :, 0]):
                dets[s] = factors.det()[0]
                if B.size:
                    X[s] = factors.solver()(B[s])
        return dets, X

    def accumulator(self, F: Narrow, stack: Array) -> Callable[[Array, Array], Array]:
        """Return the map from (out, V) to the stack of out[s] + A[s] V[s], which overwrites out."""
        values = np.ascontiguousarray(stack[:, :, 0])

        def add_to(out: Array, V: Array) -> Array:
            out, V = np.ascontiguousarray(out), np.ascontiguousarray(V)
            loops.sparse_multiply(self.starts, self.columns, values, V, F.moduli, out)
            return F.reduce(out)

        return add_to
