"""The conveniences of Matrix and Solution."""

import random
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.cli.process import main

A = el.matrix([[2, 1], [1, 3]])


@pytest.mark.parametrize("domain", ["ZZ", "QQ", "GF(7)", "QQ[x]", "QQ(zeta3)"])
def test_powers_add_their_exponents(domain):
    M = el.matrix(A, domain)
    assert M**0 == el.identity(2, domain) and M**1 == M and M**5 == M @ M @ M @ M @ M
    assert M**-3 @ M**5 == M**2 and M / 5 * 5 == M


@pytest.mark.parametrize("make", [list, tuple, np.array, sympy.Matrix, flint.fmpz_mat])
def test_the_other_operand_is_anything_that_matrix_takes(make):
    B = make([[2, 1], [1, 3]])
    assert A == B and A + B == A * 2 and (A - B).is_zero() and A @ B == A**2
    assert A * 2 != B and A[:1, :] != B


def test_lists_and_arrays_on_the_left():
    assert [[1, 0]] @ A == np.array([[1, 0]]) @ A == [[2, 1]]
    assert [[0, 0], [0, 0]] - A == -A


def test_what_is_no_matrix_is_unequal_and_no_operand():
    x = el.solve(A, [1, 0])
    for other in None, 2, "text", [[0.1]], [[1], [1, 2]], [object()]:
        assert A != other and x != other
    with pytest.raises(TypeError):
        A + 1
    with pytest.raises(TypeError):
        A**0.5
    assert el.zeros(0, 0) and el.solve(A, [0, 0])
    assert len({A, x, x.to_matrix(), el.solve(A, [1, 0])}) == 2


def test_division_by_a_scalar():
    assert (A / Fraction(-2, 3)).to_python() == [[-3, Fraction(-3, 2)], [Fraction(-3, 2), -4.5]]
    assert A / "x" == [["2/x", "1/x"], ["1/x", "3/x"]]
    assert el.matrix([["x"]]) / 2 == [["x/2"]] and (el.matrix([["x"]]) / 2).domain == el.QQ["x"]


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([5, 62, 63, 64, 300]))
def test_integers_over_one_denominator_come_to_lowest_terms(seed, bits):
    rng = random.Random(seed)
    d = rng.choice([1, -1]) * rng.choice([1, 6, 2**bits, 30 * rng.getrandbits(bits) + 30])
    choices = [0, d, -(2**63), *(6 * rng.getrandbits(bits) - 2**bits for _ in range(9))]
    rows = [rng.choices(choices, k=3) for _ in range(2)]
    expected = el.matrix([[Fraction(a, d) for a in row] for row in rows], el.QQ)
    assert el.matrix(rows) / d == el.matrix(rows) * 3**50 / (d * 3**50) == expected


def test_a_factor_that_all_entries_but_one_share():
    entries = [3**50, 1, *[3**50] * 98]
    assert (el.matrix(entries) / 3**50).entries()[:3] == [1, flint.fmpq(1, 3**50), 1]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 12), st.integers(1, 12))
def test_the_echelon_form_is_flint_s(seed, m, n, rank):
    rng = np.random.default_rng(seed)
    rows = (rng.integers(-999, 999, (m, rank)) @ rng.integers(-999, 999, (rank, n))).tolist()
    assert el.matrix(rows).rref()[0] == flint.fmpq_mat(rows).rref()[0]


def test_a_solution_is_its_matrix():
    x, inverse = el.solve(A, [1, 0]), A.inverse()
    assert list(x) == [x[0], x[-1]] == [flint.fmpq(3, 5), flint.fmpq(-1, 5)]
    assert x[1:] == [["-1/5"]] and inverse[:, 0] == x and inverse[1, 1] == flint.fmpq(2, 5)
    assert x + x == 2 * x == x / "1/2" == -(x * -2) and (x - x).is_zero() and x.T.shape == (1, 2)
    assert inverse**2 == A**-2 and inverse.trace() == 1 and inverse.inverse() == A
    assert el.solve(inverse, x) == [1, 0] and el.matrix(x).domain is el.QQ
    assert np.asarray(inverse).tolist() == inverse.tolist()
    with pytest.raises(TypeError, match="several columns"):
        inverse[0]


