"""SymPy's expressions, matrices and domains. Importing this module loads SymPy."""

from __future__ import annotations

import cmath
import math
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache
from itertools import compress
from typing import Any, cast

import sympy
from flint import fmpq, fmpz_poly
from mpmath.libmp import prec_to_dps, to_str
from sympy.polys.domains import FractionField, PolynomialRing
from sympy.polys.domains.domain import Domain
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.matrices import DomainMatrix

from exalift.core import Field, IntegralDomain, Ring
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.domains import construction
from exalift.domains.coercion import enlarged
from exalift.domains.evaluation import to_element
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.ring import polynomial_of
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value, symbol_key
from exalift.interop.floats import Floats, binary_value, exact_float, from_machine_float
from exalift.interop.foreign import Listed
from exalift.text.expression import Expression, Symbol, add, multiply, power, root_of_unity

_NOT_NUMBERS = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
#: A DomainMatrix is sparse by default, so it is stored sparse only below this share of nonzeros.
_SPARSE_SHARE = 0.1
#: From so many terms on, a polynomial pays for a ring of its own.
_MANY_TERMS = 16


def scalar(value: Any, floats: Floats) -> Expression | Value | None:
    if isinstance(value, sympy.Poly):
        if _has_plain_terms(value.domain, value.gens):
            return _from_terms(value.domain, value.gens, value.rep.to_dict())
        if not _has_relations(value.domain):
            return scalar(value.as_expr(), floats)
        return _element(value.as_expr(), value.domain[value.gens], floats)
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        return _dense_polynomial(value) or _long_polynomial(value) or Reader(floats).read(value)
    if isinstance(value, DomainElement) and hasattr(value, "parent"):
        K = value.parent()
        if K.is_Composite and _has_plain_terms(K.domain, K.symbols):
            parts = (value.numer, value.denom) if K.is_FractionField else (value,)
            return _from_terms(K.domain, K.symbols, *parts)
        return _element(K.to_sympy(value), K, floats)
    return None


def _element(e: sympy.Expr, K: Domain, floats: Floats) -> Expression | Value:
    node = Reader(floats).read(e)
    return cast(Value, to_element(node, _domain(K))) if _has_relations(K) else node


def _has_plain_terms(ground: Domain, symbols: Sequence[sympy.Expr]) -> bool:
    """Tell whether polynomials can be read term by term, with no expression made of them."""
    return bool(ground.is_ZZ or ground.is_QQ or ground.is_FiniteField) and all(
        type(x) is sympy.Symbol for x in symbols
    )


def _from_terms(
    ground: Domain, symbols: Sequence[sympy.Symbol], *parts: Mapping[tuple[int, ...], Any]
) -> fmpq | Value:
    """Convert a polynomial, or a numerator and a denominator, given as {exponents: coefficient}.

    Over ZZ and QQ the domain is that of the expression, which has only the symbols that occur.
    """
    ring: IntegralDomain
    if ground.is_FiniteField:
        base = construction.GF(int(ground.mod))
        ring, places = construction.polynomial_ring(base, symbols), list(range(len(symbols)))
    else:
        degrees = [max(column) for column in zip(*(m for f in parts for m in f), strict=True)]
        check_limit("degree", max(degrees, default=0), "the degree")
        base, (ring, places) = QQ, _ring_in(tuple(symbols), tuple(map(bool, degrees)))

    def coefficient(c: Any) -> Any:
        return fmpq(int(c.numerator), int(c.denominator)) if base is QQ else base.from_int(int(c))

    def convert(f: Mapping[tuple[int, ...], Any]) -> Any:
        terms = {tuple([m[i] for i in places]): coefficient(c) for m, c in f.items()}
        return (
            polynomial_of(cast("WithSymbols[Any]", ring), terms)
            if places
            else terms.get((), QQ.zero)
        )

    top, *bottom = map(convert, parts)
    if not bottom:
        return cast("fmpq | Value", top)
    is_whole = base is QQ and ring.to_rational(bottom[0]) is not None
    field = ring if is_whole else ring.fraction_field
    return cast("fmpq | Value", field.divide(field(top), field(bottom[0])))


@lru_cache(maxsize=256)
def _ring_in(
    symbols: tuple[sympy.Symbol, ...], occur: tuple[bool, ...]
) -> tuple[IntegralDomain, list[int]]:
    """Return the ring over QQ of the symbols that occur, and the places of its symbols."""
    places = {symbol_key(x): i for i, x in compress(enumerate(symbols), occur)}
    ring = cast(IntegralDomain, enlarged(QQ, map(Symbol, places)))
    return ring, [places[key] for key in ring.generators]


