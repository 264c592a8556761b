"""Arrays of integers: int64 where that holds them, and else objects, `int` or `fmpz`."""

import numpy as np
from flint import fmpz, fmpz_mat

from exalift.kernels import limbs
from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, few_nonzeros, objects, placed
from exalift.kernels.limbs import bit_length
from exalift.kernels.products import cheapest

#: A word has so many more bits than a float.
_CUT_BITS = 10


def compact(integers: Array) -> Array:
    """Return the same integers as int64 if they fit."""
    try:
        return integers.astype(np.int64, copy=False)
    except OverflowError:
        return integers


def stored(integers: Array) -> Array:
    """Return many objects of middle length as Python's integers, which split into limbs faster."""
    if integers.dtype != object or integers.size < 500:
        return integers
    values = [v if v.bit_length() > 5000 else int(v) for v in integers.ravel().tolist()]
    return objects(values, integers.shape)


def _widened(a: Array, b: Array, product: bool) -> tuple[Array, Array]:
    """Return operands whose sum, difference or product cannot wrap around."""
    if a.dtype != object and b.dtype != object:
        left, right = bit_length(a), bit_length(b)
        if (left + right if product else max(left, right) + 1) <= 63:
            return a, b
    return a.astype(object, copy=False), b.astype(object, copy=False)


def scalar(value: int | fmpz) -> Array:
    """Return a number as an array that broadcasts, with FLINT's arithmetic if it is long."""
    return np.array([int(value)]) if value.bit_length() < 63 else objects([fmpz(value)])


def floor_divide(a: Array, divisor: int | fmpz) -> tuple[Array, Array]:
    """Return quotients and remainders, as Python's divmod does."""
    if a.dtype != object and 0 < divisor < 1 << 63:
        return np.divmod(a, int(divisor))
    divisor = fmpz(divisor) if divisor.bit_length() > 64 else int(divisor)  # spares conversions
    pairs = [divmod(value, divisor) for value in a.ravel().tolist()]
    quotients, remainders = ([pair[i] for pair in pairs] for i in (0, 1))
    return compact(objects(quotients, a.shape)), compact(objects(remainders, a.shape))


def symmetric(a: Array, modulus: int | fmpz) -> Array:
    """Return the residues in (-modulus/2, modulus/2]."""
    if a.dtype != object and modulus < 1 << 63:
        r = a % int(modulus)
        return np.where(r > int(modulus) // 2, r - int(modulus), r)
    if (used := few_nonzeros(a.reshape(1, -1))) is not None:
        return placed(symmetric(a.ravel()[used], modulus), used, a.shape)
    modulus = fmpz(modulus)
    half, short = modulus // 2, modulus.bit_length() - 1
    residues = [
        v if v.bit_length() < short else r - modulus if (r := v % modulus) > half else r
        for v in a.ravel().tolist()
    ]
    return compact(objects(residues, a.shape))


def to_flint(A: Array) -> fmpz_mat:
    return fmpz_mat(A.shape[0], A.shape[1], A.ravel().tolist())


def from_flint(A: fmpz_mat) -> Array:
    entries = A.entries()
    array = objects(entries, (A.nrows(), A.ncols()))
    return array if entries and entries[0].bit_length() > 64 else compact(array)


def _on_floats(A: Array, B: Array) -> Array:
    """Multiply matrices whose partial sums are at most 2^53."""
    product: Array = A.astype(np.float64) @ B.astype(np.float64)
    return product.astype(np.int64)


def _in_two_pieces(A: Array, B: Array, cuts_left: bool) -> Array:
    """The same up to 2^63. Each piece of the factor that is cut is `_CUT_BITS` shorter, or more."""
    if not cuts_left:
        return _in_two_pieces(B.T, A.T, True).T
    high, low = _on_floats(A >> _CUT_BITS, B), _on_floats(A & (1 << _CUT_BITS) - 1, B)
    low += high << _CUT_BITS
    return low


class Integers(Arithmetic):
    dtype = np.int64

    def from_integers(self, integers: Array) -> Array:
        return compact(integers)

    def to_integers(self, a: Array) -> Array:
        return a

    def representatives(self, a: Array) -> Array:
        return a

    def bits(self, a: Array) -> int:
        return bit_length(a)

    def add(self, a: Array, b: Array) -> Array:
        a, b = _widened(a, b, product=False)
        return compact(a + b)

    def subtract(self, a: Array, b: Array) -> Array:
        a, b = _widened(a, b, product=False)
        return compact(a - b)

    def multiply(self, a: Array, b: Array) -> Array:
        is_scaling = b.shape == (1,) and object in (a.dtype, b.dtype)
        if is_scaling and (used := few_nonzeros(a.reshape(1, -1))) is not None:
            return placed(self.multiply(a.ravel()[used], b), used, a.shape)
        if a.shape == b.shape and b.dtype == object != a.dtype and (a == 1).all():
            return b  # as when unit fractions are cleared
        a, b = _widened(a, b, product=True)
        return compact(a * b)

    def matmul(self, A: Array, B: Array) -> Array:
        (rows, inner), columns = A.shape, B.shape[1]
        if not (A.size and B.size):
            return self.zeros((rows, columns))
        left, right = bit_length(A), bit_length(B)
        bits = max(left, 1) + max(right, 1) + inner.bit_length()  # bounds every partial sum
        few = 2000 if bits <= 53 else 20_000  # terms that NumPy's own loop does sooner than BLAS
        if bits <= 63 and (min(rows, columns) < 3 or A.size * columns < few):
            exact: Array = compact(A) @ compact(B)
            return exact
        if bits <= 53:
            return _on_floats(A, B)
        if bits <= 63 and max(left, right) >= 2 * _CUT_BITS:
            return _in_two_pieces(compact(A), compact(B), left >= right)
        return compact(cheapest(A, B, left, right)(A, B, left, right))

    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        return compact(limbs.weighted_sum(planes, weights))


INTEGERS = Integers()
