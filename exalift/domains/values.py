"""The elements of built-in domains other than ZZ and QQ, which know their domain."""

from __future__ import annotations

import operator
import sys
from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from functools import cache, wraps
from typing import Any, Self, TypeVar, cast

from flint import fmpq, fmpz

from exalift.core import IntegralDomain, NotInDomain, Ring, hooks
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.forks import fork_safe_lock
from exalift.text.expression import named_root


class Unique(Ring[E]):
    """A ring of which `construction` makes each instance once, so that identity is equality."""

    @abstractmethod
    def recipe(self) -> tuple[object, ...]:
        """Return the name of a function of `construction`, and its arguments."""

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __reduce__(self) -> tuple[object, ...]:
        return hooks.provider.domain_restorer(), self.recipe()


class BuiltIn(Unique[E], IntegralDomain[E]):
    """A built-in integral domain."""


V = TypeVar("V", bound="Value")


class ValueRing(Unique[V]):
    """A built-in ring whose elements are Values."""

    def __contains__(self, value: object) -> bool:
        return isinstance(value, Value) and value.domain is self

    def is_zero(self, a: V) -> bool:
        return bool(a.rep.is_zero())

    @abstractmethod
    def show(self, a: V) -> str:
        """Return text that the entry parser reads back."""

    @abstractmethod
    def to_plain(self, a: V) -> Any:
        """Return hashable data for `from_plain`. Pickles store it, so its form is fixed."""

    @abstractmethod
    def from_plain(self, data: Any) -> V: ...


class ValueDomain(ValueRing[V], BuiltIn[V]):
    """Such a ring without zero divisors."""


class OverBase(ValueDomain[V]):
    """A domain that takes in the elements of others through its subring `base`."""

    base: Ring


class Value:
    """An element: its domain, and a representation that does the arithmetic."""

    __slots__ = ("domain", "rep")

    def __init__(self, domain: ValueDomain[Any], rep: Any) -> None:
        self.domain, self.rep = domain, rep

    def __add__(self, other: Self | int) -> Self:
        if isinstance(other, Value) and other.domain is self.domain:
            return type(self)(self.domain, self.rep + other.rep)
        return self._mixed(operator.add, other)

    def __sub__(self, other: Self | int) -> Self:
        if isinstance(other, Value) and other.domain is self.domain:
            return type(self)(self.domain, self.rep - other.rep)
        return self._mixed(operator.sub, other)

    def __mul__(self, other: Self | int) -> Self:
        if isinstance(other, Value) and other.domain is self.domain:
            return self._times(other)
        return self._mixed(operator.mul, other)

    def _times(self, other: Value) -> Self:
        return type(self)(self.domain, self.rep * other.rep)

    def __truediv__(self, other: Self | int) -> Self:
        if not (isinstance(other, Value) and other.domain is self.domain):
            return self._mixed(operator.truediv, other)
        try:
            return cast(Self, self.domain.divide(self, other))
        except NotInDomain:
            field = self.domain.fraction_field
            return cast(Self, field.divide(field(self), field(other)))

    def __radd__(self, other: int) -> Self:
        return self._mixed(operator.add, other)

    def __rsub__(self, other: int) -> Self:
        return self._mixed(lambda a, b: b - a, other)

    def __rmul__(self, other: int) -> Self:
        return self._mixed(operator.mul, other)

    def __rtruediv__(self, other: int) -> Self:
        return self._mixed(lambda a, b: b / a, other)

    def __neg__(self) -> Self:
        return type(self)(self.domain, -self.rep)

    def __pow__(self, exponent: int) -> Self:
        result: Self = self.domain.power(self, abs(operator.index(exponent)))
        return result if exponent >= 0 else 1 / result

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Value) and other.domain is self.domain:
            return bool(self.rep == other.rep)
        try:
            return cast(bool, self._mixed(operator.eq, other))
        except InputError:
            return False

    def __hash__(self) -> int:
        q = self.domain.to_rational(self)
        return hash(self.domain.to_plain(self) if q is None else q)

    def __bool__(self) -> bool:
        return not self.domain.is_zero(self)

    def __int__(self) -> int:
        q = self.domain.to_rational(self)
        if q is None or q.q != 1:
            raise NotInDomain(f"{excerpt(self)} is not an integer")
        return int(q.p)

    def __repr__(self) -> str:
        return self.domain.show(self)

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.domain, self.domain.to_plain(self))

    def _sympy_(self) -> object:
        return hooks.provider.to_sympy(self)

    def _mixed(self, operation: Callable[[Any, Any], Any], other: object) -> Self:
        """Operate in the smallest domain that holds both."""
        domain: Ring = self.domain
        if isinstance(other, Value):
            domain = hooks.provider.common_domain(domain, other.domain)
        elif isinstance(other, fmpq | Fraction):
            try:
                other = domain(other)
            except NotInDomain:
                domain = hooks.provider.common_domain(domain, hooks.provider.rationals())
        elif not isinstance(other, int | fmpz):
            return cast(Self, NotImplemented)
        return cast(Self, operation(domain(self), domain(other)))


def _restore(domain: ValueDomain[V], data: object) -> V:
    """Stored pickles call this by name."""
    return domain.from_plain(data)


def bracketed(text: str, signs: str = "+-") -> str:
    """Put brackets around text that has one of these operators, other than a leading sign."""
    return f"({text})" if any(sign in text[1:] for sign in signs) else text


def show_terms(terms: Iterable[tuple[str, str]]) -> str:
    """Write a sum of nonzero coefficients times monomials; the constant's monomial is empty."""
    parts = []
    for coefficient, monomial in terms:
        if monomial and coefficient in ("1", "-1"):
            text = coefficient[:-1] + monomial
        else:
            text = f"{bracketed(coefficient)}*{monomial}" if monomial else coefficient
        parts.append(f" - {text[1:]}" if text.startswith("-") else f" + {text}")
    whole = "".join(parts)
    return ("-" * whole.startswith(" -") + whole[3:]) or "0"


def show_polynomial(coefficients: list[Any], symbol: object) -> str:
    name = bracketed(str(symbol), "+-*/^")
    terms = [(str(c), i) for i, c in enumerate(coefficients)]
    return show_terms(
        (c, "" if i == 0 else name if i == 1 else f"{name}^{i}") for c, i in terms[::-1] if c != "0"
    )


def horner(coefficients: list[E], point: E, ring: Ring[E]) -> E:
    value = ring.zero
    for c in reversed(coefficients):
        value = value * point + c
    return value


_Maker = TypeVar("_Maker", bound=Callable[..., Ring])
_lock = fork_safe_lock()


def once(make: _Maker) -> _Maker:
    """Make each domain once, even where threads ask for it together."""
    remembered = cache(make)

    @wraps(make)
    def locked(*arguments: Hashable) -> Ring:
        with _lock:
            return remembered(*arguments)

    return cast(_Maker, locked)


def is_sympy(value: object) -> bool:
    """Recognise a SymPy expression, without loading SymPy."""
    return isinstance(value, getattr(sys.modules.get("sympy"), "Basic", ()))


def symbol_key(symbol: Any) -> Hashable:
    """Return the name of a SymPy symbol if that says everything about it, and else the object."""
    if type(symbol) is not sys.modules["sympy"].Symbol or named_root(symbol.name):
        return cast(Hashable, symbol)
    is_plain = symbol.name.isidentifier() and symbol == type(symbol)(symbol.name)
    return cast(Hashable, symbol.name if is_plain else symbol)
