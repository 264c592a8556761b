"""`expand=False`, and the limit on terms."""

import pickle
import subprocess
import sys
from itertools import pairwise

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, cos, sin
from sympy.abc import a, b, c

import exalift as el

POOL = [0, 0, 1, -2, a, b, a * b - c, 1 / c, (a + 1) ** 2 - a**2 - 2 * a - 1]
POINT = {a: sympy.S(1009), b: sympy.S(-577), c: sympy.S(8191)}


def generic(n):
    return Matrix(n, n, sympy.symbols(f"g:{n * n}"))


def at_a_point(lines):
    """Work out numbered subexpressions, with g_k = 1 + ((k + 2)^17 mod 1009)."""
    known = {f"g{k}": sympy.Rational(pow(k + 2, 17, 1009) + 1) for k in range(200)}
    for line in lines:
        name, _, text = line.rpartition(" = ")
        known[name] = eval(text, {}, known)
    return known[""]


@given(rng=st.randoms(use_true_random=False), symmetric=st.booleans())
def test_the_answers_are_those_of_expanding(rng, symmetric):
    m, n = rng.randint(1, 4), rng.randint(1, 4)
    A = Matrix(m, n, lambda *_: rng.choice(POOL))
    A = A[: min(m, n), : min(m, n)] + A[: min(m, n), : min(m, n)].T if symmetric else A
    rhs = A * Matrix(A.cols, 1, lambda *_: rng.choice(POOL))
    short, long = el.solve(A, rhs, expand=False), el.solve(A, rhs)
    assert (short.to_sympy() - long.to_sympy()).xreplace(POINT).is_zero_matrix
    assert short.kernel.shape == long.kernel.shape
    assert (A * short.kernel.to_sympy()).xreplace(POINT).is_zero_matrix
    if A.is_square:
        assert el.det(A, expand=False) == el.det(A)


def test_printing_and_pickling_never_unfold():
    M = generic(12)
    d = el.det(M, expand=False)
    expected = Matrix(12, 12, [pow(k + 2, 17, 1009) + 1 for k in range(144)]).det(method="bareiss")
    assert len(str(d)) < 40_000 and at_a_point(str(d).splitlines()) == expected != 0
    assert pickle.loads(pickle.dumps(d)).rep is d.rep
    x = el.solve(M, [1] * 12, expand=False)
    assert max(len(repr(x)), len(x._repr_latex_()), len(pickle.dumps(x))) < 10**6
    found = el.linsolve((M, Matrix([1] * 12)), expand=False)
    assert len(str(found)) < 10**5 and len(str(pickle.loads(pickle.dumps(found)))) < 10**5


def test_a_long_chain_needs_no_recursion():
    n = 600
    entries = {(i, j): a if i == j else b for i in range(n) for j in range(n) if abs(i - j) < 2}
    d = el.det(entries, shape=(n, n), expand=False)
    assert len(str(pickle.loads(pickle.dumps(d)))) < 100 * n and d.domain.to_sympy(d).is_Mul


def test_no_more_operations_than_lu_solve():
    def count(x):
        steps, (result,) = sympy.cse(x, order="none")
        return sum(sympy.count_ops(e) for e in [*result, *(e for _, e in steps)])

    M = generic(4).applyfunc(sin)
    for A in M, M + M.T:
        rhs = Matrix([a, b, c, cos(a)])
        assert count(el.solve(A, rhs, expand=False).to_sympy()) <= count(A.LUsolve(rhs))


@pytest.mark.parametrize("method", [None, "bareiss", "minors"])
def test_the_limit_on_terms_names_the_way_out(method):
    with el.limits(terms=2000), pytest.raises(el.LimitExceeded, match="expand=False"):
        el.det(generic(7), method=method)


def test_linsolve_turns_to_it_only_unasked():
    system = generic(5), Matrix([1] * 5)
    assert "t1 =" not in str(el.linsolve((generic(3), Matrix([1] * 3))))
    with el.limits(terms=100):
        assert "t1 =" in str(el.linsolve(system))
        with pytest.raises(el.LimitExceeded):
            el.linsolve(system, expand=True)


def test_numbers_have_one_form():
    assert el.solve([[2, 1], [1, 3]], [1, 0], expand=False) == el.solve([[2, 1], [1, 3]], [1, 0])
    assert el.det([["x", 1], [1, "x"]], domain="GF(2)[x]", expand=False) == el.GF(2)["x"]("x^2+1")


def test_the_command_prints_numbered_subexpressions():
    text = "\n".join(",".join(map(str, row)) for row in generic(6).tolist())
    argv = [sys.executable, "-m", "exalift", "det", "-", "--no-expand"]
    lines = subprocess.run(argv, input=text, capture_output=True, text=True).stdout.splitlines()
    expected = Matrix(6, 6, [pow(k + 2, 17, 1009) + 1 for k in range(36)]).det()
    assert lines[0].startswith("t1 = ") and at_a_point(lines) == expected != 0


def test_linsolve_expands_a_short_answer_with_functions():
    xs = sympy.symbols("x:12")
    chain = [xs[0] - 1, *(cos(a) * y - sin(a) * x for x, y in pairwise(xs))]
    found = el.linsolve(chain, xs)
    assert type(found) is sympy.FiniteSet
    assert abs(found.args[0][-1].subs(a, 1) / sympy.tan(1) ** 11 - 1).evalf() < 1e-12
