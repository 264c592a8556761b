"""Polynomials in functions modulo their known relations, and the fractions of those."""

from __future__ import annotations

import math
import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, cast

import sympy
from flint import acb, fmpq, fmpq_mpoly

from exalift.core import Matrix, NotInDomain, Prices, Profile, RankProfile, Ring, hooks
from exalift.core.element import F
from exalift.core.errors import InputError, MaybeDependent, excerpt
from exalift.core.sampled import Presented, Sampled
from exalift.core.sparse import assemble, triplets
from exalift.domains.complex_rings import ground_of, is_complex
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.fractions import FractionField, Ratio
from exalift.domains.functions.balls import Point, ball_profile, excludes_zero, points
from exalift.domains.functions.prices import TowerPrices
from exalift.domains.functions.variables import Variables
from exalift.domains.multivariate.generic import MultiPoly
from exalift.domains.multivariate.terms import checked_product
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.symbolic.independence import as_sympy, conjugated, refusal
from exalift.domains.symbolic.radicals import as_text
from exalift.domains.values import Value, ValueDomain, once
from exalift.text.expression import in_pairs


class Function(Value):
    """A polynomial in functions, reduced by their relations."""

    __slots__ = ()
    domain: FunctionRing

    def _times(self, other: Value) -> Self:
        return type(self)(
            self.domain, self.domain.tower.reduced(checked_product(self.rep, other.rep))
        )

    def __hash__(self) -> int:
        return hash(self.domain.to_rational(self))  # other rings write it in other variables


class FunctionRatio(Ratio[Function]):
    __slots__ = ()

    def __hash__(self) -> int:
        return hash(self.domain.to_rational(self))  # there are no lowest terms


class _Sample:
    def __init__(self, ring: FunctionRing, point: Point) -> None:
        self._meanings, self.point = ring.variables.meanings, point

    def value(self, a: Function) -> acb:
        total, degrees = acb(0), a.rep.degrees()
        used = [(i, self.point.value(x)) for i, x in enumerate(self._meanings) if degrees[i] > 0]
        for exponents, c in a.rep.terms():
            total += math.prod((z ** exponents[i] for i, z in used if exponents[i]), start=acb(c))
        return total

    def is_nonzero(self, a: Function) -> bool:
        with self.point.precision():
            return excludes_zero(self.value(a))


