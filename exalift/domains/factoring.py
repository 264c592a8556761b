"""The irreducible factors of a polynomial over a field, by FLINT, and the fields of their roots."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable
from typing import Any, cast

from flint import fmpq_mpoly_ctx, fmpq_poly

from exalift.core import Field
from exalift.core.errors import InputError
from exalift.domains.construction import polynomial_ring, polynomials_over
from exalift.domains.finite.extension import ExtensionField, extension_field
from exalift.domains.finite.prime import PrimeField
from exalift.domains.fractions import FractionField
from exalift.domains.multivariate.generic import MultiPoly
from exalift.domains.multivariate.ring import FlintMultivariate
from exalift.domains.number_fields.generic.ring import AlgebraicField, algebraic_field
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import PolynomialRing, WithSymbols
from exalift.domains.polynomials.root_fields import root_field
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import horner

#: Irreducible polynomials, each with its multiplicity.
Factors = list[tuple[Poly, int]]


def _factorizer(K: Field) -> Callable[[PolynomialRing, Poly], Factors] | None:
    if K is QQ or isinstance(K, PrimeField | ExtensionField):
        return _directly
    if isinstance(K, AlgebraicField):
        return _by_norms
    if isinstance(K, FractionField) and isinstance(K.ring, WithSymbols):
        return _with_symbols if K.ring.base is QQ or isinstance(K.ring.base, PrimeField) else None
    return None


def can_factor(K: Field) -> bool:
    return _factorizer(K) is not None


def factor(f: Poly) -> Factors:
    """Return the monic irreducible factors of a monic polynomial, or raise an InputError."""
    ring = cast(PolynomialRing, f.domain)
    if f.degree() == 1:
        return [(f, 1)]
    if (factorizer := _factorizer(ring.base)) is None:
        raise InputError(
            f"exalift has no factorization of polynomials over {ring.base}; it factors over QQ, "
            "finite fields, number fields, and QQ or GF(p) with symbols. Use charpoly, and "
            "nullspace for an eigenvalue that you know"
        )
    return [(ring.normalize(g), int(count)) for g, count in factorizer(ring, f) if g.degree() > 0]


def _directly(ring: PolynomialRing, f: Poly) -> Factors:
    return [(type(f)(ring, rep), count) for rep, count in f.rep.factor()[1]]


def _with_symbols(ring: PolynomialRing, f: Poly) -> Factors:
    """By Gauss's lemma, factor it with its denominators cleared, in all the symbols at once."""
    K = cast(FractionField, ring.base)
    inner = cast("WithSymbols[Any]", K.ring)
    flat = cast(FlintMultivariate, polynomial_ring(inner.base, (*inner.symbols, ring.symbol)))
    row = K.clear_rows(K.blocks.pack(f.coeffs(), (1, f.degree() + 1)))[0].to(flat)
    whole = horner(row.entries(), flat.generators[ring.symbol], flat)
    return [(flat.express(MultiPoly(flat, rep), ring), k) for rep, k in whole.rep.factor()[1]]


def _by_norms(ring: PolynomialRing, f: Poly) -> Factors:
    """If the norm of g(x - s a) is squarefree, its factors over QQ separate those of g.

    Reference: Trager, SYMSAC 1976, 219-226.
    """
    K = cast(AlgebraicField, ring.base)
    slope = ring.from_coefficients([c * i for i, c in enumerate(f.coeffs())][1:])
    g = ring.exact_quo(f, ring.gcd(f, slope))
    a, x = (context := fmpq_mpoly_ctx.get(("a", "x"), "lex")).gens()
    modulus = context.from_dict({(j, 0): c for j, c in enumerate(K.polynomial.coeffs())})
    terms: Any = {
        (j, i): q for i, c in enumerate(g.coeffs()) for j, q in enumerate(c.coeffs()) if q
    }
    for s in itertools.count():
        both = modulus.resultant(context.from_dict(terms).compose(a, x - s * a), "a")
        norm = fmpq_poly([both[0, i] for i in range(K.degree * g.degree() + 1)])
        if norm.gcd(norm.derivative()).degree() == 0:
            break
    point, factors = ring.from_coefficients([K.from_coefficients([0, s]), K.one]), []
    for h, _ in (parts := norm.factor()[1]):
        moved = horner([ring.from_rational(c) for c in h.coeffs()], point, ring)
        irreducible, count = ring.gcd(moved, g) if len(parts) > 1 else g, 0
        while not (division := ring.divmod(f, irreducible))[1]:
            f, count = division[0], count + 1
        factors.append((irreducible, count))
    return factors


def adjoin_root(f: Poly, name: Hashable) -> tuple[Field, Any]:
    """Return the smallest field with a root of a monic irreducible f, and the root."""
    K, field = cast(Field, f.domain.base), cast(Any, None)
    if f.degree() == 1:
        return K, K.zero - f.coeffs()[0]
    if K is QQ:
        field = algebraic_field(tuple(map(int, f.rep.numer().coeffs())), name)
    elif isinstance(K, PrimeField):
        field = extension_field(K.p, tuple(map(int, f.coeffs())), str(name))
    else:
        ring = cast(PolynomialRing, polynomials_over(K, name))
        field = root_field(ring, ring.from_coefficients(f.coeffs()))
    return field, [*field.generators.values()][-1]
