"""Reconstruction and Chinese remainders, against enumeration and plain arithmetic."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exalift as el

METHODS = ["wang", "combination", "lattice"]


@pytest.mark.parametrize("m", [2, 3, 8, 17, 18, 19, 50, 72, 97])
def test_a_fraction_is_found_exactly_if_a_small_one_exists(m):
    bound = math.isqrt(m // 2)
    small = itertools.product(range(-bound, bound + 1), range(1, bound + 1))
    fractions = {n * pow(d, -1, m) % m: Fraction(n, d) for n, d in small if math.gcd(d, m) == 1}
    for residue in range(m):
        found = el.reconstruct([residue], m)
        assert (found and found.to_python()[0][0]) == fractions.get(residue)


@pytest.mark.parametrize("method", METHODS)
@given(m=st.integers(3, 400), residues=st.lists(st.integers(-20, 400), min_size=1, max_size=3))
def test_entries_share_one_small_denominator(method, m, residues):
    bound = math.isqrt(m // 2)

    def fits(d):
        return math.gcd(d, m) == 1 and all(min(d * r % m, -d * r % m) <= bound for r in residues)

    found = el.reconstruct(residues, m, method=method)
    assert (found and found.denominator) == next(filter(fits, range(1, bound + 1)), None)


@pytest.mark.parametrize("method", METHODS)
@given(rng=st.randoms(use_true_random=False), bits=st.sampled_from([20, 200, 5000]))
def test_fractions_at_the_bound_come_back(method, rng, bits):
    m = rng.getrandbits(bits) | 1 << bits | 1
    bound = math.isqrt(m // 2)
    d = next(d for d in range(bound, 0, -1) if math.gcd(d, m) == 1)
    tops = [bound, -bound, rng.randint(-bound, bound), 0]
    found = el.reconstruct([n * pow(d, -1, m) for n in tops], m, method=method)
    assert found.to_python() == [[Fraction(n, d)] for n in tops]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("modulus", ["x^4", "x^5 + x"])
def test_pade_approximants_over_the_smallest_field(method, modulus):
    R = el.GF(2)["x"]
    m = R(modulus)
    below = [R(0)]
    for k in range(m.degree()):
        below += [a + R("x") ** k for a in below]
    denominators = [d for d in below if 2 * d.degree() <= m.degree() and R.gcd(d, m) == 1]
    for u in below:
        fitting = [d for d in denominators if 2 * R.residue(d * u, m).degree() < m.degree()]
        found = el.reconstruct([u], m, method=method)
        assert (found and found.denominator) == (fitting[0] if fitting else None)


@given(values=st.lists(st.integers(), min_size=1, max_size=3), count=st.integers(1, 6))
def test_remainders_combine(values, count):
    moduli = [8, 9, 1, 2**89 - 1, 35, 11][:count]
    found = el.chinese_remainder([[v % m - m for v in values] for m in moduli], moduli)
    assert found.to_python() == [[v % math.prod(moduli)] for v in values]


def test_images_over_prime_fields_combine():
    images = [el.matrix([[100, -1]], el.GF(p)) for p in (11, 13)]
    assert el.chinese_remainder(images, [11, 13]).to_python() == [[100, 142]]


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: el.reconstruct([1], 1), "above 1"),
        (lambda: el.reconstruct([1], None), "modulus"),
        (lambda: el.reconstruct(["1/2"], 7), "entries in ZZ"),
        (lambda: el.reconstruct(["x*y"], "x^2"), "one symbol"),
        (lambda: el.chinese_remainder([[1], [2], [3]], [4, 5, 6]), "'4' and '6' are not coprime"),
        (lambda: el.chinese_remainder([[1], [2, 3]], [4, 5]), "matrix 2"),
        (lambda: el.chinese_remainder([[1]], [4, 5]), "1 and 2"),
        (lambda: el.chinese_remainder([[1]], [0]), "above 1"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(el.InputError, match=words):
        call()
