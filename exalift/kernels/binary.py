"""Arithmetic and elimination over GF(2^k), k <= 16, in the storage of `binary_twins`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from exalift.kernels import backend, binary_twins
from exalift.kernels.arrays import Array
from exalift.kernels.bands import in_bands
from exalift.kernels.elimination import Echelon

if TYPE_CHECKING:
    loops = binary_twins
else:
    loops = backend.loops if backend.NATIVE else binary_twins

MAX_DEGREE = 16
#: A step adds the product of a word of A and a strip of 64 bytes of B.
_STEP_SECONDS = 5e-9


class Binary:
    """GF(2)[z] modulo an irreducible polynomial, given by its code. Matrices need whole rows."""

    leaves_threads_to_blas = False

    def __init__(self, modulus: int) -> None:
        self.modulus, self.degree = modulus, modulus.bit_length() - 1
        self.dtype = np.uint64 if self.degree == 1 else np.uint8 if self.degree <= 8 else np.uint16
        self.panel_width = 256 if self.degree == 1 else 64 if self.degree <= 8 else 32

    def negate(self, a: Array) -> Array:
        return a

    def multiply(self, a: Array, b: Array) -> Array:
        return binary_twins.multiply(a, b, self.modulus)

    def product(self, factors: list[Array]) -> Array:
        codes = (int(factor[0]) for factor in factors)
        code = reduce(lambda a, b: binary_twins.times(a, b, self.modulus), codes, 1)
        return np.array([code], self.dtype)

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        steps = len(A) * (len(B) // (64 // self.degree)) * -(-B.shape[1] * B.itemsize // 64)

        def add(X: Array, rows: Array) -> None:
            loops.binary_add_product(X, rows, B, self.modulus)

        in_bands(add, target, A, steps * _STEP_SECONDS)

    def matmul(self, A: Array, B: Array) -> Array:
        C: Array = np.zeros((len(A), B.shape[1]), self.dtype)
        self.add_product(C, np.ascontiguousarray(A), np.ascontiguousarray(B))
        return C

    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        pivots = np.empty(last - first, np.int64)
        count, det = loops.binary_jordan(W, top, first, last, order, pivots, self.modulus)
        return pivots[:count].tolist(), np.array([det], self.dtype)

    def echelon(self, W: Array, columns: int) -> Echelon:
        """Eliminate W in place. Wider panels take fewer passes over a matrix beyond the cache."""
        if self.degree == 1:
            return _BitEchelon(self, W, 256 if min(len(W), columns) < 6000 else 1024, columns)
        return _AlignedEchelon(self, W, 128 if min(W.shape) < 2000 else 256)


BITS = Binary(0b10)


def words_for(columns: int) -> int:
    return -(-columns // 64)


def transposed(words: Array, columns: int) -> Array:
    out = np.empty((columns, words_for(len(words))), np.uint64)
    loops.transpose_bits(np.ascontiguousarray(words), out)
    return out


def bit_range(words: Array, first: int, last: int) -> Array:
    """Return a copy of these columns, by shifting whole words."""
    start, shift, count = first // 64, first % 64, words_for(last - first)
    taken: Array = words[:, start : start + count] >> np.uint64(shift)
    if shift:
        higher = words[:, start + 1 : start + count + 1]
        taken[:, : higher.shape[1]] |= higher << np.uint64(64 - shift)
    if used := (last - first) % 64:
        taken[:, -1] &= np.uint64((1 << used) - 1)
    return taken


def bit_columns(words: Array, columns: Sequence[int] | Array) -> Array:
    """Return a copy of any columns. As rows of the transpose, they move in whole words."""
    if not len(columns):
        return words[:, :0].copy()
    if isinstance(columns, range) and columns.step == 1:
        return bit_range(words, columns.start, columns.stop)
    places = np.asarray(columns, np.intp)
    if (np.diff(places) == 1).all():
        return bit_range(words, int(places[0]), int(places[-1]) + 1)
    start, stop = int(places.min()) // 64, int(places.max()) // 64 + 1
    lines = transposed(words[:, start:stop], 64 * (stop - start))
    return transposed(lines[places - 64 * start], len(words))


def bits_at(rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    """Return the words of the matrix that has ones at these distinct places."""
    words = np.zeros((shape[0], words_for(shape[1])), np.uint64)
    ones = np.uint64(1) << (columns & 63).astype(np.uint64)
    np.add.at(words.reshape(-1), rows * words.shape[1] + (columns >> 6), ones)
    return words


def places_of_bits(words: Array) -> tuple[Array, Array]:
    """Undo `bits_at`, with the places in order. Only words that are not zero are spread out."""
    rows, places = np.nonzero(words)
    ones = np.flatnonzero(binary_twins.unpack(words[rows, places, None], 64).view(bool))
    return rows[ones >> 6], 64 * places[ones >> 6] + (ones & 63)


class _AlignedEchelon(Echelon):
    """Its panels are whole strips of the product."""

    def _cuts(self, panel: int) -> list[int]:
        return [*range(0, max(1, self.columns), panel), self.columns]


class _BitEchelon(_AlignedEchelon):
    def _span(self, W: Array, first: int, last: int) -> Array:
        return W[:, first // 64 : words_for(last) if first < last else 0]

    def _taken(self, W: Array, columns: list[int]) -> Array:
        if not columns or columns[-1] - columns[0] >= len(columns):
            return bit_columns(W, columns)
        first, last = columns[0], columns[-1] + 1
        is_whole = first % 64 == 0 and (last % 64 == 0 or last == self.columns)
        return self._span(W, first, last) if is_whole else bit_range(W, first, last)
