"""Images of polynomials over GF(p^k) and over number fields give the answers of Bareiss."""

import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.core import Blocks, Engine
from exalift.domains.polynomials import orbits

FINITE = ["GF(2^2)", "GF(3^2)", "GF(2^8)", "GF(5^3)", "GF(2^21)"]
FIELDS = [*FINITE, "QQ(zeta5)", "QQ(zeta4)", "QQ[a]/(a^3 - a - 1)"]


def drawn(R, rng, m, n, degree):
    K, (a,) = R.base, R.base.generators.values()

    def coefficient():
        c = sum((rng.randint(-3, 3) * a**j for j in range(3)), K.zero)
        return c if K.characteristic or rng.random() < 0.9 else c / 6

    lengths = [rng.randint(0, degree + 1) for _ in range(m * n)]
    return R.blocks.pack(
        [R.from_coefficients([coefficient() for _ in range(k)]) for k in lengths], (m, n)
    )


def outcome(function, *operands, method):
    try:
        return function(*operands, method=method, seed=0)
    except (el.SingularMatrix, el.InconsistentSystem) as error:
        return type(error)


@pytest.mark.parametrize("field", FIELDS)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**9))
def test_images_agree_with_bareiss(field, seed):
    R, rng = el.domain(field)["x"], random.Random(seed)
    n = rng.randint(1, 4)
    A, B = drawn(R, rng, n, n, 2), drawn(R, rng, n, rng.randint(0, 2), 2)
    A = A.blocks.scale_rows(A, el.matrix([rng.choice(["1", "x", "x - 1"]) for _ in range(n)], R))
    for function, *operands in (el.det, A), (el.cramer, A, B):
        assert outcome(function, *operands, method="cramer") == outcome(
            function, *operands, method="bareiss"
        )
    expected = outcome(el.solve, A, B, method="bareiss")
    assert all(outcome(el.solve, A, B, method=m) == expected for m in ("race", "multimodular"))


@pytest.mark.parametrize("field", ["GF(2^8)", "GF(3^2)", "QQ(zeta5)"])
@pytest.mark.parametrize("shape", [(3, 40, 4), (2, 3, 0), (5, 1, 1)])
def test_tables_multiply_like_elements(field, shape):
    R, rng, (m, k, n) = el.domain(field)["x"], random.Random(0), shape
    A, B = drawn(R, rng, m, k, 2), drawn(R, rng, k, n, 1)
    assert A @ B == Blocks.matmul(R.blocks, A, B) == pickle.loads(pickle.dumps(A @ B))


def test_images_go_on_when_all_points_are_unlucky(monkeypatch):
    monkeypatch.setattr(orbits, "_degree", lambda q, precision: 1)
    A = el.matrix([["x^3 + 1", "a"], [0, "x^2 + a"]], "GF(2^2)[x]")
    assert el.cramer(A, [1, "x"], method="cramer") == el.cramer(A, [1, "x"], method="bareiss")


@pytest.mark.parametrize("field", ["GF(2^8)", "QQ(zeta5)"])
def test_the_planner_takes_images_and_they_pickle(field):
    R = el.domain(field)["x"]
    A = drawn(R, random.Random(1), 10, 10, 3)
    assert el.plan(A, task="det").method == "cramer"
    A = R.clear_rows(A)[0]
    system = R.images.using(Engine().inner_solver).system(A, A[:, :1])
    copy = pickle.loads(pickle.dumps(system))
    assert copy.ratio([copy.solve(range(2))])[1] == system.ratio([system.solve(range(2))])[1]