def test_substitution():
    M = el.matrix([["x*y", "1/(x - y)"]])
    assert M.subs(x="y", y="x") == [["x*y", "1/(y - x)"]]
    assert M.subs({sympy.Symbol("x"): "I", "y": Fraction(1, 2), "z": 0}) == [["I/2", "1/(I - 1/2)"]]
    assert el.matrix([["x^2"]], "GF(7)[x]").subs(x=3).domain is el.GF(7)
    assert el.matrix([["x^2"]], "ZZ[x]").subs(x="1/2") == [["1/4"]]
    assert el.matrix([["sqrt(2)*x"]]).subs(x="sqrt(2)") == [[2]]
    assert el.matrix(sympy.Matrix([["sin(x)", "x + y"]])).subs(x=0) == [[0, "y"]]
    assert el.matrix([["sin(x)", "cos(x)"]]).subs(x="pi") == [[0, -1]]
    assert el.matrix({(0, 5): "x"}, shape=(9, 9)).subs(x=0).nonzeros() == []


@pytest.mark.parametrize("domain", ["GF(7)[t]", "GF(7)(t)"])
def test_substitution_in_a_characteristic_polynomial_keeps_the_field(domain):
    f = el.charpoly([["t", 3], [3, 0]], domain=domain)
    value = el.matrix([[f]]).subs(x=1, t=2)
    assert value.domain is el.GF(7) and value == [[4]]


def test_a_symbol_with_assumptions_is_known_by_its_name():
    x = sympy.Symbol("x", positive=True)
    assert el.matrix([[1 / x]]).subs({x: 2}) == el.matrix([[1 / x]]).subs(x=2) == [["1/2"]]


def test_large_special_matrices_are_sparse():
    n = 10**5
    assert (el.identity(n) * 2 - el.zeros(n, n)).trace() == 2 * n
    assert (el.diagonal(range(n)) ** 2)[7, 7] == 49


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: A[:1, :] ** 2, "a power needs a square matrix, but this one is 1×2"),
        (lambda: A[:1, :].trace(), "a trace needs a square"),
        (lambda: (A * 0) ** -1, "singular"),
        (lambda: A / 0, "division by zero"),
        (lambda: A / A, "use solve"),
        (lambda: A * A.inverse(), "use @"),
        (lambda: A @ [1, 2, 3], "cannot multiply a 2×2 and a 3×1"),
        (lambda: el.matrix([["1/x"]]).subs(x=0), "denominator of .1/x. is zero"),
        (lambda: el.matrix([["a"]], "GF(4)").subs(a=1), "a constant"),
        (lambda: el.matrix([["x"]]).subs("x"), "takes a dict"),
        (lambda: el.identity(-1), "shape"),
        (lambda: el.diagonal(A), "one list"),
    ],
)
def test_errors_name_their_cause(call, words):
    with pytest.raises(el.ExaliftError, match=words):
        call()


@pytest.mark.parametrize(
    ("arguments", "text", "shown"),
    [
        (["rref", "--to", "csv"], "2,1\n4,2\n", "1,1/2\n0,0\n"),
        (["charpoly"], "1,y\nx,2\n", "t^2 - 3*t - x*y + 2\n"),
        (["charpoly", "--to", "csv"], "y,1\n1,0\n", "-1,(-y),1"),
        (["eigen"], "2,1\n1,3\n", "eigenvalue a, any root of x^2 - 5*x + 5, of multiplicity 1"),
    ],
)
def test_the_command(arguments, text, shown, tmp_path, capsys):
    (path := tmp_path / "A.csv").write_text(text)
    assert main([*arguments, str(path)]) == 0
    assert shown in capsys.readouterr().out
