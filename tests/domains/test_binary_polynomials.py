"""Images over GF(2)[x] modulo the irreducibles of degree 16."""

import math

import flint
import numpy as np
import pytest

import exalift as el
from exalift.domains.polynomials.prime import binary
from exalift.kernels import binary_places as places

R = el.GF(2)["x"]
METHODS = ["cramer", "race", "multimodular"]


def polynomial(code):
    return flint.nmod_poly([int(code) >> i & 1 for i in range(int(code).bit_length())], 2)


def system(n, length):
    planes = np.random.default_rng(n).integers(0, 2, (length, n, n + 2))
    whole = R.blocks.wrap(planes.astype(float))
    return whole[:, :n], whole[:, n:]


def test_the_moduli_are_all_the_irreducibles_of_degree_16():
    codes = places.irreducibles()
    assert len(set(codes.tolist())) == places.COUNT and (codes >> 16 == 1).all()
    assert all(polynomial(f).factor()[1] == [(polynomial(f), 1)] for f in codes[::37])
    counts = {}
    for k in range(1, 17):  # Gauss: the degrees of those that divide x^q - x add up to q
        counts[k] = (2**k - sum(d * c for d, c in counts.items() if k % d == 0)) // k
    assert (counts[16], sum(counts.values()) - 2) == (places.COUNT, binary._SHORT_IRREDUCIBLES)


@pytest.mark.parametrize("count", [1, 3, 4, 21])
def test_recombining_undoes_reducing(count):
    moduli, length = places.irreducibles()[-count:], 16 * count
    planes = np.random.default_rng(count).integers(0, 2, (length, 1, 5))
    planes[:, 0, 0] = 1
    residues = places.reduce(places.coefficient_bits(planes), length, moduli)
    assert polynomial(residues[0, 0]) == polynomial(2**length - 1) % polynomial(moduli[0])
    found, product = places.recombine(residues, moduli)
    assert np.array_equal(found, planes[:, 0])
    assert flint.nmod_poly(product.tolist(), 2) == math.prod(map(polynomial, moduli))


@pytest.mark.parametrize("method", METHODS)
def test_unlucky_moduli_are_skipped_and_parts_are_joined(monkeypatch, method):
    monkeypatch.setattr(binary, "RECOMBINED", 4)
    A, B = system(5, 30)
    unlucky = math.prod(map(polynomial, places.irreducibles()[[0, 1, 3]]))
    A = (A[:1, :] * R.from_coefficients(unlucky.coeffs())).vstack(A[1:, :])
    assert el.solve(A, B, method=method) == el.solve(A, B, method="bareiss")
    assert el.det(A, method="cramer") == el.det(A, method="bareiss")
    with pytest.raises(el.SingularMatrix):
        el.inverse(A[[0, 1, 2, 3, 3], :], method=method)


@pytest.mark.parametrize("method", METHODS)
def test_other_moduli_follow_the_last_of_degree_16(monkeypatch, method):
    codes = places.irreducibles()[:2]
    monkeypatch.setattr(places, "irreducibles", lambda: codes)
    monkeypatch.setattr(places, "COUNT", 2)
    monkeypatch.setattr(binary, "_SHORT_IRREDUCIBLES", 100)
    A, B = system(4, 20)
    assert el.solve(A, B, method=method) == el.solve(A, B, method="bareiss")
