"""An entry before it has a domain: a tree of sums, products and powers.

The constructors `add`, `multiply` and `power` fold numbers and enforce the limits, so an
expression that exists can be evaluated in reasonable time and memory.
"""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import attrs
from flint import fmpq

from exalift.core.errors import InputError, NotInDomain, excerpt
from exalift.core.runtime.limits import check_limit

if TYPE_CHECKING:
    from exalift.core.element import E
    from exalift.core.rings import Ring


class Extent(NamedTuple):
    """Bounds on an expanded expression: its degree, the digits of a coefficient, its terms."""

    degree: int
    digits: float
    terms: float
    symbols: frozenset[Hashable]


@attrs.frozen
class Symbol:
    """A name, or any other hashable object, that stands for a generator of the domain."""

    key: Hashable


@attrs.frozen
class RootOfUnity:
    """The number exp(2 pi i / order)."""

    order: int


@attrs.frozen
class Sum:
    terms: tuple[Expression, ...]
    extent: Extent


@attrs.frozen
class Product:
    factors: tuple[Expression, ...]
    extent: Extent


@attrs.frozen
class Power:
    base: Expression
    exponent: int
    extent: Extent


Expression: TypeAlias = fmpq | Symbol | RootOfUnity | Sum | Product | Power

_NO_SYMBOLS: frozenset[Hashable] = frozenset()
_ZETA = re.compile(r"zeta([1-9][0-9]{0,17})")


def named_root(key: Hashable) -> int | None:
    """Return the order of the root of unity that a name like `I` or `zeta7` stands for."""
    if not isinstance(key, str):
        return None
    match = _ZETA.fullmatch(key)
    return int(match[1]) if match else 4 if key == "I" else None


def root_of_unity(order: int) -> RootOfUnity:
    if order < 1:
        raise InputError("the order of a root of unity must be positive")
    check_limit("order", order, "the order of a root of unity")
    return RootOfUnity(order)


def _extent(node: Expression) -> Extent:
    if isinstance(node, fmpq):
        digits = 0 if node.q == 1 and abs(node.p) <= 1 else node.height_bits() * math.log10(2)
        return Extent(0, digits, 1, _NO_SYMBOLS)
    if isinstance(node, Symbol) and not named_root(node.key):
        return Extent(1, 0, 1, frozenset([node.key]))
    return Extent(0, 0, 1, _NO_SYMBOLS) if isinstance(node, Symbol | RootOfUnity) else node.extent


def _checked(degree: int, digits: float, terms: float, symbols: frozenset[Hashable]) -> Extent:
    check_limit("degree", degree, "the degree")
    check_limit("digits", digits, "the number of digits")
    if terms > 1:
        terms = min(terms, _choose(degree + len(symbols), len(symbols)))
        check_limit("expansion", terms * (digits + 20), "the number of digits after expanding")
    return Extent(degree, digits, terms, symbols)


def _choose(n: float, k: float) -> float:
    return math.exp(min(200, math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)))


def add(terms: Sequence[Expression]) -> Expression:
    if len(terms) == 1:
        return terms[0]
    numbers = [term for term in terms if isinstance(term, fmpq)]
    if len(numbers) == len(terms):
        return sum(numbers, fmpq(0))
    degrees, digits, counts, symbols = zip(*map(_extent, terms), strict=True)
    length = max(digits) + math.log10(len(terms))
    return Sum(
        tuple(terms), _checked(max(degrees), length, sum(counts), _NO_SYMBOLS.union(*symbols))
    )


def multiply(factors: Sequence[Expression]) -> Expression:
    if len(factors) == 1:
        return factors[0]
    degrees, digits, counts, symbols = zip(*map(_extent, factors), strict=True)
    terms = min(math.prod(counts, start=1.0), 1e80)
    extent = _checked(sum(degrees), sum(digits), terms, _NO_SYMBOLS.union(*symbols))
    number = math.prod((f for f in factors if isinstance(f, fmpq)), start=fmpq(1))
    others = [factor for factor in factors if not isinstance(factor, fmpq)]
    return (
        Product(tuple(others if number == 1 else [number, *others]), extent) if others else number
    )


def power(base: Expression, exponent: int) -> Expression:
    count = abs(exponent)
    check_limit("exponent", count, "an exponent")
    degree, digits, terms, symbols = _extent(base)
    terms = 1 if terms == 1 else _choose(terms + count - 1, count)
    extent = _checked(degree * count, digits * count, terms, symbols)
    if not isinstance(base, fmpq):
        return Power(base, exponent, extent)
    if exponent < 0 and not base:
        raise InputError("division by zero")
    return base**exponent


def leaves(node: Expression) -> Iterator[Symbol | RootOfUnity]:
    """Yield the symbols and roots of unity, from left to right."""
    if isinstance(node, Symbol | RootOfUnity):
        yield node
    elif isinstance(node, Power):
        yield from leaves(node.base)
    elif not isinstance(node, fmpq):
        for child in node.terms if isinstance(node, Sum) else node.factors:
            yield from leaves(child)


def evaluate(node: Expression, ring: Ring[E]) -> E:
    """Return the value in `ring`, or raise NotInDomain if a quotient or a symbol is not in it."""
    if isinstance(node, fmpq):
        return ring.from_rational(node)
    if isinstance(node, Symbol):
        if node.key in ring.generators:
            return ring.generators[node.key]
        if order := named_root(node.key):
            return ring.root_of_unity(order)
        raise NotInDomain(f"the symbol {excerpt(node.key)} is not in {ring}")
    if isinstance(node, RootOfUnity):
        return ring.root_of_unity(node.order)
    if isinstance(node, Sum):
        values = [evaluate(term, ring) for term in node.terms]
        return sum(values[1:], values[0])
    value, divisors = None, []
    for factor in node.factors if isinstance(node, Product) else [node]:
        if not isinstance(factor, Power):
            part = evaluate(factor, ring)
        else:
            part = ring.power(evaluate(factor.base, ring), abs(factor.exponent))
            if factor.exponent < 0:
                divisors.append(part)
                continue
        value = part if value is None else value * part
    value = ring.one if value is None else value
    for divisor in divisors:
        value = ring.divide(value, divisor)
    return value
