"""Cyclotomic and other number fields, with the examples of Chen and Monagan (2008)."""

import math
import random
from collections import Counter

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_systems import dense, entry, seeds

import exalift as el
from exalift.kernels.moduli import Narrow
from exalift.kernels.primes import root_of_unity
from exalift.kernels.remainders import chinese_remainder

METHODS = ["dixon", "multimodular", "cramer", "race"]
HEIGHTS = {105: 2, 385: 3, 1365: 4, 1785: 5, 2805: 6, 3135: 7, 6545: 9, 10465: 14, 11305: 23}
HEIGHTS |= {17255: 25, 20615: 27, 26565: 59, 40755: 359, 106743: 397, 171717: 434, 255255: 532}
HEIGHTS |= {279565: 585, 285285: 1182, 327845: 31010, 707455: 35111, 886445: 44125, 983535: 59518}
HEIGHTS |= {969969: 2339, 1181895: 14102773, 4849845: 669606}


def height(k):
    with el.limits(order=k):
        return max(map(abs, el.CyclotomicField(k).polynomial.coeffs()))


def test_the_first_cyclotomic_polynomials():
    table = {1: [-1, 1], 2: [1, 1], 3: [1] * 3, 4: [1, 0, 1], 5: [1] * 5, 6: [1, -1, 1], 7: [1] * 7}
    table |= {8: [1, 0, 0, 0, 1], 9: [1, 0, 0, 1, 0, 0, 1], 10: [1, -1, 1, -1, 1]}
    table |= {15: [1, -1, 0, 1, -1, 1, 0, -1, 1]}
    assert {k: el.CyclotomicField(k).polynomial.coeffs() for k in table} == table


def test_the_published_heights():
    assert {k: height(k) for k in HEIGHTS} == HEIGHTS
    assert Counter(map(height, range(1, 1000))) == {1: 941, 2: 53, 3: 5}


@given(k=st.integers(1, 200))
def test_the_polynomials_of_the_divisors_multiply_to_z_to_the_k_minus_one(k):
    factors = [el.CyclotomicField(j).polynomial for j in range(1, k + 1) if k % j == 0]
    assert math.prod(factors) == flint.fmpz_poly([-1, *[0] * (k - 1), 1])


def test_most_residues_give_a_primitive_root():
    primitive = {pow(root_of_unity(67, 11), e, 67) for e in range(1, 11)}
    assert sum(pow(a, 6, 67) in primitive for a in range(1, 67)) == 60
    assert el.CyclotomicField(101).degree == 100


def test_the_sign_of_the_chinese_remainder():
    values, M = chinese_remainder([(Narrow([7, 13]), np.array([[-1.0], [-6.0]]))])
    assert (values.tolist(), M) == ([20], 91)


@pytest.mark.parametrize("k, growth", [(3, 2), (8, 2), (12, 4), (24, 4), (105, 34)])
def test_the_growth_under_reduction(k, growth):
    assert el.CyclotomicField(k).embedding_bits == math.ceil(math.log2(growth))


@pytest.mark.parametrize("method", METHODS)
def test_the_worked_example(method):
    s = el.solve([["15 + 10*zeta3"]], [1], method=method)
    assert (s.numerator[0, 0].coeffs(), int(s.denominator)) == ([1, -2], 35)


def test_the_determinant_ratio_at_hadamards_bound():
    rows = [[f"{(-1) ** (i & j).bit_count()} * (1 + I)" for j in range(8)] for i in range(8)]
    s = el.cramer(rows, [1] + [0] * 7, method="cramer")
    assert s.denominator == 65536 and s.numerator == el.matrix(["4096 - 4096*I"] * 8)
    assert el.det([[1, 1], [1, -1]], domain=el.CyclotomicField(2), method="cramer") == -2


@pytest.mark.parametrize("method", METHODS)
def test_a_determinant_that_vanishes_only_in_the_field(method):
    with pytest.raises(el.SingularMatrix):
        el.inverse([["I", 1], [-1, "I"]], method=method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [1, 2, 4, 6, 9, 16, 30, 105])
def test_every_order_against_flint(method, k):
    K, rng, f = (
        el.CyclotomicField(k),
        random.Random(k),
        flint.fmpq_poly(flint.fmpz_poly.cyclotomic(k)),
    )
    A, b = dense(K, rng, 3, 3, min(k, 12)), dense(K, rng, 3, 1, k)
    s = el.solve(A, b, method=method)
    x = [flint.fmpq_poly(v.coeffs()) for v in s.numerator.entries()]
    for row, value in zip(A.tolist(), b.entries(), strict=True):
        total = sum(flint.fmpq_poly(a.coeffs()) * v for a, v in zip(row, x, strict=True))
        assert (total - int(s.denominator) * flint.fmpq_poly(value.coeffs())) % f == 0
    assert math.gcd(int(s.denominator), *(int(c) for v in x for c in v.coeffs())) == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [385, 1365])
def test_a_small_answer_in_a_large_field(method, k):
    A = el.matrix([[f"E({k})^{k - 1}", "E(5)"], [0, f"-E({k})^100"]])
    x = el.matrix([f"3*E({k})^200 - 1", "2*E(7)"], A.domain)
    assert el.solve(A, A @ x, method=method).numerator == x


def test_an_order_with_too_few_narrow_primes():
    K = el.CyclotomicField(2**15)
    assert el.det([[3**300, "E(8)"], ["I", 1]], domain=K, method="cramer") == K("3^300 - E(8)^3")


@pytest.mark.parametrize("answer", [[2, "-5/3", 7], [2**200, "1/3^90", 0], [1, "E(23)", 2]])
def test_a_rational_answer_in_a_large_field(answer):
    A = el.matrix([[1, "E(7) + E(7)^2", 3], ["E(5)", 1, 1], [2, "E(23)", "E(3)"]])
    x = el.matrix(answer, A.domain)
    assert A.domain is el.CyclotomicField(2415) and el.solve(A, A @ x).to_matrix() == x


@given(rng=seeds, k=st.sampled_from([1, 3, 8, 12, 23, 35, 60]))
def test_inversion_by_conjugates(rng, k):
    K = el.CyclotomicField(k)
    if a := entry(K, rng, rng.randint(0, k)):
        assert a * K.inverse(a) == 1


@pytest.mark.parametrize(
    "f", ["a^2 + 1", "a^8 - a - 1", "a^4 - 10a^2 + 1", "6a^3 + a - 35", "a/2 - 3"]
)
@pytest.mark.parametrize("method", METHODS)
def test_number_fields_where_primes_seldom_split(f, method):
    K, rng = el.NumberField(f), random.Random(f)
    A, b = dense(K, rng, 3, 3, 7), dense(K, rng, 3, 1, 3)
    s = el.solve(A, b, method=method)
    assert s == el.solve(A, b, method="lu") and A @ s.numerator == s.denominator * b
    coefficients = [c for v in s.numerator.entries() for c in v.coeffs()]
    assert all(c.q == 1 for c in coefficients) and int(s.denominator) > 0
    assert math.gcd(int(s.denominator), *map(int, coefficients)) == 1


@pytest.mark.parametrize("f", ["a^2 - 4", "(a^2 + 1)^2", "a^4 + 4"])
def test_a_reducible_polynomial_is_refused(f):
    with pytest.raises(el.InputError, match="reducible"):
        el.NumberField(f)
