"""Images of a system of integer polynomials: at the points of a grid, modulo many primes.

A round takes one prime and one grid, and gives every coefficient of adj(A) B and det A modulo that
prime. A long round is cut into pieces, so that it reports progress and can be spread.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import groupby
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpz

from exalift.core import ImageSystem, Matrix, Quotient
from exalift.core.element import E
from exalift.core.runtime.machine import check_memory
from exalift.domains.pricing.grids import point_seconds
from exalift.domains.pricing.rates import NARROW, PRIME_BITS
from exalift.domains.residues.lifting import small_weights
from exalift.kernels.arrays import Array
from exalift.kernels.grids import Grid
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.polynomial_systems import PolynomialSystem
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import chinese_remainder

if TYPE_CHECKING:
    from exalift.domains.integers.ring import IntegerRing

#: A piece of a round, or a batch of short rounds, is meant to take about this long.
_PIECE_SECONDS = 0.02


class Piece(NamedTuple):
    """Rows of values at some points of a round; or its coefficients, once it is whole."""

    round: int
    rows: Array
    is_whole: bool = False


class GridImage(NamedTuple):
    pieces: list[Piece]
    unlucky: int


class GridSystem(ImageSystem[E, fmpz, GridImage]):
    """Its `solution` is the ratio itself, which needs no reconstruction if it is small.

    Points at which A is singular are solved like the others, so only a whole round is unlucky.
    """

    #: What one round adds to the modulus.
    round_size = PRIME_BITS

    def __init__(self, base: IntegerRing, system: PolynomialSystem, grid: Grid) -> None:
        self.base, self.system, self.grid = base, system, grid
        n, sides, points = system.n, system.sides, grid.expected_size
        check_memory(8 * points * (n * sides + 3 * system.symbols), "the grid of points")
        seconds = points * point_seconds(n, sides, len(system.stacks.pattern.rows), NARROW)
        self.period = math.ceil(min(seconds / _PIECE_SECONDS, points / 64))
        self.modulus_size = self.round_size / self.period
        self.batch_length = max(1, min(16, int(_PIECE_SECONDS / (seconds + 1e-3))))

    @abstractmethod
    def quotient(self, coefficients: Array) -> Quotient[E]:
        """Make adj(A) B over det A of integers, with a row for each monomial."""

    def arithmetic(self, round: int) -> Modulus:
        return modulus(prime_stream().at(round))

    def is_lucky(self, round: int) -> bool:
        """Try to prove that A is nonsingular, at the first point."""
        return self.system.is_lucky_at(self.arithmetic(round), self._shifts(round))

    def coefficients(self, round: int, values: Array) -> Array:
        return self.grid.interpolate(self.arithmetic(round), self._shifts(round), values)

    def _shifts(self, round: int) -> Array:
        """They differ from axis to axis, so that a factor like x - y vanishes at no point."""
        F, rng = self.arithmetic(round), Random(round)
        return F.array([rng.randrange(F.p) for _ in self.grid.degrees])

    def solve(self, batch: range) -> GridImage:
        pieces, unlucky, size = [], 0, len(self.grid.exponents)
        for round, numbers in groupby(batch, lambda number: number // self.period):
            parts = [number % self.period for number in numbers]
            F, shifts = self.arithmetic(round), self._shifts(round)
            start, stop = (size * part // self.period for part in (parts[0], parts[-1] + 1))
            if not self.is_lucky(round):
                unlucky += len(parts)
                continue
            rows = self.system.ratios(F, self.grid.points(F, shifts, start, stop))
            is_whole = len(parts) == self.period
            pieces.append(
                Piece(round, self.coefficients(round, rows) if is_whole else rows, is_whole)
            )
        return GridImage(pieces, unlucky)

    def whole_rounds(self, images: Sequence[GridImage]) -> dict[int, list[Piece]]:
        """Return the pieces of each round that has them all."""
        pieces = (piece for image in images for piece in image.pieces)
        rounds = {round: list(parts) for round, parts in groupby(pieces, lambda p: p.round)}
        size = len(self.grid.exponents)
        return {
            round: parts
            for round, parts in rounds.items()
            if parts[0].is_whole or sum(len(part.rows) for part in parts) == size
        }

    def residues(self, images: Sequence[GridImage]) -> list[tuple[Modulus, Array]]:
        """Return each prime with one row of all the coefficients."""
        found = []
        for round, parts in self.whole_rounds(images).items():
            rows = parts[0].rows
            if not parts[0].is_whole:
                rows = self.coefficients(round, np.concatenate([part.rows for part in parts]))
            found.append((self.arithmetic(round), rows.reshape(1, -1)))
        return found

    def combined(self, residues: list[tuple[Modulus, Array]]) -> tuple[Array, fmpz]:
        """Most coefficients of a sparse answer are zero, and need no long arithmetic."""
        used = np.flatnonzero(np.any([row[0] != 0 for _, row in residues], axis=0))
        values, M = chinese_remainder([(F, row[:, used]) for F, row in residues])
        integers = np.zeros(residues[0][1].size, values.dtype)
        integers[used] = values
        return integers, M

    def size(self, images: Sequence[GridImage]) -> int:
        bits = math.fsum(math.log2(self.arithmetic(round).p) for round in self.whole_rounds(images))
        return int(bits * (1 - 1e-12)) + 1

    def ratio(self, images: Sequence[GridImage]) -> tuple[Quotient[E], fmpz]:
        integers, M = self.combined(self.residues(images))
        return self.quotient(integers.reshape(-1, self.system.n * self.system.sides + 1)), M

    def solution(self, images: Sequence[GridImage]) -> tuple[Matrix[fmpz], fmpz]:
        integers, M = self.combined(self.residues(images))
        return self.base.blocks.wrap(integers[:, None]), M

    def probe(self, images: Sequence[GridImage], rng: Random) -> tuple[fmpz, fmpz]:
        residues = self.residues(images)
        weights = small_weights(rng, residues[0][1].size)[:, None]
        sums, M = self.combined(
            [(F, F.matmul(row, F.from_integers(weights))) for F, row in residues]
        )
        return fmpz(sums.item(0)), M
