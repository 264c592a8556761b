"""Polynomials in several symbols, over ZZ or any field, in lexicographic order."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from random import Random
from typing import Any, cast

import flint
from flint import fmpq, fmpq_poly, fmpz_mpoly
from flint.utils.flint_exceptions import DomainError

from exalift.core import (
    IntegralDomain,
    Matrix,
    Ring,
    hooks,
)
from exalift.core.element import F
from exalift.core.rings import sum_by_halves
from exalift.core.runtime.limits import check_limit
from exalift.domains.finite.prime import PrimeField, prime_field
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.gcd import polynomial_gcd
from exalift.domains.multivariate.generic import MultiPoly, Multivariate
from exalift.domains.multivariate.sparse import Exponents, Terms
from exalift.domains.multivariate.terms import checked_product
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.kernels.primes import random_prime


class _InFlint(Multivariate):
    """The representation is an mpoly, whose first variables are the symbols."""

    term_price = 2e-8
    context: Any

    def _variable(self, i: int) -> MultiPoly:
        return MultiPoly(self, self.context.gen(i))

    def degrees(self, a: MultiPoly) -> list[int]:
        return [int(d) for d in a.rep.degrees()[: len(self.symbols)]]

    def extents(self, a: MultiPoly) -> list[int]:
        degrees, total = list(map(int, a.rep.degrees())), int(a.rep.total_degree())
        if len(degrees) == len(self.symbols):
            return [*degrees, 0, total]
        return [*degrees, max(total - degrees[-1], *degrees[:-1])]

    def from_spread(self, terms: Mapping[Exponents, int]) -> MultiPoly:
        return MultiPoly(self, self.context.from_dict(terms))

    def from_integral(self, rep: fmpz_mpoly) -> MultiPoly:
        """Take in a polynomial with the same variables. It needs characteristic 0."""
        return MultiPoly(self, rep if self.base is ZZ else flint.fmpq_mpoly(rep, self.context))

    def sum_of_products(self, pairs: Sequence[tuple[MultiPoly, MultiPoly]]) -> MultiPoly:
        products = (checked_product(a.rep, b.rep) for a, b in pairs)
        return MultiPoly(self, self.reduced(sum_by_halves(products)))

    def exact_quo(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        try:
            return MultiPoly(self, a.rep / b.rep)
        except DomainError:
            raise self._inexact() from None

    def gcd(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        return MultiPoly(self, a.rep.gcd(b.rep))


class FlintMultivariate(_InFlint):
    """Polynomials over ZZ, QQ or GF(p)."""

    def __init__(self, base: Ring, symbols: tuple[Hashable, ...]) -> None:
        super().__init__(base, symbols)
        self.context, self._is_modular = _context(base, len(symbols)), isinstance(base, PrimeField)

    def from_terms(self, terms: Terms) -> MultiPoly:
        plain = {m: int(c) for m, c in terms.items()} if self._is_modular else terms
        return MultiPoly(self, self.context.from_dict(plain))

    def constant(self, c: Any) -> MultiPoly:
        return MultiPoly(self, self.context.constant(int(c) if self._is_modular else c))

    def unit(self, a: MultiPoly) -> MultiPoly:
        """Leave the exponents alone, which with thousands of symbols are most of the work."""
        c = self._coefficient(a.rep.leading_coefficient()) if a else self.base.one
        return self.constant(cast(IntegralDomain, self.base).unit(c))

    def _coefficient(self, c: Any) -> Any:
        return self.base.from_int(int(c)) if self._is_modular else c

    def terms(self, a: MultiPoly) -> list[tuple[Exponents, Any]]:
        return [(tuple(map(int, m)), self._coefficient(c)) for m, c in a.rep.terms()]

    def leading(self, a: MultiPoly) -> tuple[Exponents, Any]:
        return tuple(map(int, a.rep.monomial(0))), self._coefficient(a.rep.leading_coefficient())

    def subring(self, values: Sequence[MultiPoly]) -> Ring:
        """Over QQ, FLINT rescales both operands of every sum."""
        if self.base is QQ and all(c.q == 1 for a in values for c in a.rep.coeffs()):
            return hooks.provider.free_polynomials(ZZ, self.symbols)
        return self

    def express(self, a: MultiPoly, target: Ring[F]) -> F:
        if isinstance(target, FlintMultivariate) and target.symbols == self.symbols:
            if self.base is ZZ and target.base is QQ:
                return cast(F, MultiPoly(target, flint.fmpq_mpoly(a.rep, target.context)))
            if self.base is QQ and target.base is ZZ and all(c.q == 1 for c in a.rep.coeffs()):
                return cast(F, target.from_terms({m: c.p for m, c in a.rep.terms()}))
        return super().express(a, target)

    def power(self, a: MultiPoly, exponent: int) -> MultiPoly:
        return MultiPoly(self, a.rep**exponent)

    def random_image(self, A: Matrix[MultiPoly], rng: Random) -> Matrix:
        """In characteristic 0 the values are also reduced modulo a prime, to keep them short."""
        field = self.base if isinstance(self.base, PrimeField) else prime_field(random_prime(rng))
        point: list[Any] = [rng.randrange(field.p) for _ in self.symbols]
        if self.base is QQ:
            point = list(map(QQ, point))
        values = [a.rep(*point) if a else 0 for a in A.entries()]
        if self.base is QQ:
            return QQ.clear_rows(QQ.blocks.pack(list(map(QQ, values)), A.shape))[0].to(field)
        return field.blocks.pack([field.from_int(int(value)) for value in values], A.shape)


class AlgebraicMultivariate(_InFlint):
    """Polynomials over a number field, whose generator is one more variable, the last."""

    base: AlgebraicField

    def __init__(self, base: AlgebraicField, symbols: tuple[Hashable, ...]) -> None:
        super().__init__(base, symbols)
        self.context, self._f = _context(QQ, len(symbols) + 1), base.polynomial.coeffs()
        terms = {(*self._origin, j): c for j, c in enumerate(self._f)}
        self._modulus = self.context.from_dict(terms)

    def reduced(self, product: Any) -> Any:
        if len(product) < len(self.symbols):  # dividing costs less than listing the degrees
            return product % self._modulus
        return product % self._modulus if product.degrees()[-1] >= self.base.degree else product

    def constant(self, c: Any) -> MultiPoly:
        root, value = self.context.gen(len(self.symbols)), self.context.constant(0)
        for q in reversed(c.coeffs()):
            value = value * root + q
        return MultiPoly(self, value)

    def from_terms(self, terms: Terms) -> MultiPoly:
        spread = {(*m, j): q for m, c in terms.items() for j, q in enumerate(c.coeffs()) if q}
        return MultiPoly(self, self.context.from_dict(spread))

    def _gather(self, spread: Any) -> list[tuple[Exponents, Any]]:
        gathered: dict[Exponents, fmpq_poly] = {}
        for (*m, j), q in spread:
            gathered.setdefault(tuple(map(int, m)), fmpq_poly())[int(j)] = q
        return [(m, self.base.from_coefficients(c.coeffs())) for m, c in gathered.items()]

    def terms(self, a: MultiPoly) -> list[tuple[Exponents, Any]]:
        return self._gather(a.rep.terms())

    def leading(self, a: MultiPoly) -> tuple[Exponents, Any]:
        first = range(min(len(a.rep), self.base.degree))
        return self._gather((a.rep.monomial(i), a.rep.coefficient(i)) for i in first)[0]

    def exact_quo(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        """FLINT divides by a polynomial with rational coefficients, such as a norm."""
        if b.rep.degrees()[-1] < 1:
            return super().exact_quo(a, b)
        if self.base.degree > 2:
            return Multivariate.exact_quo(self, a, b)
        *symbols, root = self.context.gens()
        conjugate = MultiPoly(self, b.rep.compose(*symbols, -root - fmpq(*self._f[1:])))
        return super().exact_quo(a * conjugate, b * conjugate)

    def gcd(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        """FLINT finds the factors that are common before reduction, which mostly are all."""
        common = super().gcd(a, b)
        if not (a and b) or max(a.rep.degrees()[-1], b.rep.degrees()[-1]) < 1:
            return self.normalize(common)
        a, b = super().exact_quo(a, common), super().exact_quo(b, common)
        return self.normalize(common * polynomial_gcd(self, a, b))


def _context(base: Ring, count: int) -> Any:
    names = ("x", count)
    if isinstance(base, PrimeField):
        kind: Any = flint.nmod_mpoly_ctx if base.p < 1 << 64 else flint.fmpz_mod_mpoly_ctx
        return kind.get(names, ordering="lex", modulus=base.p)
    return (flint.fmpz_mpoly_ctx if base is ZZ else flint.fmpq_mpoly_ctx).get(names, "lex")


def multivariate_ring(base: Ring, symbols: tuple[Hashable, ...]) -> Multivariate:
    if base is ZZ or base is QQ or isinstance(base, PrimeField):
        return FlintMultivariate(base, symbols)
    if isinstance(base, AlgebraicField):
        return AlgebraicMultivariate(base, symbols)
    return Multivariate(base, symbols)


def polynomial_of(ring: WithSymbols[Any], terms: Terms) -> Value:
    """Make a polynomial of its terms, in a ring with one symbol or with several."""
    if not isinstance(ring, Univariate):
        return cast(Multivariate, ring).from_terms(terms)
    (degree,) = max(terms, default=(0,))
    check_limit("degree", degree, "the degree")
    return ring.from_coefficients([terms.get((i,), ring.base.zero) for i in range(degree + 1)])
