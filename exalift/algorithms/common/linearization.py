"""Partial linearization: a few tall rows or columns are cut into many short ones.

With t the base in which the ring counts digits, a column a_0 + a_1 X + ... + a_m X^m for X = t^e
becomes the columns a_0, ..., a_m, and m new equations say that each new unknown is X times the one
before. A *degree* here is that of a polynomial, or the bit length of an integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from exalift.core import Matrix, Reconstruction
from exalift.core.modular import S


class Cover(NamedTuple):
    """Degrees for the lines, such that no entry exceeds both that of its row and of its column."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @property
    def total(self) -> int:
        return sum(self.rows) + sum(self.columns)

    @property
    def mean(self) -> int:
        """The chunk at which fewer lines are added than the matrix has rows or columns."""
        return max(1, -(-self.total // max(1, len(self.rows), len(self.columns))))


def degrees(ring: Reconstruction[S], sizes: Iterable[int]) -> tuple[int, ...]:
    """Return the least degrees e for which entries of these sizes are at most t^e."""
    offset = 1 - ring.carry(2)
    return tuple([size - offset if size > offset else 0 for size in sizes])


def pieces(degree: int, chunk: int) -> int:
    return max(1, -(-degree // chunk))


def line_cover(rows: tuple[int, ...], columns: tuple[int, ...]) -> Cover:
    """Given the degrees of all lines, take those of the columns or of the rows, as is less."""
    if sum(columns) <= sum(rows):
        return Cover((0,) * len(rows), columns)
    return Cover(rows, (0,) * len(columns))


def find_cover(ring: Reconstruction[S], A: Matrix[S]) -> Cover:
    """Return a cover with a small total, also where both a row and a column are tall.

    The largest entry left gives its degree to its column, and takes its row and column out.
    Reference: Gupta, Sarkar, Storjohann and Valeriote, Journal of Symbolic Computation 47 (2012).
    """
    if A.blocks.is_sparse:
        return line_cover(*(degrees(ring, sizes.tolist()) for sizes in A.blocks.line_sizes(A)))
    entries = np.maximum(A.blocks.sizes(A) - 1 + ring.carry(2), 0)
    plain = line_cover(*(tuple(entries.max(axis, initial=0).tolist()) for axis in (1, 0)))
    if not plain.total:
        return plain
    left, by_column = entries.copy(), np.zeros(A.shape[1], np.int64)
    ordinary = 2 * np.median(entries[entries > 0].clip(max=entries.mean()))
    while left.flat[largest := int(left.argmax())] > ordinary:
        i, j = divmod(largest, A.shape[1])
        by_column[j] = left[i, j]
        left[i, :] = left[:, j] = 0
    by_column = np.maximum(by_column, left.max(axis=0))
    by_row = np.where(entries > by_column, entries, 0).max(axis=1)
    by_column = np.where(entries > by_row[:, None], entries, 0).max(axis=0)
    mixed = Cover(tuple(by_row.tolist()), tuple(by_column.tolist()))
    return mixed if 4 * mixed.total < 3 * plain.total else plain  # a slight gain is only noise


def _cut_columns(
    ring: Reconstruction[S], A: Matrix[S], counts: Sequence[int], chunk: int
) -> Matrix[S]:
    """Cut column j into counts[j] pieces, the last of which keeps all that is left."""
    if not (added := sum(counts) - len(counts)):
        return A
    blocks, n = ring.blocks, A.shape[1]
    # Each column of `parts` stands for the pieces start, ..., stop - 1 of column j. Halve them.
    parts, spans = A.dense(), [(j, 0, count) for j, count in enumerate(counts)]
    finished, labels = [], []
    for level in reversed(range(-1, (max(counts) - 1).bit_length())):
        if single := [k for k, (_, start, stop) in enumerate(spans) if stop - start == 1]:
            finished.append(parts[:, single])
            labels += [spans[k][:2] for k in single]
        if level < 0:
            break
        half, X = 1 << level, ring.shift(ring.one, chunk << level)
        long = [k for k, (_, start, stop) in enumerate(spans) if stop - start > half]
        short = [k for k, (_, start, stop) in enumerate(spans) if 1 < stop - start <= half]
        whole = parts[:, long]
        low = blocks.residue(whole, X)  # the smallest, so a short negative integer stays short
        parts = parts[:, short].hstack(low, blocks.exact_quo(whole - low, X))
        spans = (
            [spans[k] for k in short]
            + [(j, start, start + half) for j, start, _ in (spans[k] for k in long)]
            + [(j, start + half, stop) for j, start, stop in (spans[k] for k in long)]
        )
    order = sorted(range(n + added), key=lambda k: (labels[k][1] > 0, labels[k]))
    place = {labels[k]: column for column, k in enumerate(order)}
    before = np.zeros((added, n + added), np.int64)
    before[range(added), [place[j, t - 1] for j, t in (labels[k] for k in order[n:])]] = 1
    own = blocks.from_integers(np.eye(added, n + added, n, np.int64))
    links = own - blocks.from_integers(before) * ring.shift(ring.one, chunk)
    return finished[0].T.vstack(*(part.T for part in finished[1:]))[order, :].T.vstack(links)


def linearize(ring: Reconstruction[S], A: Matrix[S], cover: Cover, chunk: int) -> Matrix[S]:
    """Return D with entries of at most t^chunk, det D = det A, and A^-1 as leading block of D^-1.

    Requires: `cover` is a cover of A, and chunk >= 1.
    Cost: no arithmetic but shifts, in a logarithmic number of whole-matrix operations.
    Reference: Valeriote (2010), chapter 3.
    """
    D = _cut_columns(ring, A, [pieces(degree, chunk) for degree in cover.columns], chunk)
    counts = [pieces(degree, chunk) for degree in cover.rows] + [1] * (D.shape[0] - A.shape[0])
    return _cut_columns(ring, D.T, counts, chunk).T if sum(counts) > len(counts) else D


def padded(B: Matrix[S], rows: int) -> Matrix[S]:
    """Return the right-hand side for a linearized matrix with so many rows."""
    if rows == B.shape[0]:
        return B
    return B.dense().vstack(B.domain.blocks.zeros((rows - B.shape[0], B.shape[1])))
