"""Whole-matrix operations. These generic ones work on lists, and are the oracle for fast ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from exalift.core.element import E, F
from exalift.core.factorization import Factorization, GenericFactorization, RankProfile
from exalift.core.matrix import Matrix, Shape
from exalift.core.runtime.machine import check_dense

if TYPE_CHECKING:
    from exalift.core.rings import EuclideanDomain, Field, IntegralDomain, Reconstruction, Ring
    from exalift.core.sparse import SparseBlocks

#: Rows or columns to select.
Indices: TypeAlias = slice | Sequence[int]
Places: TypeAlias = NDArray[np.int64]


class Triplets(NamedTuple):
    """Distinct places, sorted by row and then by column, and a dense column of nonzero values."""

    rows: Places
    columns: Places
    values: Matrix


def positions(indices: Indices, length: int) -> Sequence[int]:
    return range(length)[indices] if isinstance(indices, slice) else indices


class Blocks(Generic[E]):
    """The storage of a domain's matrices, and the arithmetic on it.

    Everything here is written in terms of `pack` and `unpack`. A subclass with its own storage
    overrides those two, and whatever it can do faster. Operands have fitting shapes and these
    same Blocks, and are never changed.
    """

    #: Whether memory follows the nonzero entries.
    is_sparse = False

    def __init__(self, domain: Ring[E]) -> None:
        self.domain = domain

    @cached_property
    def sparse(self) -> SparseBlocks[E]:
        """The Blocks of this domain's sparse matrices, which keep their nonzero values in these."""
        return self.domain.sparse_blocks(self)

    def pack(self, entries: Sequence[E], shape: Shape) -> Matrix[E]:
        """Make a matrix of elements that are listed row by row."""
        return Matrix(self, tuple(entries), shape)

    def unpack(self, A: Matrix[E]) -> list[E]:
        return list(A.data)

    def iterate(self, A: Matrix[E]) -> Iterator[E]:
        """Yield the entries, for a caller that mostly stops after a few."""
        rows, columns = A.shape
        return (self.entry(A, i, j) for i in range(rows) for j in range(columns))

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        if type(self).unpack is Blocks.unpack:
            return cast(E, A.data[i * A.shape[1] + j])
        return self.unpack(self.select(A, [i], [j]))[0]

    def from_integers(self, integers: NDArray[Any]) -> Matrix[E]:
        """Make a matrix of an int64 or object array, which the caller gives up."""
        entries = [self.domain.from_int(int(n)) for n in integers.flat]
        return self.pack(entries, (integers.shape[0], integers.shape[1]))

    def from_triplets(self, found: Triplets, shape: Shape) -> Matrix[E]:
        """Undo `triplets`."""
        (m, n), (rows, columns, values) = shape, found
        check_dense(shape, self.words(values))
        chosen = np.full(m * n, len(rows))  # the row of zeros below the values
        chosen[rows * n + columns] = np.arange(len(rows))
        padded = values.vstack(self.zeros((1, 1)))
        return padded.blocks.select(padded, cast("Sequence[int]", chosen), slice(None)).reshape(
            m, n
        )

    def convert(self, A: Matrix[F]) -> Matrix[E]:
        """Take in a matrix of other Blocks or of another domain, or raise NotInDomain."""
        source = A.domain
        return self.pack([source.express(a, self.domain) for a in A.entries()], A.shape)

    def zeros(self, shape: Shape) -> Matrix[E]:
        check_dense(shape)
        return self.from_integers(np.zeros(shape, np.int64))

    def identity(self, n: int) -> Matrix[E]:
        check_dense((n, n))
        return self.from_integers(np.eye(n, dtype=np.int64))

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        entries = A.data if type(self).unpack is Blocks.unpack else self.unpack(A)
        m, n = A.shape
        rows, columns = positions(rows, m), positions(columns, n)
        chosen = [entries[i * n + j] for i in rows for j in columns]
        return self.pack(chosen, (len(rows), len(columns)))

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        entries, (m, n) = self.unpack(A), A.shape
        return self.pack([entries[i * n + j] for j in range(n) for i in range(m)], (n, m))

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        return self.pack(self.unpack(A), shape)

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        """Put one or more matrices below each other."""
        entries = [entry for part in parts for entry in self.unpack(part)]
        return self.pack(entries, (sum(part.shape[0] for part in parts), parts[0].shape[1]))

    def sizes(self, A: Matrix[E]) -> NDArray[np.int64]:
        """Bound the size of each entry; exactly the zeros get 0."""
        ring, entries = self.domain, self.unpack(A)
        sizes = [ring.size(a) for a in entries]
        if not ring.is_built_in and (top := max(sizes, default=0)) > 16:
            largest = entries[sizes.index(top)]
            if top >> 62 or ring.size(largest * largest) > 4 * top:  # a norm, so count its digits
                sizes = [int(size).bit_length() for size in sizes]
        return np.array(sizes, np.int64).reshape(A.shape)

    def size(self, A: Matrix[E]) -> int:
        """Return the size of the largest entry."""
        return int(self.sizes(A).max(initial=0))

    def line_sizes(self, A: Matrix[E]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Bound the sizes in each row, and in each column."""
        sizes = self.sizes(A)
        return sizes.max(axis=1, initial=0), sizes.max(axis=0, initial=0)

    def nonzeros(self, A: Matrix[E]) -> int:
        return int(np.count_nonzero(self.sizes(A)))

    def triplets(self, A: Matrix[E]) -> Triplets:
        """Return the nonzero entries and their places."""
        (m, n), places = A.shape, np.flatnonzero(self.sizes(A))
        values = self.select(A.reshape(m * n, 1), cast("Sequence[int]", places), slice(None))
        return Triplets(places // max(n, 1), places % max(n, 1), values)

    def words(self, A: Matrix[E]) -> int:
        """Return how many numbers are stored for each entry, zero or not."""
        return 1

    def height(self, A: Matrix[E]) -> int:
        """Return the bit length of the coefficients, where `size` only counts them; else 0."""
        return 0

    def outline(self, A: Matrix[E], B: Matrix[E]) -> Hashable:
        """Sum up what the prices need of a problem in any storage, beyond its sizes."""
        return None

    def equal(self, A: Matrix[E], B: Matrix[E]) -> bool:
        return self.unpack(A) == self.unpack(B)

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        pairs = zip(self.unpack(A), self.unpack(B), strict=True)
        return self.pack([a + b for a, b in pairs], A.shape)

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        pairs = zip(self.unpack(A), self.unpack(B), strict=True)
        return self.pack([a - b for a, b in pairs], A.shape)

    def scale(self, A: Matrix[E], c: E) -> Matrix[E]:
        return self.pack([c * a for a in self.unpack(A)], A.shape)

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        """Multiply each row by its entry of the column `factors`."""
        pairs = zip(A.tolist(), factors.entries(), strict=True)
        return self.pack([c * a for row, c in pairs for a in row], A.shape)

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        zero, is_zero, right = self.domain.zero, self.domain.is_zero, B.tolist()
        entries: list[E] = []
        for row in A.tolist():
            sums = [zero] * B.shape[1]
            for a, other in zip(row, right, strict=True):
                if not is_zero(a):
                    sums = [s + a * b for s, b in zip(sums, other, strict=True)]
            entries += sums
        return self.pack(entries, (A.shape[0], B.shape[1]))

    def multiplier(self, A: Matrix[E]) -> Callable[[Matrix[E]], Matrix[E]]:
        """Return the map B -> A B, for a caller that uses it many times."""
        return A.__matmul__

    def exact_quo(self, A: Matrix[E], d: E) -> Matrix[E]:
        """Divide by a common divisor of the entries. Needs an IntegralDomain."""
        ring = cast("IntegralDomain[E]", self.domain)
        if ring.is_field:
            return self.scale(A, cast("Field[E]", ring).inverse(d))
        return self.pack([ring.exact_quo(a, d) for a in self.unpack(A)], A.shape)

    def divmod(self, A: Matrix[E], d: E) -> tuple[Matrix[E], Matrix[E]]:
        """Divide each entry with remainder. Needs a EuclideanDomain."""
        ring = cast("EuclideanDomain[E]", self.domain)
        pairs = [ring.divmod(a, d) for a in self.unpack(A)]
        return self.pack([q for q, _ in pairs], A.shape), self.pack([r for _, r in pairs], A.shape)

    def residue(self, A: Matrix[E], modulus: E) -> Matrix[E]:
        """Return the smallest residues. Needs a Reconstruction."""
        ring = cast("Reconstruction[E]", self.domain)
        return self.pack([ring.residue(a, modulus) for a in self.unpack(A)], A.shape)

    def divide_modulo(self, A: Matrix[E], b: E, modulus: E) -> Matrix[E]:
        """Return the remainders of A / b, for b coprime to the modulus. Needs a Reconstruction."""
        ring = cast("Reconstruction[E]", self.domain)
        scaled = A * ring.xgcd(ring.residue(b, modulus), modulus)[1]
        return scaled.blocks.divmod(scaled, modulus)[1]

    def factor(self, A: Matrix[E]) -> Factorization[E]:
        """Eliminate a matrix of any shape. Needs a Field."""
        return GenericFactorization(A)

    def dependence(self, A: Matrix[E]) -> tuple[RankProfile, Matrix[E]] | None:
        """Return a leftmost profile, and the X for which its columns times X are the others.

        A Field offers this if one elimination of A yields both. The caller checks X.
        """
        return None

    def rank_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        """Find the leftmost independent columns in a random image, or None if there is no image.

        An unlucky image may miss columns, but repeated calls must meet a lucky one.
        """
        return self.factor(A).profile if self.domain.is_field else None

    def any_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        """Do the same, for a caller to whom any largest set of independent columns will do."""
        return self.rank_profile(A, rng)

    def doubtful_columns(self, A: Matrix[E], pivots: Sequence[int], leftmost: bool) -> list[int]:
        """List the columns not known to depend on the pivots; if `leftmost`, on earlier pivots.

        The pivots came from `rank_profile` if `leftmost`, and else from `any_profile`.
        """
        return sorted(set(range(A.shape[1])).difference(pivots))
