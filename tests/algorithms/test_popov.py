"""Popov forms and approximant bases, held to their definitions and to the Hermite form."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import filled
from random_systems import seeds

import exalift as el
from exalift.core import REGISTRY
from exalift.testing import check_plugin

rings = st.sampled_from(["GF(2)[x]", "GF(7)[x]", "GF(2^2)[x]", "QQ[x]"]).map(el.domain)


def assert_popov(P, shift):
    degrees = [[a.degree() for a in row] for row in P.tolist()]
    rows = [row for row in degrees if max(row, default=-1) >= 0]
    assert rows == degrees[: len(rows)]
    pivots = [max((d + shift[j], j) for j, d in enumerate(row) if d >= 0)[1] for row in rows]
    assert pivots == sorted(set(pivots))
    for i, j in enumerate(pivots):
        assert P[i, j].coeffs()[-1] == 1
        assert all(row[j] < rows[i][j] for k, row in enumerate(rows) if k != i)


@settings(max_examples=30)
@given(R=rings, rng=seeds, spread=st.sampled_from([0, 3, 10**12]))
def test_the_popov_form_of_any_shape_rank_and_shift(R, rng, spread):
    m, r, n = (rng.randint(0, 3) for _ in range(3))
    A = filled(R, rng, m, r, 2) @ filled(R, rng, r, n, 2)
    shift = [rng.randint(-spread, spread) for _ in range(n)]
    P, U = el.popov_form(A, shift, transform=True)
    assert_popov(P, shift)
    assert U @ A == P and el.is_unimodular(U)
    assert el.popov_form(A, [-100 * j for j in range(n)]) == el.hermite_form(A)


@given(R=rings, rng=seeds)
def test_an_approximant_basis_generates_all_approximants(R, rng):
    m, n = rng.randint(1, 3), rng.randint(0, 2)
    F, orders = filled(R, rng, m, n, 4), [rng.randint(0, 6) for _ in range(n)]
    shift = [rng.randint(-4, 4) for _ in range(m)]
    P = el.approximant_basis(F, orders, shift)
    assert_popov(P, shift)
    # Elimination leaves the approximants below the pivots of [F I; x^order 0].
    powers = [[R("x") ** k * (i == j) for j in range(n + m)] for i, k in enumerate(orders)]
    both = F.hstack(R.blocks.identity(m)).vstack(el.matrix(powers, R, shape=(n, n + m)))
    assert el.hermite_form(P) == el.hermite_form(both, method="euclid")[n:, n:]


def test_approximants_reconstruct_a_fraction(monkeypatch):
    A, b = [["1 - x", "x^2"], ["3*x", 1]], [1, "x"]
    monkeypatch.delattr("exalift.algorithms.common.balanced._denominator")  # the guess must do
    for f in "x", "x - 5":
        series = el.series_solve(A, b, f, 12, domain="GF(101)[x]")
        found = el.reconstruct(series, f"({f})^12", method="approximants")
        assert found == el.solve(A, b, domain="GF(101)[x]")


def test_the_method_passes_the_checks_of_its_tasks():
    assert all(check_plugin(REGISTRY.plugins["approximants"], ["GF(3)[x]"], examples=3).values())


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: el.popov_form([[1, 2]]), "one symbol.*not ZZ"),
        (lambda: el.popov_form([["x", 2]], [1]), "each column: 2, not 1"),
        (lambda: el.popov_form([["x"]], [0.5]), "list of integers"),
        (lambda: el.popov_form([["1/x"]]), "entries in"),
        (lambda: el.approximant_basis([["x"]], -1), "negative"),
        (lambda: el.approximant_basis([["x"]], 2, [0, 0]), "each row"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(el.InputError, match=words):
        call()
