"""Sums and division of polynomial arrays, whose axis 0 is the power of the variable."""

import numpy as np

from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import Array, pad, trim
from exalift.kernels.convolution import Scaler


def add(F: Arithmetic, A: Array, B: Array) -> Array:
    length = max(len(A), len(B))
    return F.add(pad(A, length), pad(B, length))


def subtract(F: Arithmetic, A: Array, B: Array) -> Array:
    length = max(len(A), len(B))
    return F.subtract(pad(A, length), pad(B, length))


def shift(A: Array, places: int) -> Array:
    """Multiply by x^places; a negative shift drops the lowest coefficients."""
    if places <= 0 or not len(A):
        return A[-places:]
    return np.concatenate([np.zeros((places, *A.shape[1:]), A.dtype), A])


def join_digits(F: Arithmetic, digits: Array, radix: Array) -> Array:
    """Return the sum of digits[:, t] * radix^t, by halves, with each level as one product."""
    while (count := digits.shape[1]) > 1:
        times = Scaler(F, radix)
        high = pad(times(digits[:, 1::2]).swapaxes(0, 1), (count + 1) // 2).swapaxes(0, 1)
        digits = add(F, digits[:, 0::2], high)
        radix = times(radix) if count > 2 else radix
    return digits[:, 0]


class Divisor:
    """A monic polynomial, which keeps its reciprocal series between divisions."""

    def __init__(self, F: Arithmetic, coefficients: Array) -> None:
        self.F, self.coefficients, self.degree = F, coefficients, len(coefficients) - 1
        self._is_monomial = not coefficients[:-1].any()
        self._times = Scaler(F, coefficients[:-1])
        self._series = coefficients[-1:]
        self._reciprocals: dict[int, Scaler] = {}

    def _reciprocal(self, length: int) -> Scaler:
        """Return x^(degree + length - 1) div self, by Newton's iteration on the reversal."""
        if (known := self._reciprocals.get(length)) is None:
            F, series = self.F, self._series
            while (have := len(series)) < length:
                times = Scaler(F, series)
                error = times(self.coefficients[::-1], have, 2 * have)
                series = np.concatenate([series, F.negate(pad(times(error, 0, have), have))])
            known = Scaler(F, series[:length][::-1])
            kept = self._reciprocals if len(self._reciprocals) < 4 else {}
            self._series, self._reciprocals = series, {**kept, length: known}
        return known

    def quotient(self, A: Array) -> Array:
        top = A[self.degree :]
        if self._is_monomial or len(top) <= 1:
            return top
        return self._reciprocal(len(top))(top, len(top) - 1)

    def divmod(self, A: Array) -> tuple[Array, Array]:
        quotient, low = self.quotient(A), A[: self.degree]
        if self._is_monomial or not len(quotient):
            return quotient, trim(low)
        return quotient, trim(subtract(self.F, low, self._times(quotient, 0, self.degree)))

    def remainder(self, A: Array) -> Array:
        return self.divmod(A)[1]
