"""Products of polynomial matrices, which are arrays of shape (length, rows, columns)."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import NARROW_LIMIT, Array, pad
from exalift.kernels.backend import NATIVE, loops
from exalift.kernels.moduli import Narrow
from exalift.kernels.primes import prime_stream, root_of_unity
from exalift.kernels.remainders import Basis, Reducible, basis

Shape: TypeAlias = tuple[int, ...]
_Kept = TypeVar("_Kept")

#: Nanoseconds, only ever compared with each other.
_BUTTERFLY, _PASS, _CALL = (0.5 if NATIVE else 12), (1.2 if NATIVE else 5), 4000
_SHIFTED_ENTRIES = 1 << 16


@lru_cache(maxsize=128)
def _roots(p: int, length: int) -> tuple[Array, Array]:
    """Return the powers of a root of unity of this order in bit-reversed order, and inverses."""
    F, w, reversal = Narrow([p]), root_of_unity(p, length), np.zeros(1, np.intp)
    while 2 * len(reversal) < length:
        reversal = np.concatenate([2 * reversal, 2 * reversal + 1])
    tables = F.powers(F.array([w, pow(w, -1, p)]), length // 2).take(reversal, axis=1)
    return tables[0], tables[1]


@lru_cache(maxsize=512)
def _transform_basis(length: int, bits: int) -> Basis | None:
    """Return primes that have a transform of this length and a product above 2^(bits + 2)."""
    primes: list[int] = []
    product = 1
    while product.bit_length() <= bits + 2:
        primes.append(prime_stream(length).at(len(primes)))
        product *= primes[-1]
        if primes[-1] >= NARROW_LIMIT or len(primes) > 2048:
            return None
    return basis(tuple(primes))


def _transform(F: Arithmetic, A: Array, primes: Basis, length: int) -> Array:
    values = np.zeros((len(primes.weights), length, *A.shape[1:]))
    integers, bits = F.representatives(A), F.bits(A)
    values[:, : len(A)] = integers if bits <= 22 else Reducible(integers, bits).residues(primes.F)
    for plane, p in zip(values, primes.F.primes, strict=True):
        loops.transform(plane.reshape(length, -1), _roots(p, length)[0], p, False)
    return values


@lru_cache(maxsize=64)
def _toeplitz_indices(terms: int, length: int, low: int, high: int) -> Array:
    """Return t - i for t in low:high and i in 0:terms, or `length` where that is out of range."""
    indices = np.arange(low, high)[:, None] - np.arange(terms)
    indices[(indices < 0) | (indices > length)] = length
    return indices


def _toeplitz(A: Array, terms: int, low: int, high: int) -> Array:
    """Return the matrix that maps `terms` stacked coefficients of B to low:high of A B."""
    blocks = pad(A, len(A) + 1).take(_toeplitz_indices(terms, len(A), low, high), axis=0)
    return blocks.swapaxes(1, 2).reshape((high - low) * A.shape[1], terms * A.shape[2])


class _Way(NamedTuple):
    cost: float
    name: str
    #: The length of a transform, or how many coefficients of B keep it at half that length.
    length: int = 0


def _product_bits(first: Shape, second: Shape, left: int, right: int) -> int:
    return left + right + (min(first[0], second[0]) * first[2]).bit_length()


@lru_cache(maxsize=1024)
def _way(
    dtype: type, first: Shape, second: Shape, left: int, right: int, low: int, high: int
) -> _Way:
    """Choose how to multiply arrays of these shapes, with coefficients of so many bits."""
    (la, m, k), (lb, _, n) = first, second
    bits, needed = _product_bits(first, second, left, right), max(high, la + lb - 1 - low, la, lb)
    length = max(2, 1 << (needed - 1).bit_length())
    out, entries, short = high - low, m * k + k * n + m * n, bits <= 53
    fma = 0.06 if short or dtype is np.float64 else 0.06 * (1 + left / 16) * (1 + right / 16)
    move = _PASS if short or dtype in (np.float64, np.uint64) else 100

    def transforms(length: int) -> float:
        each = entries * (length.bit_length() * _BUTTERFLY / 2 + 3 * _PASS) + m * k * n / 6
        return (bits // 22 + 1) * (length * each + 6 * _CALL) + out * m * n * 4 * move

    ways = [
        _Way(out * lb * m * k * (n * fma + move), "left Toeplitz"),
        _Way(out * la * k * n * (m * fma + move) + la * m * k * move / 4, "right Toeplitz"),
        _Way(la * lb * m * n * (k * fma + 3 * move) + min(la, lb) * 3 * _CALL, "shifts"),
    ]
    if min(la, lb) > 1:
        ways.append(_Way(transforms(length), "transforms", length))
    if 4 * (excess := needed - length // 2) < lb and length > 64:
        rest = _way(dtype, (min(la, out + excess), m, k), (excess, k, n), left, right, 0, out).cost
        cost = transforms(length // 2) + rest + out * m * n * 3 * move + 8 * _CALL
        ways.append(_Way(cost, "two parts", lb - excess))
    return min(ways)


class Convolver:
    """A left factor. It keeps what it has worked out about itself for the next product."""

    def __init__(self, F: Arithmetic, A: Array, bits: int | None = None) -> None:
        self.F, self.A, self._bits = F, A, F.bits(A) if bits is None else bits
        self._known: dict[object, object] = {}

    def __call__(self, B: Array, low: int = 0, high: int | None = None) -> Array:
        """Return the coefficients low:high of A B, perhaps without trailing zeros."""
        F, A, B = self.F, self.A, B[:high]
        (la, m, k), (lb, _, n) = A.shape, B.shape
        high = la + lb - 1 if high is None else min(high, la + lb - 1)
        if not (A.size and B.size) or high <= low:
            return F.zeros((0, m, n))
        if (skip := low - lb + 1) > 0 or la > high:  # these coefficients of A miss the window
            skip = max(0, skip)
            part = self._kept((skip, high), lambda: Convolver(F, A[skip:high], self._bits))
            return part(B, low - skip, high - skip)
        bits = self._bits, F.bits(B)
        way, out = _way(F.dtype, A.shape, B.shape, *bits, low, high), high - low
        if way.name == "left Toeplitz":
            T = self._kept((lb, low, high), lambda: _toeplitz(A, lb, low, high))
            return F.matmul(T, B.reshape(lb * k, n)).reshape(out, m, n)
        if way.name == "right Toeplitz":
            return self._by_right_toeplitz(B, low, high).reshape(out, n, m).swapaxes(1, 2)
        if way.name == "shifts":
            return self._by_shifts(B)[low:high]
        if way.name == "two parts":
            return self._in_two_parts(B, way.length, low, high)
        if primes := _transform_basis(way.length, _product_bits(A.shape, B.shape, *bits)):
            return self._by_transforms(B, primes, way.length, low, high)
        if la > lb:
            swapped = Convolver(F, B.swapaxes(1, 2))
            return swapped._in_two_parts(A.swapaxes(1, 2), la // 2, low, high).swapaxes(1, 2)
        return self._in_two_parts(B, lb // 2, low, high)  # too few narrow primes have this length

    def _kept(self, key: object, make: Callable[[], _Kept]) -> _Kept:
        if (value := self._known.get(key)) is None:
            if len(self._known) > 3:
                self._known = {}
            self._known[key] = value = make()
        return cast(_Kept, value)

    def _by_right_toeplitz(self, B: Array, low: int, high: int) -> Array:
        F, (la, m, k) = self.F, self.A.shape
        if isinstance(F, Narrow) and la * k * (F.p // 2) ** 2 <= 1 << 24:  # float32 holds each sum
            short = self._kept(
                "short", lambda: np.ascontiguousarray(self.A.swapaxes(1, 2), np.float32)
            )
            T = _toeplitz(B.swapaxes(1, 2).astype(np.float32), la, low, high)
            return F.reduce((T @ short.reshape(la * k, m)).astype(np.float64))
        tall = self._kept("tall", lambda: self.A.swapaxes(1, 2).reshape(la * k, m))
        return F.matmul(_toeplitz(B.swapaxes(1, 2), la, low, high), tall)

    def _by_shifts(self, B: Array) -> Array:
        F, A = self.F, self.A
        (la, m, k), (lb, _, n) = A.shape, B.shape
        if la < lb:
            return Convolver(F, B.swapaxes(1, 2))._by_shifts(A.swapaxes(1, 2)).swapaxes(1, 2)
        total, tall = F.zeros((la + lb - 1, m, n)), A.reshape(la * m, k)
        step = max(1, _SHIFTED_ENTRIES // (la * m * n))
        for j in range(lb):
            if j % step == 0:  # one product for many planes, since long integers are split for each
                products = F.matmul(tall, B[j : j + step].swapaxes(0, 1).reshape(k, -1))
            part = products.reshape(la, m, -1, n)[:, :, j % step]
            part = F.add(total[j : j + la], part) if j else part
            total = total.astype(np.result_type(total, part), copy=False)
            total[j : j + la] = part
        return total

    def _by_transforms(self, B: Array, primes: Basis, length: int, low: int, high: int) -> Array:
        """Multiply modulo x^length - 1: what wraps around lands below `low`."""

        def scaled_transform() -> Array:
            pairs = zip(primes.units, primes.F.primes, strict=True)
            units = primes.column([unit * pow(length, -1, p) for unit, p in pairs])
            values = _transform(self.F, self.A, primes, length)
            return primes.F.multiply(values, units[:, :, None, None])

        left = self._kept(("transform", primes.product, length), scaled_transform)
        values = primes.F.matmul(left, _transform(self.F, B, primes, length))
        for plane, p in zip(values, primes.F.primes, strict=True):
            loops.transform(plane.reshape(length, -1), _roots(p, length)[1], p, True)
        y = values[:, low:high].reshape(len(values), -1)
        return primes.lift(y, self.F).reshape(high - low, *values.shape[2:])

    def _in_two_parts(self, B: Array, cut: int, low: int, high: int) -> Array:
        lower, upper = self(B[:cut], low, high), self(B[cut:], max(0, low - cut), high - cut)
        start = max(0, cut - low)
        total = pad(lower, high - low)
        sums = self.F.add(total[start:], pad(upper, high - low - start))
        return np.concatenate([total[:start], sums]) if start else sums


def convolve(F: Arithmetic, A: Array, B: Array, low: int = 0, high: int | None = None) -> Array:
    """Return the coefficients low:high of A B, perhaps without trailing zeros."""
    return Convolver(F, A[:high])(B, low, high)


class Scaler:
    """A polynomial that multiplies every entry of polynomial arrays of any shape."""

    def __init__(self, F: Arithmetic, coefficients: Array) -> None:
        self._convolver = Convolver(F, coefficients.reshape(len(coefficients), 1, 1))

    def __call__(self, B: Array, low: int = 0, high: int | None = None) -> Array:
        entries = math.prod(B.shape[1:])
        product = self._convolver(B.reshape(len(B), 1, entries), low, high)
        return product.reshape(len(product), *B.shape[1:])
