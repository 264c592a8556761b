"""Least squares and the pseudo-inverse, against SymPy and Penrose's equations."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el

sizes = st.integers(1, 4)


def is_same(A, B):
    return (
        (A - B)
        .applyfunc(lambda a: sympy.expand(sympy.together(a).as_numer_denom()[0]))
        .is_zero_matrix
    )


@settings(max_examples=12)
@given(st.integers(0, 10**6), sizes, sizes, st.integers(0, 4), st.sampled_from(["1", "2/3", "I"]))
def test_every_shape_and_rank(seed, m, n, rank, unit):
    rng, unit = random.Random(seed), sympy.sympify(unit)

    def draw(rows, columns):
        return sympy.Matrix(rows, columns, lambda *_: rng.randint(-3, 3) + rng.randint(0, 1) * unit)

    A, b = (draw(m, rank) @ draw(rank, n)).expand(), draw(m, 2) / 5
    X = el.pinv(A).to_sympy()
    AX, XA = (A @ X).expand(), (X @ A).expand()
    assert is_same(AX @ A, A) and is_same(XA @ X, X) and (AX.H, XA.H) == (AX, XA)
    assert unit == sympy.I or X == A.pinv()
    x = el.lstsq(A, b)
    assert is_same(x.to_sympy(), X @ b)
    assert x.kernel.shape[1] == n - el.rank(A) and x.is_unique == (el.rank(A) == n)


@pytest.mark.parametrize(
    ("row", "domain", "column"),
    [
        (["t", 1], None, ["t/(t^2+1)", "1/(t^2+1)"]),
        (["I*s", "1/t"], None, ["-I*s*t^2/(s^2*t^2+1)", "t/(s^2*t^2+1)"]),
        (["E(5)", 1], None, ["E(5)^4/2", "1/2"]),
        (["sqrt(2)", "I"], None, ["sqrt(2)/3", "-I/3"]),
        (["a", 1], "QQ[a]/(a^2-2)", ["a/3", "1/3"]),
        (["a", 1], "QQ[a]/(2*a^2+1)", ["-2*a/3", "2/3"]),
    ],
)
def test_numbers_are_conjugated_and_symbols_are_real(row, domain, column):
    assert el.pinv([row], domain=domain).to_matrix() == el.matrix(column, domain)


def test_a_function_is_conjugated_as_what_it_is():
    assert el.pinv([["exp(I*x)", 1]]).to_matrix() == el.matrix(["exp(-I*x)/2", "1/2"])
    assert el.lstsq([["exp(I*x)"], [1]], [0, 2]).to_matrix() == el.matrix([[1]])
    root = sympy.sqrt(sympy.Symbol("p", positive=True))
    assert el.pinv([[root, 0]]).to_sympy() == sympy.Matrix([1 / root, 0])


def test_empty_matrices():
    assert el.pinv(el.matrix([], shape=(0, 3))).numerator.shape == (3, 0)
    assert el.pinv(el.matrix([], shape=(2, 0))).numerator.shape == (0, 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: el.pinv([[1, 1]], domain="GF(2)"), "characteristic 2"),
        (lambda: el.lstsq([["t"]], [1], domain="GF(5)[t]"), "characteristic 5"),
        (lambda: el.pinv([["a"]], domain="QQ[a]/(a^3-2)"), "which root"),
        (lambda: el.pinv([["sqrt(x)", 1]]), "assumptions"),
        (lambda: el.lstsq([["log(x)"], [1]], [1, 0]), "assumptions"),
        (lambda: el.lstsq([[1, 2]], [1, 2]), "has 1 rows"),
    ],
)
def test_errors_name_their_cause(call, words):
    with pytest.raises(el.InputError, match=words):
        call()
