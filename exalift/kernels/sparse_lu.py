"""Sparse elimination modulo a prime, in Markowitz's order and with a dense tail, and its factors.

Reference: Duff, Erisman and Reid, Direct Methods for Sparse Matrices.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exalift.core.pattern import is_odd
from exalift.core.runtime.limits import check_limit, limit
from exalift.core.runtime.machine import allowed_memory, check_memory
from exalift.kernels import backend, sparse_twins
from exalift.kernels.arrays import Array
from exalift.kernels.binary import BITS, bits_at
from exalift.kernels.binary_twins import pack, unpack
from exalift.kernels.elimination import PANEL, Echelon, Solver
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.multipliers import Multiplier

if TYPE_CHECKING:
    loops = sparse_twins
else:
    loops = backend.loops if backend.NATIVE else sparse_twins

#: The most bytes held at once for an entry of the sparse factors, and for one of a dense tail.
ENTRY_BYTES, _TAIL_BYTES = 128, 24


def to_words(F: Modulus, residues: Array) -> Array:
    """Return a copy in [0, p), as the sparse loops take it."""
    if isinstance(F, Narrow):
        return np.ascontiguousarray(F.to_integers(residues)).view(np.uint64)
    return residues.copy()


def _residues(F: Modulus, words: Array) -> Array:
    return F.reduce(words.view(np.int64).astype(np.float64)) if isinstance(F, Narrow) else words


def starts_of(lines: Array, count: int) -> Array:
    """Return where each line begins once the entries are sorted by line, and the end."""
    return np.concatenate([[0], np.bincount(lines, minlength=count).cumsum()], dtype=np.int64)


class Entries(NamedTuple):
    rows: Array
    columns: Array
    words: Array

    def where(self, chosen: Array) -> Entries:
        return Entries(self.rows[chosen], self.columns[chosen], self.words[chosen])


class Part(NamedTuple):
    """A submatrix: its rows, columns and entries in the whole, and its own pattern by rows."""

    rows: Array
    columns: Array
    entries: Array | slice
    starts: Array
    places: Array


class _Tail(NamedTuple):
    rows: Array
    columns: Array
    echelon: Echelon


class Elimination(NamedTuple):
    """The sparse pivots in order, the row operations, the pivots' rows, and the dense rest."""

    pivots: Entries
    lower: Entries
    upper: Entries
    tail: _Tail | None

    def profile(self) -> tuple[Array, Array]:
        """Return the rows and the columns of all the pivots."""
        rows, columns, _ = self.pivots
        if self.tail:
            found, order = self.tail.echelon.pivots, self.tail.echelon.order
            rows = np.concatenate([rows, self.tail.rows[order[: len(found)]]])
            columns = np.concatenate([columns, self.tail.columns[found]])
        return rows, columns


def eliminate(
    F: Modulus, part: Part, words: Array, *, in_order: bool = False, may_densify: bool = True
) -> Elimination:
    """Eliminate a part of the matrix with these entries; see `sparse_twins.sparse_eliminate`."""
    most, memory = min(limit("entries"), 1 << 62), allowed_memory()
    per_number = 64 if F.p == 2 else 1
    found = (sparse_twins if words.dtype == object else loops).sparse_eliminate(
        part.starts,
        part.places,
        words[part.entries],
        len(part.columns),
        F.p,
        in_order,
        min(int(min(most, memory / _TAIL_BYTES)) * per_number, 1 << 62) if may_densify else 0,
        int(min(most, memory / ENTRY_BYTES)),
    )
    lists = []
    for flat, names in zip(found, (part.columns, part.rows, part.columns), strict=True):
        triples = np.frombuffer(flat, np.uint64) if isinstance(flat, bytes) else flat
        i, j = (triples[k::3].astype(np.int64) for k in (0, 1))
        lists.append(Entries(part.rows[i], names[j], triples[2::3].copy()))
    pivots, lower, left = lists
    fill = sum(len(each.rows) for each in lists)
    check_limit("entries", fill, "the number of entries of the factors of a sparse matrix")
    check_memory(ENTRY_BYTES * fill, "the elimination of this sparse matrix")
    if len(pivots.rows) == len(part.rows) or (is_upper := np.isin(left.rows, pivots.rows)).all():
        return Elimination(pivots, lower, left, None)
    rest = left.where(~is_upper)
    (rows, i), (columns, j) = (np.unique(lines, return_inverse=True) for lines in rest[:2])
    if F.p == 2:
        echelon = BITS.echelon(bits_at(i, j, (len(rows), len(columns))), len(columns))
    else:
        W = F.zeros((len(rows), len(columns)))
        W[i, j] = _residues(F, rest.words)
        echelon = Echelon(F, W, 2 * PANEL)
    return Elimination(pivots, lower, left.where(is_upper), _Tail(rows, columns, echelon))