def _dense_polynomial(e: sympy.Expr) -> Value | None:
    """Convert an expanded polynomial over QQ in one symbol directly, as it is the usual entry."""
    if not e.is_Add:
        return None
    x, terms = None, {}
    for term in e.args:
        c, monomial = term.as_coeff_Mul(rational=True)
        degree = 0
        if monomial is not sympy.S.One:
            base, exponent = monomial.args if monomial.is_Pow else (monomial, sympy.S.One)
            if not (base.is_Symbol and exponent.is_Integer and exponent.p > 0):
                return None
            if x is not None and base is not x:
                return None
            x, degree = base, exponent.p
        terms[degree] = c.p if c.q == 1 else fmpq(c.p, c.q)
    if x is None or len(terms) < len(e.args) or max(terms) > 4 * len(terms):
        return None
    check_limit("degree", max(terms), "the degree")
    return _line(x).from_coefficients([terms.get(i, 0) for i in range(max(terms) + 1)])


def _long_polynomial(e: sympy.Expr) -> fmpq | Value | None:
    """Do the same for a long one in several symbols, such as an earlier answer."""
    if not e.is_Add or len(e.args) < _MANY_TERMS:
        return None
    places: dict[sympy.Symbol, int] = {}
    monomials = []
    for term in e.args:
        c, factors = term.as_coeff_mul(rational=True)
        powers = [f.args if f.is_Pow else (f, sympy.S.One) for f in factors]
        if not all(type(x) is sympy.Symbol and k.is_Integer and k.p > 0 for x, k in powers):
            return None
        monomials.append((c, [(places.setdefault(x, len(places)), k.p) for x, k in powers]))
    terms: dict[tuple[int, ...], Any] = {}
    for c, pairs in monomials:
        exponents = [0] * len(places)
        for place, k in pairs:
            exponents[place] += k
        terms[tuple(exponents)] = c
    # An unevaluated sum may repeat a monomial. In one symbol, a sparse sum would be stored dense.
    if len(terms) < len(monomials) or len(places) < 2:
        return None
    return _from_terms(sympy.QQ, list(places), terms)


@lru_cache(maxsize=256)
def _line(x: sympy.Symbol) -> Univariate:
    ring = construction.polynomial_ring(QQ, x)
    assert isinstance(ring, Univariate)
    return ring


class Reader:
    """Writes expressions in as few generators as it can: exp(2 x) is the square of exp(x).

    `name` gives the key under which each generator goes into the domain.
    """

    def __init__(self, floats: Floats, name: Callable[[sympy.Expr], Hashable] = symbol_key) -> None:
        self._floats, self._name = floats, name

    def read(self, e: sympy.Expr, depth: int = 0) -> Expression:
        if e.is_Rational:
            return fmpq(e.p, e.q)
        if type(e) is sympy.Symbol:
            return Symbol(self._name(e))
        if e.is_Add:
            check_limit("nesting", depth, "the depth of nesting")
            return add([self.read(term, depth + 1) for term in e.args])
        if e.is_Mul:
            return multiply([self.read(factor, depth) for factor in e.args])
        if e.is_Pow and e.exp.is_Integer:
            return power(self.read(e.base, depth), e.exp.p)
        if e.is_Float:
            return self._float(e)
        if e is sympy.I:
            return root_of_unity(4)
        if isinstance(e, sympy.AlgebraicNumber):
            return self.read(e.as_expr(), depth)
        if isinstance(e, sympy.UnevaluatedExpr):
            return self.read(e.args[0], depth)
        _check_generator(e)
        if inexact := e.atoms(sympy.Float):
            exact = {f: self._float(f) for f in inexact}
            rationals = {f: sympy.Rational(int(q.p), int(q.q)) for f, q in exact.items()}
            return self.read(e.xreplace(rationals), depth)
        if e.is_Pow or isinstance(e, sympy.exp):
            terms = sympy.Add.make_args(sympy.expand_mul(e.exp))
            return multiply([self._power(e.base, term) for term in terms])
        f = e.poly.all_coeffs()[::-1] if isinstance(e, sympy.CRootOf) else []
        if f and (order := fmpz_poly(list(map(int, f))).is_cyclotomic()):
            turn = cmath.phase(complex(e.eval_approx(15))) / math.tau
            return power(root_of_unity(order), round(turn * order) % order)
        return Symbol(self._name(e))

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Expression:
        """For principal values, base^(p u / q) is always the p-th power of base^(u / q)."""
        ratio, rest = exponent.as_coeff_Mul(rational=True)
        if (base, rest) in ((sympy.E, sympy.I * sympy.pi), (-1, 1)):
            turn = ratio / 2
            return power(root_of_unity(turn.q), turn.p % turn.q)
        root = sympy.Pow(base, rest / ratio.q)
        is_new = (root.is_Pow or isinstance(root, sympy.exp)) and not root.exp.is_Integer
        return power(Symbol(self._name(root)) if is_new else self.read(root), ratio.p)

    def _float(self, e: sympy.Float) -> fmpq:
        is_negative, mantissa, exponent, _ = e._mpf_
        value = binary_value(-mantissa if is_negative else mantissa, exponent)
        if e._prec == 53 and sympy.Float(float(e)) == e:
            return from_machine_float(float(e), self._floats)
        # Its precision was asked for in decimal digits, and its last bits only guard those.
        spelling = to_str(e._mpf_, prec_to_dps(e._prec)) if self._floats == "decimal" else None
        return exact_float(value, e._prec, self._floats, spelling)


