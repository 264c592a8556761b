"""Blocked elimination modulo a prime, so that nearly all the work is matrix products."""

import time
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from exalift.core.runtime.threads import in_threads, thread_count
from exalift.kernels.arrays import Array
from exalift.kernels.backend import NATIVE, loops
from exalift.kernels.moduli import Modulus, Narrow, Word
from exalift.kernels.multipliers import Multiplier
from exalift.kernels.wide import Multiword, multiword

#: Columns of a panel. Wider ones cost more to eliminate, and fewer calls to apply.
PANEL = 128
#: The kernel for many systems takes so many at once, of up to so many entries each.
LANES, LANE_ENTRIES = 8, 1 << 18
#: Modulo a word, it beats the blocks up to the work of a determinant of this order.
WORD_ORDER = 120
#: If a panel took so long to apply, threads share the next.
_THREAD_SECONDS = 4e-3


class Eliminable(Protocol):
    """Arithmetic on matrices in the last two axes of an array; see `Modulus`."""

    panel_width: int
    #: Whether BLAS has the threads for its large products, which exalift's would compete with.
    leaves_threads_to_blas: bool

    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]: ...

    def add_product(self, target: Array, A: Array, B: Array) -> None: ...

    def negate(self, a: Array) -> Array: ...

    def product(self, factors: list[Array]) -> Array: ...


