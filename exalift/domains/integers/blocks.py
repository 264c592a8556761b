"""Integer matrices, as arrays of words or of FLINT's integers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import cast

import numpy as np
from flint import fmpz

from exalift.core import EuclideanDomain, Matrix, RankProfile
from exalift.core.blocks import Triplets
from exalift.core.matrix import Shape
from exalift.core.pivots import Rule, Split, generic_split
from exalift.domains.storage.arrays import ArrayBlocks, rank_profile
from exalift.domains.storage.sparse import EliminatingBlocks
from exalift.kernels import integers, limbs
from exalift.kernels.arrays import Array, objects
from exalift.kernels.backend import NATIVE
from exalift.kernels.elimination import Echelon
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.primes import random_prime
from exalift.kernels.sparse_pivots import split_words

#: Once words overflow, elimination goes on with long integers if rows have so few entries.
_SHORT_ROW = 24


def _long_sizes(A: Matrix[fmpz]) -> Array:
    """Each of these takes a call to find, so a matrix keeps them."""
    sizes = limbs.bit_lengths(A.data)
    sizes.flags.writeable = False
    return sizes


class IntegerBlocks(ArrayBlocks[fmpz]):
    holds_integers = True

    def pack(self, entries: Sequence[fmpz], shape: Shape) -> Matrix[fmpz]:
        return self.from_integers(objects(list(entries), shape))

    def unpack(self, A: Matrix[fmpz]) -> list[fmpz]:
        return [a if type(a) is fmpz else fmpz(a) for a in A.data.ravel().tolist()]

    def entry(self, A: Matrix[fmpz], i: int, j: int) -> fmpz:
        return fmpz(A.data.item(i, j))

    def iterate(self, A: Matrix[fmpz]) -> Iterator[fmpz]:
        return map(fmpz, A.data.ravel().tolist())

    def sizes(self, A: Matrix[fmpz]) -> Array:
        return A.derived(_long_sizes) if A.data.dtype == object else limbs.bit_lengths(A.data)

    def size(self, A: Matrix[fmpz]) -> int:
        known = A.known(_long_sizes)
        return limbs.bit_length(A.data) if known is None else int(known.max(initial=0))

    def line_sizes(self, A: Matrix[fmpz]) -> tuple[Array, Array]:
        if A.data.dtype == object:
            return super().line_sizes(A)
        magnitudes = np.abs(A.data).view(np.uint64)  # right for -2^63 too
        rows, columns = (magnitudes.max(axis=axis, initial=0) for axis in (1, 0))
        return limbs.bit_lengths(rows), limbs.bit_lengths(columns)

    def scale(self, A: Matrix[fmpz], c: fmpz) -> Matrix[fmpz]:
        return self.wrap(INTEGERS.multiply(A.data, integers.scalar(c)))

    def exact_quo(self, A: Matrix[fmpz], d: fmpz) -> Matrix[fmpz]:
        return self.divmod(A, d)[0]

    def divmod(self, A: Matrix[fmpz], d: fmpz) -> tuple[Matrix[fmpz], Matrix[fmpz]]:
        quotients, remainders = integers.floor_divide(A.data, d)
        return self.wrap(quotients), self.wrap(remainders)

    def residue(self, A: Matrix[fmpz], modulus: fmpz) -> Matrix[fmpz]:
        return self.wrap(integers.symmetric(A.data, abs(modulus)))

    def rank_profile(self, A: Matrix[fmpz], rng: Random) -> RankProfile:
        arithmetic = modulus(random_prime(rng))
        return rank_profile(Echelon(arithmetic, arithmetic.from_integers(A.data)))

    @cached_property
    def sparse(self) -> _SparseIntegers:
        return _SparseIntegers(self)


class _SparseIntegers(EliminatingBlocks[fmpz]):
    def image(self, values: Matrix[fmpz], rng: Random) -> tuple[Modulus, Array]:
        arithmetic = modulus(random_prime(rng))
        return arithmetic, arithmetic.from_integers(values.data)

    def split_pivots(
        self,
        A: Matrix[fmpz],
        rule: Rule,
        report: Callable[[int], object],
        order: Sequence[int] = (),
    ) -> Split:
        rows, columns, values = self.triplets(A)
        if not NATIVE or values.entry_size > 63:
            return super().split_pivots(A, rule, report, order)
        entries = rows, columns, integers.compact(values.data).ravel()
        lists, overflowed = split_words(entries, A.shape, rule, report, order)
        split = Split(*(Triplets(i, j, self.from_integers(a[:, None].copy())) for i, j, a in lists))
        done, down = len(split.pivots.rows), split.rest.rows
        is_thin = len(down) <= _SHORT_ROW * np.count_nonzero(np.bincount(down))
        if not (overflowed and (order or is_thin)):
            return split
        ring = cast("EuclideanDomain[fmpz]", self.domain)
        later = generic_split(ring, split.rest, rule, lambda k: report(done + k), order[done:])
        return split.then(later)

    def sum_runs(self, A: Matrix[fmpz], is_first: Array) -> Matrix[fmpz]:
        fits = A.entry_size + len(is_first).bit_length() <= 63  # then so does every partial sum
        terms = A.data if fits else A.data.astype(object, copy=False)
        return self.from_integers(np.add.reduceat(terms, np.flatnonzero(is_first)))
