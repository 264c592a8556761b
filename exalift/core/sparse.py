"""Sparse storage for every domain: the places of the nonzero entries, and a column of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from exalift.core.blocks import Blocks, Indices, Places, Triplets
from exalift.core.element import E, F
from exalift.core.factorization import Factorization, RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.pivots import Rule, Split, generic_split
from exalift.core.runtime.limits import check_limit

if TYPE_CHECKING:
    from exalift.core.rings import EuclideanDomain

#: A sparse matrix of up to this many places remembers its dense form.
_KEPT_DENSE = 1 << 20
#: A product holds about this many words of terms at a time.
_PRODUCT_WORDS = 1 << 21
#: With fewer places than this, BLAS is done before the sparse analysis would be.
_LEAST_AREA = 160**2


class SparseMatrix(Matrix[E]):
    """Its `data` is that of its dense form, so that every Blocks method can take it."""

    __slots__ = ("_dense",)

    def __init__(self, blocks: Blocks[E], data: Triplets, shape: Shape) -> None:
        super().__init__(blocks, data, shape)
        self._dense: Matrix[E] | None = None

    @property
    def data(self) -> Any:
        return self.dense().data

    def dense(self) -> Matrix[E]:
        if self._dense is not None:
            return self._dense
        (m, n), found = self.shape, triplets(self)
        dense = found.values.blocks.from_triplets(found, self.shape)
        self._dense = dense if m * n <= _KEPT_DENSE else None
        return dense

    def __reduce__(self) -> tuple[object, ...]:
        return assemble, (*triplets(self), self.shape)


def triplets(A: Matrix[E]) -> Triplets:
    """Return the nonzero entries of a matrix in any storage."""
    return A.blocks.triplets(A)


def assemble(rows: Places, columns: Places, values: Matrix[E], shape: Shape) -> Matrix[E]:
    """Make a sparse matrix of values at places in any order, adding those at the same place.

    Stored pickles call this by name.
    """
    rows, columns, values = triplets(_sorted(rows, columns, values, shape))
    is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(columns, prepend=-1) != 0)
    sums = values if is_first.all() else values.blocks.sparse.sum_runs(values, is_first)
    return _pruned(rows[is_first], columns[is_first], sums, shape)


def as_sparse(A: Matrix[E]) -> Matrix[E]:
    return A if A.blocks.is_sparse else _make(*triplets(A), A.shape)


def with_values(A: Matrix, values: Matrix[E]) -> Matrix[E]:
    """Put other values at the places of a sparse matrix."""
    rows, columns, _ = triplets(A)
    return _pruned(rows, columns, values, A.shape)


def _make(rows: Places, columns: Places, values: Matrix[E], shape: Shape) -> Matrix[E]:
    return SparseMatrix(values.domain.blocks.sparse, Triplets(rows, columns, values), shape)


def _pruned(rows: Places, columns: Places, values: Matrix[E], shape: Shape) -> Matrix[E]:
    kept = np.flatnonzero(values.blocks.sizes(values))
    if len(kept) < len(rows):
        rows, columns, values = rows[kept], columns[kept], _take(values, kept)
    return _make(rows, columns, values, shape)


def _take(A: Matrix[E], rows: Places) -> Matrix[E]:
    return A.blocks.select(A, cast("Sequence[int]", rows), slice(None))


def _or_zero(A: Matrix[E], rows: Places) -> Matrix[E]:
    """Take rows, where the number of rows stands for a row of zeros."""
    return _take(A.vstack(A.blocks.zeros((1, A.shape[1]))), rows)


def _scattered(A: Matrix[E], places: Places, count: int) -> Matrix[E]:
    rows = np.full(count, len(places))
    rows[places] = np.arange(len(places))
    return _or_zero(A, rows)


def _matches(keys: Places, wanted: Places) -> tuple[Places, Places]:
    """Return all pairs (k, w) with keys[k] == wanted[w], by w and then k. The keys are sorted."""
    first = keys.searchsorted(wanted)
    counts = keys.searchsorted(wanted, "right") - first
    check_limit("entries", int(counts.sum()), "the number of entries of a sparse matrix")
    w = np.repeat(np.arange(len(wanted)), counts)
    return np.arange(len(w)) + (first - counts.cumsum() + counts)[w], w


def _listed(indices: Indices, length: int) -> Places:
    if isinstance(indices, slice):
        return np.arange(*indices.indices(length))
    return np.asarray(indices, np.int64)


def _sorted(rows: Places, columns: Places, values: Matrix[E], shape: Shape) -> Matrix[E]:
    fits = shape[0] * shape[1] < 1 << 63
    order = (rows * shape[1] + columns).argsort() if fits else np.lexsort((columns, rows))
    return _make(rows[order], columns[order], _take(values, order), shape)


class SparseBlocks(Blocks[E]):
    """Operands may be in either storage. Whatever is made from scratch, or fills in, is dense."""

    is_sparse = True
    #: Whether the domain eliminates a matrix in this storage, and so never needs its dense form.
    eliminates = False

    def __init__(self, dense: Blocks[E]) -> None:
        super().__init__(dense.domain)
        self._dense = dense

    def pack(self, entries: Sequence[E], shape: Shape) -> Matrix[E]:
        return self._dense.pack(entries, shape)

    def from_integers(self, integers: NDArray[Any]) -> Matrix[E]:
        return self._dense.from_integers(integers)

    def unpack(self, A: Matrix[E]) -> list[E]:
        return A.dense().entries()

    def triplets(self, A: Matrix[E]) -> Triplets:
        return cast(Triplets, A._data) if isinstance(A, SparseMatrix) else self._dense.triplets(A)

    def iterate(self, A: Matrix[E]) -> Iterator[E]:
        return self._dense.iterate(A.dense())

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        rows, columns, values = triplets(A)
        first, last = rows.searchsorted([i, i + 1])
        k = int(first + columns[first:last].searchsorted(j))
        return cast(E, values[k, 0]) if k < last and columns[k] == j else self.domain.zero

    def convert(self, A: Matrix[F]) -> Matrix[E]:
        return with_values(A, triplets(A).values.to(self.domain))

    def clear_rows(self, A: Matrix[E]) -> tuple[Matrix, Matrix[E] | None]:
        """Do what the domain's `clear_rows` does, and stay sparse. Needs `eliminates`."""
        return A, None

    def entry_weight(self, shape: Shape) -> float:
        """Tell how many an entry counts for, where dense elimination is faster than on BLAS."""
        return 1

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        i, j, values = triplets(A)
        down, across = _listed(rows, A.shape[0]), _listed(columns, A.shape[1])
        if not (len(down) and len(across)):
            return self._dense.zeros((len(down), len(across)))
        entries, new_rows = _matches(i, down)
        order = across.argsort(kind="stable")
        places, kept = _matches(across[order], j[entries])
        shape = len(down), len(across)
        return _sorted(new_rows[kept], order[places], _take(values, entries[kept]), shape)

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        rows, columns, values = triplets(A)
        return _sorted(columns, rows, values, (A.shape[1], A.shape[0]))

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        rows, columns, values = triplets(A)
        rows, columns = np.divmod(rows * A.shape[1] + columns, max(1, shape[1]))
        return _make(rows, columns, values, shape)

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        tops = np.cumsum([0, *(part.shape[0] for part in parts)]).tolist()
        found = [triplets(part) for part in parts]
        rows = np.concatenate([each.rows + top for each, top in zip(found, tops, strict=False)])
        columns = np.concatenate([each.columns for each in found])
        values = self._dense.stack([each.values for each in found])
        return _make(rows, columns, values, (tops[-1], parts[0].shape[1]))

    def sizes(self, A: Matrix[E]) -> Places:
        return self._dense.sizes(A.dense())

    def size(self, A: Matrix[E]) -> int:
        return triplets(A).values.entry_size

    def line_sizes(self, A: Matrix[E]) -> tuple[Places, Places]:
        rows, columns, values = triplets(A)
        sizes = self._dense.line_sizes(values)[0].astype(np.int64)
        down, across = np.zeros(A.shape[0], np.int64), np.zeros(A.shape[1], np.int64)
        np.maximum.at(down, rows, sizes)
        np.maximum.at(across, columns, sizes)
        return down, across

    def nonzeros(self, A: Matrix[E]) -> int:
        return len(triplets(A).rows)

    def fill(self, A: Matrix[E]) -> int:
        """Guess how many entries the factors have. The envelope bounds those of a band."""
        rows, columns, _ = triplets(A)
        envelope = 0
        for lines, others in (rows, columns), (columns, rows):
            reach = np.zeros(max(A.shape), np.int64)
            np.maximum.at(reach, lines, lines - others)
            envelope += int(reach.sum())
        n = max(1, min(A.shape))
        return max(len(rows), min(envelope + n, len(rows) ** 2 // n))

    def height(self, A: Matrix[E]) -> int:
        return self._dense.height(triplets(A).values)

    def equal(self, A: Matrix[E], B: Matrix[E]) -> bool:
        a, b = triplets(A), triplets(B)
        same_places = np.array_equal(a.rows, b.rows) and np.array_equal(a.columns, b.columns)
        return same_places and a.values == b.values

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        if not (A.blocks.is_sparse and B.blocks.is_sparse):
            return A.dense() + B.dense()
        a, b = triplets(A), triplets(B)
        rows, columns = np.concatenate([a.rows, b.rows]), np.concatenate([a.columns, b.columns])
        return assemble(rows, columns, a.values.vstack(b.values), A.shape)

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.add(A, -B)

    def _mapped(self, A: Matrix[E], change: Callable[[Matrix[E]], Matrix[E]]) -> Matrix[E]:
        """Apply a map on entries that keeps zero."""
        return with_values(A, change(triplets(A).values)) if A.blocks.is_sparse else change(A)

    def scale(self, A: Matrix[E], c: E) -> Matrix[E]:
        return self._mapped(A, lambda values: self._dense.scale(values, c))

    def exact_quo(self, A: Matrix[E], d: E) -> Matrix[E]:
        return self._mapped(A, lambda values: self._dense.exact_quo(values, d))

    def residue(self, A: Matrix[E], modulus: E) -> Matrix[E]:
        return self._mapped(A, lambda values: self._dense.residue(values, modulus))

    def divmod(self, A: Matrix[E], d: E) -> tuple[Matrix[E], Matrix[E]]:
        return self._dense.divmod(A.dense(), d)

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        rows, _, values = triplets(A)
        return with_values(A, self._dense.scale_rows(values, _take(factors.dense(), rows)))

    def sum_runs(self, A: Matrix[E], is_first: NDArray[np.bool_]) -> Matrix[E]:
        """Add up the runs of dense rows that begin at the marked ones, halving each in a round."""
        while not is_first.all():
            numbers = np.arange(len(is_first))
            even = np.flatnonzero((numbers - np.maximum.accumulate(numbers * is_first)) % 2 == 0)
            odd = np.where(np.append(is_first[1:], True)[even], len(numbers), even + 1)
            A, is_first = _take(A, even) + _or_zero(A, odd), is_first[even]
        return A

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        shape = A.shape[0], B.shape[1]
        if A.blocks.is_sparse and B.blocks.is_sparse:
            a, b = triplets(A), triplets(B)
            right, left = _matches(b.rows, a.columns)
            terms = self._dense.scale_rows(_take(b.values, right), _take(a.values, left))
            return assemble(a.rows[left], b.columns[right], terms, shape)
        if B.blocks.is_sparse:
            return self.matmul(B.T, A.T).T
        if not A.blocks.is_sparse or A.shape[0] * A.shape[1] <= max(64**2, 4 * self.nonzeros(A)):
            return A.dense() @ B
        check_limit("entries", shape[0] * shape[1], "the number of entries of a product")
        rows, columns, values = triplets(A)
        if not (len(rows) and shape[1]):
            return self._dense.zeros(shape)
        step = max(
            1, _PRODUCT_WORDS // (shape[1] * self._dense.words(B) * (1 + B.entry_size // 64))
        )
        cuts = np.unique(rows.searchsorted(rows[::step]))  # between rows
        is_first, sums = np.diff(rows, prepend=-1) != 0, []
        for part in np.split(np.arange(len(rows)), cuts[1:]):
            terms = self._dense.scale_rows(_take(B, columns[part]), _take(values, part))
            sums.append(self.sum_runs(terms, is_first[part]))
        return _scattered(self._dense.stack(sums), rows[is_first], shape[0])

    def split_pivots(
        self,
        A: Matrix[E],
        rule: Rule,
        report: Callable[[int], object],
        order: Sequence[int] = (),
    ) -> Split:
        """Eliminate with pivots that obey the rule, while that pays. Needs a EuclideanDomain.

        The order keeps the fill low, unless `order` lists the rows, each of which must begin with
        a unit at its turn. `report` is told the number of pivots now and then.
        """
        ring = cast("EuclideanDomain[E]", self.domain)
        return generic_split(ring, self.triplets(A), rule, report, order)

    def factor(self, A: Matrix[E]) -> Factorization[E]:
        return self._dense.factor(A.dense())

    def rank_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        return self._dense.rank_profile(A.dense(), rng)


def _elimination_pays(shape: Shape, nonzeros: float) -> bool:
    area = shape[0] * shape[1]
    return area >= _LEAST_AREA and nonzeros * (64 if area <= _KEPT_DENSE else 12) <= area


def is_worth_eliminating(A: Matrix) -> bool:
    """Tell whether A is sparse, its domain can eliminate it as it is, and that is likely to pay."""
    blocks = A.blocks
    return (
        isinstance(blocks, SparseBlocks)
        and blocks.eliminates
        and _elimination_pays(A.shape, blocks.nonzeros(A) * blocks.entry_weight(A.shape))
    )


def for_elimination(A: Matrix[E]) -> Matrix[E]:
    """Return A in the storage that eliminates it faster, whichever it came in."""
    (m, n), blocks = A.shape, A.blocks
    if blocks.is_sparse:
        return A if is_worth_eliminating(A) else A.dense()
    if m * n >= _LEAST_AREA and blocks.sparse.eliminates:
        sample = A[:: -(-m // 4), :]  # spares most dense matrices a count of all their entries
        is_promising = 12 * blocks.nonzeros(sample) <= 5 * sample.shape[0] * n
        weight = blocks.sparse.entry_weight(A.shape)
        if is_promising and _elimination_pays(A.shape, blocks.nonzeros(A) * weight):
            return as_sparse(A)
    return A.dense()
