"""Gaussian elimination on formulas that stay unexpanded, with pivots that are proved nonzero.

All the pivots of one run have values that exclude 0 at one point. Only an entry that looks like
zero there is expanded. If it is not zero then, the run starts again at another point.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Generic, cast

import numpy as np

from exalift.algorithms.common.indices import others, scatter
from exalift.algorithms.elimination.echelon import Dependence
from exalift.core import Engine, Matrix, Particular, Quotient, RankProfile
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, TooManyTerms
from exalift.core.pattern import is_odd
from exalift.core.runtime.limits import limit, limits
from exalift.core.sampled import Sample, Unexpanded

#: An entry may be expanded so far where there is another way on: another pivot, or more digits.
_FEW_TERMS = 2000
#: At so many samples, the first ones, more digits are tried before a long expansion.
_QUICK_SAMPLES = 1


class _Undecided(Exception):
    pass


class _Zeros(Generic[E]):
    """The proofs of zero, with the effort that they are worth."""

    def __init__(self, field: Unexpanded[E]) -> None:
        self._field, self.may_expand_far = field, False

    def is_soon_zero(self, a: E) -> bool:
        try:
            with limits(terms=min(_FEW_TERMS, limit("terms"))):
                return self._field.vanishes(a)
        except TooManyTerms:
            return False

    def require(self, values: Sequence[E]) -> None:
        is_zero = self._field.vanishes if self.may_expand_far else self.is_soon_zero
        for a in values:
            if not is_zero(a):
                raise _Undecided(a)


class Elimination(Generic[E]):
    """An echelon form of [A | B], with the leftmost independent columns of A as pivots.

    Cost: at most m n rank steps, and half of that while A is symmetric with pivots on its diagonal.
    """

    def __init__(
        self, A: Matrix[E], B: Matrix[E], sample: Sample[E], zeros: _Zeros[E], engine: Engine
    ) -> None:
        self._field = K = cast("Unexpanded[E]", A.domain)
        (m, n), self.profile = A.shape, RankProfile([], [])
        self._n, self._width = n, B.shape[1]
        self._rows: list[dict[int, E]] = [{} for _ in range(m)]
        for M, first in (A, 0), (B, n):
            for i, j, a in M.nonzeros():
                self._rows[i][first + j] = a
        #: For each row, the multiples of pivot rows that were subtracted from it.
        self._multiples: list[dict[int, E]] = [{} for _ in range(m)]
        rows, left = self._rows, dict.fromkeys(range(m))
        is_symmetric = m == n and self._is_symmetric()
        for j in range(n):
            engine.report("eliminating", j, n)
            users = [i for i in left if j in rows[i]]
            sure = [i for i in users if sample.is_nonzero(rows[i][j])]
            if not sure:
                zeros.require([rows[i][j] for i in users])
            for i in sorted(set(users).difference(sure)):
                if not sure or zeros.is_soon_zero(rows[i][j]):
                    del rows[i][j]
                    is_symmetric = False
            is_symmetric = is_symmetric and j in sure
            if sure:
                top = (
                    j
                    if is_symmetric
                    else min(sure, key=lambda i: (K.size(rows[i][j]), len(rows[i])))
                )
                del left[top]
                self._clear(j, top, [i for i in users if i != top and j in rows[i]], is_symmetric)
        #: A row that has become 0 = b, for a b that is not zero.
        self.wrong_row = next(
            (i for i in left if any(map(sample.is_nonzero, rows[i].values()))), None
        )
        if self.wrong_row is None:
            zeros.require([b for i in left for b in rows[i].values()])

    def _is_symmetric(self) -> bool:
        K, rows = self._field, self._rows
        entries = ((i, j, a) for i, row in enumerate(rows) for j, a in row.items() if j < self._n)
        return all(K.is_zero(a - rows[j].get(i, K.zero)) for i, j, a in entries)

    def _clear(self, j: int, top: int, below: list[int], is_symmetric: bool) -> None:
        K, rows = self._field, self._rows
        later = [(k, a) for k, a in rows[top].items() if k != j]
        for i in below:  # in increasing order, so that rows[k][i] is done for k < i
            ratio = self._multiples[i][top] = K.divide(rows[i].pop(j), rows[top][j])
            for k, a in later:
                if is_symmetric and k < i:
                    rows[i][k] = rows[k].get(i, K.zero)
                else:
                    rows[i][k] = rows[i].get(k, K.zero) - ratio * a
                if K.is_zero(rows[i][k]):
                    del rows[i][k]
        self.profile.rows.append(top)
        self.profile.columns.append(j)

    @property
    def rank(self) -> int:
        return len(self.profile.rows)

    def det(self) -> E:
        K, (order, _) = self._field, self.profile
        if self.rank < self._n:
            return K.zero
        product = reduce(mul, (self._rows[i][j] for j, i in enumerate(order)), K.one)
        return K.zero - product if is_odd(np.array(order, np.int64)) else product

    def _in_pivots(self, columns: Sequence[int]) -> Quotient[E]:
        """Write columns of [A | B] in the pivot columns, by back substitution."""
        K, found = self._field, dict[int, list[E]]()
        for i, j in reversed(list(zip(*self.profile, strict=True))):
            row = self._rows[i]
            sums = [row.get(c, K.zero) for c in columns]
            for k in sorted(row.keys() & found.keys()):
                sums = [s - row[k] * x for s, x in zip(sums, found[k], strict=True)]
            found[j] = [K.divide(s, row[j]) for s in sums]
        entries = [x for j in self.profile.columns for x in found[j]]
        return Quotient(K.blocks.pack(entries, (self.rank, len(columns))), K.one, proved=True)

    def solution(self) -> Quotient[E]:
        return self._in_pivots(range(self._n, self._n + self._width))

    def relation(self, row: int) -> Matrix[E]:
        """Return the y for which y [A | B] is what a row has become."""
        K, y = self._field, {row: self._field.one}
        for i in [row, *reversed(self.profile.rows)]:
            for top, ratio in self._multiples[i].items():
                y[top] = y.get(top, K.zero) - y.get(i, K.zero) * ratio
        return K.blocks.pack(
            [y.get(i, K.zero) for i in range(len(self._rows))], (1, len(self._rows))
        )

    def dependence(self) -> Dependence[E]:
        free = others(self.profile.columns, self._n)
        return Dependence(self.profile, free, self._in_pivots(free))


def eliminated(A: Matrix[E], B: Matrix[E], engine: Engine) -> Elimination[E]:
    """Eliminate at the first point that decides everything, or raise MaybeDependent."""
    K = cast("Unexpanded[E]", A.domain)
    zeros = _Zeros(K)
    for count, sample in enumerate(K.samples()):
        zeros.may_expand_far = count >= _QUICK_SAMPLES
        try:
            return Elimination(A, B, sample, zeros, engine)
        except _Undecided as error:
            undecided = error.args
    raise K.refusal(undecided)


def solve_any(A: Matrix[E], B: Matrix[E], engine: Engine) -> Particular[E]:
    """Solve with the free unknowns 0, or raise InconsistentSystem."""
    found, n = eliminated(A, B, engine), A.shape[1]
    if found.wrong_row is not None:
        raise InconsistentSystem(found.relation(found.wrong_row))
    x = scatter(found.solution().numerator, found.profile.columns, n)
    return Particular(Quotient(x, A.domain.one), is_unique=found.rank == n)
