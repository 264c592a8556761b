"""Division modulo a polynomial over QQ costs what its result does."""

import random

import pytest
from flint import fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.domains.polynomials.rational import quotients

R = el.QQ["x"]


def drawn(rng, degree):
    top = [rng.randint(-(10**12), 10**12) for _ in range(degree)]
    return fmpq_poly([*top, rng.choice([1, -3, 2**62 - 57])], rng.randint(1, 9))


@settings(max_examples=30)
@given(seed=st.integers(0, 10**9))
def test_the_extended_gcd_by_primes_is_flints(seed):
    """The first prime is 2^62 - 57, which some leading coefficients make unlucky."""
    rng = random.Random(seed)
    common = drawn(rng, rng.randint(0, 2))
    a, b = (common * drawn(rng, rng.randint(0, 4)) for _ in range(2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(quotients, "_LONG_COFACTOR_BITS", 0)
        g, s, t = R.xgcd(R.from_coefficients(a.coeffs()), R.from_coefficients(b.coeffs()))
    assert g.rep == a.gcd(b) == s.rep * a + t.rep * b
    assert s.degree() < max(1, b.degree() - g.degree())


def test_a_long_quotient_is_given_up():
    rng = random.Random(0)
    assert quotients.quotients_modulo([fmpq_poly([1])], drawn(rng, 9), drawn(rng, 9), 100) is None


def test_a_short_hermite_form_needs_no_inverse(monkeypatch):
    monkeypatch.delattr(type(R), "xgcd")
    monkeypatch.delattr(el.core.EuclideanDomain, "xgcd")
    H = el.hermite_form([["x^10000", 1], [1, "x"]], domain=R, seed=0)
    assert H == el.matrix([[1, "x"], [0, "x^10001 - 1"]], R)
