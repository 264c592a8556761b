"""SymPy, NumPy, python-flint, gmpy2 and Sage, in and out."""

import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given
from random_systems import seeds
from sympy import I, Matrix, Rational, cos, exp, pi, sin, sqrt
from sympy.abc import a, b, t, x, y, z
from sympy.polys.matrices import DomainMatrix

import exalift as el

f = sympy.Function("f")


def vanishes(M):
    point = {f(t).diff(t): Rational(5, 7), f(t): Rational(2, 9)}
    point |= {s: Rational(3 + k, 11) for k, s in enumerate(sorted(M.free_symbols, key=str))}
    return all(abs(e.xreplace(point).evalf(40)) < 1e-25 for e in M)


@pytest.mark.parametrize(
    "entries, name",
    [
        ([x**2 + 1, x / 2], "QQ[x]"),
        ([1 / x, y], "QQ(x,y)"),
        ([I, 1 + I], "QQ(zeta4)"),
        ([exp(2 * pi * I / 5), I * x], "QQ(zeta20)[x]"),
        ([sqrt(2), sqrt(3) + sqrt(6)], "QQ(sqrt(2), sqrt(3), sqrt(6))"),
        ([sympy.cbrt(2), I], None),
        ([sqrt(2) * x, 1 / (x + sqrt(2))], "QQ(sqrt(2))(x)"),
        ([pi, pi**2 * a], None),
        ([f(t), f(t).diff(t) * t], None),
        ([exp(t), exp(2 * t) + t], None),
        ([sympy.Poly(x**2 + y), sin(z)], None),
    ],
    ids=str,
)
def test_sympy_entries_go_to_the_smallest_domain_and_come_back(entries, name):
    p, q = entries
    A = el.matrix([[p, 1], [2, q]])
    assert name in (None, str(A.domain))
    M, solution = Matrix([[p.as_expr(), 1], [2, q]]), el.solve(A, [1, 3])
    assert vanishes(A.to_sympy() - M) and vanishes(M * solution.to_sympy() - Matrix([1, 3]))
    assert vanishes(Matrix([el.to_sympy(el.det(A)) - M.det()]))
    assert pickle.loads(pickle.dumps(solution)) == solution
    assert solution._repr_latex_().startswith("$\\left[")


def test_symbols_that_share_a_name_stay_apart():
    k, positive, dummy = sympy.Symbol("k"), sympy.Symbol("k", positive=True), sympy.Dummy("k")
    assert el.to_sympy(el.det([[k, positive], [dummy, k]])) == k**2 - positive * dummy
    assert el.to_sympy(el.det([[sympy.Symbol("I") ** 2]])) == sympy.Symbol("I") ** 2


@pytest.mark.parametrize(
    "rows",
    [
        [[sin(t), 1 - cos(t)], [1 + cos(t), sin(t)]],
        [[sqrt(x), x], [1, sqrt(x)]],
        [[sympy.log(6), sympy.log(2) + sympy.log(3)], [1, 1]],
        [[f(x * (x + 1)), f(x**2 + x)], [1, 1]],
        [[sqrt(2) + sqrt(3), sqrt(5 + 2 * sqrt(6))], [1, 1]],
        [[exp(x + y), exp(x)], [exp(y), 1]],
        [[cos(2 * pi / 5), (sqrt(5) - 1) / 4], [1, 1]],
        [[sympy.Abs(x) ** 2, sympy.re(x) ** 2 + sympy.im(x) ** 2], [1, 1]],
    ],
    ids=str,
)
def test_a_hidden_relation_is_used_or_named(rows):
    try:
        assert el.rank(rows) == 1
    except el.InputError as error:
        assert "dependent" in str(error)


@given(rng=seeds)
def test_linsolve_agrees_with_sympy(rng):
    unknowns = sympy.symbols(f"u:{rng.randint(1, 6)}")
    pool = [0, 0, 0, 1, -1, 2, Rational(1, 3), *rng.choice([[], [a], [a, b], [I], [sqrt(2)]])]
    equations = [
        sum((rng.choice(pool) * u for u in unknowns), sympy.S(rng.choice(pool)))
        for _ in range(rng.randint(1, 6))
    ]
    ours, theirs = el.linsolve(equations, unknowns), sympy.linsolve(equations, unknowns)
    assert len(ours) == len(theirs) and (len(pool) > 7 or ours == theirs)
    for left, right in zip(ours, theirs, strict=True):
        assert vanishes(Matrix(left) - Matrix(right))


