"""Polynomials in several symbols over any ring, as dictionaries of terms."""

from __future__ import annotations

import math
import operator
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Any, Self, cast

from flint import fmpq

from exalift.core import (
    Blocks,
    Field,
    IntegralDomain,
    Matrix,
    Prices,
    Profile,
    RankProfile,
    Ring,
)
from exalift.core.element import F
from exalift.core.errors import NotInDomain, excerpt
from exalift.core.modular import Images
from exalift.core.sparse import SparseBlocks
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.fractions import is_fraction_field
from exalift.domains.multivariate.bulk import Ground
from exalift.domains.multivariate.gcd import polynomial_gcd
from exalift.domains.multivariate.prices import MultivariatePrices, Outline
from exalift.domains.multivariate.sparse import Exponents, SparsePolynomial, Terms
from exalift.domains.multivariate.terms import checked_product
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.values import Value, bracketed, show_terms


class MultiPoly(Value):
    """A polynomial in several symbols."""

    __slots__ = ()
    domain: Multivariate

    def terms(self) -> list[tuple[Exponents, Any]]:
        """Return the exponents and the coefficient of each term, the leading one first."""
        return self.domain.terms(self)

    def _times(self, other: Value) -> Self:
        return type(self)(self.domain, self.domain.reduced(checked_product(self.rep, other.rep)))

    def __hash__(self) -> int:
        """Agree with equal elements of rings that have fewer symbols, or another order of them."""
        terms, symbols = self.terms(), self.domain.symbols
        if sum(degree > 0 for degree in self.domain.degrees(self)) > 1:
            named = (
                (frozenset(p for p in zip(symbols, m, strict=True) if p[1]), c) for m, c in terms
            )
            return hash(frozenset(named))
        sparse, zero = {sum(m): c for m, c in terms}, self.domain.base.zero
        dense = tuple(sparse.get(i, zero) for i in range(max(sparse, default=0) + 1))
        return hash(dense[0] if len(dense) == 1 else dense)