class FunctionRing(ValueDomain[Function], Presented[Function]):
    """The ring in which algorithms run. Entries are read into its `fraction_field`."""

    def __init__(self, keys: tuple[Hashable, ...]) -> None:
        self.keys, self.variables = keys, Variables(list(map(as_sympy, keys)))
        self.tower = self.variables.tower
        self.variables.relate(self.fraction_field)
        doubts = (relation.is_doubtful for relation in self.tower.relations)
        self.decides_zero = self.variables.are_numbers and not any(doubts)

    def __str__(self) -> str:
        return f"QQ[{self.names}]"

    @property
    def names(self) -> str:
        return ", ".join(as_text(as_sympy(key)) for key in self.keys)

    def recipe(self) -> tuple[object, ...]:
        return "function_ring", self.keys

    @cached_property
    def fraction_field(self) -> FunctionField:
        return FunctionField(self)

    @property
    def cover(self) -> Any:  # type: ignore[override]
        return self.variables.cover

    def element(self, rep: fmpq_mpoly) -> Function:
        return Function(self, self.tower.reduced(rep))

    def from_int(self, n: int) -> Function:
        return Function(self, self.tower.one * n)

    def from_rational(self, q: fmpq) -> Function:
        return Function(self, self.tower.one * q)

    def to_rational(self, a: Function) -> fmpq | None:
        return fmpq(*a.rep.coeffs()) if a.rep.is_constant() else None

    def size(self, a: Function) -> int:
        return len(a.rep)

    def sum_of_products(self, pairs: Sequence[tuple[Function, Function]]) -> Function:
        products = (checked_product(a.rep, b.rep) for a, b in pairs)
        return self.element(in_pairs(operator.add, products))

    def exact_quo(self, a: Function, b: Function) -> Function:
        return self.exact_quotients([a], b)[0]

    def exact_quotients(self, values: list[Function], b: Function) -> list[Function]:
        if b.rep.is_constant():
            return [Function(self, a.rep / b.rep) for a in values]
        norm, cofactor = self.tower.kept_norm(b.rep)
        if not norm.is_zero():
            pairs = [divmod(self.tower.reduced(a.rep * cofactor), norm) for a in values]
            if all(rest.is_zero() for _, rest in pairs):
                return [Function(self, quotient) for quotient, _ in pairs]
        raise NotInDomain(f"a quotient by {excerpt(b)} is not in {self}")

    def is_regular(self, a: Function) -> bool:
        return self.tower.is_regular(a.rep)

    def cancelled(
        self, tops: Sequence[Function], bottom: Function
    ) -> tuple[list[Function], Function]:
        if self.is_zero(bottom):
            raise InputError(f"division by zero in {self.fraction_field}")
        *above, below = self.tower.cancelled([a.rep for a in (*tops, bottom)])
        return [Function(self, a) for a in above], Function(self, below)

    def lowest_terms(self, N: Matrix, d: Function) -> tuple[Matrix, Function]:
        tops, bottom = self.cancelled(N.entries(), d)
        return N.blocks.pack(tops, N.shape), bottom

    def lifted(self, A: Matrix[Function]) -> Matrix:
        return _mapped(A, self.cover, lambda a: MultiPoly(self.cover, a.rep))

    def reduced(self, A: Matrix) -> Matrix[Function]:
        return _mapped(A, self, lambda a: self.element(a.rep))

    def samples(self) -> Iterator[_Sample]:
        return (_Sample(self, point) for point in points())

    def profiles(self, A: Matrix[Function]) -> Iterator[RankProfile]:
        entries = A.nonzeros()
        for sample in self.samples():
            rows: list[dict[int, acb]] = [{} for _ in range(A.shape[0])]
            with sample.point.precision():
                for i, j, a in entries:
                    rows[i][j] = sample.value(a)
                profile = ball_profile(rows, A.shape[1])
            yield profile

    def refusal(self, values: Iterable[Function]) -> MaybeDependent:
        used = {i for a in values for i, degree in enumerate(a.rep.degrees()) if degree > 0}
        return refusal(self.variables.meanings[i] for i in used)

    def conjugate(self, a: Function) -> Function:
        return self._whole(self.fraction_field.conjugate(self.fraction_field.fraction(a)))

    def to_sympy(self, a: Function) -> sympy.Expr:
        return self.variables.expression(a.rep)

    def show(self, a: Function) -> str:
        return as_text(self.to_sympy(a))

    def to_plain(self, a: Function) -> tuple[Any, ...]:
        """The variables are named too, so that it opens if others are chosen one day."""
        terms = tuple((tuple(map(int, exponents)), c) for exponents, c in a.rep.terms())
        return self.variables.meanings, terms

    def from_plain(self, data: tuple[Any, ...]) -> Function:
        meanings, terms = data
        if meanings == self.variables.meanings:
            return self.element(self.tower.context.from_dict(dict(terms)))
        return self._whole(self.fraction_field.evaluated(meanings, terms))

    def _whole(self, a: Ratio[Function]) -> Function:
        return self.exact_quo(a.numerator, a.denominator)

    @cached_property
    def generators(self) -> Mapping[Hashable, Function]:
        values = {key: self.fraction_field.generators[key] for key in self.keys}
        return {key: a.numerator for key, a in values.items() if a.denominator == self.one}

    def root_of_unity(self, order: int) -> Function:
        return self._whole(self.fraction_field.root_of_unity(order))

    def express(self, a: Function, target: Ring[F]) -> F:
        if target is self or target is self.fraction_field:
            return cast(F, a if target is self else self.fraction_field.fraction(a))
        if isinstance(target, FunctionField):
            return cast(F, target.evaluated(self.variables.meanings, a.rep.terms()))
        if (q := self.to_rational(a)) is not None and characteristic_of(target) == 0:
            return target.from_rational(q)
        if isinstance(ground_of(target), Sampled):
            return target.embed(a, self)
        return hooks.provider.convert_scalar(self.to_sympy(a), target)

    def embed(self, a: F, source: Ring[F]) -> Function:
        return self._whole(source.express(a, self.fraction_field))

    def prices(self, profile: Profile) -> Prices:
        if not self.decides_zero:
            return cast(Prices, self.cover.prices(profile))
        return TowerPrices(profile, math.prod(r.degree for r in self.tower.relations))


def _mapped(A: Matrix, target: Ring, function: Any) -> Matrix:
    if A.blocks.is_sparse:
        rows, columns, values = triplets(A)
        return assemble(rows, columns, _mapped(values, target, function), A.shape)
    return target.blocks.pack(list(map(function, A.entries())), A.shape)