def _check_generator(e: sympy.Basic) -> None:
    """A generator is a number, and has a name: SymPy must be able to print it."""
    most_digits, parts = sys.get_int_max_str_digits(), [(e, 0)]
    while parts:
        part, depth = parts.pop()
        check_limit("nesting", depth, "the depth of nesting")
        parts += [(argument, depth + 1) for argument in part.args]
        bits = max(part.p.bit_length(), part.q.bit_length()) if part.is_Rational else 0
        if most_digits and bits * math.log10(2) >= most_digits:
            raise InputError(
                f"an integer inside {type(e).__name__}(...) has more digits than the {most_digits} "
                "that Python prints; put a symbol in its place, or call sys.set_int_max_str_digits"
            )
    is_expression = isinstance(e, sympy.Expr) and not isinstance(e, sympy.Lambda)
    if not is_expression or e in _NOT_NUMBERS or e.is_Order or e.is_Matrix:
        raise InputError(f"{excerpt(e)} is no exact number")


def plain(e: sympy.Expr) -> object:
    """Integers have a path of their own, which is many times faster."""
    return e.p if e.is_Integer else e


def matrix(source: Any) -> Listed | None:
    if isinstance(source, DomainMatrix):
        return _domain_matrix(source)
    if isinstance(source, sympy.MatrixExpr) and not isinstance(source, sympy.MatrixBase):
        if not all(sympy.sympify(n).is_Integer for n in source.shape):
            raise InputError(f"the matrix {excerpt(source)} has no definite shape")
        source = source.as_explicit()
    if isinstance(source, sympy.NDimArray) and len(source.shape) == 2:
        source = source.tomatrix()
    if not isinstance(source, sympy.MatrixBase):
        return None
    shape = int(source.rows), int(source.cols)
    if isinstance(source, sympy.SparseMatrix | sympy.ImmutableSparseMatrix):
        nonzero = source.todok()
        return Listed(list(map(plain, nonzero.values())), shape, None, list(nonzero))
    check_limit("entries", shape[0] * shape[1], "the number of entries")
    return Listed(list(map(plain, source.flat())), shape)


def _domain_matrix(M: DomainMatrix) -> Listed:
    K, places = M.domain, None
    if M.rep.fmt == "sparse" and M.nnz() < _SPARSE_SHARE * M.shape[0] * M.shape[1]:
        nonzero = M.to_dok()
        values, places = list(nonzero.values()), list(nonzero)
    else:
        values = M.to_list_flat()
    if isinstance(K, PolynomialRing | FractionField) and _has_plain_terms(K.domain, K.symbols):
        entries = values
    else:
        entries = list(map(int, values)) if K.is_ZZ else [plain(K.to_sympy(a)) for a in values]
    return Listed(entries, M.shape, _domain(K) if _is_kept(K) else None, places)


def _has_relations(K: Domain) -> bool:
    """Tell whether the expressions for the elements of K hide something, such as a modulus."""
    return bool(
        K.is_FiniteField or K.is_FiniteExtension or (K.is_Composite and _has_relations(K.domain))
    )


def _is_kept(K: Domain) -> bool:
    """Generators other than symbols are read anew, since SymPy ignores their relations."""
    if K.is_Composite and all(x.is_Symbol for x in K.symbols):
        return _is_kept(K.domain)
    return bool(K.is_ZZ or K.is_QQ or _has_relations(K))


def domain(source: Any) -> Ring | None:
    return _domain(source) if isinstance(source, Domain) else None


def _domain(K: Domain) -> Ring:
    """Return the built-in domain that is K, or else K itself behind the adapter."""
    if K.is_ZZ or K.is_QQ:
        return ZZ if K.is_ZZ else QQ
    if K.is_FiniteField:
        return construction.GF(int(K.mod))
    if K.is_GaussianField:
        return construction.CyclotomicField(4)
    if K.is_AlgebraicField:
        return enlarged(QQ, [Reader(None).read(K.ext.as_expr())])
    if K.is_FiniteExtension and K.symbol.name.isidentifier():
        f = K.modulus.all_coeffs()[::-1]
        if K.domain.is_QQ:
            return construction.NumberField(f, K.symbol)
        if K.domain.is_FiniteField and K.rank > 1:
            return construction.GF(int(K.domain.mod), K.rank, f, K.symbol)
    if K.is_PolynomialRing or K.is_FractionField:
        base, symbols = _domain(K.domain), tuple(K.symbols)
        if isinstance(base, WithSymbols):
            symbols, base = (*base.symbols, *symbols), base.base
        if base is ZZ or isinstance(base, Field):
            ring = construction.polynomial_ring(base, symbols)
            return ring.fraction_field if K.is_FractionField else ring
    return construction.adapted_domain(K)
