"""Fitting the rates again changes the estimates, and not the moduli."""

import pytest

from exalift.domains.polynomials.prime.prices import polynomial_lifting
from exalift.domains.pricing.rates import RATES
from exalift.domains.residues.prices import residue_lifting


@pytest.mark.parametrize("rate", ["step", "gemm"])
@pytest.mark.parametrize(
    "lifting, shape",
    [(residue_lifting, (100, 1, 64, 1, 10**4)), (polynomial_lifting, (50, 65521, 20, 1, 2000))],
)
def test_the_modulus_does_not_depend_on_the_fitted_rates(monkeypatch, rate, lifting, shape):
    count, cost = lifting.__wrapped__(*shape)
    monkeypatch.setattr(RATES, rate, 1000 * getattr(RATES, rate))
    new_count, new_cost = lifting.__wrapped__(*shape)
    assert new_count == count and new_cost.seconds > 2 * cost.seconds
