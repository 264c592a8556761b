"""Matrices over GF(2^k), k <= 16, in the packed storage of `kernels.binary`."""

from __future__ import annotations

from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from exalift.core import Factorization, Matrix, RankProfile
from exalift.core.blocks import Indices, Triplets, positions
from exalift.core.element import E
from exalift.core.matrix import Shape
from exalift.core.runtime.machine import check_dense
from exalift.domains.storage.arrays import ArrayBlocks, rank_profile, select
from exalift.kernels import binary
from exalift.kernels.arrays import Array
from exalift.kernels.binary import BITS, Binary, words_for
from exalift.kernels.binary_twins import pack, unpack


class PackedMatrix(Matrix[E]):
    """Its `data` is what any other finite field stores, so that code for them all takes it."""

    __slots__ = ()

    @property
    def data(self) -> Any:
        return cast("PackedBlocks[E]", self._blocks).residues(self)


def stored(A: Matrix) -> Array:
    """Return the packed array, whose rows are those of the matrix."""
    return cast(Array, A.dense()._data)


class PackedBlocks(ArrayBlocks[E], metaclass=ABCMeta):
    """The code of an element is the integer whose bits are its coefficients."""

    K: Binary

    @abstractmethod
    def residues(self, A: Matrix[E]) -> Array:
        """Undo `wrap`."""

    @abstractmethod
    def from_digits(self, integers: Array) -> Matrix[E]:
        """Make a matrix of codes."""

    @abstractmethod
    def to_digits(self, A: Matrix[E]) -> Array:
        """Return the codes, in bytes if they fit."""

    @abstractmethod
    def code(self, a: E) -> int: ...

    @abstractmethod
    def decoded(self, code: int) -> E: ...

    @abstractmethod
    def from_triplets(self, found: Triplets, shape: Shape) -> Matrix[E]: ...

    def packed(self, array: Array, columns: int) -> Matrix[E]:
        return PackedMatrix(self, array, (len(array), columns))

    def pack(self, entries: Sequence[E], shape: Shape) -> Matrix[E]:
        codes = np.fromiter(map(self.code, entries), np.uint16, len(entries))
        return self.from_digits(codes.reshape(shape))

    def unpack(self, A: Matrix[E]) -> list[E]:
        codes = self.to_digits(A).ravel().tolist()
        elements = {code: self.decoded(code) for code in set(codes)}
        return [elements[code] for code in codes]

    def from_integers(self, integers: Array) -> Matrix[E]:
        if integers.dtype == object:
            return self.from_digits((integers % 2).astype(np.uint8))
        return self.from_digits(integers.astype(np.uint8) & 1)  # the cast keeps the parity

    def identity(self, n: int) -> Matrix[E]:
        places, ones = np.arange(n), self.from_digits(np.ones((n, 1), np.uint8))
        return self.from_triplets(Triplets(places, places, ones), (n, n))

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        return self.packed(np.concatenate([stored(part) for part in parts]), parts[0].shape[1])

    def sizes(self, A: Matrix[E]) -> Array:
        return np.asarray(self.to_digits(A) != 0, np.int64)

    def size(self, A: Matrix[E]) -> int:
        return int(stored(A).any())

    def words(self, A: Matrix[E]) -> int:
        return 1

    def equal(self, A: Matrix[E], B: Matrix[E]) -> bool:
        return A.shape == B.shape and np.array_equal(stored(A), stored(B))

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.packed(stored(A) ^ stored(B), A.shape[1])

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.add(A, B)

    def scale(self, A: Matrix[E], c: E) -> Matrix[E]:
        if (code := self.code(c)) < 2:
            return A.dense() if code else self.zeros(A.shape)
        row = self.K.matmul(np.array([[code]], self.K.dtype), stored(A).reshape(1, -1))
        return self.packed(row.reshape(A.shape), A.shape[1])

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        return self.packed(self.K.multiply(stored(A), stored(factors)), A.shape[1])

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.packed(self.K.matmul(stored(A), stored(B)), B.shape[1])

    def multiplier(self, A: Matrix[E]) -> Callable[[Matrix[E]], Matrix[E]]:
        return A.__matmul__

    def factor(self, A: Matrix[E]) -> Factorization[E]:
        return _PackedFactorization(self, A)

    def dependence(self, A: Matrix[E]) -> tuple[RankProfile, Matrix[E]] | None:
        echelon = self.K.echelon(stored(A).copy(), A.shape[1])
        free = A.shape[1] - len(echelon.pivots)
        return rank_profile(echelon), self.packed(echelon.dependence(), free)


class _PackedFactorization:
    def __init__(self, blocks: PackedBlocks[Any], A: Matrix) -> None:
        self._blocks, self._echelon = blocks, blocks.K.echelon(stored(A).copy(), A.shape[1])

    @property
    def profile(self) -> RankProfile:
        return rank_profile(self._echelon)

    def det(self) -> Any:
        return self._blocks.decoded(int(self._echelon.det()[0]))

    def solve(self, B: Matrix) -> Matrix:
        return self._blocks.packed(self._echelon.solve(stored(B)), B.shape[1])


