"""Single entries: from whatever a user brings to an element of a domain."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any, cast

import flint
import numpy as np
from flint import fmpq, fmpz

from exalift.core import Ring
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.domains.construction import polynomial_ring
from exalift.domains.evaluation import to_element
from exalift.domains.finite.prime import prime_field
from exalift.domains.modular.ring import integers_modulo
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop.floats import Floats, binary_value, exact_float, from_machine_float
from exalift.interop.foreign import converter
from exalift.text.expression import Call, Expression, add, multiply, root_of_unity, symbols_of
from exalift.text.parser import parse

__all__ = ["Floats", "complex_number", "convert_scalar", "interpret", "to_element"]

_POLYNOMIALS = (flint.fmpz_poly, flint.fmpq_poly, flint.nmod_poly, flint.fmpz_mod_poly)


def interpret(value: object, floats: Floats = None) -> Expression | Value:
    """Return an expression or, for a value that implies its domain, an element of that."""
    if isinstance(value, str):
        return _without_calls(parse(value.strip()))
    if isinstance(value, Value):
        return value
    if isinstance(value, Expression):
        return _without_calls(value)
    if isinstance(value, np.timedelta64):  # which NumPy counts among the integers
        raise InputError(
            f"the timedelta64 {excerpt(value)} is no number; divide it by its unit first"
        )
    if isinstance(value, int | fmpz | np.integer | np.bool_):
        return fmpq(int(value))
    if isinstance(value, float | np.floating):
        return from_machine_float(value, floats)
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise InputError(f"{excerpt(value)[1:-1]} is no exact number")
        return parse(str(value))
    if (library := converter(value)) and (known := library.scalar(value, floats)) is not None:
        return known
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, flint.nmod):
        return integers_modulo(value.modulus()).from_int(int(value))
    if isinstance(value, _POLYNOMIALS):
        return _from_flint_polynomial(value, None)
    if type(value).__module__ == "gmpy2" and hasattr(value, "precision"):
        return _from_gmpy2(value, floats)
    if isinstance(value, complex | np.complexfloating):
        return complex_number(*(from_machine_float(x, floats) for x in (value.real, value.imag)))
    if isinstance(value, np.ndarray) and not value.ndim and not np.ma.is_masked(value):
        return interpret(value[()], floats)
    raise InputError(f"cannot use {excerpt(value)}, of type {type(value).__name__}, as an entry")


def _without_calls(node: Expression) -> Expression:
    """Only a radical or a function loads SymPy."""
    if isinstance(node, fmpq) or not any(isinstance(key, Call) for key in symbols_of(node)):
        return node
    from exalift.interop.text_to_sympy import without_calls

    return without_calls(node)


def complex_number(real: fmpq, imaginary: fmpq) -> Expression:
    return add([real, multiply([imaginary, root_of_unity(4)])]) if imaginary else real


def _from_gmpy2(value: Any, floats: Floats) -> Expression:
    """Convert an mpfr or an mpc."""

    def real(x: Any) -> fmpq:
        if not x.is_finite():
            raise InputError(f"{float(x)} is no exact number")
        return exact_float(binary_value(*x.as_mantissa_exp()), x.precision, floats)

    is_complex = isinstance(value.precision, tuple)
    return complex_number(real(value.real), real(value.imag)) if is_complex else real(value)


def _from_flint_polynomial(value: Any, domain: Ring | None) -> Value:
    """A FLINT polynomial has no symbol. It takes that of the domain asked for, or else x."""
    modular = isinstance(value, flint.nmod_poly | flint.fmpz_mod_poly)
    if isinstance(domain, AlgebraicField) and not modular:
        return domain.from_coefficients(value.coeffs())
    symbols = [] if domain is None else list(domain.generators)
    base = prime_field(int(value.modulus())) if modular else QQ
    ring = cast(Univariate, polynomial_ring(base, (symbols[-1] if symbols else "x",)))
    return ring.from_coefficients(value.coeffs())


def convert_scalar(value: object, domain: Ring[E], floats: Floats = None) -> E:
    if value in domain:
        return cast(E, value)
    if isinstance(value, _POLYNOMIALS):
        return to_element(_from_flint_polynomial(value, domain), domain)
    inner: Ring | None = domain
    while inner := getattr(inner, "base", None) or getattr(inner, "ring", None):
        if value in inner:  # an element of a user's field does not know its domain
            return cast(E, inner.express(value, domain))
    return to_element(interpret(value, floats), domain)
