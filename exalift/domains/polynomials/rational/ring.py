"""QQ[x]."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

from flint import fmpq_poly

from exalift.core import Images, Matrix, Prices, Profile
from exalift.domains.integers.ring import ZZ
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import PolynomialRing
from exalift.domains.polynomials.rational.blocks import RationalPolynomialBlocks
from exalift.domains.polynomials.rational.prices import RationalPolynomialPrices
from exalift.domains.polynomials.rational.quotients import is_long, quotients_modulo


class RationalPolynomials(PolynomialRing):
    def from_coefficients(self, coefficients: Sequence[Any]) -> Poly:
        return Poly(self, fmpq_poly(list(coefficients)))

    def xgcd(self, a: Poly, b: Poly) -> tuple[Poly, Poly, Poly]:
        if min(a.degree(), b.degree()) < 1 or not is_long(a.rep, b.rep):
            g, s, t = (Poly(self, rep) for rep in a.rep.xgcd(b.rep))
            return g, s, t
        g = self.gcd(a, b)
        a, b = self.exact_quo(a, g), self.exact_quo(b, g)
        if b.degree() < 1:
            return g, self.zero, self.exact_quo(self.one, b)
        s = Poly(self, cast(list[Any], quotients_modulo([self.one.rep], a.rep, b.rep))[0])
        return g, s, self.exact_quo(self.one - s * a, b)

    @cached_property
    def blocks(self) -> RationalPolynomialBlocks:
        return RationalPolynomialBlocks(self)

    def clear_rows(self, A: Matrix[Poly]) -> tuple[Matrix, Matrix[Poly] | None]:
        return self.blocks.clear_rows(A)

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.polynomials.rational.images import RationalPolynomialImages

        return RationalPolynomialImages(self, ZZ)

    def prices(self, profile: Profile) -> Prices:
        return RationalPolynomialPrices(profile)
