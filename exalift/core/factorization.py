"""A matrix over a field, eliminated once; by default, with Gaussian elimination on lists."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, cast

from exalift.core.element import E
from exalift.core.matrix import Matrix

if TYPE_CHECKING:
    from exalift.core.rings import Field


class RankProfile(NamedTuple):
    """The rows, and the columns in increasing order, of a submatrix that is surely nonsingular."""

    rows: list[int]
    columns: list[int]


class Factorization(Protocol[E]):
    """A matrix over a field, eliminated once. `det` and `solve` need a nonsingular matrix."""

    @property
    def profile(self) -> RankProfile: ...

    def det(self) -> E: ...

    def solve(self, B: Matrix[E]) -> Matrix[E]: ...


class GenericFactorization(Generic[E]):
    """P A = L U with a unit upper triangular U, both kept in one array. Cost: m n rank."""

    def __init__(self, A: Matrix[E]) -> None:
        self._field = K = cast("Field[E]", A.domain)
        self._rows = rows = A.tolist()
        self._order = order = list(range(len(rows)))
        self._pivots: list[int] = []
        self._inverses: list[E] = []
        self._det = K.one
        for j in range(A.shape[1]):
            k = len(self._pivots)
            candidates = [i for i in range(k, len(rows)) if not K.is_zero(rows[i][j])]
            if not candidates:
                continue
            i = min(candidates, key=lambda i: K.size(rows[i][j]))
            if i != k:
                rows[i], rows[k], order[i], order[k] = rows[k], rows[i], order[k], order[i]
                self._det = K.zero - self._det
            pivot, inverse = rows[k], K.inverse(rows[k][j])
            used = [c for c in range(j + 1, len(pivot)) if not K.is_zero(pivot[c])]
            for c in used:
                pivot[c] = inverse * pivot[c]
            for row in rows[k + 1 :]:
                if not K.is_zero(row[j]):
                    for c in used:
                        row[c] = row[c] - row[j] * pivot[c]
            self._det = self._det * pivot[j]
            self._pivots.append(j)
            self._inverses.append(inverse)

    @property
    def profile(self) -> RankProfile:
        return RankProfile(self._order[: len(self._pivots)], list(self._pivots))

    def det(self) -> E:
        return self._det

    def solve(self, B: Matrix[E]) -> Matrix[E]:
        given, n = B.tolist(), len(self._rows)
        X = [given[i] for i in self._order]
        for i in range(n):
            self._substitute(X, i, range(i))
            X[i] = [self._inverses[i] * x for x in X[i]]
        for i in reversed(range(n)):
            self._substitute(X, i, range(i + 1, n))
        return self._field.blocks.pack([x for row in X for x in row], B.shape)

    def _substitute(self, X: list[list[E]], i: int, known: range) -> None:
        for j in known:
            if not self._field.is_zero(a := self._rows[i][j]):
                X[i] = [x - a * y for x, y in zip(X[i], X[j], strict=True)]