def test_linsolve_takes_sympys_forms():
    A, rhs = Matrix([[1, 2], [2, 4]]), Matrix([3, 6])
    for arguments in [
        ((A, rhs), x, y),
        (A.row_join(rhs), [x, y]),
        ((A, rhs),),
        ([sympy.Eq(x, 1)], x, y),
    ]:
        assert el.linsolve(*arguments) == sympy.linsolve(*arguments)
    with pytest.raises(el.InputError, match="equation 2 has the nonlinear term"):
        el.linsolve([x, x * y], [x, y])


def test_linsolve_goes_on_where_no_relation_can_matter():
    (solution,) = el.linsolve([cos(t) * x - sin(t) * y - 1, sin(t) * x + cos(t) * y], [x, y])
    assert vanishes(Matrix(solution) - Matrix([cos(t), -sin(t)]))
    assert not el.linsolve([sin(t) * x + (1 - cos(t)) * y - 1, (1 + cos(t)) * x + sin(t) * y], x, y)


@pytest.mark.parametrize(
    "K", [sympy.GF(7), sympy.ZZ[x], sympy.QQ.frac_field(x, y), sympy.ZZ_I, sympy.QQ_I]
)
def test_a_domain_matrix_keeps_its_ring(K):
    M = DomainMatrix.from_Matrix(Matrix([[2, 1], [5, 9]])).convert_to(K)
    assert el.det(M, domain=K) == el.domain(K)(13)
    assert (el.det(M) == 6) == (K == sympy.GF(7))


def test_flint_matrices_go_both_ways():
    rows, context = [[2, 1], [1, 3]], flint.fmpz_mod_ctx(2**89 - 1)
    for M in (
        flint.fmpz_mat(rows),
        flint.fmpq_mat(rows) / 3,
        flint.nmod_mat(rows, 7),
        flint.fmpz_mod_mat(rows, context),
    ):
        assert el.matrix(M).to_flint() == M and int(el.det(M * 3)) == int(str((M * 3).det()))


def test_numbers_of_every_kind():
    gmpy2 = pytest.importorskip("gmpy2")
    halves = [gmpy2.mpq(1, 2), Fraction(1, 2), Decimal("0.5"), flint.fmpq(1, 2), sympy.S.Half]
    twos = [gmpy2.mpz(2), gmpy2.mpfr(2), np.uint8(2), np.float32(2), sympy.Float(2), 2 + 0j]
    assert el.matrix(halves + twos) == el.matrix(["1/2"] * 5 + [2] * 6)
    assert el.matrix(np.array([2**64 - 1], np.uint64))[0, 0] == 2**64 - 1
    assert np.array(el.matrix(halves), float).tolist() == [[0.5]] * 5
    assert el.matrix(np.array([[1 + 2j]])) == el.matrix([["1 + 2I"]])


@pytest.mark.parametrize("tenth", [[0.1], np.array([0.1]), Matrix([0.1])])
def test_a_float_needs_its_meaning(tenth):
    with pytest.raises(el.InputError, match=r"row 1, column 1.*floats="):
        el.matrix(tenth)
    assert el.matrix(tenth, floats="decimal").to_python() == [[Fraction(1, 10)]]
    assert el.matrix(tenth, floats="binary").to_python() == [[Fraction(0.1)]]


def test_sage_matrices():
    pytest.importorskip("passagemath_flint")
    sage = pytest.importorskip("passagemath_modules")
    from sage.rings.number_field.number_field import CyclotomicField

    for K, name, entry in [
        (sage.QQ, "QQ", "1/2"),
        (sage.GF(7), "GF(7)", "3"),
        (sage.GF(7)["x"], "GF(7)[x]", "x^2 + 3"),
        (sage.QQ["x", "y"], "QQ[x,y]", "x*y/2"),
        (CyclotomicField(5), "QQ(zeta5)", "zeta5^2 + 1"),
    ]:
        for is_sparse in False, True:
            A = el.matrix(sage.matrix(K, [[K(entry), 0]], sparse=is_sparse))
            assert (A, str(A.domain)) == (el.matrix([[entry, 0]], name), name)


def test_a_large_result_prints_at_a_glance():
    solution = el.solve(np.random.default_rng(0).integers(-(2**60), 2**60, (100, 100)), np.eye(100))
    for text in repr(solution), solution._repr_latex_(), repr(el.matrix({}, shape=(10**6, 10**6))):
        assert len(text) < 10_000 and ("..." in text or "\\vdots" in text)


def test_sympy_is_loaded_only_for_sympy():
    code = "import sys, exalift as el; print(el.det([['x']])); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
