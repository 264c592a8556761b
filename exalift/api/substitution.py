"""Putting values in place of the symbols of a matrix."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from exalift.core import IntegralDomain, Matrix, Ring, triplets
from exalift.core.errors import InputError, excerpt
from exalift.core.sparse import with_values
from exalift.domains.coercion import common_domain
from exalift.domains.construction import polynomial_ring
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.fractions import FractionField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.values import horner, is_sympy
from exalift.interop.matrices import as_matrix


def substitute(A: Matrix, named: Mapping[str, object]) -> Matrix:
    """Return A at these values, over a domain without their symbols. Other names are ignored."""
    A = A.to(_flattened(A.domain))
    ring = A.domain.ring if isinstance(A.domain, FractionField) else A.domain
    keys = ring.symbols if isinstance(ring, WithSymbols) else ring.generators
    if any(is_sympy(key) and not getattr(key, "is_Symbol", False) for key in keys):
        return _in_sympy(A, named)  # symbols may hide in generators such as sin(x)
    _refuse_constants(ring.base if isinstance(ring, WithSymbols) else ring, named)
    if not isinstance(ring, WithSymbols):
        return A
    kept = tuple(symbol for symbol in ring.symbols if str(symbol) not in named)
    if kept == ring.symbols:
        return A
    target: Ring = polynomial_ring(ring.base, kept) if kept else ring.base
    given = {s: _value(s, named[str(s)], target) for s in ring.symbols if s not in kept}
    for value in given.values():
        target = common_domain(target, value.domain)
    point = [
        given[s].to(target)[0, 0] if s in given else target.generators[s] for s in ring.symbols
    ]
    at_point = _evaluation(ring, point, target)
    if ring is A.domain:
        return _mapped(A, at_point, target)
    assert isinstance(target, IntegralDomain)
    field, inner = target.fraction_field, target

    def fraction(a: Any) -> Any:
        top, bottom = (inner.express(at_point(p), field) for p in (a.numerator, a.denominator))
        if field.is_zero(bottom):
            raise InputError(f"the denominator of {excerpt(a)} is zero at these values")
        return field.divide(top, bottom)

    return _mapped(A, fraction, field)


def _value(symbol: object, value: object, beside: Ring) -> Matrix:
    try:
        return as_matrix([[value]], beside=beside)
    except InputError as error:
        reason = str(error).removeprefix("row 1, column 1: ")
        raise InputError(f"the value of {symbol}: {reason}") from None


def _evaluation(ring: Any, point: list[Any], target: Ring) -> Callable[[Any], Any]:
    if isinstance(ring, Univariate):
        return lambda a: horner(
            [ring.base.express(c, target) for c in a.coeffs()], point[0], target
        )
    return lambda a: ring.evaluate(a, point, target)


def _mapped(A: Matrix, function: Callable[[Any], Any], target: Ring) -> Matrix:
    stored = triplets(A).values if A.blocks.is_sparse else A
    image = target.blocks.pack([function(a) for a in stored.entries()], stored.shape)
    return with_values(A, image) if A.blocks.is_sparse else image


def _flattened(domain: Ring) -> Ring:
    """Put all the symbols of K[s][x] or K(s)[x], as `charpoly` makes them, on one level."""
    if not isinstance(domain, WithSymbols):
        return domain
    inner = domain.base.ring if isinstance(domain.base, FractionField) else domain.base
    if not isinstance(inner, WithSymbols):
        return domain
    flat = polynomial_ring(inner.base, (*inner.symbols, *domain.symbols))
    return flat if inner is domain.base else flat.fraction_field


def _refuse_constants(ring: Ring, named: Mapping[str, object]) -> None:
    """The generators of a field of numbers satisfy an equation, so they take no other value."""
    for key in ring.generators:
        if str(key) in named:
            raise InputError(f"{key} is a constant of {ring}, and no symbol")


def _in_sympy(A: Matrix, named: Mapping[str, object]) -> Matrix:
    if characteristic_of(A.domain):
        raise InputError(f"subs cannot evaluate the functions of {A.domain}")
    from exalift.interop.text_to_sympy import PI  # loads SymPy

    M = A.to_sympy()
    own = {str(symbol): symbol for symbol in M.free_symbols}
    constants = {name: value for name, value in PI.items() if name not in own}
    given = {}
    for name in filter(own.__contains__, named):
        value = _value(name, named[name], A.domain).to_sympy()[0, 0]
        # As in an entry, the text pi is the number beside a function.
        given[own[name]] = value.subs(constants) if isinstance(named[name], str) else value
    return as_matrix(M.subs(given, simultaneous=True)) if given else A
