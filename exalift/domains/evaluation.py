"""The value of an expression in a domain, at a cost that is about linear in its length."""

from __future__ import annotations

import operator
import sys
from collections.abc import Hashable
from contextlib import suppress
from itertools import chain
from typing import Any, cast

from flint import fmpq

from exalift.core import Field, IntegralDomain, NotInDomain, Ring
from exalift.core.element import E
from exalift.core.errors import excerpt
from exalift.core.runtime.limits import limit
from exalift.domains.coercion import enlarged
from exalift.domains.fractions import FractionField
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value, is_sympy
from exalift.text.expression import (
    Call,
    Expression,
    Power,
    Product,
    RootOfUnity,
    Sum,
    Symbol,
    in_pairs,
    is_fraction,
    leaves,
    named_root,
)
from exalift.text.functions import PI_NAMES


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


def evaluate(node: Expression, ring: Ring[E]) -> E:
    """Return the value in `ring`, or raise NotInDomain if a quotient or a symbol is not in it."""
    if isinstance(node, fmpq):
        return ring.from_rational(node)
    if isinstance(node, Symbol):
        return _generator(node.key, ring)
    if isinstance(node, RootOfUnity):
        return ring.root_of_unity(node.order)
    if isinstance(node, Call):
        raise NotInDomain(f"the function {node.name} has no value in {ring}")
    if isinstance(ring, FractionField) and _is_over_field(ring.ring) and not is_fraction(node):
        with suppress(NotInDomain):  # a symbol with the name of a number may be in a denominator
            return cast(E, ring.fraction(evaluate(node, ring.ring)))
    if isinstance(node, Sum):
        return _sum(node.terms, ring)
    return _product(node.factors if isinstance(node, Product) else (node,), ring)


def _is_over_field(ring: Ring) -> bool:
    return isinstance(ring, WithSymbols) and isinstance(ring.base, Field)


def _generator(key: Hashable, ring: Ring[E]) -> E:
    if key in ring.generators:
        return ring.generators[key]
    if order := named_root(key):
        return ring.root_of_unity(order)
    if key in PI_NAMES and (pi := getattr(sys.modules.get("sympy"), "pi", None)) in ring.generators:
        return ring.generators[pi]
    if is_sympy(key) and isinstance(field := enlarged(QQ, [Symbol(key)]), AlgebraicField):
        return field.express(field.generators[key], ring)  # as sqrt(6) in QQ(sqrt(2), sqrt(3))
    raise NotInDomain(f"the symbol {excerpt(key)} is not in {ring}")


def _product(factors: tuple[Expression, ...], ring: Ring[E]) -> E:
    above: list[E] = []
    below: list[E] = []
    for factor in factors:
        if isinstance(factor, Power):
            part = ring.power(evaluate(factor.base, ring), abs(factor.exponent))
            (below if factor.exponent < 0 else above).append(part)
        else:
            above.append(evaluate(factor, ring))
    value = in_pairs(operator.mul, iter(above)) if above else ring.one
    for divisor in below:
        value = ring.divide(value, divisor)
    return value


def _sum(terms: tuple[Expression, ...], ring: Ring[E]) -> E:
    if isinstance(ring, Univariate | AlgebraicField) and len(terms) > 2:
        return cast(E, _dense_sum(terms, ring))
    return in_pairs(operator.add, (evaluate(term, ring) for term in terms))


def _dense_sum(terms: tuple[Expression, ...], ring: Univariate | AlgebraicField) -> Any:
    """In one symbol every power is stored dense, so the terms go straight into one list."""
    # A number field must reduce that list, which pays only where it is well filled.
    base, top = (ring.base, None) if isinstance(ring, Univariate) else (QQ, 8 * len(terms))
    coefficients: dict[int, Any] = {}
    others = []
    for term in terms:
        exponent, rest = _without_power(term, ring.symbol)
        is_constant = all(
            isinstance(factor, fmpq) or (top is None and _is_free_of(factor, ring.symbol))
            for factor in rest
        )
        if not is_constant or exponent > (top or limit("degree")):
            others.append(term)
            continue
        c = _product(rest, base)
        coefficients[exponent] = coefficients[exponent] + c if exponent in coefficients else c
    places = range(max(coefficients, default=0) + 1)
    dense = ring.from_coefficients([coefficients.get(k, base.zero) for k in places])
    rest_values = (evaluate(term, cast(Ring, ring)) for term in others)
    return in_pairs(operator.add, chain([dense], rest_values))


def _without_power(term: Expression, key: Hashable) -> tuple[int, tuple[Expression, ...]]:
    """Return the exponent of a symbol in a term, and the other factors."""
    total, rest = 0, []
    for factor in term.factors if isinstance(term, Product) else (term,):
        base, count = (factor.base, factor.exponent) if isinstance(factor, Power) else (factor, 1)
        if isinstance(base, Symbol) and base.key == key and count >= 0:
            total += count
        else:
            rest.append(factor)
    return total, tuple(rest)


def _is_free_of(node: Expression, key: Hashable) -> bool:
    return not any(isinstance(leaf, Symbol) and leaf.key == key for leaf in leaves(node))
