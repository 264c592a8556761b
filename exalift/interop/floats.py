"""The exact number that a float stands for. It depends on the float's bits, never on its text."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.notes import note

#: What a float means: the simplest fraction near it, its shortest spelling, or its exact value.
Floats: TypeAlias = Literal["nearest", "decimal", "binary"] | None

_DIGITS_PER_BIT = math.log10(2)
#: A float with so many significant digits was probably computed, not typed.
_COMPUTED_DIGITS = 16
_NEAR = fmpq(1, 10**12)
#: A float too short for that is trusted up to its last so many bits.
_NOISY_BITS = 3


class _Decimal(NamedTuple):
    """digits · 10^exponent, where the digits do not end in 0."""

    digits: fmpz
    exponent: int

    @staticmethod
    def of(text: str) -> _Decimal:
        mantissa, _, exponent = text.partition("e")
        whole, _, decimals = mantissa.partition(".")
        kept = (whole + decimals).rstrip("0")
        return _Decimal(fmpz(kept), int(exponent or 0) + len(whole) - len(kept))

    @property
    def length(self) -> int:
        return len(str(abs(self.digits)))

    @property
    def value(self) -> fmpq:
        return self.digits * fmpq(10) ** self.exponent

    def __str__(self) -> str:
        sign, digits = "-" * (self.digits < 0), str(abs(self.digits))
        point = len(digits) + self.exponent
        digits = digits if len(digits) <= 24 else digits[:20] + "..."
        if not -4 < point < min(len(digits), 20):
            return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{point - 1}"
        return f"{sign}{digits[: max(point, 0)] or 0}.{'0' * -point}{digits[max(point, 0) :]}"


def from_machine_float(x: float | np.floating[Any], floats: Floats) -> fmpq:
    if not np.isfinite(x):
        raise InputError(f"{float(x)} is no exact number")
    value = fmpq(*x.as_integer_ratio())
    if isinstance(x, float):
        return exact_float(value, 53, floats, float.__repr__(x))
    spelling = np.format_float_scientific(x, unique=True)
    return exact_float(value, np.finfo(x.dtype).nmant + 1, floats, spelling)


def binary_value(mantissa: Any, exponent: Any) -> fmpq:
    """Return mantissa · 2^exponent, for a float whose exponent may have any size."""
    check_limit("digits", abs(int(exponent)) * 30103 // 10**5, "the number of digits of a float")
    return int(mantissa) * fmpq(2) ** int(exponent)


def exact_float(value: fmpq, bits: int, floats: Floats, spelling: str | None = None) -> fmpq:
    """Apply the `floats=` rule to a float of this value and precision.

    `spelling` is its decimal form, such as `-1.5e-7`. By default that is the shortest one.
    """
    if floats == "binary" or (value.q == 1 and value.p.bit_length() <= bits):
        return value
    decimal = _shortest(value, bits) if spelling is None else _Decimal.of(spelling)
    is_computed = decimal.length >= min(_COMPUTED_DIGITS, bits * _DIGITS_PER_BIT)
    if floats == "decimal":
        if is_computed:
            note(
                "computed",
                f"the float {decimal} has {decimal.length} digits, so it was probably computed, "
                'and its rounding error is now part of the matrix; floats="nearest" takes the '
                "simplest fraction near it",
            )
        return decimal.value
    if value.q == 1:
        if decimal.value != value:
            note(
                "large",
                f"the float {decimal} is too large to hold every integer, and is taken as "
                f'{excerpt(value.p)[1:-1]}; floats="binary" confirms that, and floats="decimal" '
                "takes it as it is spelled",
            )
        return value
    if floats is None:
        raise InputError(
            f"the float {decimal} is not exact: write it as text or as a Fraction, or pass "
            'floats="nearest" for the simplest fraction near it, which suits computed numbers, '
            'floats="decimal" for that spelling, or floats="binary" for its exact value'
        )
    tolerance = max(_NEAR, fmpq(2) ** (_NOISY_BITS - max(bits, _NOISY_BITS + 1)))
    if is_computed and abs(value) < _NEAR:
        note(
            "tiny",
            f"the float {decimal} is not taken as 0, though it may be only a rounding error; "
            "if it is, set it to 0 first",
        )
    return _simplest_near(value, tolerance)


def _simplest_near(value: fmpq, tolerance: fmpq) -> fmpq:
    """Return the fraction of least denominator within a relative tolerance below 1.

    Its continued fraction is what the two ends share, and then the least term between theirs.
    """
    size = abs(value)
    low, high = size * (1 - tolerance), size * (1 + tolerance)
    if low <= (whole := (size + fmpq(1, 2)).floor()) <= high:  # the nearest, if there are several
        return fmpq(whole if value > 0 else -whole)
    p, q, last_p, last_q = fmpz(1), fmpz(0), fmpz(0), fmpz(1)
    while low.ceil() > high:
        term = low.floor()
        p, q, last_p, last_q = term * p + last_p, term * q + last_q, p, q
        low, high = 1 / (high - term), 1 / (low - term)
    simplest = fmpq(low.ceil() * p + last_p, low.ceil() * q + last_q)
    return simplest if value > 0 else -simplest


def _shortest(value: fmpq, bits: int) -> _Decimal:
    """Return the shortest decimal that rounds to a nonzero float; of several, the nearest."""
    size = abs(value)
    top = size.p.bit_length() - size.q.bit_length() + 1  # 2^(top - 1) <= size < 2^top
    unit = fmpq(2) ** (top - bits)
    # Floats lie twice as close below a power of two. A tie rounds to the even one.
    below = unit / 4 if size == fmpq(2) ** (top - 1) else unit / 2
    low, high, takes_ties = size - below, size + unit / 2, (size / unit).p % 2 == 0

    def multiple_of_ten_to(exponent: int) -> fmpz | None:
        step = fmpq(10) ** exponent
        floor = (size / step).floor()
        for n in sorted([floor, floor + 1], key=lambda n: (abs(n * step - size), n % 2)):
            if low < n * step < high or (takes_ties and n * step in (low, high)):
                return n
        return None

    fits, fails = math.floor((top - bits) * _DIGITS_PER_BIT) - 2, int(top * _DIGITS_PER_BIT) + 2
    while fails - fits > 1:
        middle = (fits + fails) // 2
        fits, fails = (middle, fails) if multiple_of_ten_to(middle) else (fits, middle)
    digits = multiple_of_ten_to(fits)
    assert digits is not None
    return _Decimal(digits if value > 0 else -digits, fits)
