"""Domains by name: the inverse of `str`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable
from functools import reduce
from typing import cast

from flint import fmpq

from exalift.core import REGISTRY, IntegralDomain, Ring, hooks
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.domains.coercion import common_domain, has_functions
from exalift.domains.construction import GF, CyclotomicField, NumberField, polynomial_ring
from exalift.domains.finite.prime import PrimeField
from exalift.domains.integers.ring import ZZ
from exalift.domains.modular.ring import integers_modulo
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import is_sympy
from exalift.text.expression import RootOfUnity, named_root
from exalift.text.parser import parse


def domain(name: object) -> Ring:
    """Return the domain with a name like `ZZ`, `GF(2^8)[x]`, `QQ(zeta7)` or `QQ[a]/(a^3 - 2)`.

    A domain of SymPy or Sage, or a context of python-flint, gives the one that stands for it.
    """
    if isinstance(name, Ring):
        return name
    if not isinstance(name, str):
        if isinstance(foreign := hooks.provider.foreign_domain(name), Ring):
            return foreign
        raise InputError(f"{excerpt(name)} is neither a domain nor the name of one")
    return _named(_checked(name))


def stored_domain(name: str) -> Ring:
    """Return the domain that a file states. There, as `str` writes it, `ZZ[I]` has a symbol I."""
    return _named(_checked(name), is_literal=True)


def _checked(name: str) -> str:
    check_limit("nesting", name.count("(") + name.count("["), "the number of brackets in a domain")
    return name.strip()


def adjoined(base: Ring, generators: Hashable) -> IntegralDomain:
    """Return `base[generators]`. Numbers among them, like `I` or `sqrt(2)`, make a number field."""
    items = generators if isinstance(generators, tuple) else (generators,)
    items = tuple(_items(generators)) if isinstance(generators, str) else items
    numbers = [a for a in items if isinstance(a, str) and (named_root(a) or "(" in a or "√" in a)]
    if numbers == ["I"] and any(str(a)[:1].isupper() for a in items if a != "I"):
        _warn("beside other capitals, as in S, I, R, I is a symbol; QQ(I)[S] has a root of -1")
        numbers = []
    if not numbers:
        return polynomial_ring(base, items)
    # Radicals come first: after them, each root of unity stays a generator of its own.
    fields = sorted(map(_field_of, numbers), key=lambda field: isinstance(field, Cyclotomic))
    try:
        field = common_domain(base, reduce(common_domain, fields))
    except InputError:
        if not all(map(str.isidentifier, numbers)):
            raise
        _warn(f"over {base}, {numbers[0]} is a free symbol; for a relation, add one like /(I^2+1)")
        return polynomial_ring(base, items)
    symbols = tuple(a for a in items if a not in numbers)
    if base is ZZ:
        listed = ", ".join(numbers)
        _warn(f"ZZ[{listed}] is taken as its field of fractions, QQ({listed})")
    elif "I" in numbers and symbols:
        _warn("I is taken as the square root of -1; a symbol needs another name")
    return polynomial_ring(field, symbols) if symbols else cast(IntegralDomain, field)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)


def _field_of(number: str) -> Ring:
    node = parse(number)
    if isinstance(node, RootOfUnity):
        return CyclotomicField(node.order)
    if order := named_root(number):
        return CyclotomicField(order)
    field = hooks.provider.as_matrix([[node]]).domain
    if field is not ZZ and not isinstance(field, AlgebraicField | type(QQ)):
        raise InputError(f"{excerpt(number)} is neither a name nor an algebraic number")
    return QQ if field is ZZ else field


def _items(text: str) -> list[str]:
    """Split at the commas outside brackets."""
    items, depth = [""], 0
    for part in text.split(","):
        items[-1] += "," * (depth > 0) + part
        if (depth := depth + part.count("(") - part.count(")")) <= 0:
            items.append("")
    return [item.strip() for item in (items if depth > 0 else items[:-1])]


def _named(text: str, is_literal: bool = False) -> Ring:
    registered = REGISTRY.domains
    if isinstance(found := registered.get(text), Ring):
        return found
    if modulo := re.fullmatch(r"ZZ?\s*/\s*(?:([\d\s^*]+?)\s*\*?\s*Z{0,2}|\(([\d\s^*+-]+)\))", text):
        return integers_modulo(_integer(modulo[1] or modulo[2]))
    head, bracket, inside = _last_brackets(text)
    if bracket == "[" and (ring := _with_functions(head, inside)):
        return ring
    if bracket == "[":
        return (polynomial_ring if is_literal else adjoined)(_named(head, is_literal), inside)
    if bracket and head.endswith("/"):
        return _quotient(_named(head[:-1].strip(), is_literal=True), inside)
    if bracket and head == "GF":
        power = re.fullmatch(r"\s*(\d+)\s*(?:\^|\*\*)\s*(\d+)\s*", inside)
        return GF(*map(_integer, power.groups() if power else inside.split(",")[:2]))  # type: ignore[arg-type]
    if bracket and (make := registered.get(head)) and not isinstance(make, Ring):
        try:
            return make(*map(_integer, inside.split(",") if inside.strip() else []))
        except TypeError as error:
            raise InputError(f"cannot make the domain {excerpt(text)}: {error}") from None
    if bracket and head and (ring := _with_functions(head, inside)):
        return ring.fraction_field
    if bracket and head:
        base, items = _named(head, is_literal), _items(inside)
        is_root = base is QQ and len(items) == 1 and named_root(items[0])
        if is_literal and not is_root and all(map(str.isidentifier, items)):
            return polynomial_ring(base, inside).fraction_field
        return adjoined(QQ if base is ZZ else base, inside).fraction_field
    examples = (
        "GF(7), GF(2^8), ZZ/26, QQ(zeta7), QQ(sqrt(2)), QQ[x], QQ(x), QQ[x,y], QQ[a]/(a^3 - 2)"
    )
    named = ", ".join(key for key, value in registered.items() if isinstance(value, Ring))
    raise InputError(f"unknown domain {excerpt(text)}; there are {named}, and such as {examples}")


def _with_functions(head: str, inside: str) -> IntegralDomain | None:
    """Return the domain of a name like `QQ(sin(x), cos(x))`, or None if it has no such items."""
    if all(map(str.isidentifier, items := _items(inside))) or not all(items):
        return None
    ring = hooks.provider.as_matrix([list(map(parse, items))]).domain
    symbols = ring.symbols if isinstance(ring, WithSymbols) else ()
    if not (has_functions(ring) or any(map(is_sympy, symbols))):
        return None
    return cast(IntegralDomain, common_domain(_named(head), ring))


def _last_brackets(text: str) -> tuple[str, str, str]:
    """Split off a closing group: the text before it, its opening bracket, and its content."""
    depth = 0
    for i in reversed(range(len(text))):
        depth += (text[i] in ")]") - (text[i] in "([")
        if depth == 0:
            if text[i] + text[-1] in ("()", "[]"):
                return text[:i].strip(), text[i], text[i + 1 : -1]
            break
    return text, "", ""


def _integer(text: str) -> int:
    value = parse(text.strip())
    if not isinstance(value, fmpq) or value.q != 1:
        raise InputError(f"a domain needs an integer in place of {excerpt(text)}")
    return int(value.p)


def _quotient(ring: Ring, text: str) -> Ring:
    if isinstance(ring, Univariate) and isinstance(ring.symbol, str):
        f = ring(text)
        if ring.base is QQ:
            return NumberField(f.coeffs(), ring.symbol)
        if isinstance(ring.base, PrimeField):
            return GF(ring.base.p, max(1, f.degree()), f.coeffs(), ring.symbol)
    raise InputError(f"only QQ[a] and GF(p)[a] can be divided by a polynomial, not {ring}")