class _Sweep(NamedTuple):
    """Row operations in order; see `sparse_twins.sparse_sweep`."""

    targets: Array
    scales: Array
    starts: Array
    sources: Array
    weights: Array

    def run(self, X: Array, p: int, first: int, last: int) -> None:
        steps = self.targets[first:last], self.scales[first:last], self.starts[first : last + 1]
        run = (sparse_twins if X.dtype == object else loops).sparse_sweep
        run(*steps, self.sources, self.weights, X, p)


class SparseLU:
    """The factors of the diagonal blocks of an invertible matrix, and the entries beside them.

    Row i is in the block `blocks[i]`, and the `coupling` refers to unknowns of lower blocks.
    """

    def __init__(
        self, F: Modulus, blocks: Array, parts: list[Elimination], coupling: Entries
    ) -> None:
        self._F, self._blocks, self._coupling = F, blocks, coupling
        self._tails = [part.tail for part in parts if part.tail]
        self._tails.sort(key=lambda tail: int(blocks[tail.rows[0]]))
        self._pivots, self._lower, self._upper = (
            Entries(*map(np.concatenate, zip(*lists, strict=True)))
            for lists in zip(*(part[:3] for part in parts), strict=True)
        )
        #: A solve works in place, and leaves each unknown in the row of its pivot.
        self._owners = np.empty(len(blocks), np.int64)
        for rows, columns, _ in self._pivots, *self._tails:
            self._owners[columns] = rows

    def det(self) -> Array:
        F = self._F
        factors = _residues(F, self._pivots.words)
        while len(factors) > 32:
            half = len(factors) // 2
            pairs = F.multiply(factors[:half], factors[half : 2 * half])
            factors = np.concatenate([pairs, factors[2 * half :]])
        rest = [*factors, *(tail.echelon.det()[0] for tail in self._tails)]
        return F.array([math.prod(map(int, rest), start=-1 if is_odd(self._owners) else 1) % F.p])

    def solver(self) -> Callable[[Array], Array]:
        """Return the map B -> A^-1 B: in each block down through L, its tail, and up through U."""
        F, n, owners, blocks = self._F, len(self._blocks), self._owners, self._blocks
        pivots, lower, upper, coupling = self._pivots, self._lower, self._upper, self._coupling
        # Step i takes row i down, and step n + i up. Block b has the times from b * span on.
        turn, span = np.full(n, n), 2 * n + 2
        turn[pivots.rows] = np.arange(len(pivots.rows))
        times = np.concatenate([blocks * span + turn, blocks * span + span - 1 - turn])
        scales = np.ones(2 * n, pivots.words.dtype)
        scales[n + pivots.rows] = to_words(F, F.invert(_residues(F, pivots.words)))
        steps = np.concatenate([coupling.rows, lower.rows, n + upper.rows])
        sources = np.concatenate([owners[coupling.columns], lower.columns, owners[upper.columns]])
        weights = np.concatenate([coupling.words, lower.words, upper.words])
        needed = np.flatnonzero((scales != 1) | (np.bincount(steps, minlength=2 * n) > 0))
        needed = needed[times[needed].argsort()]
        numbers = np.empty(2 * n, np.int64)
        numbers[needed] = np.arange(len(needed))
        order, starts = numbers[steps].argsort(), starts_of(numbers[steps], len(needed))
        negated = (F.p - weights[order]) % F.p
        sweep = _Sweep(needed % n, scales[needed], starts, sources[order], negated)
        cuts = times[needed].searchsorted([blocks[t.rows[0]] * span + n + 1 for t in self._tails])
        tails = [(tail.rows, _dense_solver(F, tail.echelon)) for tail in self._tails]

        def solve(B: Array) -> Array:
            X, first = to_words(F, B), 0
            for cut, (rows, inverse) in zip(cuts, tails, strict=True):
                sweep.run(X, F.p, first, cut)
                X[rows], first = to_words(F, inverse(_residues(F, X[rows])[None])[0]), cut
            sweep.run(X, F.p, first, len(sweep.targets))
            return _residues(F, X.take(owners, axis=0))

        return solve


def _dense_solver(F: Modulus, echelon: Echelon) -> Callable[[Array], Array]:
    if F.p == 2:
        return lambda V: unpack(echelon.solve(pack(V[0] != 0)), V.shape[2])[None].astype(F.dtype)
    if len(echelon.panels) == 1:
        return Multiplier(F, echelon.inverse()[None])
    return Solver(F, echelon)
