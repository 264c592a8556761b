"""An entry before it has a domain: a tree of sums, products, powers and calls.

The constructors `add`, `multiply` and `power` fold numbers and enforce the limits, so an
expression that exists can be evaluated in reasonable time and memory.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

import attrs
from flint import fmpq, fmpz

from exalift.core.errors import InputError
from exalift.core.runtime.limits import check_limit

_T = TypeVar("_T")


class Extent(NamedTuple):
    """Bounds on an expression as one expanded fraction.

    The degree, the digits of a coefficient and the terms are those of the numerator. The
    denominator is the product of the `divisors`, each to its power. A call counts as a symbol.
    """

    degree: int = 0
    digits: float = 0
    terms: float = 1
    symbols: frozenset[Hashable] = frozenset()
    divisors: Mapping[Expression, int] = {}


@attrs.frozen
class Symbol:
    """A name, or any other hashable object, that stands for a generator of the domain."""

    key: Hashable


@attrs.frozen
class RootOfUnity:
    """The number exp(2 pi i / order)."""

    order: int


@attrs.frozen(cache_hash=True)
class Call:
    """A function, under SymPy's name. A power whose exponent is no integer is a call of `Pow`."""

    name: str
    arguments: tuple[Expression, ...]


@attrs.frozen(cache_hash=True)
class Sum:
    terms: tuple[Expression, ...]
    extent: Extent = attrs.field(eq=False)


@attrs.frozen
class Product:
    factors: tuple[Expression, ...]
    extent: Extent = attrs.field(eq=False)


@attrs.frozen
class Power:
    base: Expression
    exponent: int
    extent: Extent = attrs.field(eq=False)


Leaf: TypeAlias = Symbol | RootOfUnity | Call
Expression: TypeAlias = fmpq | Leaf | Sum | Product | Power

MINUS_ONE = fmpq(-1)
_CONSTANT = Extent()
_DIGITS_PER_BIT = math.log10(2)
#: A count of terms stops here, far past any limit, so that it stays a finite float.
_COUNTLESS = 1e80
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


def in_pairs(combine: Callable[[_T, _T], _T], values: Iterator[_T]) -> _T:
    """Combine one or more values in a balanced tree, so that each takes part in log n steps."""
    stack: list[_T] = []
    for count, value in enumerate(values, 1):
        while count % 2 == 0:
            value, count = combine(stack.pop(), value), count // 2
        stack.append(value)
    while len(stack) > 1:
        stack[-2:] = [combine(*stack[-2:])]
    return stack[0]


@lru_cache(maxsize=1024)
def _extent_of_symbol(key: Hashable) -> Extent:
    return _CONSTANT if named_root(key) else Extent(1, 0, 1, frozenset([key]))


def _extent(node: Expression) -> Extent:
    if isinstance(node, fmpq):
        bits = node.height_bits()
        return _CONSTANT if bits <= 1 else Extent(0, bits * _DIGITS_PER_BIT)
    if isinstance(node, Symbol):
        return _extent_of_symbol(node.key)
    if isinstance(node, Call):
        return Extent(1, 0, 1, frozenset([node]))
    return _CONSTANT if isinstance(node, RootOfUnity) else node.extent


def _choose(n: float, k: float) -> float:
    return math.exp(min(200, math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)))


def _raised(extent: Extent, count: int) -> Extent:
    """Bound a power of the numerator."""
    terms = 1 if extent.terms == 1 else _choose(extent.terms + count - 1, count)
    return Extent(extent.degree * count, extent.digits * count, terms)


def _denominator(divisors: Mapping[Expression, int]) -> Extent:
    degree, digits, terms = 0, 0.0, 1.0
    for base, count in divisors.items():
        part = _raised(_extent(base), count)
        degree, digits = degree + part.degree, digits + part.digits
        terms = min(terms * part.terms, _COUNTLESS)
    return Extent(degree, digits, terms)


def _checked(extent: Extent) -> Extent:
    degree, digits, terms, symbols, divisors = extent
    if divisors:
        _checked(_denominator(divisors)._replace(symbols=symbols))
    check_limit("degree", degree, "the degree")
    check_limit("digits", digits, "the number of digits")
    if terms == 1:
        return extent
    terms = min(terms, _choose(degree + len(symbols), len(symbols)))
    check_limit("expansion", terms * (digits + 20), "the number of digits after expanding")
    return Extent(degree, digits, terms, symbols, divisors)


