"""Sparse Blocks for the domains whose matrices are eliminated as they are, modulo a prime."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING, cast

import numpy as np

from exalift.core import Matrix, RankProfile, SparseBlocks, triplets
from exalift.core.element import E
from exalift.core.sparse import is_worth_eliminating, with_values
from exalift.kernels.arrays import Array
from exalift.kernels.integers import INTEGERS, compact
from exalift.kernels.layouts import Dense, Layout
from exalift.kernels.moduli import Modulus
from exalift.kernels.sparse import Pattern

if TYPE_CHECKING:
    from exalift.domains.rationals.blocks import RationalBlocks


def pattern(A: Matrix) -> Pattern:
    """Return the analysis of a sparse matrix's places, which is made once."""
    return A.derived(_analyse)


def _analyse(A: Matrix) -> Pattern:
    return Pattern(*triplets(A)[:2], A.shape)


def laid_out(A: Matrix[E]) -> tuple[Layout, Matrix[E]]:
    """Return the layout in which A is eliminated, and the dense matrix of what that stores."""
    if is_worth_eliminating(A):
        return pattern(A), triplets(A).values
    return Dense(A.shape[1]), A.dense()


class EliminatingBlocks(SparseBlocks[E], ABC):
    eliminates = True

    @abstractmethod
    def image(self, values: Matrix[E], rng: Random) -> tuple[Modulus, Array]:
        """Map a column of values, which have no denominators, to a random prime field."""

    def _profile(self, A: Matrix[E], rng: Random, leftmost: bool) -> RankProfile | None:
        if not is_worth_eliminating(A):
            return SparseBlocks.rank_profile(self, A, rng)
        F, residues = self.image(triplets(A).values, rng)
        return RankProfile(*pattern(A).profile(F, residues.ravel(), leftmost))

    def rank_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        return self._profile(A, rng, leftmost=True)

    def any_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        return self._profile(A, rng, leftmost=False)

    def doubtful_columns(self, A: Matrix[E], pivots: Sequence[int], leftmost: bool) -> list[int]:
        return list(pattern(A).doubtful_columns(np.array(pivots, np.int64), leftmost).tolist())


def cleared_rows(A: Matrix[E]) -> tuple[Matrix, Matrix[E] | None]:
    """Return the numerators of the values once each row is over one denominator, and those."""
    rows, _, values = triplets(A)
    blocks, (top, bottom) = cast("RationalBlocks[E]", values.blocks), values.data
    if bottom is None:
        return top, None
    common = np.ones((A.shape[0], 1), object)
    for i, d in set(zip(rows.tolist(), bottom.ravel().tolist(), strict=True)):
        common[i, 0] = math.lcm(common[i, 0], int(d))
    common = compact(common)
    scaled = INTEGERS.multiply(top.data, compact(common[rows] // bottom))
    return blocks.inner.wrap(scaled), blocks.from_integers(common)


class FractionBlocks(SparseBlocks[E]):
    """QQ, whose matrices are eliminated over ZZ."""

    eliminates = True

    def clear_rows(self, A: Matrix[E]) -> tuple[Matrix, Matrix[E] | None]:
        top, common = cleared_rows(A)
        return with_values(A, top), common

    def rank_profile(self, A: Matrix[E], rng: Random) -> RankProfile | None:
        cleared = self.clear_rows(A)[0]
        return cleared.blocks.rank_profile(cleared, rng)
