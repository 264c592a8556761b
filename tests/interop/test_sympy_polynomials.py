"""Polynomials go to SymPy and come from it term by term, and equal what its own routes give."""

import random

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

import exalift as el

x, y, x10, x2 = sympy.symbols("x y x10 x2")
SYMBOLS = [y, x10, x, x2, sympy.Symbol("p", positive=True), sympy.Symbol("I")]
COEFFICIENTS = [sympy.Rational(c) for c in (1, 1, 1, -1, 2, -7, "1/2", "-1/2", "2/3", 10**30)]


def polynomial(rng, symbols, terms):
    def term():
        return rng.choice(COEFFICIENTS) * sympy.prod(
            s ** rng.choice([0, 0, 1, 2, 11]) for s in symbols
        )

    return sympy.Add(*(term() for _ in range(rng.randint(0, terms))))


@given(seed=st.integers(0, 10**9))
def test_a_polynomial_returns_with_the_very_arguments_that_sympy_gives_it(seed):
    rng = random.Random(seed)
    e = polynomial(rng, rng.sample([*SYMBOLS, sympy.Dummy("d")], rng.randint(1, 3)), 25)
    assert el.matrix([[e]]).to_sympy()[0, 0] == e


@given(seed=st.integers(0, 10**9))
def test_elements_of_sympys_domains_are_read_like_their_expressions(seed):
    rng = random.Random(seed)
    symbols = rng.sample(SYMBOLS, 3)
    e, f = (polynomial(rng, symbols[: rng.randint(0, 3)], 4) for _ in range(2))
    quotient = sympy.cancel(e / (f or 1))
    for element, expression in (
        (sympy.QQ[tuple(symbols)](e), e),
        (sympy.Poly(e, *symbols), e),
        (sympy.QQ.frac_field(*symbols).from_sympy(quotient), quotient),
    ):
        A, B = el.matrix([[element]]), el.matrix([[expression]])
        assert A == B and (A.domain is B.domain or not expression.free_symbols)


@pytest.mark.parametrize(
    "K, name",
    [
        (sympy.ZZ[y, x], "ZZ[y,x]"),
        (sympy.GF(7)[x, y], "GF(7)[x,y]"),
        (sympy.GF(7).frac_field(x), "GF(7)(x)"),
        (sympy.ZZ.frac_field(x, y), "QQ(x,y)"),
        (sympy.QQ.old_poly_ring(x, y), "QQ[x,y]"),
    ],
)
def test_a_domain_matrix_keeps_its_ring(K, name):
    rows = [[0, 3 * x**2 - 1], [5, x]]
    A = el.matrix(DomainMatrix([[K.from_sympy(sympy.S(e)) for e in r] for r in rows], (2, 2), K))
    assert str(A.domain) == name and A == el.matrix(rows, A.domain)


def test_a_long_polynomial_joins_any_other_entry():
    e = sympy.expand((x + 2 * y - x10 / 3 + 1) ** 4)
    for other in 1 / y, sympy.sqrt(2), sympy.sin(x), x2:
        A = el.matrix([[e, other]])
        assert A.domain is el.matrix([[x + y + x10, other]]).domain
        assert sympy.expand(A.to_sympy()[0, 0] - e) == 0
