"""Single entries: from whatever a user brings to an element of a domain."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any, Literal, TypeAlias, cast

import flint
import numpy as np
from flint import fmpq, fmpz

from exalift.core.element import E
from exalift.core.errors import InputError, NotInDomain, excerpt
from exalift.core.rings import Field, IntegralDomain, Ring
from exalift.domains.construction import polynomial_ring
from exalift.domains.evaluation import evaluate
from exalift.domains.finite.prime import prime_field
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop.foreign import converter
from exalift.text.expression import Call, Expression, add, multiply, root_of_unity, symbols_of
from exalift.text.parser import parse

#: What a float that is not a whole number means: its shortest decimal spelling, or its exact value.
Floats: TypeAlias = Literal["decimal", "binary"] | None

_POLYNOMIALS = (flint.fmpz_poly, flint.fmpq_poly, flint.nmod_poly, flint.fmpz_mod_poly)


def interpret(value: object, floats: Floats = None) -> Expression | Value:
    """Return an expression or, for a value that implies its domain, an element of that."""
    if isinstance(value, str):
        return _without_calls(parse(value.strip()))
    if isinstance(value, Value):
        return value
    if isinstance(value, Expression):
        return _without_calls(value)
    if isinstance(value, int | fmpz | np.integer | np.bool_):
        return fmpq(int(value))
    if isinstance(value, float | np.floating):
        return _from_float(value, floats)
    if isinstance(value, Decimal):
        return parse(str(value))
    if (library := converter(value)) and (known := library.scalar(value, floats)) is not None:
        return known
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, flint.nmod):
        return prime_field(value.modulus()).from_int(int(value))
    if isinstance(value, _POLYNOMIALS):
        return _from_flint_polynomial(value, None)
    if type(value).__module__ == "gmpy2" and hasattr(value, "as_integer_ratio"):  # an mpfr
        if not value.is_finite():  # type: ignore[attr-defined]
            raise InputError(f"{value} is no exact number")
        return exact_float(str(value), fmpq(*map(int, value.as_integer_ratio())), floats)
    if isinstance(value, complex | np.complexfloating):
        real, imaginary = (_from_float(part, floats) for part in (value.real, value.imag))
        return add([real, multiply([imaginary, root_of_unity(4)])]) if imaginary else real
    raise InputError(f"cannot use {excerpt(value)}, of type {type(value).__name__}, as an entry")


def _without_calls(node: Expression) -> Expression:
    """Only a radical or a function loads SymPy."""
    if isinstance(node, fmpq) or not any(isinstance(key, Call) for key in symbols_of(node)):
        return node
    from exalift.interop.text_to_sympy import without_calls

    return without_calls(node)


def _from_float(value: float | np.floating[Any], floats: Floats) -> Expression:
    if not np.isfinite(value):
        raise InputError(f"{value} is no exact number")
    return exact_float(str(value), fmpq(*value.as_integer_ratio()), floats)


def exact_float(spelling: str, value: fmpq, floats: Floats) -> Expression:
    """Apply the `floats=` rule to a float of any precision."""
    if floats == "decimal":
        return parse(spelling)
    if value.q != 1 and floats is None:
        raise InputError(
            f"the float {excerpt(spelling)[1:-1]} is not exact: write it as text or as a Fraction, "
            'or pass floats="decimal" for that spelling or floats="binary" for its exact value'
        )
    return value


def _from_flint_polynomial(value: Any, domain: Ring | None) -> Value:
    """A FLINT polynomial has no symbol. It takes that of the domain asked for, or else x."""
    modular = isinstance(value, flint.nmod_poly | flint.fmpz_mod_poly)
    if isinstance(domain, AlgebraicField) and not modular:
        return domain.from_coefficients(value.coeffs())
    symbols = [] if domain is None else list(domain.generators)
    base = prime_field(int(value.modulus())) if modular else QQ
    ring = cast(Univariate, polynomial_ring(base, (symbols[-1] if symbols else "x",)))
    return ring.from_coefficients(value.coeffs())


def to_element(value: Expression | Value, domain: Ring[E]) -> E:
    """Evaluate an interpreted value, or raise NotInDomain."""
    if isinstance(value, Value):
        return cast(E, value) if value.domain is domain else value.domain.express(value, domain)
    try:
        return evaluate(value, domain)
    except NotInDomain:
        if isinstance(domain, Field) or not isinstance(domain, IntegralDomain):
            raise
    field: Field = domain.fraction_field  # a part may be a fraction although the whole is not
    target: Ring[E] = domain
    return field.express(evaluate(value, field), target)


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
