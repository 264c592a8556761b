"""Sage's matrices, vectors, rings and their elements. Importing this module loads Sage."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from flint import fmpq
from sage.rings import abc
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ as SAGE_ZZ
from sage.rings.number_field.number_field_base import NumberField as SageNumberField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ as SAGE_QQ
from sage.structure.element import Element, Matrix, Vector
from sage.structure.parent import Parent

from exalift.core import Field, IntegralDomain, Ring
from exalift.core.errors import InputError, excerpt
from exalift.domains.construction import GF, CyclotomicField, NumberField, polynomial_ring
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import PrimeField
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.modular.ring import IntegersModulo, integers_modulo
from exalift.domains.multivariate.ring import polynomial_of
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop.floats import Floats, exact_float
from exalift.interop.foreign import Listed
from exalift.interop.scalars import interpret
from exalift.text.expression import Expression


def matrix(source: Any) -> Listed | None:
    if isinstance(source, Vector):
        source = source.column()
    if not isinstance(source, Matrix):
        return None
    shape, K = (int(source.nrows()), int(source.ncols())), source.base_ring()
    ring, places = _exact_domain(K), None
    if source.is_sparse():
        nonzero = source.dict()
        values, places = list(nonzero.values()), [(int(i), int(j)) for i, j in nonzero]
    else:
        values = source.list()
    is_whole = ring is ZZ or isinstance(ring, PrimeField | IntegersModulo)
    return Listed(list(map(int, values)) if is_whole else values, shape, ring, places)


def domain(source: Any) -> Ring | None:
    return _exact_domain(source) if isinstance(source, Parent) else None


@lru_cache(maxsize=64)
def _exact_domain(K: Parent) -> Ring | None:
    """Return None for a ring of floats or expressions, whose elements are read one by one."""
    if K is SAGE_ZZ or K is SAGE_QQ:
        return ZZ if K is SAGE_ZZ else QQ
    if isinstance(K, abc.RealField | abc.RealDoubleField | abc.SymbolicRing):
        return None
    if isinstance(K, abc.IntegerModRing):
        return integers_modulo(int(K.order()))
    if isinstance(K, abc.NumberField_cyclotomic):
        return CyclotomicField(int(K.gen().multiplicative_order()))
    if isinstance(K, SageNumberField) and K.base_ring() is SAGE_QQ:
        return NumberField([_rational(c) for c in K.polynomial().list()], K.variable_name())
    if isinstance(K, FractionField_generic):
        if isinstance(ring := _exact_domain(K.ring()), IntegralDomain):
            return ring.fraction_field
    elif isinstance(K, MPolynomialRing_base) or isinstance(K.an_element(), Polynomial):
        base = _exact_domain(K.base_ring())
        if isinstance(base, WithSymbols):
            return polynomial_ring(base.base, (*base.symbols, *K.variable_names()))
        if base is ZZ or isinstance(base, Field):
            return polynomial_ring(base, tuple(K.variable_names()))
    elif hasattr(K, "factored_order") and K.is_field():
        f = [int(c) for c in K.modulus().list()]
        return GF(int(K.characteristic()), len(f) - 1, f, K.variable_name())
    raise InputError(f"exalift has no domain for Sage's {excerpt(K, 80)}")


def _rational(q: Any) -> fmpq:
    return fmpq(int(q.numerator()), int(q.denominator()))


def scalar(value: Any, floats: Floats) -> Expression | Value | None:
    if not isinstance(value, Element) or isinstance(value, Matrix | Vector):
        return None
    K = value.parent()
    if (ring := _exact_domain(K)) is not None:
        return fmpq(int(value)) if ring is ZZ else _element(value, ring)
    if isinstance(K, abc.SymbolicRing):
        return interpret(value._sympy_(), floats)
    if K.precision() == 53 or value.is_NaN() or value.is_infinity():
        return interpret(float(value), floats)
    return exact_float(_rational(value.exact_rational()), int(K.precision()), floats)


def _element(a: Any, ring: Ring) -> Any:
    if ring is ZZ or isinstance(ring, PrimeField | IntegersModulo):
        return ring.from_int(int(a))
    if ring is QQ:
        return _rational(a)
    if isinstance(ring, AlgebraicField):
        return ring.from_coefficients([_rational(c) for c in a.list()])
    if isinstance(ring, ExtensionField):
        return ring.from_plain([int(c) for c in a.polynomial().list()])
    if isinstance(ring, FractionField):
        return ring.divide(ring(a.numerator()), ring(a.denominator()))
    assert isinstance(ring, WithSymbols)
    return polynomial_of(ring, _terms(a, ring.base, len(ring.symbols)))


def _terms(a: Any, base: Ring, symbols: int) -> dict[tuple[int, ...], Any]:
    """The coefficients may be polynomials again, whose symbols come first."""
    if not symbols:
        return {(): _element(a, base)}
    return {
        (*inner, *map(int, [m] if isinstance(a, Polynomial) else m)): c
        for m, part in a.dict().items()
        for inner, c in _terms(part, base, symbols - a.parent().ngens()).items()
    }
