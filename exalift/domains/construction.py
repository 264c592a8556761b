"""The functions that make domains. Each domain is made once, and then found again."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable, Hashable
from typing import Any, cast

from flint import fmpq_poly, fmpz, fmpz_mod_poly_ctx, fmpz_poly

from exalift.core import Field, IntegralDomain, Ring, hooks
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.domains.finite.extension import ExtensionField, default_modulus, extension_field
from exalift.domains.finite.prime import PrimeField, Residue, prime_field
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.modular.ring import integers_modulo
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic, cyclotomic_field
from exalift.domains.number_fields.generic.ring import AlgebraicField, algebraic_field
from exalift.domains.polynomials.extension import ExtensionPolynomials
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import PolynomialRing, Univariate, WithSymbols
from exalift.domains.polynomials.integer import IntegerPolynomials
from exalift.domains.polynomials.over_rings import RingPolynomials
from exalift.domains.polynomials.prime.ring import PrimePolynomials
from exalift.domains.polynomials.rational.ring import RationalPolynomials
from exalift.domains.polynomials.root_fields import root_field
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import is_sympy, once, symbol_key
from exalift.text.expression import Symbol, leaves, named_root
from exalift.text.parser import parse


def _whole(value: object, what: str) -> int:
    try:
        return operator.index(cast(int, value))
    except TypeError:
        raise InputError(f"{what} must be an integer, not {excerpt(value)}") from None


def _symbols(ring: Ring) -> list[Hashable]:
    return list(ring.symbols) if isinstance(ring, WithSymbols) else []


def _defining_polynomial(f: object, field: Field, name: Hashable) -> tuple[list[Any], Hashable]:
    """Return the coefficients and the symbol of a polynomial in any form that a matrix takes."""
    if isinstance(f, list | tuple):
        return [field(c) for c in f], name
    if isinstance(f, fmpz_poly | fmpq_poly) or hasattr(f, "modulus"):
        return cast(Poly, polynomial_ring(field, name)(f)).coeffs(), name
    if isinstance(f, str):
        symbols = list({leaf.key: 0 for leaf in leaves(parse(f)) if isinstance(leaf, Symbol)})
    else:
        symbols = _symbols(hooks.provider.as_matrix([[f]]).domain)
    if len(symbols) != 1:
        raise InputError(f"{excerpt(f)} must be a polynomial in one symbol")
    return cast(Poly, polynomial_ring(field, symbols[0])(f)).coeffs(), symbols[0]


def _as_power(n: int) -> tuple[int, int]:
    """Return p and k, if n = p^k for a prime p; and else n and 1."""
    base, k, index = fmpz(n), 1, 2
    while base > 3 and base.is_perfect_power():
        while (root := base.root(index)) ** index != base:
            index += 1
        base, k = root, k * index
        check_limit("order", k * k // 10, "a tenth of the squared degree of a finite field")
    return (int(base), k) if k > 1 and base.is_probable_prime() else (n, 1)


def GF(p: int, k: int = 1, modulus: object = None, name: str = "a") -> Field:
    """Return the field with p^k elements. For k = 1, p may be any power of a prime.

    For k > 1 it is GF(p)[name] modulo `modulus`: a polynomial, or its coefficients from the lowest.
    """
    p, k = _whole(p, "the characteristic"), _whole(k, "the degree")
    p, k = _as_power(p) if k == 1 else (p, k)
    field = prime_field(p)
    if k < 1:
        raise InputError(f"the degree of a finite field must be positive, not {k}")
    check_limit("order", k * k // 10, "a tenth of the squared degree of a finite field")
    if modulus is None:
        return field if k == 1 else extension_field(p, default_modulus(p, k), _name(name))
    f = fmpz_mod_poly_ctx(field.p)([int(c) for c in _defining_polynomial(modulus, field, name)[0]])
    if f.degree() != k or not f.is_irreducible():
        raise InputError(
            f"the modulus {excerpt(modulus)} is not irreducible of degree {k} over {field}"
        )
    monic = tuple(int(c) for c in f.monic().coeffs())
    return field if k == 1 else extension_field(field.p, monic, _name(name))


def Zmod(n: int) -> Ring[Residue]:
    """Return the integers modulo any n >= 2, which is never factored. For a prime it is GF(n)."""
    return integers_modulo(_whole(n, "the modulus"))


def CyclotomicField(k: int) -> Cyclotomic:
    """Return QQ(zeta), where zeta = exp(2 pi i / k) is written `zeta<k>` or `E(k)`."""
    if (k := _whole(k, "the order of a cyclotomic field")) < 1:
        raise InputError(f"the order of a cyclotomic field must be positive, not {k}")
    check_limit("order", k, "the order of a cyclotomic field")
    return cyclotomic_field(k)


def NumberField(f: object, name: str | None = None) -> AlgebraicField:
    """Return QQ[a]/(f), for an irreducible f: a polynomial, or its coefficients from the lowest.

    The generator is `name`, or else the symbol of f, or else `a`.
    """
    coefficients, symbol = _defining_polynomial(f, QQ, "a")
    factors = fmpq_poly(coefficients).numer().factor()[1]
    if [count for _, count in factors] != [1]:
        problem = (
            f"reducible: it has the factor {factors[0][0].str(var=str(symbol))}"
            if factors
            else "constant"
        )
        raise InputError(
            f"a number field needs an irreducible polynomial, but {excerpt(f)} is {problem}"
        )
    primitive = tuple(map(int, factors[0][0].coeffs()))
    return algebraic_field(primitive, symbol if name is None else _name(name))


def radical_field(numbers: tuple[Hashable, ...]) -> AlgebraicField:
    from exalift.domains.symbolic.radicals import field_in_order

    return field_in_order(numbers)


def function_ring(keys: tuple[Hashable, ...]) -> IntegralDomain:
    from exalift.domains.functions import ring

    return ring.function_ring(keys)


def formulas() -> Field:
    from exalift.domains.unexpanded.ring import FORMULAS

    return FORMULAS


def adapted_domain(source: Hashable) -> Ring:
    from exalift.domains.symbolic.sympy_domains import adapter

    return adapter(source)


def _name(symbol: Any) -> Any:
    """Check a name. A plain SymPy symbol is its name; any other object stands for itself."""
    if is_sympy(symbol):
        return symbol_key(symbol)
    if not (isinstance(symbol, str) and symbol.isidentifier()):
        raise InputError(f"{excerpt(symbol)} cannot be the name of a symbol")
    return symbol


def polynomial_ring(base: Ring, symbols: Hashable) -> WithSymbols[Any]:
    if isinstance(symbols, str):
        symbols = tuple(name.strip() for name in symbols.split(","))
    names = tuple(map(_name, symbols if isinstance(symbols, tuple) else [symbols]))
    if not names or len({*names, *base.generators}) < len(names) + len(base.generators):
        raise InputError(
            f"a polynomial ring over {base} needs new and distinct symbols, not {names}"
        )
    return _polynomial_ring(base, names)


@once
def _polynomial_ring(base: Ring, symbols: tuple[Hashable, ...]) -> WithSymbols[Any]:
    if base is not ZZ and not isinstance(base, Field):
        raise InputError(f"coefficients must lie in ZZ or in a field, which {base} is not")
    everything = [*_symbols(base.ring if isinstance(base, FractionField) else base), *symbols]
    if any(map(is_sympy, everything)):
        from exalift.domains.symbolic.independence import check_independent

        check_independent(everything)
    if len(symbols) > 1:
        from exalift.domains.multivariate.ring import multivariate_ring

        return multivariate_ring(base, symbols)
    if not isinstance(base, Field):
        return IntegerPolynomials(base, symbols[0])
    if isinstance(base, AlgebraicField) and base.is_monic:
        from exalift.domains.number_fields.polynomials import NumberFieldPolynomials

        return NumberFieldPolynomials(base, symbols[0])
    kinds: dict[type, type[PolynomialRing]] = {
        type(QQ): RationalPolynomials,
        PrimeField: PrimePolynomials,
        ExtensionField: ExtensionPolynomials,
    }
    return kinds.get(type(base), PolynomialRing)(base, symbols[0])


@once
def polynomials_over(base: Ring, symbol: Hashable) -> Univariate:
    """Return the polynomials in one new symbol over any ring, which may have symbols itself."""
    if base is ZZ or isinstance(base, Field):
        return cast(Univariate, _polynomial_ring(base, (symbol,)))
    return RingPolynomials(base, symbol)


def new_symbol(ring: Ring, name: object, usual: str) -> Hashable:
    """Check that a name is not the ring's own. For None, take the first free letter of `usual`."""
    taken = {str(key) for key in ring.generators}
    if name is None:
        numbered = (f"{usual[0]}{i}" for i in itertools.count(1))
        return next(free for free in itertools.chain(usual, numbered) if free not in taken)
    if str(symbol := _name(name)) in taken:
        raise InputError(f"the matrix is over {ring}, which uses {symbol}; choose another name")
    if symbol == "I" or named_root(symbol):
        raise InputError(f"{symbol} stands for a root of unity; choose another name")
    return cast(Hashable, symbol)


