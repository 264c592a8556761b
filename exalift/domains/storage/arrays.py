"""Blocks whose storage is one NumPy array, with rows and columns on its last two axes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Generic

import numpy as np

from exalift.core import Blocks, Matrix, RankProfile, Ring
from exalift.core.blocks import Indices
from exalift.core.element import E
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.kernels import polynomials
from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, pad, trim
from exalift.kernels.convolution import Convolver, Scaler
from exalift.kernels.elimination import Echelon
from exalift.kernels.integers import stored

#: Up to so many coefficients, rows are scaled one plane of the factors at a time.
_SHORT_FACTOR = 8


def select(array: Array, rows: Indices, columns: Indices) -> Array:
    for axis, indices in (-2, rows), (-1, columns):
        if (
            type(indices) is list
            and indices
            and indices == [*range(indices[0], indices[0] + len(indices))]
        ):
            indices = slice(indices[0], indices[-1] + 1)  # a view is free
        if not isinstance(indices, slice):
            array = array.take(np.asarray(indices, np.intp), axis=axis)
        else:
            array = array[..., indices, :] if axis == -2 else array[..., indices]
    return array


def rank_profile(echelon: Echelon) -> RankProfile:
    return RankProfile(echelon.order[: len(echelon.pivots)].tolist(), echelon.pivots)


class ArrayBlocks(Blocks[E]):
    """Matrices whose entries are single numbers of the arithmetic F."""

    holds_integers = False

    def __init__(self, domain: Ring[E], F: Arithmetic) -> None:
        super().__init__(domain)
        self.F = F

    def wrap(self, array: Array) -> Matrix[E]:
        return Matrix(self, array, (array.shape[-2], array.shape[-1]))

    def from_integers(self, integers: Array) -> Matrix[E]:
        return self.wrap(self.F.from_integers(integers))

    def convert(self, A: Matrix[Any]) -> Matrix[E]:
        if isinstance(A.blocks, ArrayBlocks) and A.blocks.holds_integers:
            return self.from_integers(A.data)
        return super().convert(A)

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        return self.wrap(select(A.data, rows, columns))

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        return self.wrap(A.data.swapaxes(-1, -2))

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        return self.wrap(A.data.reshape(A.data.shape[:-2] + shape))

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        return self.wrap(np.concatenate([part.data for part in parts]))

    def sizes(self, A: Matrix[E]) -> Array:
        return np.asarray(A.data != 0, np.int64)

    def nonzeros(self, A: Matrix[E]) -> int:
        return int(np.count_nonzero(A.data))

    def equal(self, A: Matrix[E], B: Matrix[E]) -> bool:
        return A.data.shape == B.data.shape and bool((A.data == B.data).all())

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.wrap(self.F.add(A.data, B.data))

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.wrap(self.F.subtract(A.data, B.data))

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        return self.wrap(self.F.multiply(A.data, factors.data))

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.wrap(self.F.matmul(A.data, B.data))


def planes_of(rows: Sequence[Sequence[object]], F: Arithmetic, shape: Shape) -> Array:
    """Return the array of polynomials that are given by lists of integer coefficients."""
    length = max(map(len, rows), default=0)
    check_limit("entries", length * len(rows), "the number of coefficients in a dense matrix")
    flat = np.fromiter((c for row in rows for c in row), object)
    values = stored(F.from_integers(flat))
    planes = np.zeros((len(rows), length), values.dtype)
    planes[np.arange(length) < np.array([len(row) for row in rows], np.intp)[:, None]] = values
    return np.ascontiguousarray(planes.T).reshape(length, *shape)


def lengths_of(planes: Array) -> Array:
    """Return the number of coefficients of each polynomial."""
    if not len(planes):
        return np.zeros(planes.shape[1:], np.int64)
    counts = np.arange(1, len(planes) + 1, dtype=np.min_scalar_type(len(planes)))
    used = planes != 0
    return np.asarray((used * counts.reshape(-1, *[1] * (used.ndim - 1))).max(axis=0), np.int64)


def _lengths(A: Matrix) -> Array:
    lengths = lengths_of(A.data)
    lengths.flags.writeable = False
    return lengths


class PlaneBlocks(ArrayBlocks[E], ABC, Generic[E]):
    """Matrices of polynomials over F: one plane for each power, and no zero plane on top."""

    @abstractmethod
    def coefficients(self, a: E) -> Array: ...

    @abstractmethod
    def element(self, coefficients: Array) -> E:
        """Make an element of coefficients that have no trailing zeros."""

    def wrap(self, array: Array) -> Matrix[E]:
        return Matrix(self, trim(array), (array.shape[1], array.shape[2]))

    def reduced(self, product: Array) -> Matrix[E]:
        """Wrap a product, which in an extension must first be reduced."""
        return self.wrap(product)

    def unpack(self, A: Matrix[E]) -> list[E]:
        flat = A.data.reshape(len(A.data), A.shape[0] * A.shape[1])
        pairs = zip(flat.T.copy(), lengths_of(flat).tolist(), strict=True)
        return [self.element(row[:length]) for row, length in pairs]

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        return self.element(trim(A.data[:, i, j, None])[:, 0].copy())

    def from_integers(self, integers: Array) -> Matrix[E]:
        return self.wrap(self.F.from_integers(integers)[None])

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        length = max(len(part.data) for part in parts)
        return self.wrap(np.concatenate([pad(part.data, length) for part in parts], axis=1))

    def sizes(self, A: Matrix[E]) -> Array:
        return A.dense().derived(_lengths)

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        """Where the lengths are known, short entries are taken without the planes above them."""
        known = (A := A.dense()).known(_lengths)
        length = None if known is None else select(known, rows, columns).max(initial=0)
        return self.wrap(select(A.data[:length], rows, columns))

    def size(self, A: Matrix[E]) -> int:
        return len(A.data)

    def words(self, A: Matrix[E]) -> int:
        return max(1, len(A.data))

    def nonzeros(self, A: Matrix[E]) -> int:
        return int(np.count_nonzero(self.sizes(A)))

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.wrap(polynomials.add(self.F, A.data, B.data))

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.wrap(polynomials.subtract(self.F, A.data, B.data))

    def scale(self, A: Matrix[E], c: E) -> Matrix[E]:
        factor = self.coefficients(c)
        if not len(factor) or factor[:-1].any():
            return self.reduced(Scaler(self.F, factor)(A.data))
        scaled = self.F.multiply(A.data, factor[-1:])
        return self.reduced(polynomials.shift(scaled, len(factor) - 1))

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        if len(factors.data) > _SHORT_FACTOR:
            return Blocks.scale_rows(self, A, factors)
        total = A.data[:0]
        for power, plane in enumerate(factors.data):
            term = polynomials.shift(self.F.multiply(A.data, plane), power)
            total = polynomials.add(self.F, total, term)
        return self.reduced(total)

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        return self.multiplier(A)(B)

    def multiplier(self, A: Matrix[E]) -> Callable[[Matrix[E]], Matrix[E]]:
        times = Convolver(self.F, A.data)
        return lambda B: self.reduced(times(B.data))


class ArrayFactorization(Generic[E]):
    """An Echelon, with the conversions between its arrays and a field's matrices."""

    def __init__(
        self,
        echelon: Echelon,
        blocks: ArrayBlocks[E],
        element: Callable[[Array], E],
        array: Callable[[Array], Array] = np.asarray,
    ) -> None:
        self._echelon, self._blocks, self._element, self._array = echelon, blocks, element, array

    @property
    def profile(self) -> RankProfile:
        return rank_profile(self._echelon)

    def det(self) -> E:
        return self._element(self._echelon.det())

    def solve(self, B: Matrix[E]) -> Matrix[E]:
        return self._blocks.wrap(self._echelon.solve(self._array(B.dense().data)))