class _Readable(Mapping[Hashable, Ratio[Function]]):
    """The generators of a field, and also whatever follows from them, as sin(2 x) from sin(x)."""

    def __init__(self, field: FunctionField) -> None:
        self._field = field

    def __getitem__(self, key: Hashable) -> Ratio[Function]:
        try:
            return self._field.read(as_sympy(key))
        except NotInDomain:
            raise KeyError(key) from None

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._field.ring.keys)

    def __len__(self) -> int:
        return len(self._field.ring.keys)


class FunctionField(FractionField):
    """Quotients of functions. Each is defined wherever its denominator is not zero."""

    ring: FunctionRing
    element_type = FunctionRatio
    characteristic = 0

    def __str__(self) -> str:
        return f"QQ({self.ring.names})"

    def recipe(self) -> tuple[object, ...]:
        return "function_field", self.ring.keys

    @cached_property
    def generators(self) -> Mapping[Hashable, Ratio[Function]]:
        return _Readable(self)

    def read(self, e: sympy.Expr) -> Ratio[Function]:
        """Return the value of an expression, or raise NotInDomain."""
        return self.ring.variables.read(e)

    def from_rational(self, q: fmpq) -> Ratio[Function]:
        return self.fraction(self.ring.from_rational(q))

    def of_polynomial(self, rep: fmpq_mpoly) -> Ratio[Function]:
        return self.fraction(self.ring.element(rep))

    def root_of_unity(self, order: int) -> Ratio[Function]:
        return self.read(sympy.exp(2 * sympy.pi * sympy.I / order))

    def evaluated(self, meanings: Sequence[sympy.Expr], terms: Iterable[Any]) -> Ratio[Function]:
        """Return the value of a polynomial in other variables."""
        total = self.zero
        for exponents, c in terms:
            powers = (self.read(x) ** int(k) for x, k in zip(meanings, exponents, strict=True) if k)
            total += math.prod(powers, start=self.from_rational(c))
        return total

    def express(self, a: Ratio[Function], target: Ring[F]) -> F:
        if isinstance(target, WithSymbols) and isinstance(ground_of(target), Sampled):
            return cast(F, target.embed(a, self))
        return super().express(a, target)

    def embed(self, a: F, source: Ring[F]) -> Ratio[Function]:
        if source is self.ring:
            return self.fraction(a)
        if not is_complex(source):
            return Ring.embed(self, a, source)
        return self.read(hooks.provider.to_sympy(a))

    def conjugate(self, a: Ratio[Function]) -> Ratio[Function]:
        try:
            return self.read(conjugated(self.to_sympy(a)))
        except NotInDomain:
            raise InputError(
                f"the conjugate of {excerpt(a)} is unknown; give its symbols assumptions, "
                "such as positive=True"
            ) from None

    def to_sympy(self, a: Ratio[Function]) -> sympy.Expr:
        """Give a denominator integer coefficients, as `sympy.cancel` does."""
        top, bottom, write = a.numerator.rep, a.denominator.rep, self.ring.variables.expression
        if bottom.is_one():
            return write(top)
        scale = math.lcm(*{int(c.q) for c in (*top.coeffs(), *bottom.coeffs())})
        return write(top * scale) / write(bottom * scale)

    def show(self, a: Ratio[Function]) -> str:
        return as_text(self.to_sympy(a))

    def clear_rows(
        self, A: Matrix[Ratio[Function]]
    ) -> tuple[Matrix, Matrix[Ratio[Function]] | None]:
        """The multiples are taken before the relations apply, where quotients are exact."""
        ring, rows = self.ring, A.tolist()
        multiples = [
            _least_multiple((a.denominator.rep for a in row), ring.tower.one) for row in rows
        ]
        if all(m.is_one() for m in multiples):
            return ring.blocks.pack([a.numerator for a in A.entries()], A.shape), None
        # Where a zero divisor vanishes, A has no value, and none of its rows may count.
        partial = [m for m in multiples if not ring.is_regular(ring.element(m))]
        multiples = [_least_multiple(partial, m) for m in multiples]
        column = list(map(self.of_polynomial, multiples))
        if not all(column):
            raise InputError("there is no point at which all the entries have a value")
        entries = [
            ring.element(a.numerator.rep * (m / a.denominator.rep))
            for row, m in zip(rows, multiples, strict=True)
            for a in row
        ]
        return ring.blocks.pack(entries, A.shape), self.blocks.pack(column, (len(column), 1))


def _least_multiple(values: Iterable[fmpq_mpoly], multiple: fmpq_mpoly) -> fmpq_mpoly:
    for a in values:
        if not a.is_one():
            multiple = multiple * (a / multiple.gcd(a))
    return multiple


function_ring = once(FunctionRing)
