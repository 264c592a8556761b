"""Entries with functions and radicals: the true rank or a refusal, and never a guessed branch."""

import pickle
import warnings

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import (
    Abs,
    E,
    Heaviside,
    I,
    Matrix,
    Rational,
    atan,
    conjugate,
    cos,
    cosh,
    diag,
    exp,
    log,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from sympy.abc import t, x, y

import exalift as el
from exalift.domains.functions.balls import FUNCTIONS, Point

r, s = sympy.symbols("r s", real=True)
p, q = sympy.symbols("p q", positive=True)
n, f = sympy.Symbol("n", integer=True), sympy.Function("f")
MACHIN = 4 * atan(Rational(1, 5)) - atan(Rational(1, 239)) - pi / 4

#: Zeros that the relations show.
ZEROS = [
    sin(x) ** 2 + cos(x) ** 2 - 1,
    sin(3 * x) - 3 * sin(x) + 4 * sin(x) ** 3,
    cos(x + y) + cos(x - y) - 2 * cos(x) * cos(y),
    tan(2 * x) * (1 - tan(x) ** 2) - 2 * tan(x),
    sin(x + pi / 3) - sin(x) / 2 - sqrt(3) * cos(x) / 2,
    sin(x + I * y) - sin(x) * cosh(y) - I * cos(x) * sinh(y),
    exp(I * x) - cos(x) - I * sin(x),
    tanh(y) * (exp(2 * y) + 1) - exp(2 * y) + 1,
    6**x - 2**x * 3**x,
    p**x - exp(x * log(p)),
    (sqrt(x) + 1) * (sqrt(x) - 1) - x + 1,
    sqrt(p**2 + p) - sqrt(p) * sqrt(p + 1),
    sqrt(4 * x + 4) - 2 * sqrt(x + 1),
    (sqrt(x / y) + 1) ** 2 - x / y - 2 * sqrt(x / y) - 1,
    (Abs(r) - r) * (Abs(r) + r),
    Abs(x) ** 2 - x * conjugate(x),
    sqrt(r**2 + 2 * r + 1) - Abs(r + 1),
    log(p * q**2 / 12) - log(p) - 2 * log(q) + 2 * log(2) + log(3),
    sqrt(5 + 2 * sqrt(6)) * sin(x) - (sqrt(2) + sqrt(3)) * sin(x),
    f(x * (x + 1)) - f(x**2 + x),
]
#: Zeros that they may not show.
HIDDEN = [
    MACHIN,
    sympy.gamma(x + 1) - x * sympy.gamma(x),
    sin(pi * n * (n + 1) / 2),
    Heaviside(r) * Heaviside(-r - 1),
    f(sin(t) ** 2 + cos(t) ** 2) - f(1),
    sympy.asin(x) + sympy.acos(x) - pi / 2,
]
#: Each vanishes for positive values, and a guess at a branch would make it vanish everywhere.
BRANCHES = [
    sqrt(x**2) - x,
    Abs(r) - r,
    Abs(x) ** 2 - x**2,
    sqrt(x) * sqrt(y) - sqrt(x * y),
    sqrt(r) * sqrt(s) - sqrt(r * s),
    sqrt(1 / x) * sqrt(x) - 1,
    (x**3) ** Rational(1, 3) - x,
    log(x**2) - 2 * log(x),
    log(r * s) - log(r) - log(s),
    log(exp(x)) - x,
    (x * y) ** t - x**t * y**t,
    conjugate(x) - x,
    Abs(r - 100) + r - 100,
]
PARTS = [1, 2, x, r, sin(x), cos(y), exp(y), sqrt(x), log(p), Abs(r), f(t), f(t).diff(t), pi, I]


def value(e):
    point = {f(t).diff(t): Rational(3, 7), f(t): Rational(5, 3), r: -Rational(4, 9), n: 3}
    point |= {x: -Rational(7, 5) + I / 3, y: -Rational(2, 3) + I, p: Rational(8, 5), q: 3, s: -2}
    return complex(sympy.S(e).xreplace(point).replace(f, sympy.erf).subs(t, 2).evalf(30))


def vanishes(M):
    return all(abs(value(e)) < 1e-18 for e in M)


@pytest.mark.parametrize("zero", ZEROS, ids=str)
def test_a_known_relation_is_used(zero):
    assert el.rank([[zero + 1, 1], [1, 1]]) == el.rank([[zero + 1, 1], [1, 1]], expand=False) == 1


@pytest.mark.parametrize("zero", HIDDEN, ids=str)
@pytest.mark.parametrize("expand", [True, False])
def test_an_unknown_relation_is_refused_unless_nothing_depends_on_it(zero, expand):
    for question in el.rank, el.inverse, el.nullspace:
        with pytest.raises(el.MaybeDependent):
            question([[zero + 1, 1], [1, 1]], expand=expand)
    with pytest.raises(el.MaybeDependent):
        el.solve([[1], [1]], [1, zero + 1], expand=expand)
    assert el.rank([[zero, 1], [1, 1]], expand=expand) == 2
    assert sympy.expand(el.to_sympy(el.det([[zero + 1, 1], [1, 1]], expand=expand)) - zero) == 0


@pytest.mark.parametrize("e", BRANCHES, ids=str)
def test_no_branch_is_guessed(e):
    assert el.rank([[e + 1, 1], [1, 1]]) == el.rank([[e + 1, 1], [1, 1]], expand=False) == 2
    assert vanishes([el.to_sympy(el.det([[e + 1, 1], [1, 1]])) - e])


@given(rng=st.randoms(use_true_random=False), expand=st.booleans())
def test_a_planted_rank_is_found_or_refused(rng, expand):
    m, k, rank = rng.randint(2, 3), rng.randint(2, 3), rng.randint(0, 2)

    def factor(rows):
        return Matrix(rows, rank, lambda i, j: rng.choice(PARTS) if i >= j else 0)

    hidden = rng.random() < 0.3
    A = factor(m) * factor(k).T + sympy.zeros(m, k)
    A[rng.randrange(m), rng.randrange(k)] += rng.choice(HIDDEN if hidden else ZEROS)
    try:
        assert el.rank(A, expand=expand) == rank
        kernel = el.nullspace(A, expand=expand).to_sympy()
    except el.MaybeDependent:
        assert hidden or not expand
    else:
        assert kernel.cols == k - rank and (hidden or vanishes(A * kernel))


def test_the_rank_is_the_largest_at_any_point():
    left, right = Abs(r) - r, Abs(r) + r
    for a, b in (left, right), (right, left):
        assert el.rank(diag(a, b)) == el.rank([[a, 1], [0, b]]) == 1
        assert el.rank(diag(a, b, b)) == 2
        with pytest.raises(el.SingularMatrix):
            el.inverse(diag(a, b))
        assert el.rank(diag(1 / a, b, b)) == 1
    with pytest.raises(el.MaybeDependent):
        el.linsolve([Heaviside(r) * x - 1, Heaviside(-r - 1) * y - 1], x, y)


def test_assumptions_decide():
    for symbol, rank in (x, 2), (r, 1):
        assert el.rank([[Abs(symbol), symbol], [symbol, Abs(symbol)]]) == rank
    g = sympy.Function("g", real=True)
    assert el.rank([[g(r).diff(r), f(r)], [g(r), f(r).diff(r, 2) + sin(r) * cos(r)]]) == 2
    with pytest.raises(el.MaybeDependent):
        el.rank([[conjugate(g(r).diff(r)) - g(r).diff(r)]])


@pytest.mark.parametrize("function", [g for g in FUNCTIONS if getattr(g, "nargs", 0) == {1}])
def test_balls_take_the_same_side_of_each_cut_as_sympy(function):
    point = Point(0, 100)
    for z in (size * turn for size in (Rational(1, 3), Rational(7, 3)) for turn in (1, -1, I, -I)):
        with point.precision():
            ball = point.value(function(z, evaluate=False))
        assert not ball.is_finite() or abs(complex(ball) - complex(function(z).evalf())) < 1e-12


@pytest.mark.parametrize(
    ("rows", "det"),
    [
        ([[cos(x + y), -sin(x + y)], [sin(x + y), 2]], 2 * cos(x + y) + sin(x + y) ** 2),
        ([[tan(x), 1], [x, tan(x)]], tan(x) ** 2 - x),
        ([[cosh(x), sinh(x)], [sinh(x), cosh(x)]], 1),
        ([[2**x, 1], [4**x, E]], E * 2**x - 2 ** (2 * x)),
        ([[exp(I * x), 1], [sqrt(x), x]], x * exp(I * x) - sqrt(x)),
    ],
    ids=str,
)
def test_results_keep_the_callers_functions(rows, det):
    assert el.to_sympy(el.det(rows)) == det


def test_fractions_are_cancelled_by_the_relations():
    M = diag(sin(x), cos(x), cos(x), sqrt(x), x)
    assert el.inverse(M).to_sympy() == diag(*(1 / M[i, i] for i in range(5)))


def test_fields_of_functions_join():
    A, B = el.matrix([[sin(2 * x), cos(2 * x)]]), el.matrix([sin(x), sqrt(2) * cos(x) + y])
    assert vanishes((A @ B).to_sympy() - A.to_sympy() * B.to_sympy())
    with pytest.raises(el.InputError):
        el.matrix([[sin(x), cos(x)]], domain=el.GF(7))


def test_a_certificate_of_no_solution():
    A, b = el.matrix([[sin(x), 1 + cos(x)], [1 - cos(x), sin(x)]]), el.matrix([1, 1])
    for expand in True, False:
        with pytest.raises(el.InconsistentSystem) as caught:
            el.solve(A, b, expand=expand)
        y = caught.value.certificate.to_sympy()
        assert vanishes(y * A.to_sympy()) and not vanishes(y * b.to_sympy())


@pytest.mark.parametrize("method", [None, "bareiss", "cover", "minors"])
def test_many_square_roots_are_a_field(method):
    M = Matrix(3, 3, [1, *(sqrt(k) + k % 3 for k in (2, 3, 5, 7, 11, 13, 6, 35))])
    solution = el.solve(M, [1, 2, 3], method=method)
    assert el.matrix(M).domain.is_field and int(solution.denominator) > 0
    assert vanishes(M * solution.to_sympy() - Matrix([1, 2, 3]))
    assert el.rank(M.col_join((M[0, :] * sqrt(10) + M[1, :]).expand())[[0, 1, 3], :]) == 2


@pytest.mark.parametrize("format", ["text", "csv", "json", "sympy", "mtx", "mathematica"])
@pytest.mark.parametrize(
    "rows",
    [
        [[sin(x) / cos(y), pi * sqrt(x + 1)], [exp(-x) + E, Abs(x) + log(x)]],
        [[exp(x), x], [1, exp(2 * x)]],
        [[sqrt(2) + sqrt(3), sqrt(5) * x], [sqrt(7) + sqrt(11), sqrt(13)]],
    ],
    ids=["related", "independent", "roots"],
)
def test_files_and_pickles_hold_functions(rows, format, tmp_path):
    A = el.matrix(rows)
    el.write(A, tmp_path / "A", format=format)
    assert el.read(tmp_path / "A") == A == pickle.loads(pickle.dumps(A))


def test_text():
    assert el.rank([["sin(2x)", "2 sin(x)"], ["cos(x)", "1"]]) == 1
    assert el.rank([["4 atan(1)", "pi"], ["1", "1"]]) == 1
    assert el.to_sympy(el.det([["ln(8)", "3"], ["log(2)", "x^(1/2)"]])).equals(
        3 * log(2) * (sqrt(x) - 1)
    )
    with pytest.warns(UserWarning, match="undefined function"):
        A = el.matrix([["f(t)", "Derivative(f(t), (t, 2))"]])
    assert A.to_sympy() == Matrix([[f(t), f(t).diff(t, 2)]])
    for text in "log(0)", "x(y + 1)", "zeta(x)", "1/(sin(x)^2 + cos(x)^2 - 1)":
        with pytest.raises(el.InputError), warnings.catch_warnings(action="ignore"):
            el.matrix([[text]])


def test_the_other_questions_prove_their_decisions_too():
    R = Matrix([[cos(t), sin(t)], [-sin(t), cos(t)]])
    assert el.to_sympy(el.charpoly(R)) == el.to_sympy(el.minpoly(R)) == x**2 - 2 * x * cos(t) + 1
    assert el.pinv(R[:1, :] * I).to_sympy() == -I * R[:1, :].T
    assert el.adjugate(diag(MACHIN, 1)) == el.matrix(diag(1, MACHIN))
    for question in el.minpoly, el.hermite_form, el.smith_form, el.rref:
        with pytest.raises(el.MaybeDependent):
            question(diag(MACHIN, 0))


def test_the_error_unpickles_from_its_first_module():
    stored = b"cexalift.domains.independence\nMaybeDependent\n(Vsin(x)\ntR."
    assert isinstance(pickle.loads(stored), el.MaybeDependent)
