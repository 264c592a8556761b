"""The methods that follow the pattern give the answers of Bareiss's elimination."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.algorithms.elimination.bareiss import eliminate
from exalift.core import Engine
from exalift.core.pattern import block_form, members, strong_components

DOMAINS = ["ZZ", "QQ", "GF(2)", "GF(3^2)", "GF(2)[x]", "QQ[x]", "ZZ[x]", "QQ(zeta3)", "QQ(x,y)"]
DOMAINS += ["ZZ[x,y,z]", "GF(2)[x,y]", "QQ(zeta3)[x,y]", "GF(2^2)[x,y]"]


def patchy(D, rng, m, n, density):
    """Entries come from a small pool, so that blocks share factors and are often singular."""
    terms = [D.one, *D.generators.values()]
    pool = [D(rng.randint(-3, 3)) * rng.choice(terms) + rng.choice(terms) for _ in range(5)]
    if D.is_field and not D.is_zero(pool[0]):
        pool[1] = D.divide(pool[1], pool[0])
    entries = [rng.choice(pool) if rng.random() < density else D.zero for _ in range(m * n)]
    return D.blocks.pack(entries, (m, n))


def shuffled_blocks(D, rng, n):
    labels = sorted(rng.randrange(n) for _ in range(n))
    inside, outside = patchy(D, rng, n, n, 0.95), patchy(D, rng, n, n, 0.4)

    def entry(i, j):
        return inside[i, j] if labels[i] == labels[j] else outside[i, j] if j < i else D.zero

    rows, columns = rng.sample(range(n), n), rng.sample(range(n), n)
    return D.blocks.pack([entry(i, j) for i in rows for j in columns], (n, n))


def outcome(function, *operands, method):
    try:
        return function(*operands, method=method)
    except (el.SingularMatrix, el.InconsistentSystem) as error:
        return type(error)


@pytest.mark.parametrize("name", DOMAINS)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**9))
def test_blocks_and_minors_agree_with_bareiss(name, seed):
    D, rng = el.domain(name), random.Random(seed)
    n = rng.randint(1, 5)
    A = shuffled_blocks(D, rng, n) if rng.random() < 0.8 else patchy(D, rng, n, n, 0.7)
    B = patchy(D, rng, n, rng.randint(0, 3), rng.choice([0.3, 1]))
    for function, *operands in (el.det, A), (el.cramer, A, B), (el.solve, A, B), (el.inverse, A):
        expected = outcome(function, *operands, method="bareiss")
        for method in "blocks", "minors":
            assert outcome(function, *operands, method=method) == expected


@given(seed=st.integers(0, 10**9))
def test_strong_components_are_those_of_sympy(seed):
    rng = random.Random(seed)
    A = patchy(el.ZZ, rng, n := rng.randint(1, 9), n, 0.25)
    labels = strong_components(A)
    expected = A.to_sympy().strongly_connected_components()
    assert sorted(members(labels)) == sorted(map(sorted, expected))
    assert all(labels[j] <= labels[i] for i, j, _ in A.nonzeros())


def test_a_singular_block_is_noticed_though_the_right_side_misses_it():
    A = el.matrix([["x", 0, 0], [0, "x", "y"], [0, "x^2", "x*y"]])
    assert len(block_form(A).orders) == 2
    assert not el.solve(A, [1, 0, 0], method="blocks").is_unique


def test_the_planner_splits_a_long_triangle_of_symbols():
    n, s = 40, sympy.symbols("s:80")
    A = sympy.Matrix(n, n, lambda i, j: s[i] if i == j else s[n + i] if i == j + 1 else 0)
    assert el.plan(A, task="det").method == "blocks"
    assert el.to_sympy(el.det(A[::-1, :])) == sympy.prod(s[:n])
    x = el.solve(A, sympy.eye(n)[:, n - 2])
    assert x.plan.method == "blocks"
    assert x.to_sympy()[n - 2 :] == [1 / s[n - 2], -s[-1] / s[n - 2] / s[n - 1]]


def test_the_planner_expands_a_band_of_symbols_by_minors():
    n, s, rng = 16, sympy.symbols("s:48"), random.Random(0)
    A = sympy.Matrix(n, n, lambda i, j: s[2 * i + j + 1] if abs(i - j) <= 1 else 0)
    A = A[rng.sample(range(n), n), :]
    assert el.plan(A, task="det").method == "minors"
    assert len(el.det(A).terms()) == sympy.fibonacci(n + 1)


def test_minors_report_progress_and_keep_to_the_memory_limit():
    A, stages = el.matrix(sympy.Matrix(7, 7, sympy.symbols("a:49"))), set()
    el.det(A, method="minors", progress=lambda stage, *_: stages.add(stage))
    assert "expanding by minors" in stages
    with el.limits(memory=100_000), pytest.raises(el.LimitExceeded):
        el.det(A, method="minors")


@pytest.mark.parametrize("name", ["ZZ", "GF(2)[x]", "ZZ[x,y,z]", "GF(2)[x,y]"])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**9))
def test_peeling_keeps_the_rank(name, seed):
    D, rng = el.domain(name), random.Random(seed)
    A = patchy(D, rng, rng.randint(1, 6), rng.randint(1, 6), rng.choice([0.2, 0.5]))
    A = A.vstack(A[:2, :] * D(3)).hstack(
        patchy(D, rng, A.shape[0] + len(A[:2, :].tolist()), 2, 0.2)
    )
    assert el.rank(A) == len(eliminate(D, A.tolist(), A.shape[1], Engine()).profile.columns)


def test_a_rank_needs_no_determinant_of_a_block_that_stands_apart():
    x, y = sympy.symbols("x y")
    A = sympy.diag(sympy.Matrix(14, 14, sympy.symbols("a:196")), sympy.Matrix([[x, y], [x, y]]))
    A[0, 14] = A[1, 15] = 1
    assert el.rank(A) == el.rank(A.T) == 15


@pytest.mark.parametrize("name", ["ZZ", "GF(2)", "ZZ/12", "GF(2)[x,y]", "QQ[x,y]", "QQ(x,y)"])
@settings(max_examples=10)
@given(seed=st.integers(0, 10**9))
def test_minors_need_no_division(name, seed):
    D, rng = el.domain(name), random.Random(seed)
    A = patchy(D, rng, n := rng.randint(1, 4), n, 0.7)
    assert el.charpoly(A, method="minors") == el.charpoly(A, method="berkowitz")
    assert el.det(A, method="minors") == el.det(A)
