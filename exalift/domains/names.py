"""Domains by name: the inverse of `str`."""

from __future__ import annotations

import re

from flint import fmpq

from exalift.core import hooks
from exalift.core.errors import InputError, excerpt
from exalift.core.registry import REGISTRY
from exalift.core.rings import Ring
from exalift.core.runtime.limits import check_limit
from exalift.domains.construction import GF, CyclotomicField, NumberField, polynomial_ring
from exalift.domains.finite.prime import PrimeField
from exalift.domains.polynomials.generic.ring import Univariate
from exalift.domains.rationals.ring import QQ
from exalift.text.expression import named_root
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
    check_limit("nesting", name.count("(") + name.count("["), "the number of brackets in a domain")
    return _named(name.strip())


def _named(text: str) -> Ring:
    registered = REGISTRY.domains
    if isinstance(found := registered.get(text), Ring):
        return found
    head, bracket, inside = _last_brackets(text)
    if bracket == "[":
        return polynomial_ring(_named(head), inside)
    if bracket and head.endswith("/"):
        return _quotient(_named(head[:-1].strip()), inside)
    if bracket and head == "GF":
        power = re.fullmatch(r"\s*(\d+)\s*(?:\^|\*\*)\s*(\d+)\s*", inside)
        return GF(*map(_integer, power.groups() if power else inside.split(",")[:2]))  # type: ignore[arg-type]
    if bracket and (make := registered.get(head)) and not isinstance(make, Ring):
        try:
            return make(*map(_integer, inside.split(",") if inside.strip() else []))
        except TypeError as error:
            raise InputError(f"cannot make the domain {excerpt(text)}: {error}") from None
    if bracket and head:
        base, root = _named(head), re.fullmatch(r"\s*E\((\d{1,18})\)\s*", inside)
        if base is QQ and (order := int(root[1]) if root else named_root(inside.strip())):
            return CyclotomicField(order)
        return polynomial_ring(base, inside).fraction_field
    examples = "GF(7), GF(2^8), QQ(zeta7), QQ[x], QQ(x), QQ[x,y], QQ[a]/(a^3 - 2)"
    named = ", ".join(key for key, value in registered.items() if isinstance(value, Ring))
    raise InputError(f"unknown domain {excerpt(text)}; there are {named}, and such as {examples}")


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
