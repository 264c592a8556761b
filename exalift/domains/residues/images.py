"""Images modulo primes, for every domain whose coordinates are integers."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpz

from exalift.core import ImageSystem, Matrix, Quotient
from exalift.core.element import E
from exalift.domains.residues.lifting import small_weights
from exalift.domains.residues.prices import BATCH_ENTRIES, MOST_PRIMES
from exalift.kernels.arrays import Array, objects
from exalift.kernels.elimination import LANE_ENTRIES, LANES
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.primes import arithmetics, prime_stream
from exalift.kernels.remainders import Reducible, chinese_remainder

if TYPE_CHECKING:
    from exalift.domains.integers.ring import IntegerRing


class Residues(NamedTuple):
    """Rows of coordinates, one for each prime. Only the highest grade's solutions are lucky."""

    F: Modulus
    solution: Array
    ratio: Array
    grade: int = 0


class PrimeImage(NamedTuple):
    parts: list[Residues]
    unlucky: int


class PrimeSystem(ImageSystem[E, fmpz, PrimeImage]):
    """A system modulo the primes that are 1 modulo `order`."""

    def __init__(self, base: IntegerRing, order: int, entries: int, slices: int = 1) -> None:
        """A prime makes so many scalar systems, with so many entries each."""
        self.base, self.order = base, order
        self.modulus_size = math.log2(prime_stream(order).at(0)) - 0.05
        self.batch_length = batch_length(entries, slices, MOST_PRIMES)

    @abstractmethod
    def solve_modulo(self, F: Modulus) -> Residues | None:
        """Solve modulo the primes of F, and keep those at which A is nonsingular."""

    @abstractmethod
    def quotient(self, coordinates: Array) -> Quotient[E]:
        """Make adj(A) B over det A of a row of `ratio`."""

    def solve(self, batch: range) -> PrimeImage:
        found = map(self.solve_modulo, arithmetics(prime_stream(self.order)[batch]))
        parts = [part for part in found if part is not None]
        return PrimeImage(parts, len(batch) - sum(len(part.F.primes) for part in parts))

    def size(self, images: Sequence[PrimeImage]) -> int:
        primes = [p for image in images for part in image.parts for p in part.F.primes]
        return int(math.fsum(map(math.log2, primes)) * (1 - 1e-12)) + 1

    def ratio(self, images: Sequence[PrimeImage]) -> tuple[Quotient[E], fmpz]:
        values, M = chinese_remainder([(p.F, p.ratio) for image in images for p in image.parts])
        return self.quotient(values), M

    def solution(self, images: Sequence[PrimeImage]) -> tuple[Matrix[fmpz], fmpz]:
        return self.scaled_solution(images, self.base.one)

    def scaled_solution(
        self, images: Sequence[PrimeImage], factor: fmpz
    ) -> tuple[Matrix[fmpz], fmpz]:
        parts, scalar = _best(images), Reducible(objects([int(factor)], (1, 1)))
        scaled = [(p.F, p.F.multiply(p.solution, scalar.residues(p.F)[:, 0])) for p in parts]
        values, M = chinese_remainder(scaled)
        return self.base.blocks.wrap(values[:, None]), M

    def probe(self, images: Sequence[PrimeImage], rng: Random) -> tuple[fmpz, fmpz]:
        parts = _best(images)
        weights = small_weights(rng, parts[0].solution.shape[1])[:, None]
        sums = [(p.F, _combined(p.F, p.solution, weights)) for p in parts]
        values, M = chinese_remainder(sums)
        return fmpz(values.item(0)), M


def batch_length(entries: int, slices: int, most: int) -> int:
    """Return how many moduli make a batch. Where memory allows, their systems fill the lanes."""
    length, whole = BATCH_ENTRIES // max(1, entries * slices), LANES // math.gcd(LANES, slices)
    if entries > LANE_ENTRIES or whole * slices * entries > 8 * BATCH_ENTRIES:
        return max(1, length)
    return max(whole, min(most, length) // whole * whole)


def _combined(F: Modulus, rows: Array, weights: Array) -> Array:
    if isinstance(F, Narrow):  # a residue is below 2^22, and a weight at most 2^8
        return F.matmul(rows, weights.astype(np.float64), terms=1 << 21)
    return F.matmul(rows, weights.astype(F.dtype))


def _best(images: Sequence[PrimeImage]) -> list[Residues]:
    parts = [part for image in images for part in image.parts]
    grade = max(part.grade for part in parts)
    return [part for part in parts if part.grade == grade]


def lucky_part(F: Modulus, lucky: Array, solution: Array, ratio: Array) -> Residues | None:
    if lucky.all():
        return Residues(F, solution, ratio)
    kept = np.flatnonzero(lucky)
    return Residues(F.slices(kept), solution[kept], ratio[kept]) if len(kept) else None
