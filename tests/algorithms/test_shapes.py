"""Systems of any shape and rank."""

import itertools
import random

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from random_systems import dense, of_rank_at_most, seeds

import exalift as el
from exalift.algorithms.elimination.bareiss import eliminate
from exalift.core import Engine, RankProfile

DOMAINS = ["ZZ", "QQ", "GF(2)", "GF(2^3)", "GF(2)[x]", "GF(101)[x]", "QQ[x]", "ZZ[x]", "GF(3)(x)"]
DOMAINS += ["QQ(zeta5)", "QQ[a]/(2a^2 - 3)"]


@pytest.mark.parametrize("name", DOMAINS)
@settings(max_examples=15)
@given(rng=seeds)
def test_rank_kernel_solution_and_certificate(name, rng):
    D, m, n = el.domain(name), rng.randint(0, 5), rng.randint(0, 5)
    A, method = of_rank_at_most(D, rng, m, n, rng.randint(0, 4)), rng.choice([None, "dixon"])
    if D.fraction_field is D and D.characteristic == 0:
        A = A.blocks.scale_rows(A, el.matrix([[f"1/{i + 2}"] for i in range(m)], D, shape=(m, 1)))
    pivots = eliminate(D, A.tolist(), n, Engine()).profile.columns
    free, kernel = [j for j in range(n) if j not in pivots], el.nullspace(A, method=method, seed=1)
    assert el.rank(A, seed=2) == el.rank(A.T, seed=3) == len(pivots)
    assert kernel.shape == (n, len(free)) and (A @ kernel).is_zero()
    for (i, j), column in itertools.product(enumerate(free), range(len(free))):
        assert kernel.domain.is_zero(kernel[j, column]) == (i != column)
    for b in A @ dense(D, rng, n, 2, 1), dense(D, rng, m, 1, 1):
        if el.rank(A.hstack(b), seed=4) > len(pivots):
            with pytest.raises(el.InconsistentSystem) as caught:
                el.solve(A, b, method=method, seed=5)
            y = caught.value.certificate
            assert y.shape == (1, m) and (y @ A).is_zero() and not (y @ b).is_zero()
        else:
            s = el.solve(A, b, method=method, seed=6)
            assert A @ s.numerator == s.denominator * b and s.numerator[free, :].is_zero()
            assert s.is_unique == (not free) and s.kernel == kernel


@given(rng=seeds)
def test_the_kernel_is_sympys_in_lowest_terms(rng):
    A = of_rank_at_most(el.ZZ, rng, rng.randint(1, 6), rng.randint(1, 6), rng.randint(1, 4))
    expected = [v * sympy.lcm([e.q for e in v]) for v in sympy.Matrix(A.to_python()).nullspace()]
    assert el.nullspace(A).T.to_python() == [list(v) for v in expected]
    assert el.rank(A) == flint.fmpz_mat(A.tolist()).rank()


@pytest.mark.parametrize(
    "unlucky",
    [([], []), ([0], [1]), ([0], [0]), ([0, 1], [1, 3]), ([1, 2], [0, 3]), ([0, 2], [2, 3])],
)
def test_an_unlucky_image_changes_nothing(monkeypatch, unlucky):
    A = el.matrix([[1, 2, 3, 1], [2, 4, 7, 0], [3, 6, 10, 1]])
    b, impossible, honest = [1, 1, 2], [1, 1, 1], type(A.blocks).rank_profile
    expected = el.solve(A, b), el.nullspace(A)

    def first_unlucky(call):
        offers = [RankProfile(*unlucky)]
        monkeypatch.setattr(
            type(A.blocks),
            "rank_profile",
            lambda self, M, rng: (
                offers.pop() if offers and M.shape == A.shape else honest(self, M, rng)
            ),
        )
        return call()

    assert (
        first_unlucky(lambda: el.solve(A, b)),
        first_unlucky(lambda: el.nullspace(A)),
    ) == expected
    with pytest.raises(el.InconsistentSystem) as caught:
        first_unlucky(lambda: el.solve(A, impossible))
    assert caught.value.certificate == el.matrix([[-1, -1, 1]])


@pytest.mark.parametrize("top_is_singular", [False, True])
def test_a_tall_system(top_is_singular):
    rows = np.random.default_rng(0).integers(-3, 4, (230, 200))
    rows[1] = rows[0 if top_is_singular else 1]
    A, x = el.matrix(rows), dense(el.ZZ, random.Random(0), 200, 1)
    assert el.solve(A, A @ x).numerator == x
    with pytest.raises(el.InconsistentSystem):
        el.solve(A, A @ x + el.matrix([0] * 229 + [1]))
