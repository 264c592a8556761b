"""Any exact SymPy domain as an exalift one. Importing this module loads SymPy."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import sympy
from flint import fmpq
from sympy.polys.domains.domain import Domain
from sympy.polys.polyerrors import BasePolynomialError

from exalift.core import Field, NotInDomain, Ring, hooks
from exalift.core.element import F
from exalift.core.errors import InputError, excerpt
from exalift.domains.finite.prime import characteristic_of, prime_field
from exalift.domains.fractions import is_fraction_field
from exalift.domains.integers.ring import ZZ
from exalift.domains.symbolic.independence import check_independent
from exalift.domains.values import OverBase, Value, once, symbol_key


def _layers(K: Domain) -> list[Domain]:
    """Return K, the domain of its coefficients, and so on."""
    return [K, *_layers(K.domain)] if K.is_Composite or K.is_FiniteExtension else [K]


def _symbols(K: Domain) -> list[sympy.Expr]:
    return [x for layer in reversed(_layers(K)[:-1]) for x in layer.symbols]


class AdaptedRing(OverBase[Value]):
    """Elements keep SymPy's representation, and do its arithmetic."""

    def __init__(self, source: Domain) -> None:
        self.source, p = source, int(_layers(source)[-1].characteristic())
        #: The smallest subring.
        self.base = prime_field(p) if p else ZZ

    def __str__(self) -> str:
        return f"SymPy's {self.source}"

    def recipe(self) -> tuple[object, ...]:
        return "adapted_domain", self.source

    def from_int(self, n: int) -> Value:
        return Value(self, self.source.convert(n))

    def is_zero(self, a: Value) -> bool:
        return not a.rep

    def exact_quo(self, a: Value, b: Value) -> Value:
        try:
            return Value(self, self.source.exquo(a.rep, b.rep))
        except BasePolynomialError:
            raise NotInDomain(f"{excerpt(b)} does not divide {excerpt(a)} in {self}") from None

    def to_sympy(self, a: Value) -> sympy.Expr:
        return self.source.to_sympy(a.rep)

    to_plain = to_sympy

    def from_plain(self, data: sympy.Expr) -> Value:
        try:
            return Value(self, self.source.from_sympy(data))
        except (BasePolynomialError, ValueError):
            raise NotInDomain(f"{excerpt(data)} is not in {self}") from None

    def show(self, a: Value) -> str:
        return str(self.to_sympy(a)).replace("**", "^")

    @cached_property
    def generators(self) -> Mapping[Hashable, Value]:
        return {symbol_key(x): self.from_plain(x) for x in _symbols(self.source)}

    def root_of_unity(self, order: int) -> Value:
        return self.from_plain(sympy.exp(2 * sympy.pi * sympy.I / order))

    def to_rational(self, a: Value) -> fmpq | None:
        q, p = self.to_sympy(a), characteristic_of(self.base)
        return fmpq(q.p % p if p else q.p, q.q) if q.is_Rational else None

    def express(self, a: Value, target: Ring[F]) -> F:
        if target is self or is_fraction_field(target, of=self):
            return super().express(a, target)
        if (q := self.to_rational(a)) is not None and self.base is ZZ:
            return target.from_rational(q)
        if characteristic_of(target) != characteristic_of(self.base):
            raise NotInDomain(f"{excerpt(a)} of {self} is not in {target}")
        if any(layer.is_FiniteExtension for layer in _layers(self.source)) and q is None:
            return target.embed(a, self)  # as an expression it would lose its relation
        return hooks.provider.convert_scalar(self.to_sympy(a), target)

    def embed(self, a: F, source: Ring[F]) -> Value:
        if characteristic_of(source) != characteristic_of(self.base):
            return super().embed(a, source)
        return self.from_plain(hooks.provider.to_sympy(a))


class AdaptedGcdRing(AdaptedRing):
    def gcd(self, a: Value, b: Value) -> Value:
        return self.normalize(Value(self, self.source.gcd(a.rep, b.rep)))

    def unit(self, a: Value) -> Value:
        if not a:
            return self.one
        inverse: Any = self.source.convert(self.source.canonical_unit(a.rep))
        return self.exact_quo(self.one, Value(self, inverse))


class AdaptedField(AdaptedRing, Field[Value]):
    @property
    def characteristic(self) -> int:
        return characteristic_of(self.base) or 0

    @property
    def order(self) -> int | None:
        *extensions, ground = _layers(self.source)
        if not (ground.is_FiniteField and all(K.is_FiniteExtension for K in extensions)):
            return None
        return int(self.characteristic ** sympy.prod(K.rank for K in extensions))

    def element(self, i: int) -> Value:
        """The digits of i to the base p are the coefficients of a polynomial."""
        p = self.characteristic
        if not p or i < p:
            return self.from_int(i)
        layers = _layers(self.source)
        x = next((K for K in layers if K.is_Composite), layers[0]).symbols[0]
        return self.from_int(i % p) + self.from_plain(x) * self.element(i // p)

    def inverse(self, a: Value) -> Value:
        return self.exact_quo(self.one, a)


@once
def adapter(source: Domain) -> AdaptedRing:
    """Wrap a domain, or raise an InputError unless its zero test is exact."""
    layers = _layers(source)
    if not layers[-1].is_Exact or layers[-1].is_EX or layers[-1].is_EXRAW:
        raise InputError(
            f"SymPy's {source} is not exact, since it cannot tell whether an element is zero; "
            "leave out the domain, and one is inferred from the entries"
        )
    for K in layers:
        if K.is_FiniteExtension and not K.modulus.is_irreducible:
            raise InputError(f"SymPy's {source} has zero divisors: its modulus is reducible")
    check_independent(_symbols(source))
    if source.is_Field:
        return AdaptedField(source)
    has_gcd = not any(K.is_FiniteExtension for K in layers)
    return AdaptedGcdRing(source) if has_gcd else AdaptedRing(source)
