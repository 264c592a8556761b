"""Matrices, solutions and elements as SymPy objects. Importing this module loads SymPy."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cmp_to_key, lru_cache
from itertools import compress
from operator import itemgetter
from typing import Any, TypeAlias

import sympy
from flint import fmpq, fmpz

from exalift.core import Matrix, Ring, triplets
from exalift.core.errors import InputError, excerpt
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.symbolic.independence import stays_apart
from exalift.domains.values import Value

#: Pairs of exponents and a nonzero coefficient.
_Terms: TypeAlias = Iterable[tuple[tuple[int, ...], Any]]

#: SymPy 1.14 can skip its own slow gcd.
_coprime = getattr(sympy.Rational, "from_coprime_ints", sympy.Rational)
_CANONICAL = cmp_to_key(sympy.Basic.compare)
#: `compare` looks at the class first. A product, and the ranks of the classes of coefficients:
_PRODUCT = sympy.Mul(2, sympy.Symbol("x"))
_NUMBER_KINDS = {
    type(number): k
    for k, number in enumerate(sorted(map(sympy.Rational, (-1, 2, "1/2", "1/3")), key=_CANONICAL))
}


def to_sympy(value: object) -> Any:
    """Convert a matrix, a solution, an element, or a list of them."""
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return value
    if isinstance(value, int | fmpz | fmpq):
        return _number(value)
    if isinstance(value, Value):
        return element(value, value.domain)
    if isinstance(value, Matrix) and value.blocks.is_sparse:
        rows, columns, values = triplets(value)
        places = zip(rows.tolist(), columns.tolist(), strict=True)
        entries = (element(a, value.domain) for a in values.entries())
        return sympy.SparseMatrix(*value.shape, dict(zip(places, entries, strict=True)))
    if isinstance(value, Matrix):
        return sympy.Matrix(*value.shape, [element(a, value.domain) for a in value.entries()])
    if isinstance(value, list | tuple):
        items = [to_sympy(item) for item in value]
        return items if isinstance(value, list) else tuple(items)
    for method in "to_sympy", "_sympy_":
        if hasattr(value, method):
            return getattr(value, method)()
    from exalift.interop.matrices import as_matrix

    return to_sympy(as_matrix([[value]]))[0, 0]


def element(a: Any, domain: Ring) -> sympy.Expr:
    """Convert an element. A domain can decide how, with a method `to_sympy(element)`."""
    if domain is ZZ or domain is QQ:
        return _number(a)
    if hasattr(domain, "to_sympy"):
        return domain.to_sympy(a)
    if isinstance(domain, FractionField):
        return _fraction(a.numerator, a.denominator, domain.ring)
    if isinstance(domain, WithSymbols):
        return _polynomial(_terms(a, domain), domain.symbols, domain.base)
    if isinstance(domain, Cyclotomic):
        powers = enumerate(a.coeffs())
        return sympy.Add(*(_number(c) * _root(j, domain.k) for j, c in powers if c))
    if isinstance(domain, AlgebraicField | ExtensionField):
        terms = [((j,), c) for j, c in enumerate(domain.to_plain(a)) if c]
        return _polynomial(terms, tuple(domain.generators), QQ)
    if (q := domain.to_rational(a)) is not None:
        return _number(q)
    return _foreign(a, domain)


def _foreign(a: object, domain: Ring) -> sympy.Expr:
    """Convert an element of a user's domain, by its own method or else by reading its text."""
    from exalift.interop.matrices import as_matrix

    if hasattr(a, "_sympy_"):
        return a._sympy_()
    try:
        return to_sympy(as_matrix([[str(a)]]))[0, 0]
    except InputError:
        raise InputError(
            f"cannot give {excerpt(a)} to SymPy: {domain} needs a method to_sympy(element)"
        ) from None


def _number(q: Any) -> sympy.Rational:
    top, bottom = int(q.numerator), int(q.denominator)
    return sympy.Integer(top) if bottom == 1 else _coprime(top, bottom)


@lru_cache(maxsize=4096)
def _root(exponent: int, order: int) -> sympy.Expr:
    return sympy.exp(2 * sympy.pi * sympy.I * sympy.Rational(exponent, order))


