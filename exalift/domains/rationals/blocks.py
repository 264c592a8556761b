"""Blocks for entries that are an integer, or an integer polynomial, over an integer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from exalift.core import Blocks, Matrix, Ring
from exalift.core.blocks import Indices
from exalift.core.element import E, F
from exalift.core.matrix import Shape
from exalift.domains.integers.ring import ZZ
from exalift.domains.storage.arrays import ArrayBlocks, select
from exalift.kernels.arrays import Array, objects
from exalift.kernels.fractions import row_multiples
from exalift.kernels.integers import INTEGERS, compact


class Parts(NamedTuple):
    """Numerators, and their denominators in lowest terms, or None if those are all 1."""

    top: Matrix
    bottom: Array | None


class RationalBlocks(Blocks[E], ABC):
    """Arithmetic runs on the numerators' Blocks; with denominators, it clears them first."""

    def __init__(self, domain: Ring[E], inner: ArrayBlocks[Any]) -> None:
        super().__init__(domain)
        self.inner = inner

    @abstractmethod
    def split(self, a: E) -> tuple[Any, int]:
        """Return the numerator, as an element of the inner domain, and the denominator."""

    @abstractmethod
    def merge(self, top: Any, bottom: int) -> E: ...

    def reduced(self, product: Matrix) -> Matrix:
        """Finish a product of numerators, which in an extension must be reduced."""
        return product

    def wrap(self, top: Matrix, bottom: Array | None = None) -> Matrix[E]:
        if bottom is not None and (bottom == 1).all():
            bottom = None
        return Matrix(self, Parts(top, bottom), top.shape)

    def pack(self, entries: Sequence[E], shape: Shape) -> Matrix[E]:
        pairs = [self.split(a) for a in entries]
        bottom = compact(objects([d for _, d in pairs], shape))
        return self.wrap(self.inner.pack([top for top, _ in pairs], shape), bottom)

    def unpack(self, A: Matrix[E]) -> list[E]:
        top, bottom = A.data
        if bottom is None:
            return [self.merge(a, 1) for a in top.entries()]
        return list(map(self.merge, top.entries(), bottom.ravel().tolist()))

    def entry(self, A: Matrix[E], i: int, j: int) -> E:
        top, bottom = A.data
        return self.merge(self.inner.entry(top, i, j), 1 if bottom is None else bottom.item(i, j))

    def from_integers(self, integers: Array) -> Matrix[E]:
        return self.wrap(self.inner.from_integers(integers))

    def convert(self, A: Matrix[F]) -> Matrix[E]:
        if A.blocks is ZZ.blocks:
            return self.from_integers(A.data)
        if isinstance(A.blocks, RationalBlocks) and A.blocks.inner is ZZ.blocks:
            return self.wrap(self.inner.from_integers(A.data.top.data), A.data.bottom)
        return super().convert(A)

    def _moved(self, A: Matrix[E], top: Matrix, move: Callable[[Array], Array]) -> Matrix[E]:
        return self.wrap(top, None if A.data.bottom is None else move(A.data.bottom))

    def select(self, A: Matrix[E], rows: Indices, columns: Indices) -> Matrix[E]:
        top = self.inner.select(A.data.top, rows, columns)
        return self._moved(A, top, lambda bottom: select(bottom, rows, columns))

    def transpose(self, A: Matrix[E]) -> Matrix[E]:
        return self._moved(A, A.data.top.T, np.transpose)

    def reshape(self, A: Matrix[E], shape: Shape) -> Matrix[E]:
        return self._moved(A, A.data.top.reshape(*shape), lambda bottom: bottom.reshape(shape))

    def stack(self, parts: Sequence[Matrix[E]]) -> Matrix[E]:
        top = self.inner.stack([A.data.top for A in parts])
        if all(A.data.bottom is None for A in parts):
            return self.wrap(top)
        return self.wrap(top, np.concatenate([_denominators(A) for A in parts]))

    def sizes(self, A: Matrix[E]) -> Array:
        return self.inner.sizes(A.data.top)

    def size(self, A: Matrix[E]) -> int:
        return int(A.data.top.entry_size)

    def words(self, A: Matrix[E]) -> int:
        return self.inner.words(A.data.top) + (A.data.bottom is not None)

    def line_sizes(self, A: Matrix[E]) -> tuple[Array, Array]:
        return self.inner.line_sizes(A.data.top)

    def nonzeros(self, A: Matrix[E]) -> int:
        return self.inner.nonzeros(A.data.top)

    def equal(self, A: Matrix[E], B: Matrix[E]) -> bool:
        same_bottom = A.data.bottom is B.data.bottom or (_denominators(A) == _denominators(B)).all()
        return bool(same_bottom) and self.inner.equal(A.data.top, B.data.top)

    def add(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        if A.data.bottom is None and B.data.bottom is None:
            return self.wrap(A.data.top + B.data.top)
        return super().add(A, B)

    def subtract(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        if A.data.bottom is None and B.data.bottom is None:
            return self.wrap(A.data.top - B.data.top)
        return super().subtract(A, B)

    def scale(self, A: Matrix[E], c: E) -> Matrix[E]:
        top, bottom = self.split(c)
        if A.data.bottom is None and bottom == 1:
            return self.wrap(self.reduced(self.inner.scale(A.data.top, top)))
        return super().scale(A, c)

    def scale_rows(self, A: Matrix[E], factors: Matrix[E]) -> Matrix[E]:
        if A.data.bottom is None and factors.data.bottom is None:
            return self.wrap(self.reduced(self.inner.scale_rows(A.data.top, factors.data.top)))
        return super().scale_rows(A, factors)

    def cleared(self, A: Matrix[E]) -> tuple[Matrix, Array | None]:
        """Return the numerators once each row is over one denominator, and the column of those."""
        top, bottom = A.data
        if bottom is None:
            return top, None
        common = row_multiples(bottom)
        return self.inner.wrap(INTEGERS.multiply(top.data, compact(common // bottom))), common

    def matmul(self, A: Matrix[E], B: Matrix[E]) -> Matrix[E]:
        (left, rows), (right, columns) = self.cleared(A), self.cleared(B.T)
        product = self.reduced(left @ right.T)
        if rows is None and columns is None:
            return self.wrap(product)
        rows = np.ones((A.shape[0], 1), np.int64) if rows is None else rows
        columns = np.ones((B.shape[1], 1), np.int64) if columns is None else columns
        unreduced = Matrix(self, Parts(product, INTEGERS.multiply(rows, columns.T)), product.shape)
        return self.pack(self.unpack(unreduced), product.shape)

    def multiplier(self, A: Matrix[E]) -> Callable[[Matrix[E]], Matrix[E]]:
        if A.data.bottom is not None:
            return A.__matmul__
        times = self.inner.multiplier(A.data.top)
        return lambda B: (
            self.wrap(self.reduced(times(B.data.top))) if B.data.bottom is None else A @ B
        )


def _denominators(A: Matrix) -> Array:
    bottom: Array | None = A.data.bottom
    return np.ones(A.shape, np.int64) if bottom is None else bottom
