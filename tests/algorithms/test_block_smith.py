"""Determinant reduction and the Las Vegas Smith form, against naive Hermite and Smith forms."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import (
    RINGS,
    awkward,
    det,
    diagonal,
    element,
    hermite,
    product,
    radix_of,
    small_primes,
    smith,
    unimodular,
)
from random_systems import seeds

import exalift as el
from exalift.algorithms.forms import block_smith
from exalift.algorithms.forms.determinant_reduction import reduce_determinant, trailing_smith
from exalift.core import Engine

rings = st.sampled_from(RINGS).map(el.domain)


@given(R=rings, rng=seeds)
def test_determinant_reduction_replaces_the_last_hermite_column(R, rng):
    A = awkward(R, rng, n := rng.randint(1, 3))
    (B, h), H = reduce_determinant(R, A, Engine(seed=0)), hermite(A)
    assert h == H[n - 1, n - 1] and B[:, :-1] == A[:, :-1]
    assert hermite(B) == H[:, :-1].hstack(R.blocks.identity(n)[:, -1:])
    assert R is el.ZZ or B.entry_size <= A.entry_size


@given(R=rings, rng=seeds)
def test_the_trailing_smith_form_needs_a_multiple_of_its_largest_factor(R, rng):
    A = awkward(R, rng, n := rng.randint(1, 3))
    m, expander = rng.randint(1, n), radix_of(A.T)
    expected = smith(hermite(A)[n - m :, n - m :])
    prime, s = rng.choice(small_primes(R)), expected[-1]
    assert trailing_smith(expander, m, s, Engine(seed=0)) == expected
    assert trailing_smith(expander, m, s * prime, Engine(seed=0)) == expected
    if (common := R.gcd(s, prime)) != R.one:
        assert trailing_smith(expander, m, R.exact_quo(s, common), Engine(seed=0)) is None


@settings(max_examples=15)
@given(R=rings, rng=seeds)
def test_a_planted_smith_form_is_found(R, rng):
    n = rng.randint(1, 4 if R is el.QQ["x"] else 8)
    steps = rng.choices([R.one, R.one, R.one, *small_primes(R)], k=n)
    chain = [product(R, steps[: i + 1]) for i in range(n)]
    A = unimodular(R, rng, n) @ diagonal(R, chain) @ unimodular(R, rng, n)
    assert el.invariant_factors(A, method="high-order", seed=rng.getrandbits(32)) == chain
    assert el.det(A, method="high-order", seed=rng.getrandbits(32)) == det(A)


@given(R=rings, rng=seeds)
def test_an_attempt_without_preconditioning_is_never_wrong(R, rng):
    n, choices = rng.randint(2, 4), [R.one, *small_primes(R)[:1] * 3, small_primes(R)[1]]
    upper = [[element(R, rng, 1) if j > i else 0 for j in range(n)] for i in range(n)]
    G = el.matrix(upper, R) + diagonal(R, sorted(rng.choices(choices, k=n), key=R.size))
    if found := block_smith.attempt(R.adic, G, Engine(seed=0), certify=True):
        assert product(R, found.chain) == R.normalize(det(G))
        assert all(R.gcd(a, b) == a for a, b in itertools.pairwise(found.chain))
        assert found.splits == (found.chain == smith(G))


def test_the_final_certification_rejects_a_chain_that_is_not_the_smith_form():
    R = el.GF(5)["x"]
    G = el.matrix([[1, 0, 0], [0, "x", 1], [0, 0, "x"]], R)
    assert block_smith.attempt(R.adic, G, Engine(seed=0), True) == ([R(1), R("x"), R("x")], False)


def test_a_small_field_does_not_need_plain_elimination():
    """No constant preconditioner over GF(2) suits this matrix."""
    R = el.GF(2)["x"]
    A = el.matrix([["x", "x^2 + 1", 0], [0, "x^3 + 1", 0], [0, 0, 1]], R)
    assert block_smith.invariant_factors(R.adic, A, Engine(seed=0)) == [R(1), R(1), R("x^4 + x")]


@pytest.mark.parametrize("name", ["ZZ", "GF(2)[x]"])
def test_matrices_without_an_inverse(name):
    R = el.domain(name)
    f = small_primes(R)[0]
    A = el.matrix([[f, f, 0], [f, f, 0], [0, 0, f * f]], R)
    assert R.is_zero(el.det(A, method="high-order"))
    assert el.invariant_factors(A, method="high-order") == [f, f * f, R.zero]
    assert el.invariant_factors(A[1:, :], method="high-order") == [f, f * f]
