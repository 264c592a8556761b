"""The systems that one pattern of entries gives at many points, singular ones among them."""

from __future__ import annotations

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.elimination import Echelon, solve_stack
from exalift.kernels.moduli import Modulus
from exalift.kernels.replay import Replay
from exalift.kernels.sparse import Pattern

#: Up to this order a matrix is eliminated densely, whatever its zeros.
_DENSE_ORDER = 16
#: Up to this order a single matrix is, since the analysis of its pattern would take longer.
_SINGLE_DENSE_ORDER = 200
#: A product of the sparse loop, and an entry of a dense matrix, cost so many dense products.
SPARSE_PRODUCT, DENSE_ENTRY = 5, 30
#: The points of one call have about so many numbers in their matrices.
_ENTRIES = 1 << 18


def looks_sparse(n: int, nonzeros: int) -> bool:
    return n > _DENSE_ORDER and 4 * nonzeros <= n * n


class Stacks:
    """Solves for values that come as one row for each point, at the places of a square pattern."""

    def __init__(self, pattern: Pattern, may_replay: bool = True) -> None:
        self.pattern, self.n = pattern, pattern.shape[0]
        self._is_sparse = may_replay and looks_sparse(self.n, len(pattern.rows))
        self._replay: Replay | None = None

    def length(self, sides: int) -> int:
        """Return how many points to solve at in one call."""
        if self._is_sparse:
            fill = self._replay.fill if self._replay else 4 * len(self.pattern.rows)
            stored = fill + self.n * sides
            return max(8, _ENTRIES // stored, min(64, 64 * _ENTRIES // stored)) // 8 * 8
        return max(8, _ENTRIES // 2 // max(1, self.n * (self.n + sides)) // 8 * 8)

    def solve(self, F: Modulus, values: Array, B: Array) -> tuple[Array, Array]:
        """For each point return det A and A^-1 B; both are zero where A is singular."""
        if self._is_sparse and self._replay is None and len(values):
            self._choose_pivots(F, values[-1])
        if not self._is_sparse:
            return solve_stack(F, self.dense(F, values), B)
        if self._replay is None:
            dets, X = F.zeros((len(B),)), F.zeros(B.shape)
        else:
            dets, X = self._replay.solve(F, values, B)
        for s in np.flatnonzero(dets == 0).tolist():
            dets[s], X[s] = _solve_one(F, self.pattern, values[s], B[s])
        return dets, X

    def ratios(self, F: Modulus, values: Array, B: Array) -> Array:
        """For each point return a row of adj(A) B, and det A at its end."""
        (dets, X), (count, n, sides) = self.solve(F, values, B), B.shape
        rows = F.zeros((count, n * sides + 1))
        rows[:, :-1], rows[:, -1] = F.multiply(X.reshape(count, n * sides), dets[:, None]), dets
        for s in np.flatnonzero(dets == 0).tolist() if sides else ():
            rows[s, :-1] = _singular_adjugate_times(F, self.pattern, values[s], B[s]).ravel()
        return rows

    def _choose_pivots(self, F: Modulus, values: Array) -> None:
        """Threads may race here, since any choice gives the same results."""
        if (replay := Replay.of(self.pattern, F, values)) is None:
            return
        if SPARSE_PRODUCT * replay.products > self.n**2 * (self.n / 3 + DENSE_ENTRY):
            self._is_sparse = False
        self._replay = replay

    def dense(self, F: Modulus, values: Array) -> Array:
        n, count = self.n, len(values)
        if values.shape[1] < n * n:
            values, given = F.zeros((count, n * n)), values
            values[:, self.pattern.rows * n + self.pattern.columns] = given
        return values.reshape(count, n, n)


def _matrix(F: Modulus, pattern: Pattern, values: Array) -> Array:
    A = F.zeros(pattern.shape)
    A[pattern.rows, pattern.columns] = values
    return A


def _solve_one(F: Modulus, pattern: Pattern, values: Array, B: Array) -> tuple[object, Array]:
    if len(B) <= _SINGLE_DENSE_ORDER:
        dets, X = solve_stack(F, _matrix(F, pattern, values)[None], B[None])
        return dets[0], X[0]
    if (factors := pattern.factor(F, np.ascontiguousarray(values))) is None:
        return 0, F.zeros(B.shape)
    return factors.det()[0], factors.solver()(np.ascontiguousarray(B)) if B.size else B


def _singular_adjugate_times(F: Modulus, pattern: Pattern, values: Array, B: Array) -> Array:
    """Return adj(A) B for a singular A. It is zero unless the rank is n - 1.

    Adding 1 at the place (i, j) that a largest nonsingular submatrix leaves out makes a nonsingular
    M. Column i and row j of M^-1 span the two kernels of A, and their product is adj(A) / det M.
    """
    if (n := len(B)) <= _SINGLE_DENSE_ORDER:
        echelon = Echelon(F, _matrix(F, pattern, values))
        rows, columns = echelon.order[: len(echelon.pivots)].tolist(), echelon.pivots
    else:
        rows, columns = pattern.profile(F, np.ascontiguousarray(values), leftmost=False)
    if len(rows) < n - 1:
        return F.zeros(B.shape)
    i, j = (n * (n - 1) // 2 - sum(lines) for lines in (rows, columns))
    given = pattern.rows * n + pattern.columns
    places = np.union1d(given, [i * n + j])
    M, unit = F.zeros(places.shape), F.zeros((n, 1))
    M[places.searchsorted(given)], unit[i] = values, 1
    M = F.add(M, F.from_integers((places == i * n + j).astype(np.int64)))
    det, X = _solve_one(F, Pattern(*np.divmod(places, n), (n, n)), M, np.hstack([B, unit]))
    return F.multiply(X[:, -1:], F.multiply(X[j, :-1], np.array([det], F.dtype)))
