"""Number fields spanned by SymPy's algebraic numbers. Importing this module loads SymPy."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import mul
from typing import Any, NamedTuple, cast

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpz_poly
from sympy.polys.polyerrors import BasePolynomialError

from exalift.core import NotInDomain, Ring
from exalift.core.element import F
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic, cyclotomic_field
from exalift.domains.number_fields.generic.element import AlgebraicNumber
from exalift.domains.number_fields.generic.ring import AlgebraicField, algebraic_field
from exalift.domains.values import horner, once

#: Past this degree, the resultant that joins two fields takes minutes to factor.
_MOST_DEGREE = 256


def root_expression(order: int) -> sympy.Expr:
    """Return exp(2 pi i / order)."""
    return sympy.exp(2 * sympy.pi * sympy.I / order)


class _Span(NamedTuple):
    """A field QQ(theta) of complex numbers, and the numbers so far in the powers of theta."""

    field: AlgebraicField
    theta: sympy.Expr
    images: tuple[AlgebraicNumber, ...]
    #: The degree of each number over the field of those before it.
    steps: tuple[int, ...]


def _plain_field(f: fmpz_poly) -> AlgebraicField:
    return algebraic_field(tuple(map(int, f.coeffs())), "theta")


@lru_cache(maxsize=256)
def _span(numbers: tuple[sympy.Expr, ...]) -> _Span:
    """Adjoin one number after the other. Reference: Trager, SYMSAC 1976, 219-226."""
    if not numbers:
        return _Span(_plain_field(fmpz_poly([0, 1])), sympy.S.Zero, (), ())
    old, number = _span(numbers[:-1]), numbers[-1]
    degree = old.field.degree * degree_guess(number)
    check_limit(
        "order", min(degree, _MOST_DEGREE) ** 2, "the squared degree of a field of radicals"
    )
    g = _minimal_polynomial(number, numbers, _MOST_DEGREE // old.field.degree)
    y, z = fmpq_mpoly_ctx.get(("y", "z"), "lex").gens()
    f = old.field.polynomial.coeffs()
    for shift in itertools.count(g[-1], g[-1]):  # such multiples of the number are integral
        both = _at(g, y).resultant(_at(f, z - shift * y), "y")
        norm = fmpz_poly([both[0, j].p for j in range(int(both.total_degree()) + 1)])
        if norm.gcd(norm.derivative()).degree() == 0:
            break
    theta = old.theta + shift * number
    field = _plain_field(_vanishing_factor([h for h, _ in norm.factor()[1]], theta))
    root, image = field.generators["theta"], field.from_coefficients(_in_powers(f, g, shift))
    steps = (*old.steps, field.degree // old.field.degree)
    former = root - image * shift
    if steps[-1] == 1:  # the former generator has shorter coefficients
        powers = itertools.accumulate([former] * (field.degree - 1), mul, initial=field.one)
        known = _columns(list(powers), field).solve(_columns([image], field)).entries()
        return _Span(old.field, old.theta, (*old.images, old.field.from_coefficients(known)), steps)
    moved = (horner(list(map(field.from_rational, a.coeffs())), former, field) for a in old.images)
    return _Span(field, theta, (*moved, image), steps)


def _in_powers(f: Sequence[Any], g: Sequence[Any], shift: int) -> list[fmpq]:
    """Write y in the powers of x + shift y, which are a basis of QQ[x, y]/(f(x), g(y))."""
    x, y = fmpq_mpoly_ctx.get(("x", "y"), "lex").gens()
    places = list(itertools.product(range(len(f) - 1), range(len(g) - 1)))
    first, second, powers = _at(f, x), _at(g, y), [x**0]
    while len(powers) < len(places):
        powers.append(powers[-1] * (x + shift * y) % first % second)
    basis = fmpq_mat([[power[place] for power in powers] for place in places])
    return list(basis.solve(fmpq_mat([[(y % second)[place]] for place in places])).entries())


def _minimal_polynomial(number: sympy.Expr, numbers: Sequence[sympy.Expr], room: int) -> list[int]:
    if degree_guess(number) <= room * 4:
        try:
            g = sympy.minimal_polynomial(number, polys=True).clear_denoms()[1]
        except (BasePolynomialError, NotImplementedError, ZeroDivisionError):
            raise InputError(f"cannot find the minimal polynomial of {excerpt(number)}") from None
        if g.degree() <= room:
            return [int(c) for c in reversed(g.all_coeffs())]
    raise InputError(
        f"the numbers {excerpt(', '.join(map(str, numbers)), 200)} may span a field of degree "
        f"over {_MOST_DEGREE}; put symbols in place of some of them"
    )


def degree_guess(number: sympy.Expr) -> int:
    """Spot a number whose minimal polynomial would take very long to find."""
    guess = 1
    for part in number.atoms(sympy.Pow):
        guess *= getattr(part.exp, "q", 1)
    for part in number.atoms(sympy.Function):
        guess *= max((q.q for q in part.atoms(sympy.Rational)), default=1)
    return guess


def _at(coefficients: Sequence[Any], point: Any) -> Any:
    value = point * 0
    for c in reversed(coefficients):
        value = value * point + c
    return value


def _vanishing_factor(factors: list[fmpz_poly], theta: sympy.Expr) -> fmpz_poly:
    """Of coprime polynomials, one of which has the root theta, rule out the others."""
    bits = 64
    while len(factors) > 1:
        value = theta.evalf(bits, maxn=100 * bits)  # digits, so far more than the bits used
        x, y = (fmpq(int(part * 2**bits), 2**bits) for part in value.as_real_imag())
        error = (2 + abs(x) + abs(y)) / 2 ** (bits - 1)
        factors = [h for h in factors if _may_vanish(h, x, y, error)]
        bits *= 2
    if not factors:
        raise InputError(f"SymPy gives a wrong minimal polynomial for a part of {excerpt(theta)}")
    return factors[0]


def _may_vanish(h: fmpz_poly, x: fmpq, y: fmpq, error: fmpq) -> bool:
    """If h has a root within `error` of x + iy, its value there is at most error times a slope."""
    real = imaginary = fmpq(0)
    for c in reversed(h.coeffs()):
        real, imaginary = real * x - imaginary * y + c, real * y + imaginary * x
    slope = _at([abs(c) for c in h.derivative().coeffs()], abs(x) + abs(y) + error)
    return bool(max(abs(real), abs(imaginary)) <= error * slope)


def _columns(values: Sequence[AlgebraicNumber], field: AlgebraicField) -> fmpq_mat:
    return fmpq_mat([[a.rep[i] for a in values] for i in range(field.degree)])


class _Printer(sympy.StrPrinter):  # type: ignore[misc]
    """Python refuses to print an integer of more than some thousand digits. FLINT does not."""

    def _print_Rational(self, q: sympy.Rational) -> str:
        return str(fmpq(q.p, q.q))

    _print_Integer = _print_Rational

    def _print_Exp1(self, e: sympy.Expr) -> str:
        return "exp(1)"  # in text, E is a symbol


def as_text(e: sympy.Expr) -> str:
    return str(_Printer().doprint(e)).replace("**", "^")


class RadicalField(AlgebraicField):
    """The smallest field that holds some algebraic numbers. Elements print as sums of products."""

    is_embedded = True

    def __init__(self, numbers: tuple[sympy.Expr, ...]) -> None:
        self.numbers, self._span = numbers, _span(numbers)
        super().__init__(self._span.field.polynomial, self._span.theta)

    def __str__(self) -> str:
        return f"QQ({', '.join(map(str, self.numbers))})"

    def recipe(self) -> tuple[object, ...]:
        return "radical_field", self.numbers

    @cached_property
    def generators(self) -> Mapping[Hashable, AlgebraicNumber]:
        pairs = zip(self.numbers, self._span.images, strict=True)
        return {number: AlgebraicNumber(self, image.rep) for number, image in pairs}

    def root_of_unity(self, order: int) -> AlgebraicNumber:
        if order <= 2:
            return super().root_of_unity(order)
        if known := self.generators.get(root_expression(order)):
            return known
        check_limit("order", order, "the order of a cyclotomic field")
        return self(cyclotomic_field(order).root_of_unity(order))

    @cached_property
    def _monomials(self) -> list[tuple[int, ...]]:
        """The exponents of those products of the numbers that are a basis."""
        return list(itertools.product(*map(range, self._span.steps)))

    def _product(self, numbers: Sequence[sympy.Expr], m: tuple[int, ...]) -> AlgebraicNumber:
        value = self.one
        for number, e in zip(numbers, m, strict=True):
            value = value * self.power(self.generators[number], e)
        return value

    @cached_property
    def _to_basis(self) -> fmpq_mat:
        return _columns([self._product(self.numbers, m) for m in self._monomials], self).inv()

    @cached_property
    def _basis(self) -> dict[tuple[int, ...], sympy.Expr]:
        return {m: sympy.Mul(*map(pow, self.numbers, m)) for m in self._monomials}

    def to_plain(self, a: AlgebraicNumber) -> tuple[Any, ...]:
        coordinates = (self._to_basis * _columns([a], self)).entries()
        return tuple((m, c) for m, c in zip(self._monomials, coordinates, strict=True) if c)

    def from_plain(self, data: Sequence[Any]) -> AlgebraicNumber:
        return sum((self._product(self.numbers, m) * c for m, c in data), self.zero)

    def to_sympy(self, a: AlgebraicNumber) -> sympy.Expr:
        terms = self.to_plain(a)
        return sympy.Add(*(sympy.Rational(int(c.p), int(c.q)) * self._basis[m] for m, c in terms))

    def show(self, a: AlgebraicNumber) -> str:
        return as_text(self.to_sympy(a))

    def express(self, a: AlgebraicNumber, target: Ring[F]) -> F:
        if a.degree() < 1:
            return target.from_rational(a.rep[0])
        if isinstance(target, Cyclotomic):
            return cast(F, _move(a, target))
        return Ring.express(self, a, target)

    def embed(self, a: F, source: Ring[F]) -> AlgebraicNumber:
        if isinstance(source, Cyclotomic | RadicalField):
            return _move(cast(AlgebraicNumber, a), self)
        return super().embed(a, source)


field_in_order = once(RadicalField)


def radical_field(numbers: Iterable[sympy.Expr]) -> RadicalField:
    """Return the field of these numbers, with the simplest ones first, as they make the basis."""
    ordered = sorted(set(numbers), key=lambda a: (sympy.count_ops(a), sympy.default_sort_key(a)))
    return field_in_order(tuple(ordered))


def numbers_of(field: Ring) -> tuple[sympy.Expr, ...]:
    """Return the numbers that span a field, if it is a radical or a cyclotomic one."""
    if isinstance(field, Cyclotomic):
        return (root_expression(field.k),) if field.k > 2 else ()
    return field.numbers if isinstance(field, RadicalField) else ()


@lru_cache(maxsize=256)
def _powers_in(joint: RadicalField, part: AlgebraicField) -> fmpq_mat:
    """Return the powers of a subfield's generator, as columns in the powers of the joint one."""
    if isinstance(part, RadicalField):
        basis = [joint._product(part.numbers, m) for m in part._monomials]
        return _columns(basis, joint) * part._to_basis
    root = joint.root_of_unity(cast(Cyclotomic, part).k)
    return _columns([joint.power(root, j) for j in range(part.degree)], joint)


def _move(a: AlgebraicNumber, target: AlgebraicField) -> AlgebraicNumber:
    """Carry a number to another field, through one that holds both."""
    joint = radical_field([*numbers_of(a.domain), *numbers_of(target)])
    value = _powers_in(joint, a.domain) * _columns([a], a.domain)
    if joint is target:
        return target.from_coefficients(value.entries())
    basis = _powers_in(joint, target)
    coordinates = (basis.transpose() * basis).solve(basis.transpose() * value)
    if basis * coordinates != value:
        raise NotInDomain(f"{excerpt(a)} is not in {target}")
    return target.from_coefficients(coordinates.entries())