@once
def fraction_field(ring: IntegralDomain) -> Field:
    if ring is ZZ:
        return QQ
    if isinstance(ring, WithSymbols) and ring.base is ZZ:
        return fraction_field(polynomial_ring(QQ, ring.symbols))
    return FractionField(ring)


_RECIPES: dict[str, Callable[..., Ring]] = {
    "integers": lambda: ZZ,
    "rationals": lambda: QQ,
    "prime_field": prime_field,
    "integers_modulo": integers_modulo,
    "extension_field": extension_field,
    "cyclotomic_field": cyclotomic_field,
    "algebraic_field": algebraic_field,
    "radical_field": radical_field,
    "function_ring": function_ring,
    "function_field": lambda keys: function_ring(keys).fraction_field,
    "formulas": formulas,
    "adapted_domain": adapted_domain,
    "polynomial_ring": _polynomial_ring,
    "fraction_field": fraction_field,
    "polynomials_over": polynomials_over,
    "root_field": root_field,
}


def restore_domain(recipe: str, *arguments: object) -> Ring:
    """Stored pickles call this by name."""
    return _RECIPES[recipe](*arguments)


BUILT_IN: dict[str, Ring | Callable[..., Ring]] = {
    "ZZ": ZZ,
    "QQ": QQ,
    "GF": GF,
    "Zmod": Zmod,
    "CyclotomicField": CyclotomicField,
}
