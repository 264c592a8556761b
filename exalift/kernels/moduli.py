"""Arrays of residues modulo a prime of any size."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from exalift.kernels import limbs, twins
from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import FLOAT_BITS, MAX_TERMS, NARROW_LIMIT, Array, objects, spans
from exalift.kernels.backend import NATIVE, SHORT_PRODUCTS, loops
from exalift.kernels.bands import in_bands
from exalift.kernels.integers import INTEGERS, compact
from exalift.kernels.wide import MOST_PLANES, multiword, word_product

#: Up to so many products, one fused loop is done before BLAS and its temporaries are.
_FUSED_TERMS = 20_000
#: Rows and floats of a product that are made at a time, at least, so that they stay in the cache.
_BAND_ROWS, _BAND_FLOATS = 256, 1 << 19
#: A term of a product in 16 bits, for each byte of the prime.
_SHORT_TERM_SECONDS = 1e-11


class Modulus(Arithmetic):
    """Arithmetic modulo the prime p."""

    #: Columns that `pivot` takes at a time.
    panel_width: int
    leaves_threads_to_blas = True

    def __init__(self, primes: Sequence[int]) -> None:
        self.primes = tuple(primes)
        self.p = max(primes)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.primes,)

    def slices(self, indices: Sequence[int] | Array) -> "Modulus":
        """Return the arithmetic of these slices of a stack."""
        return self if len(self.primes) == 1 else type(self)([self.primes[i] for i in indices])

    def bits(self, a: Array) -> int:
        return self.p.bit_length()

    def representatives(self, a: Array) -> Array:
        return self.to_integers(a)

    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        row = self.array(weights[: len(planes)])[None]
        sums: Array = self.matmul(row, self.from_integers(planes.astype(np.int64)))[0]
        return sums

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        """Add A @ B to the matrix `target` in place."""
        target[...] = self.add(target, self.matmul(A, B))

    def combine(self, table: Array, V: Array) -> Array:
        """Return the stack of the sums of table[s, k] * V[k]."""
        return self.matmul(table, V.reshape(len(V), -1)).reshape(len(table), *V.shape[1:])

    @abstractmethod
    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        """Run `twins.jordan`. Return the pivot columns, and the signed product of the pivots."""

    def product(self, factors: list[Array]) -> Array:
        """Multiply results of `pivot`."""
        return self.array([math.prod(int(factor[0]) for factor in factors) % self.p])

    def invert(self, a: Array) -> Array:
        """Invert each of a vector of nonzero residues, with one division in all."""
        if len(a) <= 16:
            return self.array([pow(int(value), -1, self.p) for value in a])
        half = len(a) // 2
        left, right = a[:half], a[half : 2 * half]
        inverses = self.invert(np.concatenate([self.multiply(left, right), a[2 * half :]]))
        pairs = inverses[:half]
        parts = [self.multiply(pairs, right), self.multiply(pairs, left), inverses[half:]]
        return np.concatenate(parts)

    def powers(self, bases: Array, count: int) -> Array:
        """Return the table of bases[..., None] ** range(count)."""
        table: Array = np.ones((*bases.shape, count), self.dtype)
        square, filled = bases[..., None], 1
        while filled < count:
            more = min(filled, count - filled)
            table[..., filled : filled + more] = self.multiply(table[..., :more], square)
            filled, square = filled + more, self.multiply(square, square)
        return table


class _CompiledModulus(Modulus):
    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        pivots = np.empty(last - first, np.int64)
        count, det = loops.jordan(W, top, first, last, order, pivots, self.p)
        return pivots[:count].tolist(), objects([det])

    def _add_in_shorts(
        self, loop: Callable[[Array, Array, Array, int], None], target: Array, A: Array, B: Array
    ) -> None:
        B, seconds = _by_rows(B), target.size * len(B) * _SHORT_TERM_SECONDS
        bytes_each = -(-self.p.bit_length() // 8)
        in_bands(
            lambda X, rows: loop(X, _by_rows(rows), B, self.p), target, A, seconds * bytes_each
        )


def _by_rows(M: Array) -> Array:
    """Return a matrix whose rows are contiguous, though they may lie apart."""
    down, across = M.strides
    return M if across == M.itemsize and down >= across * M.shape[1] else np.ascontiguousarray(M)


def _bands(rows: int, columns: int) -> list[slice]:
    return spans(rows, max(_BAND_ROWS, _BAND_FLOATS // columns))


class Narrow(_CompiledModulus):
    """Primes below 2^23, with float64 residues in (-p/2, p/2].

    There is one prime, or one for each slice along axis 0 of the arrays.
    """

    dtype = np.float64
    panel_width = MAX_TERMS if NATIVE else 8

    def __init__(self, primes: Sequence[int]) -> None:
        super().__init__(primes)
        self.moduli = np.array(self.primes, np.float64)
        #: So many products of residues, and one more residue, add up to less than 2^52.
        self.terms = ((1 << FLOAT_BITS) - self.p) // (self.p // 2) ** 2
        self._is_short = SHORT_PRODUCTS and 2 < self.p < 1 << 16 and len(self.primes) == 1
        if self._is_short:
            self.panel_width, self.leaves_threads_to_blas = MAX_TERMS // 2, False

    def reduce(self, fresh: Array) -> Array:
        """Reduce floats below 2^52, in place if they are contiguous."""
        fresh = np.ascontiguousarray(fresh)
        loops.reduce(fresh, self.moduli)
        return fresh

    def from_integers(self, integers: Array) -> Array:
        if integers.dtype == object or limbs.bit_length(integers) >= FLOAT_BITS:
            integers = integers % self.p
        return self.reduce(integers.astype(np.float64, order="C"))

    def to_integers(self, a: Array) -> Array:
        integers = a.astype(np.int64)
        integers += self.p & (integers >> 63)
        return integers

    def representatives(self, a: Array) -> Array:
        return a

    def bits(self, a: Array) -> int:
        return (self.p // 2).bit_length()

    def add(self, a: Array, b: Array) -> Array:
        return self.reduce(a + b)

    def subtract(self, a: Array, b: Array) -> Array:
        return self.reduce(a - b)

    def multiply(self, a: Array, b: Array) -> Array:
        return self.reduce(a * b)

    def matmul(self, A: Array, B: Array, terms: int = 0) -> Array:
        """Multiply, reducing after every `terms` terms; the default suits two residues."""
        inner, terms = A.shape[-1], terms or self.terms
        if self._is_short and A.ndim == B.ndim == 2 and _suits_shorts(A, B, 16):
            self.add_product(product := self.zeros((len(A), B.shape[1])), A, B)
            return product
        if inner <= terms:
            return self.reduce(A * B if inner == 1 else A @ B)
        total = self.reduce(A[..., :terms] @ B[..., :terms, :])
        for start in range(terms, inner, terms):
            total += A[..., start : start + terms] @ B[..., start : start + terms, :]
            loops.reduce(total, self.moduli)
        return total

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        if self._is_short and _suits_shorts(A, B, 8):
            self._add_in_shorts(loops.add_short_product, target, A, B)
        elif target.size > _BAND_FLOATS and len(bands := _bands(*target.shape)) > 1:
            for rows in bands:
                self.add_product(target[rows], A[rows], B)
        else:
            for start in range(0, len(B), self.terms):
                part = slice(start, start + self.terms)
                loops.add_reduce(target, A[:, part] @ B[part], self.p)

    def combine(self, table: Array, V: Array) -> Array:
        """The slices of V may be residues of other narrow primes."""
        if V.ndim != 3 or len(V) > MAX_TERMS or (len(V) > 4 and len(table) * V.size > _FUSED_TERMS):
            return super().combine(table, V)
        out = np.empty((len(table), *V.shape[1:]))
        loops.combine(np.ascontiguousarray(table), np.ascontiguousarray(V), self.moduli, out)
        return out

    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        sums: Array = self.matmul(self.array(weights[: len(planes)])[None], planes, terms=255)[0]
        return sums


def _suits_shorts(A: Array, B: Array, least: int) -> bool:
    """Tell whether each entry is used often enough to repay its conversion."""
    return min(len(A), B.shape[1]) >= least and len(B) > 1 and A.dtype == B.dtype == np.float64


class Word(_CompiledModulus):
    """An odd prime below 2^64, with uint64 residues in [0, p)."""

    dtype = np.uint64
    panel_width = 16
    leaves_threads_to_blas = not SHORT_PRODUCTS

    def from_integers(self, integers: Array) -> Array:
        if integers.dtype == np.int64 and limbs.bit_length(integers) < self.p.bit_length():
            words = integers.view(np.uint64)  # a negative one wraps around, and adding p wraps back
            return np.asarray(words + (integers < 0) * np.uint64(self.p))
        if integers.dtype == object or self.p >= 1 << 63:
            integers = integers.astype(object)
        return np.asarray(integers % self.p).astype(np.uint64)

    def to_integers(self, a: Array) -> Array:
        return np.asarray(a.astype(np.int64 if self.p < 1 << 63 else object))

    def representatives(self, a: Array) -> Array:
        p = np.uint64(self.p)
        signed: Array = (a - (a > p // 2) * p).view(np.int64)  # wraps around to negatives
        return signed

    def bits(self, a: Array) -> int:
        return (self.p // 2).bit_length()

    def add(self, a: Array, b: Array) -> Array:
        return self.subtract(a, np.subtract(np.uint64(self.p), b))

    def subtract(self, a: Array, b: Array) -> Array:
        difference: Array = a - b  # wraps around, and adding p wraps it back
        difference += (a < b) * np.uint64(self.p)
        return difference

    def multiply(self, a: Array, b: Array) -> Array:
        product = np.empty(np.broadcast_shapes(a.shape, b.shape), np.uint64)
        other = np.empty_like(product)
        product[...], other[...] = a, b
        loops.multiply_words(product.ravel(), other.ravel(), self.p)
        return product

    def matmul(self, A: Array, B: Array) -> Array:
        (rows, inner), columns = A.shape[-2:], B.shape[-1]
        if A.ndim == B.ndim == 2 and _is_worth_cutting(rows, inner, columns):
            self.add_product(product := self.zeros((rows, columns)), A, B)
            return product
        stack = np.broadcast_shapes(A.shape[:-2], B.shape[:-2])
        left, right = (
            np.ascontiguousarray(
                M if M.shape[:-2] == stack else np.broadcast_to(M, stack + M.shape[-2:])
            ).reshape(math.prod(stack), *M.shape[-2:])
            for M in (A, B.swapaxes(-1, -2))
        )
        out = np.empty((len(left), rows, columns), np.uint64)
        loops.matmul_words(left, right, out, self.p)
        return out.reshape(*stack, rows, columns)

    def add_product(self, target: Array, A: Array, B: Array) -> None:
        if not _is_worth_cutting(len(A), len(B), B.shape[1]):
            super().add_product(target, A, B)
        elif SHORT_PRODUCTS:
            self._add_in_shorts(loops.add_word_product, target, A, B)
        else:
            word_product(self.p).add_to(target, A, B)

    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        if not NATIVE or len(planes) > MOST_PLANES:
            return super().weighted_sum(planes, weights)
        return word_product(self.p).weighted_sum(planes, weights[: len(planes)])


def _is_worth_cutting(rows: int, inner: int, columns: int) -> bool:
    """Tell whether a product in short pieces beats the loop on words."""
    if SHORT_PRODUCTS:
        return min(rows, columns) >= 8 and rows * inner * columns >= 2000
    least = min(rows, inner, columns)
    return least >= 12 and rows * inner * columns >= 20_000 if NATIVE else least >= 8


class Big(Modulus):
    """A prime of any size, with Python integers in [0, p)."""

    dtype = object
    panel_width = 4

    def from_integers(self, integers: Array) -> Array:
        return objects([int(v) % self.p for v in integers.ravel().tolist()], integers.shape)

    def to_integers(self, a: Array) -> Array:
        return compact(a)

    def add(self, a: Array, b: Array) -> Array:
        return np.asarray((a + b) % self.p)

    def subtract(self, a: Array, b: Array) -> Array:
        return np.asarray((a - b) % self.p)

    def multiply(self, a: Array, b: Array) -> Array:
        return np.asarray(a * b % self.p)

    def matmul(self, A: Array, B: Array) -> Array:
        if A.ndim == B.ndim == 2 and min(*A.shape, B.shape[1]) > 4:
            words = multiword(self.p)
            return words.matmul(A, B) if words else self.from_integers(INTEGERS.matmul(A, B))
        return np.asarray(A @ B % self.p)

    def pivot(
        self, W: Array, top: int, first: int, last: int, order: Array
    ) -> tuple[list[int], Array]:
        pivots = np.empty(last - first, np.int64)
        count, det = twins.jordan(W, top, first, last, order, pivots, self.p)
        return pivots[:count].tolist(), objects([det])


@lru_cache(maxsize=4096)
def modulus(p: int) -> Modulus:
    """Return the fastest arithmetic for the prime p."""
    return (Narrow if p < NARROW_LIMIT else Word if p < 1 << 64 else Big)([p])
