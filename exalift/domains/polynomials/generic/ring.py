"""K[x] for any field K. Subclasses add python-flint's polynomials and array storage."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Any, cast

from flint import fmpq

from exalift.core import Adic, Blocks, Images, Matrix, NotInDomain, Prices, Profile, RankProfile
from exalift.core.element import F
from exalift.core.errors import excerpt
from exalift.core.rings import Field, Reconstruction, Ring
from exalift.domains.polynomials.generic.element import DensePolynomial, Poly
from exalift.domains.polynomials.generic.places import GenericPlace, Irreducibles, Place
from exalift.domains.polynomials.generic.prices import PolynomialPrices
from exalift.domains.values import OverBase, V, horner, show_polynomial


class WithSymbols(OverBase[V]):
    """Polynomials in some symbols, with coefficients in `base`."""

    symbols: tuple[Hashable, ...]

    def __str__(self) -> str:
        return f"{self.base}[{','.join(map(str, self.symbols))}]"

    def recipe(self) -> tuple[object, ...]:
        return "polynomial_ring", self.base, self.symbols

    @abstractmethod
    def constant(self, c: Any) -> V: ...

    def from_int(self, n: int) -> V:
        return self.constant(self.base.from_int(n))

    def from_rational(self, q: fmpq) -> V:
        return self.constant(self.base.from_rational(q))

    def root_of_unity(self, order: int) -> V:
        return self.constant(self.base.root_of_unity(order))

    def embed(self, a: F, source: Ring[F]) -> V:
        return self.constant(source.express(a, self.base))


class Univariate(WithSymbols[Poly]):
    """Polynomials in one symbol, over a field or over ZZ."""

    def __init__(self, base: Ring, symbol: Hashable) -> None:
        self.base, self.symbol, self.symbols = base, symbol, (symbol,)

    def from_coefficients(self, coefficients: Sequence[Any]) -> Poly:
        return Poly(self, DensePolynomial(cast(Field, self.base), coefficients))

    def coefficients(self, a: Poly) -> list[Any]:
        return list(a.rep.coeffs())

    def leading(self, a: Poly) -> Any:
        return a.rep.leading_coefficient()

    def constant(self, c: Any) -> Poly:
        return self.from_coefficients([c])

    @cached_property
    def x(self) -> Poly:
        return self.from_coefficients([self.base.zero, self.base.one])

    @cached_property
    def generators(self) -> Mapping[Hashable, Poly]:
        constants = {key: self.constant(c) for key, c in self.base.generators.items()}
        return {**constants, self.symbol: self.x}

    def size(self, a: Poly) -> int:
        return a.degree() + 1

    def shift(self, a: Poly, places: int) -> Poly:
        shifted = a.rep.left_shift(places) if places >= 0 else a.rep.right_shift(-places)
        return type(a)(self, shifted)

    def power(self, a: Poly, exponent: int) -> Poly:
        return self.shift(self.one, exponent) if a == self.x else super().power(a, exponent)

    def to_rational(self, a: Poly) -> fmpq | None:
        return self.base.to_rational(*a.coeffs() or [self.base.zero]) if a.degree() < 1 else None

    def express(self, a: Poly, target: Ring[F]) -> F:
        if target is cast("Ring[F]", self):
            return cast(F, a)
        if isinstance(target, Univariate) and target.symbol == self.symbol:
            coefficients = [self.base.express(c, target.base) for c in a.coeffs()]
            return cast(F, target.from_coefficients(coefficients))
        if a.degree() > 0 and self.symbol not in target.generators:
            raise NotInDomain(f"the symbol {excerpt(self.symbol)} is not in {target}")
        point = target.generators.get(self.symbol, target.zero)
        return horner([self.base.express(c, target) for c in a.coeffs()], point, target)

    def show(self, a: Poly) -> str:
        shown = ["0" if self.base.is_zero(c) else c for c in a.coeffs()]
        return show_polynomial(shown, self.symbol)

    def to_plain(self, a: Poly) -> tuple[Any, ...]:
        return tuple(a.coeffs())

    def from_plain(self, data: Sequence[Any]) -> Poly:
        return self.from_coefficients(data)


class PolynomialBlocks(Blocks[Poly]):
    domain: PolynomialRing

    def height(self, A: Matrix[Poly]) -> int:
        if (K := self.domain.base).characteristic:
            return 0
        return max((K.size(c) for a in A.entries() for c in a.coeffs()), default=0)

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile | None:
        return self.domain.rank_profile(A, rng)


class PolynomialRing(Univariate, Reconstruction[Poly]):
    """K[x], with the size of a polynomial its number of coefficients."""

    base: Field

    def __init__(self, base: Field, symbol: Hashable) -> None:
        super().__init__(base, symbol)
        self.margin = math.ceil(8 / math.log2(base.order or 256))

    @property
    def constants(self) -> Field:
        return self.base

    def divmod(self, a: Poly, b: Poly) -> tuple[Poly, Poly]:
        q, r = divmod(a.rep, b.rep)
        return type(a)(self, q), type(a)(self, r)

    def unit(self, a: Poly) -> Poly:
        return self.one if self.is_zero(a) else self.constant(self.leading(a))

    def gcd(self, a: Poly, b: Poly) -> Poly:
        if isinstance(a.rep, DensePolynomial):
            return super().gcd(a, b)
        return type(a)(self, a.rep.gcd(b.rep))

    def carry(self, terms: int) -> int:
        return 0

    def random_weight(self, rng: Random) -> Poly:
        return self.constant(self.base.random_element(rng))

    def is_irreducible(self, f: Poly) -> bool:
        """Decide this for a linear f, or over a finite field.

        Ben-Or's test: f shares no factor with x^(q^i) - x for i up to half its degree.
        """
        if f.degree() > 1 and not isinstance(f.rep, DensePolynomial):
            return [count for _, count in f.rep.factor()[1]] == [1]
        frobenius = self.x
        for _ in range(f.degree() // 2):
            base, frobenius = frobenius, self.one
            for bit in bin(self.base.order or 0)[2:]:
                square = frobenius * frobenius
                frobenius = self.residue(square * base if bit == "1" else square, f)
            if self.gcd(f, frobenius - self.x) != self.one:
                return False
        return True

    def place(self, f: Poly) -> Place:
        """Return the map to the residue field of a monic irreducible polynomial."""
        return GenericPlace(self, f)

    @cached_property
    def irreducibles(self) -> Irreducibles:
        return Irreducibles(self)

    def rank_profile(self, A: Matrix[Poly], rng: Random) -> RankProfile | None:
        """Try a random point; if that settles nothing, a residue field that is large enough."""

        def at_degree(degree: int) -> RankProfile | None:
            image = self.place(self.irreducibles.random(degree, rng)).reduce(A)
            return image.blocks.rank_profile(image, rng)

        profile, order, rank = at_degree(1), self.base.order, min(A.shape)
        roots = 8 * rank * A.entry_size
        if order is None or order > roots or (profile and profile.columns == list(range(rank))):
            return profile
        return at_degree(math.ceil(math.log(roots, order)) + 1)

    @cached_property
    def blocks(self) -> Blocks[Poly]:
        return PolynomialBlocks(self)

    @cached_property
    def adic(self) -> Adic[Poly]:
        from exalift.domains.polynomials.generic.lifting import PolynomialAdic

        return PolynomialAdic(self, self)

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.polynomials.generic.images import PolynomialImages

        return PolynomialImages(self, self)

    def prices(self, profile: Profile) -> Prices:
        return PolynomialPrices(profile, compiled=not isinstance(self.one.rep, DensePolynomial))
