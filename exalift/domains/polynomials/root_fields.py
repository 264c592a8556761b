"""K[a]/(f) for any field K, which holds an eigenvalue where K is neither QQ nor GF(p)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property

from flint import fmpq

from exalift.core import Ring, hooks
from exalift.core.element import F
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.places import Coset, ResidueField
from exalift.domains.polynomials.generic.ring import PolynomialRing
from exalift.domains.values import OverBase, once


class RootField(ResidueField, OverBase[Coset]):
    """A residue field that users meet: it holds K, prints, converts and pickles."""

    def __init__(self, ring: PolynomialRing, f: Poly) -> None:
        super().__init__(ring, f)
        self.base = ring.base

    def recipe(self) -> tuple[object, ...]:
        return "root_field", self.ring, self.f

    @cached_property
    def generators(self) -> Mapping[Hashable, Coset]:
        return {key: self.from_plain(value) for key, value in self.ring.generators.items()}

    def root_of_unity(self, order: int) -> Coset:
        return self.from_plain(self.ring.root_of_unity(order))

    def element(self, i: int) -> Coset:
        K, q = self.ring.base, self.ring.base.order or i + 1
        digits = [K.element(i // q**j % q) for j in range(self.f.degree())]
        return self.from_plain(self.ring.from_coefficients(digits))

    def to_rational(self, a: Coset) -> fmpq | None:
        return self.ring.to_rational(self.to_plain(a))

    def embed(self, a: F, source: Ring[F]) -> Coset:
        return self.from_plain(self.ring.embed(a, source))

    def express(self, a: Coset, target: Ring[F]) -> F:
        if target is not self and a.rep.degree() < 1:
            return self.ring.express(self.to_plain(a), target)
        return super().express(a, target)

    def to_sympy(self, a: Coset) -> object:
        return hooks.provider.to_sympy(self.to_plain(a))


@once
def root_field(ring: PolynomialRing, f: Poly) -> RootField:
    return RootField(ring, f)
