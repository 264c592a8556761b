"""Results as Python's own numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from exalift.core import Matrix, NotInDomain, Ring
from exalift.core.errors import excerpt
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import PrimeField
from exalift.domains.values import Value
from exalift.interop import digits
from exalift.interop.containers import stated_shape
from exalift.interop.digits import IntegerMeaning
from exalift.interop.matrices import as_matrix
from exalift.kernels.arrays import Array, objects

_HAS_KNOWN_SLOTS = vars(Fraction).get("__slots__") == ("_numerator", "_denominator")


def to_python(value: Any, integers: IntegerMeaning = None) -> Any:
    """Convert the numbers in anything, and keep the form of lists, tuples, sets and dicts."""
    if value is None or type(value) in (int, bool):
        return value
    if isinstance(value, fmpz | fmpq):
        return _rational(fmpq(value))
    if isinstance(value, Value):
        return _number(value, value.domain, integers)
    if hasattr(value, "to_python"):
        return value.to_python() if integers is None else value.to_python(integers=integers)
    if isinstance(value, list | tuple | set | frozenset):
        items = [to_python(item, integers) for item in value]
        return value._make(items) if hasattr(value, "_make") else type(value)(items)
    if isinstance(value, Mapping) and not hasattr(value, "shape"):
        return {key: to_python(item, integers) for key, item in value.items()}
    if type(value).__name__ in ("Tuple", "FiniteSet", "EmptySet"):  # what linsolve returns
        return to_python((set if hasattr(value, "is_subset") else tuple)(value.args), integers)
    if (shape := stated_shape(value)) or hasattr(value, "cols"):
        rows = rows_of(as_matrix(value), integers)
        return [a for row in rows for a in row] if shape and len(shape) == 1 else rows
    return rows_of(as_matrix([[value]]), integers)[0][0]


def rows_of(A: Matrix, integers: IntegerMeaning = None) -> list[list[int | Fraction]]:
    digits.check_meaning(integers)
    K = A.domain
    if isinstance(K, PrimeField) or (integers == "digits" and isinstance(K, ExtensionField)):
        rows: list[list[int | Fraction]] = K.blocks.to_digits(A.dense()).tolist()
        return rows
    return [[_number(a, A.domain, integers) for a in row] for row in A.tolist()]


def to_numpy(A: Matrix, integers: IntegerMeaning = None) -> Array:
    """Return a new array; see `Matrix.to_numpy`."""
    digits.check_meaning(integers)
    if isinstance(K := A.domain, PrimeField | ExtensionField):
        codes = K.blocks.to_digits(A.dense())
        if integers != "digits" and codes.size and codes.max() >= K.characteristic:
            _number(K.element(int(codes.max())), K, integers)  # raises, and names the option
        return codes.astype(np.min_scalar_type(K.order - 1), order="C")
    entries = objects([a for row in rows_of(A, integers) for a in row], A.shape)
    fits = all(type(a) is int and -(1 << 63) <= a < 1 << 63 for a in entries.flat)
    return entries.astype(np.int64) if fits else entries


def _number(a: Any, ring: Ring, integers: IntegerMeaning) -> int | Fraction:
    if (q := ring.to_rational(a)) is not None:
        return _rational(q)
    if (field := digits.extension_under(ring)) is None:
        raise NotInDomain(f"{excerpt(a)} is no rational number; use tolist or to_sympy")
    if integers != "digits":
        raise NotInDomain(
            f'{excerpt(a)} is no rational number; integers="digits" gives an element of {field} '
            "as the integer whose digits are its coefficients"
        )
    coefficients = field.to_plain(ring.express(a, field))
    return sum(c * field.characteristic**j for j, c in enumerate(coefficients))


def _rational(q: fmpq) -> int | Fraction:
    return _in_lowest_terms(int(q.p), int(q.q))


def _in_lowest_terms(top: int, bottom: int) -> int | Fraction:
    """Divide coprime integers, of which the second is positive. `Fraction` would take a gcd."""
    if bottom == 1:
        return top
    if not _HAS_KNOWN_SLOTS:
        return Fraction(top, bottom)
    fraction: Any = object.__new__(Fraction)
    fraction._numerator, fraction._denominator = top, bottom
    return fraction  # type: ignore[no-any-return]


def quotients(tops: list[int], bottom: int) -> list[int | Fraction]:
    """Divide integers by one. What any of them shares with it, their product shares too."""
    if bottom < 0:
        tops, bottom = [-a for a in tops], -bottom
    shared = bottom
    if bottom >> 120:  # from here on a gcd costs several products
        product = 1
        for a in filter(None, tops):
            product = product * a % bottom
        shared = math.gcd(product, bottom)
    return [
        _in_lowest_terms(a // (common := math.gcd(a, shared)), bottom // common) if a else 0
        for a in tops
    ]