def _shares(panels: list[tuple[int, int]], threads: int) -> Iterator[tuple[int, int]]:
    """Yield the first panel, and then ever shorter runs of the rest, so threads end together."""
    done, count = 0, 1
    while done < len(panels):
        yield panels[done][0], panels[done + count - 1][1]
        done += count
        count = max(1, (len(panels) - done) // threads)


class Echelon:
    """A matrix of any shape and rank, eliminated in place, panel by panel.

    A panel [D; C] with an invertible D is overwritten by [D^-1; -C D^-1], and the rows of D to
    its right are multiplied by D^-1. This is a block LU factorization of the rows in `order`.
    Columns are reached through `_span` and `_taken`, so that a subclass may pack them.
    """

    def __init__(self, F: Eliminable, W: Array, panel: int = 0, columns: int | None = None) -> None:
        self.F, self.W = F, (W := np.ascontiguousarray(W))
        self.order = np.arange(W.shape[-2], dtype=np.int64)
        self.pivots: list[int] = []
        self._factors: list[Array] = []
        self.columns = W.shape[-1] if columns is None else columns
        self.panels = list(pairwise(self._cuts(panel)))
        self._eliminate()

    def _eliminate(self) -> None:
        W, seconds, ahead = self.W, 0.0, None
        for done, (first, last) in enumerate(self.panels, 1):
            rank, later = len(self.pivots), self.panels[done:]
            if rank == W.shape[-2]:
                break
            rest, order = W[..., rank:, :], self.order[rank:]
            pivots = self._jordan(rest, 0, first, last, order) if ahead is None else ahead
            self.pivots += pivots
            start, ahead = time.perf_counter(), None
            is_long = seconds > _THREAD_SECONDS and len(later) > 1
            if is_long and not self.F.leaves_threads_to_blas and thread_count() > 1:
                ahead = self._looking_ahead(rest, order, pivots, later)
            else:
                self._apply(rest, pivots, 0, self._span(rest, last, self.columns))
            seconds = time.perf_counter() - start

    def _looking_ahead(
        self, W: Array, order: Array, pivots: list[int], later: list[tuple[int, int]]
    ) -> list[int]:
        """Apply a panel to the later ones on threads, of which one eliminates the next meanwhile.

        It does so in a copy, since the rows that it swaps are in use. Returns the next pivots.
        """
        (first, last), threads, below = later[0], thread_count(), W[..., len(pivots) :, :]
        places, found = np.arange(below.shape[-2], dtype=np.int64), []
        shares = deque([*_shares(later, threads), *[None] * threads])

        def work(_: int) -> None:
            while span := shares.popleft():
                self._apply(W, pivots, 0, self._span(W, *span))
                if span == later[0]:
                    panel = self._span(below, first, last).copy()
                    found.append((panel, self._jordan(panel, 0, 0, last - first, places)))

        list(in_threads(work, range(threads), threads))
        ((panel, new_pivots),), moved = found, np.flatnonzero(places != np.arange(len(places)))
        below[..., moved, :] = below[..., places[moved], :]
        order[len(pivots) :] = order[len(pivots) :][places]
        self._span(below, first, last)[...] = panel
        return [first + j for j in new_pivots]

    def _cuts(self, panel: int) -> list[int]:
        columns = self.columns
        count = max(1, round(columns / (panel or (PANEL if columns > 600 else PANEL * 3 // 4))))
        return [columns * i // count // 8 * 8 for i in range(count)] + [columns]

    def _span(self, W: Array, first: int, last: int) -> Array:
        """Return a view of the columns between two cuts."""
        return W[..., first:last]

    def _taken(self, W: Array, columns: list[int]) -> Array:
        """Return some columns, which are in increasing order, to be read."""
        first, last = (columns[0], columns[-1] + 1) if columns else (0, 0)
        span = W[..., first:last]
        return span if last - first == len(columns) else span.take(np.subtract(columns, first), -1)

    def _apply(self, W: Array, pivots: list[int], top: int, X: Array) -> None:
        """Apply to X the row transformation that the pivot columns of W hold."""
        if not pivots or not X.size:
            return
        rows = X[..., top : top + len(pivots), :]
        taken = rows.copy()
        rows[...] = 0
        self.F.add_product(X, self._taken(W, pivots), taken)

    def _jordan(self, W: Array, top: int, first: int, last: int, order: Array) -> list[int]:
        if last - first <= self.F.panel_width:
            pivots, factor = self.F.pivot(W, top, first, last, order)
            self._factors.append(factor)
            return pivots
        middle = first + -(-(last - first) // (2 * self.F.panel_width)) * self.F.panel_width
        left = self._jordan(W, top, first, middle, order)
        self._apply(W, left, top, self._span(W, middle, last))
        right = self._jordan(W, top + len(left), middle, last, order)
        self._apply(W, right, top + len(left), self._span(W, first, middle))
        return left + right

    @property
    def is_invertible(self) -> bool:
        return self.W.shape[-2] == self.columns == len(self.pivots)

    def det(self) -> Array:
        """Return the determinant of an invertible matrix."""
        return self.F.product(self._factors)

    def inverse(self) -> Array:
        """Return A^-1, for an invertible matrix that was eliminated as one panel."""
        assert len(self.panels) == 1
        return self.W.take(self.order.argsort(), axis=-1)

    def solve(self, B: Array) -> Array:
        """Return A^-1 B, for an invertible matrix."""
        W, X = self.W, np.ascontiguousarray(B[..., self.order, :])
        for first, last in self.panels:
            self._apply(W[..., first:, :], list(range(first, last)), 0, X[..., first:, :])
        return self._substituted(X)

    def dependence(self) -> Array:
        """Return the X for which the pivot columns of A times X are its other columns."""
        is_free = np.ones(self.columns, bool)
        is_free[self.pivots] = False
        X = self._taken(self.W[..., : len(self.pivots), :], np.flatnonzero(is_free).tolist())
        return self._substituted(X.copy())

    def _substituted(self, X: Array) -> Array:
        """Overwrite X with U^-1 X, where U is the pivot columns of the block echelon form."""
        pivots = self.pivots
        for first, last in reversed(self.panels):
            top, bottom = bisect_left(pivots, first), bisect_left(pivots, last)
            if top < bottom < len(pivots) and X.size:
                U = self._taken(self.W[..., top:bottom, :], pivots[bottom:])
                self.F.add_product(X[..., top:bottom, :], U, self.F.negate(X[..., bottom:, :]))
        return X


class _MultiwordEchelon(Echelon):
    """It works on the words of long residues, and takes and gives Python's integers."""

    F: Multiword

    def _span(self, W: Array, first: int, last: int) -> Array:
        return W[:, first * self.F.length : last * self.F.length]

    def _taken(self, W: Array, columns: list[int]) -> Array:
        if columns and columns[-1] + 1 - columns[0] == len(columns):
            return self._span(W, columns[0], columns[-1] + 1)
        starts = self.F.length * np.array(columns, np.intp)
        return W.take((starts[:, None] + np.arange(self.F.length)).ravel(), axis=1)

    def inverse(self) -> Array:
        return self.solve(np.eye(self.columns, dtype=np.int64))

    def solve(self, B: Array) -> Array:
        return self.F.unpack(super().solve(self.F.pack(B)))

    def dependence(self) -> Array:
        return self.F.unpack(super().dependence())


def eliminated(F: Modulus, A: Array) -> Echelon:
    """Eliminate a copy of a matrix, in the storage that suits the prime."""
    if F.p >> 64 and (words := multiword(F.p)):
        return _MultiwordEchelon(words, words.pack(A), columns=A.shape[1])
    if not F.leaves_threads_to_blas and min(A.shape) > 2200:  # threads wait for memory otherwise
        return Echelon(F, A.copy(), 2 * PANEL)
    return Echelon(F, A.copy(), PANEL // 2 if isinstance(F, Word) and A.shape[1] < 800 else 0)


class Solver:
    """An invertible matrix, ready for many right-hand sides in stacks of one slice."""

    def __init__(self, F: Modulus, echelon: Echelon) -> None:
        self.F, self.echelon = F, echelon

    @cached_property
    def _steps(self) -> list[tuple[int, int, Multiplier, Multiplier]]:
        F, W = self.F, self.echelon.W[None]
        return [
            (i, j, Multiplier(F, W[:, i:, i:j]), Multiplier(F, F.negate(W[:, i:j, j:])))
            for i, j in self.echelon.panels
        ]

    def __call__(self, V: Array) -> Array:
        X = V.take(self.echelon.order, axis=1)
        for first, last, lower, _ in self._steps:
            taken = X[:, first:last].copy()
            X[:, first:last] = 0
            lower.add_to(X[:, first:], taken)
        for first, last, _, upper in reversed(self._steps[:-1]):
            upper.add_to(X[:, first:last], X[:, last:])
        return X


def _fits_one_call(F: Modulus, count: int, n: int, width: int) -> bool:
    """Tell whether the kernel that eliminates many small systems at once is the faster way."""
    if isinstance(F, Narrow) and NATIVE:
        return n * width <= (2500 if count < 3 else 20000 if count < 6 else LANE_ENTRIES)
    if isinstance(F, Word) and NATIVE:
        return n * n * (3 * width - 2 * n) <= WORD_ORDER**3
    return isinstance(F, Narrow | Word) and n * width <= 2500


def solve_stack(F: Modulus, A: Array, B: Array) -> tuple[Array, Array]:
    """For each slice return det A and A^-1 B; both are zero where A is singular."""
    count, n, columns = B.shape
    dets, X = F.zeros((count,)), F.zeros(B.shape)
    if _fits_one_call(F, count, n, n + columns):
        moduli: Array = np.empty(count, F.dtype)
        moduli[:] = F.primes
        loops.solve_stack(np.ascontiguousarray(A), np.ascontiguousarray(B), moduli, dets, X)
        return dets, X
    for s in range(count):
        echelon = eliminated(F.slices([s]), A[s])
        if echelon.is_invertible:
            dets[s], X[s] = echelon.det()[0], echelon.solve(B[s])
    return dets, X


def invert_stack(F: Modulus, stack: Array) -> tuple[Array, Callable[[Array], Array]]:
    """Return the indices of the invertible slices, and the product by the stack of their inverses.

    The stack is overwritten.
    """
    count, n, _ = stack.shape
    if n <= 80 and _fits_one_call(F, count, n, 2 * n):
        identity: Array = np.broadcast_to(np.eye(n, dtype=F.dtype), stack.shape)
        dets, inverses = solve_stack(F, stack, identity)
        lucky = np.flatnonzero(dets)
        return lucky, Multiplier(F.slices(lucky) if len(lucky) else F, inverses[lucky])
    echelons = [Echelon(F.slices([s]), stack[s], 2 * PANEL) for s in range(count)]
    lucky = np.flatnonzero([echelon.is_invertible for echelon in echelons])
    if len(lucky) and len(echelons[0].panels) == 1:
        return lucky, Multiplier(F.slices(lucky), np.stack([echelons[s].inverse() for s in lucky]))
    solvers = [Solver(F.slices([s]), echelons[s]) for s in lucky.tolist()]
    return lucky, lambda V: np.concatenate([f(V[s : s + 1]) for s, f in enumerate(solvers)])