def _symbol(key: Hashable) -> sympy.Expr:
    return key if isinstance(key, sympy.Basic) else sympy.Symbol(str(key))


def _terms(a: Any, ring: Any) -> _Terms:
    if isinstance(ring, Univariate):
        return [((j,), c) for j, c in enumerate(a.coeffs()) if not ring.base.is_zero(c)]
    return list(ring.terms(a))


@lru_cache(maxsize=4096)
def _power(key: Hashable, exponent: int) -> sympy.Expr:
    return _symbol(key) ** exponent


def _polynomial(terms: _Terms, keys: Sequence[Hashable], base: Ring) -> sympy.Expr:
    symbols = [_symbol(key) for key in keys]
    if not ((base is ZZ or base is QQ) and all(map(stays_apart, symbols))):
        return sympy.Add(
            *(
                sympy.Mul(part, *(_power(k, e) for k, e in zip(keys, exponents, strict=True) if e))
                for exponents, c in terms
                for part in sympy.Add.make_args(element(c, base))
            )
        )
    return _expanded(list(terms), keys)


def _expanded(terms: list[tuple[tuple[int, ...], Any]], keys: Sequence[Hashable]) -> sympy.Expr:
    """Add rational multiples of distinct monomials in symbols, without SymPy's slow flattening.

    The arguments are in the order that it would give them: a number first, and then by `compare`,
    which orders products by their length and then by their factors. That is slow too, so only the
    distinct powers go through it, and their ranks stand for them.
    """
    used = [list(compress(enumerate(exponents), exponents)) for exponents, _ in terms]
    powers = {pair: _power(keys[pair[0]], pair[1]) for pair in set().union(*used)}
    pairs = sorted(powers, key=lambda pair: _CANONICAL(powers[pair]))
    factors, rank = [powers[pair] for pair in pairs], {pair: k for k, pair in enumerate(pairs)}
    summands: list[tuple[tuple[object, ...], sympy.Expr]] = []
    for monomial, (_, c) in zip(used, terms, strict=True):
        ranks, number = sorted([rank[pair] for pair in monomial]), _number(c)
        parts = [factors[k] for k in ranks]
        if not ranks:
            summands.append(((-2,), number))
        elif number is not sympy.S.One:
            key = 0, len(ranks) + 1, -1, _NUMBER_KINDS[type(number)], number.p, number.q, ranks
            summands.append((key, sympy.Mul._from_args([number, *parts], True)))
        elif len(ranks) > 1:
            summands.append(((0, len(ranks), *ranks), sympy.Mul._from_args(parts, True)))
        else:
            summands.append(((parts[0].compare(_PRODUCT), *ranks), parts[0]))
    return sympy.Add._from_args([term for _, term in sorted(summands, key=itemgetter(0))], True)


def linear_form(
    constant: sympy.Rational, terms: list[tuple[sympy.Rational, sympy.Symbol]]
) -> sympy.Expr:
    """Add nonzero multiples of distinct symbols, again without SymPy's flattening."""
    summands = [x if c is sympy.S.One else sympy.Mul._from_args((c, x), True) for c, x in terms]
    numbers = [] if constant is sympy.S.Zero else [constant]
    return sympy.Add._from_args(numbers + sorted(summands, key=_CANONICAL), True)


def _fraction(top: Any, bottom: Any, ring: Ring) -> sympy.Expr:
    if bottom == ring.one:
        return element(top, ring)
    if not (isinstance(ring, WithSymbols) and ring.base is QQ):
        return element(top, ring) / element(bottom, ring)
    # Integer coefficients, as sympy.cancel writes them. The bottom is monic, so no content is left.
    above, below = _terms(top, ring), _terms(bottom, ring)
    scale = math.lcm(*{int(c.q) for _, c in (*above, *below)})
    divisor = _reciprocal(tuple((m, (c * scale).p) for m, c in below), ring.symbols)
    return _polynomial([(m, (c * scale).p) for m, c in above], ring.symbols, ZZ) * divisor


@lru_cache(maxsize=8)
def _reciprocal(terms: _Terms, keys: Sequence[Hashable]) -> sympy.Expr:
    """The entries of a solution mostly share their denominator."""
    return 1 / _polynomial(terms, keys, ZZ)
