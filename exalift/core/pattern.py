"""What the places of the nonzero entries alone decide: diagonal blocks, and an order of the rows.

Reference: Duff, Erisman and Reid, Direct Methods for Sparse Matrices, chapter 6.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exalift.core import hooks
from exalift.core.blocks import Places
from exalift.core.matrix import Matrix


def places(A: Matrix) -> tuple[Places, Places]:
    """Return the rows and the columns of the nonzero entries, sorted by row and then by column."""
    if A.blocks.is_sparse:
        return A.blocks.triplets(A)[:2]
    rows, columns = np.divmod(np.flatnonzero(A.blocks.sizes(A)), max(1, A.shape[1]))
    return rows, columns


def members(labels: Places, count: int = 0) -> list[list[int]]:
    """List the places at which each of the labels 0, 1, ... stands, for `count` labels or more."""
    order, ends = labels.argsort(kind="stable").tolist(), np.bincount(labels, None, count).cumsum()
    return [order[first:last] for first, last in pairwise([0, *ends.tolist()])]


def is_odd(permutation: Places) -> bool:
    """Count the cycles by their least members, which doubling the steps finds."""
    least = numbers = np.arange(len(permutation))
    for _ in range(len(permutation).bit_length()):
        least, permutation = np.minimum(least, least[permutation]), permutation[permutation]
    return bool(np.count_nonzero(least != numbers) % 2)


class BlockForm(NamedTuple):
    """The number of the diagonal block of each row, and of each column.

    A row has entries only in the columns of its own block and of those with lower numbers.
    """

    row_blocks: Places
    column_blocks: Places

    @property
    def orders(self) -> Places:
        return np.bincount(self.row_blocks)

    @property
    def changes_sign(self) -> bool:
        """Whether det A is minus the product of the blocks' determinants."""
        rows, columns = (labels.argsort(kind="stable") for labels in self)
        return is_odd(rows[columns.argsort()])


def block_form(A: Matrix) -> BlockForm | None:
    """Return the finest block triangular form of a square matrix, which is found once.

    None means that every matrix with these zeros is singular.
    """
    return A.derived(_block_form)


def _block_form(A: Matrix) -> BlockForm | None:
    found = hooks.provider.diagonal_blocks(*places(A), A.shape[0])
    return None if found is None else BlockForm(*found)


def strong_components(A: Matrix) -> Places:
    """Number the blocks of the finest block triangular form that permutes rows and columns alike.

    It is the block form of x I - A.
    """
    (rows, columns), n = places(A), A.shape[0]
    with_diagonal = np.union1d(rows * n + columns, np.arange(n) * (n + 1))
    found = hooks.provider.diagonal_blocks(*np.divmod(with_diagonal, max(1, n)), n)
    assert found is not None
    return found[0]


def reached(A: Matrix, form: BlockForm, columns: Iterable[int]) -> set[int]:
    """Return the blocks whose equations determine these unknowns."""
    down, across = places(A)
    sources, needs = form.column_blocks[across].tolist(), members(form.row_blocks[down])
    pending = list(found := set(form.column_blocks[list(columns)].tolist()))
    while pending:
        new = {sources[k] for k in needs[pending.pop()]} - found
        found |= new
        pending += new
    return found


def narrow_order(rows: Sequence[Sequence[int]], ties: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Order rows, given by their columns, so that few columns are open at once.

    A column is open from its first row until its last. Each step takes the row that leaves the
    fewest open, and of those the least by `ties`; it yields the row and that number.
    """
    waiting: dict[int, set[int]] = {}
    for i, row in enumerate(rows):
        for j in row:
            waiting.setdefault(j, set()).add(i)
    # How many columns each row would open, and how many it would close.
    opens = [len(row) for row in rows]
    closes = [sum(len(waiting[j]) == 1 for j in row) for row in rows]
    left, near, front = set(range(len(rows))), set[int](), set[int]()

    def merit(i: int) -> tuple[int, int, int, int]:
        return opens[i] - closes[i], opens[i], ties[i], i

    fresh = iter(sorted(left, key=merit))
    while left:
        left.remove(best := min(near, key=merit) if near else next(i for i in fresh if i in left))
        near.discard(best)
        for j in rows[best]:
            (others := waiting[j]).remove(best)
            if j not in front:
                front.add(j)
                near |= others
                for i in others:
                    opens[i] -= 1
            if len(others) == 1:
                closes[min(others)] += 1
            elif not others:
                front.remove(j)
        yield best, len(front)


class Structure(NamedTuple):
    """What the planner knows of the pattern of a square matrix."""

    #: Whether the zeros alone make it singular. Nothing else is then known.
    is_singular: bool = False
    #: The order, the mean count of nonzero entries, and the number of such diagonal blocks.
    #: The largest come first.
    blocks: tuple[tuple[int, int, int], ...] = ()
    #: The most columns open at once in the `narrow_order` of the largest block; 0 if unknown.
    front: int = 0

    @staticmethod
    def of(A: Matrix, steps: float) -> Structure:
        """The front is sought only if that takes no more than so many steps."""
        if (form := block_form(A)) is None:
            return Structure(is_singular=True)
        (rows, columns), orders = places(A), form.orders
        labels = form.row_blocks[rows]
        is_inside = labels == form.column_blocks[columns]
        counts, nonzeros = np.bincount(orders), np.bincount(orders[labels[is_inside]])
        blocks = tuple(
            (order, int(nonzeros[order] // counts[order]), int(counts[order]))
            for order in np.flatnonzero(counts)[::-1].tolist()
        )
        chosen = is_inside & (labels == orders.argmax())
        return Structure(False, blocks, _front(rows[chosen], columns[chosen], steps))


def _front(rows: Places, columns: Places, steps: float) -> int:
    if len(rows) > steps:
        return 0
    lines = [columns[line].tolist() for line in members(rows) if line]
    widest = 0
    for _, front in narrow_order(lines, [0] * len(lines)):
        if (widest := max(widest, front)) * len(rows) > steps:
            return 0
    return widest
