"""The elements of SymPy's exact domains, taken over and given back with no expression between.

Generators count as free, as they do in SymPy's own arithmetic, so only their positions matter.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any, NamedTuple, cast

import numpy as np
import sympy
from flint import fmpq, fmpz
from sympy.polys.domains import Domain, FractionField, PolynomialRing
from sympy.polys.fields import FracField
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyRing

from exalift.core import IntegralDomain, Matrix, assemble
from exalift.domains.construction import NumberField, polynomial_ring
from exalift.domains.finite.prime import prime_field
from exalift.domains.fractions import FractionField as Fractions
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.ring import polynomial_of
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ


class Bridge(NamedTuple):
    """Our ring for a domain of SymPy, and the maps of elements into it and back."""

    ring: IntegralDomain
    into: Callable[[Any], Any]
    back: Callable[[Any], Any]


@lru_cache(maxsize=64)
def bridge(K: Domain) -> Bridge | None:
    """Return None for a domain that is inexact, or whose elements have no one form."""
    if K.is_ZZ:
        return Bridge(ZZ, _integer, lambda a: K.dtype(a if K.dtype is fmpz else int(a)))
    if K.is_QQ:
        return Bridge(QQ, _rational, _same if K.dtype is fmpq else lambda q: K(int(q.p), int(q.q)))
    if K.is_FiniteField and fmpz(int(K.mod)).is_probable_prime():
        field = prime_field(int(K.mod))
        return Bridge(field, lambda a: field.from_int(int(a)), lambda a: K(int(a)))
    if K.is_QQ_I:
        return _numbers(NumberField([1, 0, 1]), lambda a: [a.x, a.y], lambda c: K(*c))
    if K.is_AlgebraicField and K.dom.is_QQ and len(f := K.mod.to_list()) > 2:
        numbers = NumberField([_rational(c) for c in reversed(f)])
        return _numbers(numbers, lambda a: a.to_list()[::-1], lambda c: K(c[::-1]))
    if isinstance(K, PolynomialRing | FractionField) and (K.dom.is_ZZ or K.dom.is_QQ):
        return _polynomials(K.ring) if K.is_PolynomialRing else _fractions(K.field)
    return None


def _same(a: Any) -> Any:
    return a


def _integer(a: Any) -> fmpz:
    return a if type(a) is fmpz else fmpz(int(a))


def _rational(q: Any) -> fmpq:
    return q if type(q) is fmpq else fmpq(int(q.numerator), int(q.denominator))


def _numbers(
    field: AlgebraicField, coefficients: Callable[[Any], Any], make: Callable[[Any], Any]
) -> Bridge:
    """Coefficients are listed from the lowest."""

    def back(a: Any) -> Any:
        return make([sympy.QQ(int(c.p), int(c.q)) for c in a.coeffs()] or [sympy.QQ.zero])

    return Bridge(
        field, lambda a: field.from_coefficients(list(map(_rational, coefficients(a)))), back
    )


def _rational_polynomials(count: int) -> WithSymbols[Any]:
    return polynomial_ring(QQ, tuple(f"x{i}" for i in range(count)))


def _terms(a: Any, ring: Any) -> list[tuple[tuple[int, ...], fmpq]]:
    if isinstance(ring, Univariate):
        return [((j,), c) for j, c in enumerate(a.coeffs()) if c]
    return list(ring.terms(a))


def _polynomials(source: PolyRing) -> Bridge:
    """Results that belong to ZZ[x] lie in it, also when they are computed in QQ[x]."""
    ring, scalars = _rational_polynomials(source.ngens), cast(Bridge, bridge(source.domain))

    def back(a: Any) -> Any:
        terms = _terms(a, ring)
        return source.from_dict(
            {m: scalars.back(c.p if scalars.ring is ZZ else c) for m, c in terms}
        )

    return Bridge(
        ring, lambda f: polynomial_of(ring, {m: _rational(c) for m, c in f.items()}), back
    )


def _fractions(source: FracField) -> Bridge:
    """SymPy's form has coprime integer coefficients, and a positive leading one below."""
    ring, into, back = _polynomials(source.ring)
    field = cast(Fractions, ring.fraction_field)

    def fraction_back(a: Any) -> Any:
        coefficients = [c for part in (a.numerator, a.denominator) for _, c in _terms(part, ring)]
        scale = fmpq(
            reduce(fmpz.lcm, (c.q for c in coefficients)),
            reduce(fmpz.gcd, (c.p for c in coefficients)),
        )
        top, bottom = back(a.numerator * scale), back(a.denominator * scale)
        return source.raw_new(top, bottom) if bottom.LC > 0 else source.raw_new(-top, -bottom)

    return Bridge(field, lambda f: field.fraction(into(f.numer), into(f.denom)), fraction_back)


def taken(M: DomainMatrix, way: Bridge) -> Matrix:
    """Return a matrix of SymPy's as ours, sparse if few of its entries are there."""
    (m, n), blocks = M.shape, way.ring.blocks
    if M.rep.fmt == "dense" or 4 * M.nnz() > m * n:
        return blocks.pack(list(map(way.into, M.to_list_flat())), (m, n))
    entries = M.to_dok()
    rows, columns = np.array(list(entries), np.int64).reshape(-1, 2).T
    values = blocks.pack(list(map(way.into, entries.values())), (len(entries), 1))
    return assemble(rows, columns, values, (m, n))


def given_back(A: Matrix, K: Domain, like: DomainMatrix) -> DomainMatrix:
    """Return our matrix over SymPy's domain K, in the format of another."""
    way, rows = cast(Bridge, bridge(K)), dict[int, dict[int, Any]]()
    for i, j, a in A.to(way.ring).nonzeros():
        rows.setdefault(i, {})[j] = way.back(a)
    M = DomainMatrix.from_dod(rows, A.shape, K)
    return M.to_dense() if like.rep.fmt == "dense" else M
