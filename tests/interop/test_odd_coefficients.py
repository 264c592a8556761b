"""Whatever SymPy has as a coefficient gets the right answer, or one of exalift's own errors."""

from functools import reduce

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy
from sympy import Function, Integral, Product, Sum, sqrt
from sympy.abc import a, k, n, t, x, y
from sympy.physics.units import kilogram, kilometer, meter, newton, second

import exalift as el

f, X, Y = Function("f"), sympy.IndexedBase("X"), sympy.IndexedBase("Y")
LONG = sympy.Integer(10) ** 5000


def is_solved(system):
    ((u, v),) = el.linsolve(system, x, y)
    return all(sympy.cancel(e.subs({x: u, y: v}, simultaneous=True)) == 0 for e in system)


def test_units_are_symbols():
    system = [x + y - 5 * newton, 2 * meter * x - 6 * meter * newton]
    assert el.linsolve(system, x, y) == sympy.linsolve(system, x, y)
    assert el.to_sympy(el.det([[meter, newton], [1, second]])) == meter * second - newton


@pytest.mark.parametrize(
    ("one", "same"), [(kilometer, 1000 * meter), (newton, kilogram * meter / second**2)], ids=str
)
def test_two_spellings_of_a_unit_never_make_a_pivot(one, same):
    assert is_solved([one * x + same * y - 1, x - y])
    with pytest.raises(el.InputError, match="convert them"):
        el.linsolve([one * x + same * y - 1, x + y], x, y)
    with pytest.raises(el.InputError, match="convert them"):
        el.rank([[one, same], [1, 1]])


def test_the_normal_equations_of_a_line():
    def total(term):
        return Sum(term, (k, 1, n))

    first = n * x + total(X[k]) * y - total(Y[k])
    assert is_solved([first, total(X[k]) * x + total(X[k] ** 2) * y - total(X[k] * Y[k])])


@pytest.mark.parametrize(
    "c",
    [Sum(k**2, (k, 1, n)), Sum(f(k), (k, a, n)), Product(k, (k, 1, n)), Integral(t, (t, 0, a))],
    ids=str,
)
def test_a_coefficient_with_a_bound_variable(c):
    assert is_solved([c * x + y - 1, x - y])


@pytest.mark.parametrize(
    ("c", "cause"),
    [
        (Sum(k, (k, 1, n)) - n * (n + 1) / 2, "Sum"),
        (Integral(f(t), t), "Integral"),
        (sympy.totient(n), "totient"),
        (sympy.sin(LONG), "inside sin"),
        (f(a / LONG), "inside f"),
        (X[LONG], "inside Indexed"),
        (reduce(lambda e, _: f(e), range(150), a), "nesting"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_by_name(c, cause):
    with pytest.raises(el.ExaliftError, match=cause):
        el.linsolve([sympy.Mul(c, x, evaluate=False) - 1], x)
    with pytest.raises(el.ExaliftError, match=cause):
        el.rank([[c]])


def test_a_function_is_no_entry():
    with pytest.raises(el.InputError, match="no exact number"):
        el.matrix([[sympy.Lambda(t, t)]])


def test_an_indexed_symbol_is_no_matrix():
    assert el.linsolve(X[1], X[1]) == el.linsolve([X[1], X[1]], X[1]) == {(0,)}


def test_linsolve_takes_sparse_and_domain_matrices():
    rows = [[2, 1, 3], [1, 3, 4]]
    for M in sympy.Matrix(rows).to_DM(), scipy.sparse.csr_array(rows):
        assert el.linsolve(M, x, y) == {(1, 1)}


def test_a_long_coefficient_of_a_radical_prints():
    assert str(el.det([[LONG * sqrt(2) + 1 / LONG]])).count("0" * 5000) == 2


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame])
def test_linsolve_takes_a_table_for_its_matrix(kind):
    assert el.linsolve(kind([[2, 1, 3], [1, 3, 4]]), x, y) == {(1, 1)}
    A, b = kind([[0.5, 1], [1, 3]]), pd.Series([1.5, 4])
    assert el.linsolve((A, b), x, y, floats="nearest") == {(1, 1)}