def _joined(
    parts: Sequence[Extent], combine: Callable[[int, int], int]
) -> tuple[frozenset[Hashable], Mapping[Expression, int]]:
    """Return the symbols and the divisors of all parts. One set is shared where it serves."""
    sets = {part.symbols for part in parts if part.symbols}
    divisors: dict[Expression, int] = {}
    for part in parts:
        for base, count in part.divisors.items():
            divisors[base] = combine(divisors.get(base, 0), count)
    symbols = sets.pop() if len(sets) == 1 else _CONSTANT.symbols.union(*sets)
    return symbols, divisors or _CONSTANT.divisors


def _common_digits(terms: Sequence[Expression]) -> float:
    """Count the digits of the common denominator of the terms' coefficients."""
    first = (term.factors[0] if isinstance(term, Product) else term for term in terms)
    denominators = {c.q for c in first if isinstance(c, fmpq)}
    if len(denominators) < 2:
        return 0
    return int(in_pairs(fmpz.lcm, iter(denominators)).bit_length()) * _DIGITS_PER_BIT


def add(terms: Sequence[Expression]) -> Expression:
    if len(terms) == 1:
        return terms[0]
    numbers = [term for term in terms if isinstance(term, fmpq)]
    if len(numbers) == len(terms):
        return in_pairs(operator.add, iter(numbers or [fmpq(0)]))
    parts = list(map(_extent, terms))
    symbols, divisors = _joined(parts, max)
    degree = max(part.degree for part in parts)
    digits = max(part.digits for part in parts) + math.log10(len(terms)) + _common_digits(terms)
    count = sum(part.terms for part in parts)
    if divisors:  # each term is brought over the common denominator
        common = _denominator(divisors)
        degree = common.degree + max(p.degree - _denominator(p.divisors).degree for p in parts)
        digits, count = digits + common.digits, count * common.terms
    return Sum(tuple(terms), _checked(Extent(degree, digits, count, symbols, divisors)))


def multiply(factors: Sequence[Expression]) -> Expression:
    if len(factors) == 1:
        return factors[0]
    parts = list(map(_extent, factors))
    degrees, digits, counts, _, _ = zip(*parts, strict=True)
    terms = min(math.prod(counts, start=1.0), _COUNTLESS)
    extent = _checked(Extent(sum(degrees), sum(digits), terms, *_joined(parts, operator.add)))
    numbers, others = [], list[Expression]()
    for factor in factors:
        for part in factor.factors if isinstance(factor, Product) else [factor]:
            if isinstance(part, fmpq):
                numbers.append(part)
            else:
                others.append(part)
    number = in_pairs(operator.mul, iter(numbers or [fmpq(1)]))
    if not others:
        return number
    return Product(tuple(others if number == 1 else [number, *others]), extent)


def negative(node: Expression) -> Expression:
    return -node if isinstance(node, fmpq) else multiply([MINUS_ONE, node])


def power(base: Expression, exponent: int) -> Expression:
    count, old = abs(exponent), _extent(base)
    check_limit("exponent", count, "an exponent")
    if exponent < 0 and old.symbols:
        top, divisors = _raised(_denominator(old.divisors), count), {base: count}
    else:
        top, divisors = _raised(old, count), {b: k * count for b, k in old.divisors.items()}
    extent = _checked(Extent(*top[:3], old.symbols, divisors or _CONSTANT.divisors))
    if not isinstance(base, fmpq):
        return Power(base, exponent, extent)
    if exponent < 0 and not base:
        raise InputError("division by zero")
    return base**exponent


def children(node: Sum | Product | Power) -> tuple[Expression, ...]:
    if isinstance(node, Power):
        return (node.base,)
    return node.terms if isinstance(node, Sum) else node.factors


def leaves(node: Expression) -> Iterator[Leaf]:
    """Yield the symbols, roots of unity and calls, from left to right. A call is not entered."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, Leaf):
            yield node
        elif not isinstance(node, fmpq):
            pending += children(node)[::-1]


def symbols_of(node: Expression) -> frozenset[Hashable]:
    """Return, at no cost, the calls and the keys of the symbols that name no root of unity."""
    return _extent(node).symbols


def is_fraction(node: Expression) -> bool:
    """Tell whether a symbol or a call stands in a denominator."""
    return bool(_extent(node).divisors)


def replaced(node: Expression, new: Callable[[Leaf], Expression]) -> Expression:
    """Put `new(leaf)` in the place of each leaf."""
    if isinstance(node, fmpq):
        return node
    if isinstance(node, Leaf):
        return new(node)
    parts = [replaced(child, new) for child in children(node)]
    if isinstance(node, Power):
        return power(parts[0], node.exponent)
    return add(parts) if isinstance(node, Sum) else multiply(parts)