class _Blocks(Blocks[MultiPoly]):
    domain: Multivariate

    def outline(self, A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> Outline:
        return Outline.of(self.domain, A, B)

    def rank_profile(self, A: Matrix[MultiPoly], rng: Random) -> RankProfile | None:
        image = self.domain.random_image(A, rng)
        profile, base = image.blocks.rank_profile(image, rng), self.domain.base
        order, rank = base.order if isinstance(base, Field) else None, min(A.shape)
        if order is None or (profile and profile.columns == list(range(rank))):
            return profile
        # Over a small field a nonzero minor may vanish at every point.
        degree = max((sum(self.domain.degrees(a)) for a in A.entries()), default=0)
        if order > (roots := 4 * rank * degree):
            return profile
        curve = self.domain.random_curve(A, math.ceil(math.log(roots + 1, order)), rng)
        return curve.blocks.rank_profile(curve, rng)


class _SparseBlocks(SparseBlocks[MultiPoly]):
    """Images and interpolation read only the nonzero entries."""

    eliminates = True


class Multivariate(WithSymbols[MultiPoly]):
    """Polynomials over any field. Subclasses keep them in python-flint."""

    #: Seconds for the product of two terms.
    term_price = 4e-6

    def __init__(self, base: Ring, symbols: tuple[Hashable, ...]) -> None:
        self.base, self.symbols, self._origin = base, symbols, (0,) * len(symbols)

    def from_terms(self, terms: Terms) -> MultiPoly:
        return MultiPoly(self, SparsePolynomial.of(self.base, terms))

    def terms(self, a: MultiPoly) -> list[tuple[Exponents, Any]]:
        return sorted(a.rep.terms.items(), key=operator.itemgetter(0), reverse=True)

    def leading(self, a: MultiPoly) -> tuple[Exponents, Any]:
        m = max(a.rep.terms)
        return m, a.rep.terms[m]

    def degrees(self, a: MultiPoly) -> list[int]:
        """Return the degree in each symbol, which is -1 for zero."""
        return [max((m[i] for m in a.rep.terms), default=-1) for i in range(len(self.symbols))]

    def extents(self, a: MultiPoly) -> list[int]:
        """Estimate the degrees in each symbol and in a field's generator, and the total degree."""
        root = self.ground.degree - 1 if self.ground else 0
        return [*self.degrees(a), root, max(map(sum, a.rep.terms))]

    def coefficient_bits(self, a: MultiPoly) -> int:
        """Estimate the length of a coefficient, as an integer."""
        if self.ground and self.ground.p:
            return (self.ground.p // 2).bit_length()
        return self.base.size(self.leading(a)[1])

    @cached_property
    def ground(self) -> Ground | None:
        return Ground.of(self.base)

    def from_spread(self, terms: Mapping[Exponents, int]) -> MultiPoly:
        """Make a polynomial of integer terms, in which a field's generator is the last symbol."""
        field, gathered = cast(ExtensionField, self.base), dict[Exponents, list[int]]()
        for m, c in terms.items():
            gathered.setdefault(m[:-1], [0] * field.degree)[m[-1]] = c
        return self.from_terms({m: field.from_plain(c) for m, c in gathered.items()})

    def reduced(self, product: Any) -> Any:
        return product

    def constant(self, c: Any) -> MultiPoly:
        return self.from_terms({self._origin: c})

    @cached_property
    def generators(self) -> Mapping[Hashable, MultiPoly]:
        values = {key: self.constant(c) for key, c in self.base.generators.items()}
        return values | {key: self._variable(i) for i, key in enumerate(self.symbols)}

    def _variable(self, i: int) -> MultiPoly:
        return self.from_terms({(*self._origin[:i], 1, *self._origin[i + 1 :]): self.base.one})

    def size(self, a: MultiPoly) -> int:
        return len(a.rep)

    def unit(self, a: MultiPoly) -> MultiPoly:
        if self.is_zero(a):
            return self.one
        return self.constant(cast(IntegralDomain, self.base).unit(self.leading(a)[1]))

    def exact_quo(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        (lead, c), quotient, rest = self.leading(b), {}, a
        inverse = cast(Field, self.base).inverse(c)
        if not any(lead):
            return a * self.constant(inverse)
        room = list(map(operator.sub, self.degrees(a), self.degrees(b)))
        while not self.is_zero(rest):
            top, c = self.leading(rest)
            m = tuple(map(operator.sub, top, lead))
            if not all(0 <= e <= most for e, most in zip(m, room, strict=True)):
                raise self._inexact()
            quotient[m] = c * inverse
            rest = rest - self.from_terms({m: quotient[m]}) * b
        return self.from_terms(quotient)

    def _inexact(self) -> NotInDomain:
        return NotInDomain(f"a quotient of polynomials is not in {self}")

    def gcd(self, a: MultiPoly, b: MultiPoly) -> MultiPoly:
        return polynomial_gcd(self, a, b)

    def to_rational(self, a: MultiPoly) -> fmpq | None:
        if self.is_zero(a):
            return fmpq(0)
        m, c = self.leading(a)
        return None if any(m) else self.base.to_rational(c)

    def evaluate(self, a: MultiPoly, point: Sequence[F], target: Ring[F]) -> F:
        """Put elements of `target` in place of the symbols."""
        total = target.zero
        for m, c in self.terms(a):
            term = self.base.express(c, target)
            for x, e in zip(point, m, strict=True):
                if e:
                    term = term * target.power(x, e)
            total = total + term
        return total

    def express(self, a: MultiPoly, target: Ring[F]) -> F:
        if target is self:
            return cast(F, a)
        if is_fraction_field(target, of=self):
            return target.embed(a, self)
        used = [key for key, d in zip(self.symbols, self.degrees(a), strict=True) if d > 0]
        for key in used:
            if key not in target.generators:
                raise NotInDomain(f"the symbol {excerpt(key)} is not in {target}")
        if isinstance(target, Multivariate) and set(used) <= set(target.symbols):
            place = {key: i for i, key in enumerate(self.symbols)}
            places = [place.get(key) for key in target.symbols]
            terms = {
                tuple(0 if i is None else m[i] for i in places): self.base.express(c, target.base)
                for m, c in self.terms(a)
            }
            return cast(F, target.from_terms(terms))
        point = [target.generators.get(key, target.zero) for key in self.symbols]
        return self.evaluate(a, point, target)

    def show(self, a: MultiPoly) -> str:
        names = [bracketed(str(key), "+-*/^") for key in self.symbols]

        def monomial(m: Exponents) -> str:
            return "*".join(x if e == 1 else f"{x}^{e}" for x, e in zip(names, m, strict=True) if e)

        return show_terms((str(c), monomial(m)) for m, c in self.terms(a))

    def to_plain(self, a: MultiPoly) -> tuple[tuple[Exponents, Any], ...]:
        return tuple(self.terms(a))

    def from_plain(self, data: Sequence[tuple[Exponents, Any]]) -> MultiPoly:
        return self.from_terms(dict(data))

    def random_image(self, A: Matrix[MultiPoly], rng: Random) -> Matrix:
        """Evaluate at a random point, from a set that outgrows any degree where the field can."""
        field = cast(Field, self.base)
        point = [field.element(rng.randrange(field.order or 1 << 24)) for _ in self.symbols]
        return field.blocks.pack([self.evaluate(a, point, field) for a in A.entries()], A.shape)

    def random_curve(self, A: Matrix[MultiPoly], length: int, rng: Random) -> Matrix:
        """Put random polynomials in one symbol, with so many coefficients, for all the symbols."""
        field = cast(Field, self.base)
        line = cast(Univariate, field[self.symbols[0]])
        curve = [
            line.from_coefficients([field.random_element(rng) for _ in range(length)])
            for _ in self.symbols
        ]
        return line.blocks.pack([self.evaluate(a, curve, line) for a in A.entries()], A.shape)

    @cached_property
    def blocks(self) -> Blocks[MultiPoly]:
        return _Blocks(self)

    def sparse_blocks(self, dense: Blocks[MultiPoly]) -> SparseBlocks[MultiPoly]:
        return _SparseBlocks(dense) if self.ground else super().sparse_blocks(dense)

    @cached_property
    def images(self) -> Images[MultiPoly] | None:
        from exalift.domains.multivariate.images import MultivariateImages

        return MultivariateImages(self, self.ground) if self.ground else None

    def prices(self, profile: Profile) -> Prices:
        return MultivariatePrices(profile, len(self.symbols), self.term_price)
