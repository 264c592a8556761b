"""The smallest domain that holds two others, or that holds some expressions."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple, cast

from exalift.core import Field, IntegralDomain, Ring
from exalift.core.errors import InputError, MaybeDependent
from exalift.core.sampled import Presented, Unexpanded
from exalift.domains.complex_rings import ground_of, is_complex
from exalift.domains.construction import CyclotomicField, function_ring, polynomial_ring
from exalift.domains.finite.prime import PrimeField, characteristic_of
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.polynomials.over_rings import RingPolynomials
from exalift.domains.polynomials.root_fields import RootField
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import is_sympy
from exalift.text.expression import Expression, RootOfUnity, Symbol, leaves, named_root


class _Tower(NamedTuple):
    ground: Ring
    symbols: tuple[Hashable, ...] = ()
    has_fractions: bool = False

    @staticmethod
    def of(domain: Ring) -> _Tower:
        ring = domain.ring if isinstance(domain, FractionField) else domain
        if isinstance(ring, RingPolynomials) and isinstance(ring.base, WithSymbols):
            return _Tower(ring.base.base, (*ring.base.symbols, ring.symbol))
        if isinstance(ring, WithSymbols):
            return _Tower(ring.base, ring.symbols, ring is not domain)
        return _Tower(domain)

    def build(self) -> Ring:
        symbols = tuple(s for s in self.symbols if s not in self.ground.generators)
        if not symbols:
            return self.ground
        try:
            ring = polynomial_ring(self.ground, symbols)
        except MaybeDependent:
            if not is_complex(self.ground):
                raise
            return _with_functions(self.ground, symbols)
        return ring.fraction_field if self.has_fractions else ring


def _ordered(symbols: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """Sort by name, with x2 before x10."""

    def key(symbol: Hashable) -> list[tuple[int, str]]:
        parts = re.split(r"([0-9]+)", str(symbol))
        return [(len(part) * (i % 2), part) for i, part in enumerate(parts)]

    return tuple(sorted(dict.fromkeys(symbols), key=key))


def has_functions(domain: Ring) -> bool:
    return isinstance(ground_of(domain), Presented)


def _keys(domain: Ring) -> list[Hashable]:
    return list(cast(IntegralDomain, domain).fraction_field.generators)


def _with_functions(domain: Ring, keys: Iterable[Hashable]) -> Ring:
    """Return the field of functions that holds a domain and further generators."""
    if has_functions(domain) and not _Tower.of(domain).symbols:
        field = cast(IntegralDomain, domain).fraction_field
        if not (keys := [key for key in keys if key not in field.generators]):
            return field
    return function_ring(_ordered([*_keys(domain), *keys])).fraction_field


def _number_field(numbers: Iterable[Hashable]) -> Ring:
    from exalift.domains.functions.survey import needs_a_tower
    from exalift.domains.symbolic.radicals import radical_field

    numbers = set(numbers)
    return _with_functions(QQ, numbers) if needs_a_tower(numbers) else radical_field(numbers)


def _holds(large: Ring, small: Ring) -> bool:
    if small is ZZ or small == large:
        return True
    if small is QQ or isinstance(small, PrimeField):
        return isinstance(large, Field) and characteristic_of(large) == characteristic_of(small)
    if isinstance(large, RootField):
        return _holds(large.base, small)
    if isinstance(large, FractionField):
        return large.ring == small or _holds(_Tower.of(large).ground, small)
    return (
        isinstance(large, Cyclotomic) and isinstance(small, Cyclotomic) and large.has_roots(small.k)
    )


def _with_roots(orders: Iterable[int]) -> Cyclotomic:
    orders = set(orders)
    k = math.lcm(*orders)
    return CyclotomicField(k // 2 if k % 4 == 2 and k not in orders else k)


def common_domain(left: Ring, right: Ring) -> Ring:
    """Return the smallest domain that holds both, or raise an InputError."""
    if left is right or right is ZZ or left == right:
        return left
    if left is ZZ:
        return right
    for one, other in (left, right), (right, left):
        if isinstance(one, Unexpanded) and is_complex(other):
            return one
    if has_functions(right) and is_complex(left):
        left, right = (left, right) if has_functions(left) else (right, left)
    if has_functions(left) and is_complex(right):
        return _with_functions(left, _keys(right))
    a, b = _Tower.of(left), _Tower.of(right)
    if _holds(a.ground, b.ground):
        ground = a.ground
    elif _holds(b.ground, a.ground):
        ground = b.ground
    elif isinstance(a.ground, Cyclotomic) and isinstance(b.ground, Cyclotomic):
        ground = _with_roots([a.ground.k, b.ground.k])
    elif all(isinstance(K, AlgebraicField) and K.is_embedded for K in (a.ground, b.ground)):
        from exalift.domains.symbolic.radicals import numbers_of

        ground = _number_field([*numbers_of(a.ground), *numbers_of(b.ground)])
        if has_functions(ground):
            return _with_functions(ground, [*a.symbols, *b.symbols])
    else:
        raise InputError(f"no domain holds both {left} and {right}")
    symbols = max(a.symbols, b.symbols, key=len)
    if not {*a.symbols, *b.symbols} <= set(symbols):
        symbols = _ordered([*a.symbols, *b.symbols])
    return _Tower(ground, symbols, a.has_fractions or b.has_fractions).build()


def enlarged(domain: Ring, expressions: Iterable[Expression]) -> Ring:
    """Add to a domain the symbols and algebraic numbers of the expressions that it lacks."""
    symbols, orders = [], set()
    for leaf in dict.fromkeys(leaf for node in expressions for leaf in leaves(node)):
        if isinstance(leaf, RootOfUnity):
            orders.add(leaf.order)
        elif isinstance(leaf, Symbol) and leaf.key not in domain.generators:
            if order := named_root(leaf.key):
                orders.add(order)
            else:
                symbols.append(leaf.key)
    if max(orders, default=0) > 2:
        domain = common_domain(domain, _with_roots(orders))
    if any(map(is_sympy, symbols)) and not has_functions(domain):
        from exalift.domains.symbolic.independence import is_algebraic

        if numbers := set(filter(is_algebraic, symbols)):
            domain = common_domain(domain, _number_field(numbers))
            symbols = [key for key in symbols if key not in numbers]
    if not symbols:
        return domain
    if has_functions(domain):
        return _with_functions(domain, symbols)
    ground = _Tower.of(domain).ground
    return common_domain(domain, _Tower(QQ if domain is ZZ else ground, _ordered(symbols)).build())
