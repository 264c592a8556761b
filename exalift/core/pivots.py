"""Sparse elimination that stays inside a Euclidean domain; by default, on dictionaries."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Generic, NamedTuple

import numpy as np

from exalift.core.blocks import Triplets
from exalift.core.element import E
from exalift.core.runtime.limits import check_limit
from exalift.core.runtime.machine import check_memory

if TYPE_CHECKING:
    from exalift.core.rings import EuclideanDomain

#: A pivot of dense elimination costs as much as so many updates here, and one for each
#: _AREA_PER_UPDATE entries of the matrix.
_UPDATES, _AREA_PER_UPDATE = 1000, 100
#: What an entry takes in the dictionaries, and how many updates pass between two reports.
_ENTRY_BYTES, _REPORT_UPDATES = 200, 1 << 16


class Rule(IntEnum):
    """Which entries may be pivots. Under each rule the Schur complement has no fractions."""

    #: It divides its row and its column, so the invariant factors are kept.
    DIVIDES_BOTH = 0
    #: It divides its row or its column, which is enough for the rank and the determinant. Images
    #: can give those too, so this rule stops once the entries have doubled in number.
    DIVIDES_EITHER = 1
    #: It is a unit and the first in its row, so it is a pivot of the echelon forms too.
    LEADING_UNIT = 2


class Split(NamedTuple):
    """Three lists of entries, at their places in the matrix that was split, and not sorted.

    Attributes:
        pivots: In the order of their turns.
        upper: Each pivot's row at its turn, divided by the pivot. Only LEADING_UNIT keeps these.
        rest: The Schur complement of the pivots.
    """

    pivots: Triplets
    upper: Triplets
    rest: Triplets

    def then(self, later: Split) -> Split:
        """Go on with a split of the rest."""
        pivots, upper = (
            Triplets(np.r_[a.rows, b.rows], np.r_[a.columns, b.columns], a.values.vstack(b.values))
            for a, b in ((self.pivots, later.pivots), (self.upper, later.upper))
        )
        return Split(pivots, upper, later.rest)


def check_fill(entries: int, bytes_each: int) -> None:
    check_limit("entries", entries, "the number of entries of the factors of a sparse matrix")
    check_memory(entries * bytes_each, "the elimination of this sparse matrix")


class _Table(Generic[E]):
    """The nonzero entries by row, and their places by column. No row or column is empty."""

    def __init__(self, ring: EuclideanDomain[E], entries: Triplets, rule: Rule) -> None:
        self.ring, self.rule, self.stored = ring, rule, len(entries.rows)
        self.rows: dict[int, dict[int, E]] = defaultdict(dict)
        self.columns: dict[int, set[int]] = defaultdict(set)
        down, across, values = entries
        for i, j, a in zip(down.tolist(), across.tolist(), values.entries(), strict=True):
            self.rows[i][j] = a
            self.columns[j].add(i)

    def divides(self, pivot: E, entries: Iterable[E]) -> bool:
        return all(self.ring.is_zero(self.ring.divmod(a, pivot)[1]) for a in entries)

    def updates(self, i: int, j: int) -> int:
        return (len(self.rows[i]) - 1) * (len(self.columns[j]) - 1)

    def pivot_of(self, i: int) -> int | None:
        """Find an entry of this row that obeys the rule, and fills in little."""
        ring, row, rule = self.ring, self.rows[i], self.rule
        if rule is Rule.LEADING_UNIT:
            j = min(row)
        else:
            j = min(row, key=lambda j: (ring.size(row[j]), len(self.columns[j])))
        if self.updates(i, j) > _UPDATES + len(self.rows) * len(self.columns) // _AREA_PER_UPDATE:
            return None
        if self.divides(row[j], [ring.one]):
            return j
        lines = row.values(), (self.rows[k][j] for k in self.columns[j])
        enough = all if rule is Rule.DIVIDES_BOTH else any
        obeys = rule is not Rule.LEADING_UNIT and enough(self.divides(row[j], v) for v in lines)
        return j if obeys else None

    def shortest_first(self) -> Iterator[tuple[int, int]]:
        """Yield pivots, each of which the caller eliminates before it asks for the next."""
        queue = sorted((len(row), i) for i, row in self.rows.items())
        most = 2 * self.stored if self.rule is Rule.DIVIDES_EITHER else math.inf
        while queue and self.stored <= most:
            length, i = heapq.heappop(queue)
            if len(self.rows.get(i, ())) == length and (j := self.pivot_of(i)) is not None:
                changed = list(self.columns[j])
                yield i, j
                for k in filter(self.rows.__contains__, changed):
                    heapq.heappush(queue, (len(self.rows[k]), k))

    def eliminate(self, i: int, j: int) -> dict[int, E]:
        """Take the Schur complement of an entry. Return its row, over it if it divides that."""
        ring, zero, columns = self.ring, self.ring.zero, self.columns
        top, changed = self.rows.pop(i), columns.pop(j) - {i}
        pivot = top.pop(j)
        if self.divides(pivot, top.values()):
            top, pivot = {c: ring.exact_quo(a, pivot) for c, a in top.items()}, ring.one
        for k in changed:
            row = self.rows[k]
            self.stored -= len(row)
            q = ring.exact_quo(row.pop(j), pivot)
            for c, a in top.items():
                if (b := row.get(c, zero) - q * a) == zero:
                    del row[c]
                    columns[c].remove(k)
                else:
                    row[c] = b
                    columns[c].add(k)
            self.stored += len(row)
            if not row:
                del self.rows[k]
        for c in top:
            columns[c].remove(i)
            if not columns[c]:
                del columns[c]
        return {j: pivot, **top}

    def listed(self, rows: dict[int, dict[int, E]]) -> Triplets:
        down = np.array([i for i, row in rows.items() for _ in row], np.int64)
        across = np.array([j for row in rows.values() for j in row], np.int64)
        values = [a for row in rows.values() for a in row.values()]
        return Triplets(down, across, self.ring.blocks.pack(values, (len(values), 1)))


def generic_split(
    ring: EuclideanDomain[E],
    entries: Triplets,
    rule: Rule,
    report: Callable[[int], object],
    order: Sequence[int] = (),
) -> Split:
    """Do what `SparseBlocks.split_pivots` does. Cost: a scalar operation for each update."""
    table, work = _Table(ring, entries, rule), _REPORT_UPDATES
    pivots: dict[int, dict[int, E]] = {}
    upper: dict[int, dict[int, E]] = {}
    for i, j in ((i, min(table.rows[i])) for i in order) if order else table.shortest_first():
        if (work := work + table.updates(i, j) + 100) > _REPORT_UPDATES:
            check_fill(table.stored, _ENTRY_BYTES)
            report(len(pivots))
            work = 0
        pivots[i] = {j: table.rows[i][j]}
        row = table.eliminate(i, j)
        if rule is Rule.LEADING_UNIT:
            upper[i] = row
        else:
            table.stored -= len(row)
    return Split(table.listed(pivots), table.listed(upper), table.listed(table.rows))
