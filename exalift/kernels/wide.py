"""Products modulo a prime too wide for a float: exact sums on BLAS, weighed in one compiled pass.

A word is cut into limbs. A longer residue is taken modulo many narrow primes.
"""

import math
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpz_mod_ctx

from exalift.kernels import backend, wide_twins
from exalift.kernels.arrays import Array, objects, spans
from exalift.kernels.bands import in_bands
from exalift.kernels.products import moduli_above
from exalift.kernels.wide_twins import pack, unpack

if TYPE_CHECKING:
    loops = wide_twins
else:
    loops = backend.loops if backend.NATIVE else wide_twins

#: The most bits of a prime that the loops take, and the most planes that they weigh.
WIDE_BITS, MOST_PLANES = 64 * 64, 1000
#: A side of the target's tiles: long enough for BLAS, while the planes of sums stay in the cache.
_TILE, _MULTIWORD_TILE = 320, 160
#: A longer inner dimension is taken in parts. It bounds the sums and the size of the planes.
_MOST_INNER = 1024
#: Terms on BLAS that take as long as weighing one entry: at all, and for each plane.
_WEIGHING, _WEIGHING_PLANE = 40, 15
_TERM_SECONDS = 5e-11


def _constants(p: int) -> Array:
    length = -(-p.bit_length() // 64)
    return pack(objects([p, pow(2, 128 * (length + 1), p)], (2, 1)), length)


@lru_cache(maxsize=64)
def _weights(p: int, factors: tuple[int, ...]) -> Array:
    """Return the table with which `add_weighted` adds the sum of sums[s] * factors[s]."""
    scaled = [(w << 64) % p for w in (*factors, -sum(factors) << 53)]
    return pack(objects(scaled, (len(scaled), 1)), -(-p.bit_length() // 64)).T.copy()


class Cutting(NamedTuple):
    """A way to cut two words into limbs of `width` bits."""

    left: int
    right: int
    width: int
    #: So many products in a plane add up to at most 2^53.
    terms: int
    weights: Array

    @property
    def planes(self) -> int:
        return int(self.weights.shape[1]) - 1

    def cost(self, inner: int) -> float:
        """Count the work for one entry of a product, in terms on BLAS."""
        passes = math.ceil(inner / min(self.terms, _MOST_INNER))
        return self.planes * inner + passes * (_WEIGHING + _WEIGHING_PLANE * self.planes)


def _cutting(p: int, left: int, right: int) -> Cutting:
    """A whole left word meets each limb of the right one; or both are cut alike.

    Then by Karatsuba a_i b_j + a_j b_i is (a_i + a_j)(b_i + b_j) less two products of single limbs.
    """
    width = -(-p.bit_length() // right)
    if left == 1:
        largest = p // 2 * min(p // 2, 1 << width - 1)
        factors = [1 << width * i for i in range(right)]
    else:
        largest, each = 1 << 2 * width, range(right)
        factors = [sum((1 if k == i else -1) << width * (i + k) for k in each) for i in each]
        factors += [1 << width * (i + j) for i in each for j in range(i)]
    return Cutting(left, right, width, (1 << 53) // largest, _weights(p, tuple(factors)))


class WordProduct:
    """Products of matrices modulo an odd prime below 2^64."""

    def __init__(self, p: int) -> None:
        self.p, self._constants = p, _constants(p)
        cuttings = (_cutting(p, *counts) for counts in ((1, 1), (1, 2), (2, 2), (3, 3)))
        self.cuttings = [cutting for cutting in cuttings if cutting.terms]

    def cheapest(self, inner: int) -> Cutting:
        return min(self.cuttings, key=lambda cutting: cutting.cost(inner))

    def _limbs(self, M: Array, count: int, cutting: Cutting) -> Array:
        planes = np.empty((1 if count == 1 else cutting.planes, *M.shape))
        loops.word_limbs(np.ascontiguousarray(M), self.p, min(63, cutting.width), count, planes)
        return planes

    def add_to(self, target: Array, A: Array, B: Array, cutting: Cutting | None = None) -> None:
        """Add A @ B to the target in place."""
        cutting = cutting or self.cheapest(len(B))
        for inner in spans(len(B), min(cutting.terms, _MOST_INNER)):
            right = self._limbs(B[inner], cutting.right, cutting)
            for rows in spans(len(A), _TILE):
                left = self._limbs(A[rows, inner], cutting.left, cutting)
                for columns in spans(B.shape[1], _TILE):
                    sums = left @ right[:, :, columns]
                    tile = target[rows, columns]
                    loops.add_weighted(tile, sums, cutting.weights, self._constants)

    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        """Return the sum of planes[s] * weights[s], for rows of floats up to 2^53."""
        total, sums = np.zeros((1, planes.shape[1]), np.uint64), np.ascontiguousarray(planes)
        loops.add_weighted(total, sums[:, None], _weights(self.p, weights), self._constants)
        return total.ravel()


word_product = lru_cache(maxsize=64)(WordProduct)


class Multiword:
    """What elimination needs modulo an odd prime of up to WIDE_BITS, on matrices of words."""

    panel_width = 4
    leaves_threads_to_blas = False

    def __init__(self, p: int) -> None:
        self.p, self._constants, self._field = p, _constants(p), fmpz_mod_ctx(p)
        #: Words of a residue.
        self.length = int(self._constants.shape[1])

    def pack(self, integers: Array) -> Array:
        return pack(integers, self.length)

    def unpack(self, words: Array) -> Array:
        return unpack(words, self.length)

    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        pivots, values = np.empty(last - first, np.int64), []

        def divide(words: bytes) -> bytes:
            values.append(value := int.from_bytes(words, "little"))
            return int(-self._field(value).inverse()).to_bytes(len(words), "little")

        count, swaps = loops.wide_jordan(
            W, top, first, last, order, pivots, self._constants, divide
        )
        return pivots[:count].tolist(), objects([(-1) ** swaps * math.prod(values)])

    def product(self, factors: list[Array]) -> Array:
        product = 1
        for (factor,) in factors:
            product = product * factor % self.p
        return objects([product])

    def negate(self, a: Array) -> Array:
        column, minus_one = a.reshape(-1, self.length), self.pack(objects([self.p - 1], (1, 1)))
        negated = np.zeros(column.shape, np.uint64)
        loops.wide_add_product(negated, np.ascontiguousarray(column), minus_one, self._constants)
        return negated.reshape(a.shape)

    def matmul(self, A: Array, B: Array) -> Array:
        """Multiply matrices of Python's integers."""
        product = np.zeros((len(A), B.shape[1] * self.length), np.uint64)
        self.add_product(product, self.pack(A), self.pack(B))
        return self.unpack(product)

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        """Each entry that goes to or from residues costs about as much as six plain terms."""
        rows, inner, columns = len(A), len(B), B.shape[1] // self.length
        converting = 6 * (rows * columns + (rows + columns) * inner / 2) + 12_000 / self.length**2
        if rows * inner * columns < converting:
            loops.wide_add_product(target, A, B, self._constants)
        else:
            self.add_by_residues(target, A, B)

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array, Array]:
        inner_bits = _MOST_INNER.bit_length() - 1
        moduli = moduli_above(2 * self.p.bit_length() + inner_bits, inner_bits)
        limbs = slice(-(-self.p.bit_length() // 16))
        tables = moduli.scaled_powers[:, limbs], moduli.powers[:, limbs]
        return moduli.primes, *tables, _weights(self.p, moduli.weights)

    def _residues(self, words: Array, powers: Array) -> Array:
        limbs = np.ascontiguousarray(words, "<u8").view("<u2").reshape(-1, 4 * self.length)
        stack: Array = powers @ limbs[:, : powers.shape[1]].astype(np.float64).T
        backend.loops.reduce(stack, self._tables[0])
        return stack.reshape(len(powers), len(words), -1)

    def add_by_residues(self, target: Array, A: Array, B: Array) -> None:
        """The bounds are those of `products.by_residues`; its weights are taken modulo p."""
        (primes, _, powers, _), length = self._tables, self.length
        for inner in spans(len(B), _MOST_INNER):
            tiles = [self._words(part) for part in spans(B.shape[1] // length, _MULTIWORD_TILE)]
            rights = [(columns, self._residues(B[inner, columns], powers)) for columns in tiles]
            terms = target.size / length * len(primes) * (inner.stop - inner.start + _WEIGHING)
            add = partial(self._add_tiles, rights)
            in_bands(add, target, A[:, self._words(inner)], terms * _TERM_SECONDS)

    def _words(self, entries: slice) -> slice:
        return slice(entries.start * self.length, entries.stop * self.length)

    def _add_tiles(self, rights: list[tuple[slice, Array]], target: Array, A: Array) -> None:
        primes, scaled_powers, _, weights = self._tables
        for rows in spans(len(A), _MULTIWORD_TILE):
            left = self._residues(A[rows], scaled_powers)
            for columns, right in rights:
                y = np.empty((len(primes) + 1, left.shape[1], right.shape[2]))
                backend.loops.reduce(np.matmul(left, right, out=y[:-1]), primes)
                np.rint((1 / primes) @ y[:-1].reshape(len(primes), -1), out=y[-1].reshape(-1))
                loops.add_weighted(target[rows, columns], y, weights, self._constants)


@lru_cache(maxsize=16)
def multiword(p: int) -> Multiword | None:
    """Return the arithmetic on words for a prime above 2^64, where it beats Python's integers."""
    return Multiword(p) if backend.NATIVE and 64 < p.bit_length() <= WIDE_BITS else None
