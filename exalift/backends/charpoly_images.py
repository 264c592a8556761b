"""Images of a characteristic polynomial modulo primes, for matrices of integer coordinates.

With the rows' denominators in a diagonal D, and N = D A, the images are those of det(x D - N).
Its coordinates are integers, and no larger than its maximum on the unit circle, which Hadamard's
inequality bounds. The polynomial commutes with every ring map, so no image is unlucky.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from flint import fmpz_poly, nmod_poly

from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.residues.prices import BATCH_ENTRIES
from exalift.kernels import hadamard
from exalift.kernels.arrays import Array, pad
from exalift.kernels.charpoly import charpoly_stack
from exalift.kernels.elimination import solve_stack
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Modulus, modulus
from exalift.kernels.points import Evaluator, progression
from exalift.kernels.primes import arithmetics, prime_stream
from exalift.kernels.remainders import Reducible, chinese_remainder
from exalift.kernels.roots import for_each_root, roots

Image = list[tuple[Modulus, Array]]


def primes_of(order: int = 1) -> Iterator[int]:
    """Yield the primes that are 1 modulo `order`."""
    stream = prime_stream(order)
    return (p for start in itertools.count(0, 16) for p in stream[range(start, start + 16)])


class PrimeImages(ABC):
    """The primes that determine det(x D - N), and the work at each. It pickles."""

    #: A prime gives so many scalar matrices.
    slices = 1

    def __init__(self, planes: Array, denominators: Sequence[int] | None) -> None:
        """N has a plane for each coordinate. None stands for D = I."""
        self.n = planes.shape[1]
        self._integers = Reducible(planes if len(planes) else pad(planes, 1))
        self._denominators = None if denominators is None else INTEGERS.array(denominators)
        self.det_of_denominators = math.prod(denominators or ())

    @abstractmethod
    def coordinates(self, F: Modulus, residues: Array) -> Array:
        """For each prime's planes, return those of the row of the polynomial's coefficients."""

    def candidates(self) -> Iterator[int]:
        return primes_of()

    def bound(self, radius: int = 1) -> int:
        """Bound the bits of the coefficients, where the planes' symbol is at most `radius`."""
        sizes = hadamard.magnitudes(self._integers.integers, radius)
        D = np.ones(self.n, np.int64) if self._denominators is None else self._denominators
        return hadamard.cramer_bits(INTEGERS.add(sizes, np.diag(D)), sizes[:, :0])[1]

    def batches(self, workers: int) -> list[list[int]]:
        """Return primes that divide no denominator, whose product is over twice the bound."""
        primes, missing = [], self.bound() + 2.0  # the last bit covers the rounding of this sum
        for p in self.candidates():
            if self.det_of_denominators % p:
                primes.append(p)
                if (missing := missing - math.log2(p)) <= 0:
                    break
        entries = self.n**2 * max(self.slices, len(self._integers.integers))
        length = max(1, min(BATCH_ENTRIES // entries, math.ceil(len(primes) / max(1, workers))))
        return [primes[i : i + length] for i in range(0, len(primes), length)]

    def image(self, primes: list[int]) -> Image:
        """This may run in another thread or process."""
        return [(F, self._modulo(F)) for F in arithmetics(primes)]

    def _modulo(self, F: Modulus) -> Array:
        residues, count = self._integers.residues(F), len(F.primes)
        if self._denominators is None:
            return self.coordinates(F, residues).reshape(count, -1)
        D, each = Reducible(self._denominators).residues(F), list(map(modulus, F.primes))
        inverses = np.stack([G.invert(row) for G, row in zip(each, D, strict=True)])
        dets = np.stack([G.array([self.det_of_denominators % G.p]) for G in each])
        found = self.coordinates(F, F.multiply(residues, inverses[:, None, :, None]))
        return F.multiply(found.reshape(count, -1), dets)

    def combine(self, images: Sequence[Image]) -> Array:
        """Return the integer planes of the row of coefficients."""
        values, _ = chinese_remainder([part for image in images for part in image])
        return values.reshape(-1, 1, self.n + 1)


class OfIntegers(PrimeImages):
    def coordinates(self, F: Modulus, residues: Array) -> Array:
        return charpoly_stack(F, residues[:, 0])


class AtPoints:
    """The values of det(x I - A) at points, for planes over GF(p). They need `count` < p."""

    def __init__(self, p: int, planes: Array, lengths: Array) -> None:
        self._p, self.count = p, count_of_points(lengths)
        self._evaluate, self._entries = Evaluator(progression(p), planes, lengths), lengths.size

    def batches(self, workers: int) -> list[range]:
        shared = math.ceil(self.count / max(1, workers))
        length = max(1, min(4 * BATCH_ENTRIES // self._entries, shared))
        return [range(self.count)[i : i + length] for i in range(0, self.count, length)]

    def image(self, points: range) -> Array:
        return charpoly_stack(modulus(self._p), self._evaluate(points.start, len(points)))

    def combine(self, images: Sequence[Array]) -> Array:
        return progression(self._p).interpolate(np.concatenate(images))[:, None]


def count_of_points(lengths: Array) -> int:
    """A minor's degree is at most the sum of those of all rows, and of all columns."""
    degrees = np.maximum(lengths - 1, 0)
    return 1 + int(min(degrees.max(axis=axis).sum() for axis in (0, 1)))


class OfPolynomials(PrimeImages):
    """Over ZZ[t], and so over any of its quotients."""

    def __init__(self, planes: Array, denominators: Sequence[int] | None, lengths: Array) -> None:
        super().__init__(planes, denominators)
        self._lengths, self.slices = lengths, count_of_points(lengths)

    def candidates(self) -> Iterator[int]:
        return (p for p in primes_of() if p > self.slices)

    def coordinates(self, F: Modulus, residues: Array) -> Array:
        found = []
        for p, planes in zip(F.primes, residues, strict=True):
            points = AtPoints(p, planes, self._lengths)
            found.append(points.combine([points.image(batch) for batch in points.batches(1)]))
        return np.stack(found)


@lru_cache(maxsize=1 << 14)
def _all_roots(f: tuple[int, ...], p: int) -> list[int] | None:
    """Return the roots of a monic f modulo p, if it has as many as its degree."""
    g, x = nmod_poly(fmpz_poly(list(f)), p), nmod_poly([0, 1], p)
    return [int(root) for root, _ in g.roots()] if x.pow_mod(p, g) == x % g else None


def _integers(field: AlgebraicField) -> tuple[int, ...]:
    return tuple(map(int, field.polynomial.coeffs()))


def often_splits(field: AlgebraicField, tries: int) -> bool:
    """Tell whether a few of so many primes split f, as they do if its Galois group is small."""
    f = _integers(field)
    found = (p for p in itertools.islice(primes_of(), tries) if _all_roots(f, p))
    return len(list(itertools.islice(found, 4))) == 4


class AtRoots(PrimeImages):
    """Over ZZ[a]/(f), at the roots of f modulo the primes that split it."""

    def __init__(
        self, planes: Array, denominators: Sequence[int] | None, field: AlgebraicField
    ) -> None:
        super().__init__(pad(planes, field.degree), denominators)
        self.field, self.slices = field, field.degree
        self._f = _integers(field)

    def bound(self, radius: int = 1) -> int:
        return super().bound(self.field.root_bound) + self.field.embedding_bits

    def candidates(self) -> Iterator[int]:
        return (p for p in primes_of() if _all_roots(self._f, p))

    def coordinates(self, F: Modulus, residues: Array) -> Array:
        points = np.stack([modulus(p).array(_all_roots(self._f, p) or []) for p in F.primes])
        vandermonde = F.powers(points, self.slices)
        values = F.matmul(vandermonde, residues.reshape(*points.shape, -1))
        return solve_stack(F, vandermonde, self._at_each_root(F, values))[1]

    def _at_each_root(self, F: Modulus, values: Array) -> Array:
        rows = charpoly_stack(for_each_root(F, self.slices), values.reshape(-1, self.n, self.n))
        return rows.reshape(len(F.primes), self.slices, self.n + 1)


class AtRootsOfUnity(AtRoots):
    field: Cyclotomic

    def candidates(self) -> Iterator[int]:
        return primes_of(self.field.k)

    def coordinates(self, F: Modulus, residues: Array) -> Array:
        split = roots(F, self.field.k)
        values = split.evaluate(residues.reshape(len(residues), self.slices, -1))
        return split.interpolate(self._at_each_root(F, values))
