"""SymPy on exalift gives SymPy's own results and errors."""

import random
from operator import methodcaller

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import GF, QQ, QQ_I, RR, ZZ
from sympy.abc import x, y
from sympy.polys.matrices import DomainMatrix

import exalift as el

ROOT = QQ.algebraic_field(sympy.sqrt(2) / 3 + 1)
ENTRIES = {
    ZZ: [1, -2, 10**20],
    QQ: [1, sympy.Rational(-2, 3)],
    GF(2): [1],
    GF(101): [1, 50, -3],
    QQ_I: [1, sympy.I / 2, 1 - sympy.I],
    ROOT: [1, sympy.sqrt(2), 1 - sympy.sqrt(2) / 5],
    ZZ[x]: [2, -2 * x, x**2 + 3],
    QQ[y, x]: [x / 2, 1 - y, x * y],
    ZZ.frac_field(x, y): [2, -1 / (2 * y - x), x / 3],
    QQ.frac_field(sympy.sin(x)): [1, 3 / (2 - 4 * sympy.sin(x))],
}
CALLS = [
    *map(methodcaller, ["det", "inv", "rank", "rref", "charpoly"]),
    lambda M: M.lu_solve(M[:, :1]),
]


def outcome(call, M):
    """A result with the types of all its parts, or the type of an error."""

    def typed(value):
        if isinstance(value, DomainMatrix):
            return type(value.rep), value.domain, typed(value.to_list_flat())
        parts = map(typed, value) if isinstance(value, list | tuple) else [value]
        return type(value), *parts

    try:
        return typed(call(M))
    except Exception as error:
        return type(error)


@pytest.mark.parametrize("K", ENTRIES, ids=str)
@settings(max_examples=12)
@given(rng=st.randoms(use_true_random=False), is_sparse=st.booleans())
def test_results_and_errors_are_sympys_own(K, rng, is_sparse):
    m, pool = rng.randint(0, 3), [K.from_sympy(sympy.S(e)) for e in [0, *ENTRIES[K]]]
    n = rng.choice([m, m, rng.randint(0, 3)])
    M = DomainMatrix([rng.choices(pool, k=n) for _ in range(m)], (m, n), K)
    M = M.to_sparse() if is_sparse else M
    expected = [outcome(call, M) for call in CALLS]
    with el.accelerate_sympy(always=True) as use:
        assert [outcome(call, M) for call in CALLS] == expected
    assert use.calls >= 2 or not m * n


def test_the_functions_above_domain_matrices_gain():
    a, b, c = sympy.symbols("a b c")
    M, equations = sympy.Matrix([[x, 1], [y / 2, 3]]), [a * x + b - 1, 2 * a + 2 * b / x + c]
    for call in (
        M.inv,
        sympy.Matrix([[1, 2, 3], [2, 4, 7]]).nullspace,
        lambda: sympy.linsolve(equations, a, b, c),
        lambda: sympy.solve(equations, a, b),
    ):
        expected = call()
        with el.accelerate_sympy(always=True) as use:
            assert call() == expected and use.calls


def test_only_what_gains_is_taken(monkeypatch):
    rng = random.Random(0)
    full = DomainMatrix(
        [[ZZ(rng.randint(1, 9)) for _ in range(41)] for _ in range(40)], (40, 41), ZZ
    )
    with el.accelerate_sympy() as use:
        for M in full[:3, :], DomainMatrix.eye(300, QQ), full.convert_to(RR):
            M.rref()
        assert not use.calls and full.rank() == 40 and use.calls == 1
    monkeypatch.setattr(sympy, "__version__", "9.0")
    with el.accelerate_sympy(always=True) as use:
        assert full[:3, :].rank() == 3 and not use.calls


def test_sympys_old_polynomial_rings_are_left_to_it():
    K = QQ.old_poly_ring(x)
    for n in range(1, 12):
        rows = [[K.from_sympy(x * int(i == j) + i * j) for j in range(n)] for i in range(n)]
        M = DomainMatrix(rows, (n, n), K)
        expected = outcome(methodcaller("det"), M)
        with el.accelerate_sympy():
            assert outcome(methodcaller("det"), M) == expected


def test_accelerations_close_in_any_order():
    before, M = dict(vars(DomainMatrix)), DomainMatrix.eye(2, ZZ)
    first, second = el.accelerate_sympy(always=True), el.accelerate_sympy(always=True)
    first.close()
    assert M.det() == 1 and (first.calls, second.calls) == (0, 1)
    second.close()
    second.close()
    assert dict(vars(DomainMatrix)) == before