class BitBlocks(PackedBlocks[E]):
    """GF(2), with 64 entries to a word."""

    K = BITS

    def wrap(self, array: Array) -> Matrix[E]:
        return self.from_digits(array != 0)

    def residues(self, A: Matrix[E]) -> Array:
        return self.to_digits(A).astype(self.F.dtype)

    def from_digits(self, integers: Array) -> Matrix[E]:
        return self.packed(pack(integers), integers.shape[1])

    def to_digits(self, A: Matrix[E]) -> Array:
        return unpack(stored(A), A.shape[1])

    def code(self, a: E) -> int:
        return 0 if self.domain.is_zero(a) else 1

    def decoded(self, code: int) -> E:
        return self.domain.one if code else self.domain.zero

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        return self.decoded(int(stored(A)[i, j // 64]) >> j % 64 & 1)

    def zeros(self, shape: Shape) -> Matrix[E]:
        check_dense(shape, per_number=64)
        return self.packed(np.zeros((shape[0], words_for(shape[1])), np.uint64), shape[1])

    def from_triplets(self, found: Triplets, shape: Shape) -> Matrix[E]:
        check_dense(shape, per_number=64)
        return self.packed(binary.bits_at(found.rows, found.columns, shape), shape[1])

    def triplets(self, A: Matrix[E]) -> Triplets:
        rows, columns = binary.places_of_bits(stored(A))
        return Triplets(rows, columns, self.packed(np.ones((len(rows), 1), np.uint64), 1))

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        words, chosen = select(stored(A), rows, slice(None)), positions(columns, A.shape[1])
        if not (isinstance(chosen, range) and chosen == range(A.shape[1])):
            words = binary.bit_columns(words, chosen)
        return self.packed(words, len(chosen))

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        return self.packed(binary.transposed(stored(A), A.shape[1]), A.shape[0])

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        if A.shape[1] % 64 == 0 == shape[1] % 64:
            return self.packed(stored(A).reshape(shape[0], shape[1] // 64), shape[1])
        return self.from_digits(self.to_digits(A).reshape(shape))

    def line_sizes(self, A: Matrix[E]) -> tuple[Array, Array]:
        words = stored(A)
        used = unpack(np.bitwise_or.reduce(words, axis=0, keepdims=True), A.shape[1])[0]
        return np.asarray(words.any(axis=1), np.int64), used.astype(np.int64)

    def nonzeros(self, A: Matrix[E]) -> int:
        return int(np.bitwise_count(stored(A)).sum())

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        return self.packed(stored(A) * stored(factors), A.shape[1])


class CodeBlocks(PackedBlocks[E]):
    """GF(2^k), with one byte or two for each entry."""

    def wrap(self, array: Array) -> Matrix[E]:
        """Take planes of any number, which are reduced on the way."""
        codes, power = np.zeros(array.shape[1:], self.K.dtype), 1
        for plane in array:
            codes ^= (plane != 0) * self.K.dtype(power)
            power = min(2 * power, 2 * power ^ self.K.modulus)
        return self.from_digits(codes)

    def reduced(self, product: Array) -> Matrix[E]:
        return self.wrap(product)

    def residues(self, A: Matrix[E]) -> Array:
        codes = stored(A)
        bits = np.arange(int(codes.max(initial=0)).bit_length(), dtype=codes.dtype)
        planes: Array = (codes >> bits[:, None, None] & 1).astype(self.F.dtype)
        return planes

    def from_digits(self, integers: Array) -> Matrix[E]:
        return self.packed(integers.astype(self.K.dtype, order="C"), integers.shape[1])

    def to_digits(self, A: Matrix[E]) -> Array:
        return stored(A)

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        return self.decoded(int(stored(A)[i, j]))

    def zeros(self, shape: Shape) -> Matrix[E]:
        check_dense(shape)
        return self.packed(np.zeros(shape, self.K.dtype), shape[1])

    def from_triplets(self, found: Triplets, shape: Shape) -> Matrix[E]:
        A = self.zeros(shape)
        stored(A)[found.rows, found.columns] = stored(found.values)[:, 0]
        return A

    def triplets(self, A: Matrix[E]) -> Triplets:
        rows, columns = np.nonzero(codes := stored(A))
        return Triplets(rows.copy(), columns.copy(), self.packed(codes[rows, columns, None], 1))

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        codes = select(stored(A), rows, columns)
        return self.packed(codes, codes.shape[1])

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        return self.packed(stored(A).T, A.shape[0])

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        return self.packed(stored(A).reshape(shape), shape[1])

    def line_sizes(self, A: Matrix[E]) -> tuple[Array, Array]:
        down, across = (np.asarray(stored(A).any(axis=axis), np.int64) for axis in (1, 0))
        return down, across

    def nonzeros(self, A: Matrix[E]) -> int:
        return int(np.count_nonzero(stored(A)))
