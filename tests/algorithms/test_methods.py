"""Every lifting and modular method gives the answer of Bareiss's elimination."""

import random
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import POLYNOMIALS, awkward, det, diagonal, filled, product, unimodular
from random_systems import dense, seeds

import exalift as el
from exalift.algorithms.lifting import radix, x_basis
from exalift.algorithms.lifting.double_plus_one import has_integral_inverse
from exalift.core import Engine, Field
from exalift.domains.finite.extension import ExtensionField
from exalift.kernels.primes import prime_stream

OVER_ZZ = ["dixon", "newton", "high-order", "linearize", "multimodular", "cramer", "race"]
METHODS = [*OVER_ZZ, "x-basis"]
KEEPING = ["newton", "high-order", "linearize", "x-basis"]


def assert_agree(A, B, methods):
    expected = el.solve(A, B, method="bareiss")
    assert A @ expected.numerator == expected.denominator * B
    for method in methods:
        solution = el.solve(A, B, method=method, seed=0)
        assert solution == expected and solution.plan.method == method


@settings(max_examples=15)
@given(rng=seeds)
def test_unlucky_primes_in_the_determinant(rng):
    n, primes = rng.randint(1, 4), [el.ZZ(p) for p in prime_stream()[range(6)]]
    factors = [product(el.ZZ, primes[: rng.randint(0, 6) : rng.randint(1, 2)]) for _ in range(n)]
    A = awkward(el.ZZ, rng, n) @ diagonal(el.ZZ, factors)
    B = filled(el.ZZ, rng, n, rng.randint(0, 2), rng.choice([1, 90]))
    assert_agree(A, B, OVER_ZZ)
    for method in "cramer", "linearize":
        assert el.cramer(A, B, method=method) == el.cramer(A, B, method="bareiss")


@settings(max_examples=20)
@given(name=st.sampled_from(["GF(2)[x]", *POLYNOMIALS]), rng=seeds)
def test_powers_of_x_and_of_x_minus_1_in_the_determinant(name, rng):
    R, n = el.domain(name), rng.randint(1, 3)
    B = filled(R, rng, n, rng.randint(0, 2), rng.choice([0, 1, 12]))
    assert_agree(awkward(R, rng, n), B, METHODS)


@pytest.mark.parametrize("name", ["ZZ[x]", "QQ(x)", "GF(3^2)[x]", "GF(2^127-1)[x]", "QQ(zeta3)[x]"])
def test_other_coefficients(name):
    D, rng = el.domain(name), random.Random(name)
    A = dense(D, rng, 2, 2, 1, 1) @ el.matrix([["x^4 - x^3", 1], [0, 1]], D)
    assert_agree(A, dense(D, rng, 2, 1, 1), KEEPING)
    assert el.det(A, method="high-order") == el.det(A, method="linearize") == det(A)


@pytest.mark.parametrize("method", KEEPING)
def test_singular_and_rectangular_systems(method):
    R, rng = el.GF(2)["x"], random.Random(1)
    A = filled(R, rng, 4, 2, 3) @ filled(R, rng, 2, 4, 2)
    for M in A, A[:3, :], A[:, :3], A * 0:
        assert_agree(M, M[:, 1:], [method])
    with pytest.raises(el.SingularMatrix):
        el.inverse(A, method=method)


def test_x_basis_draws_no_random_number_and_extends_no_field(monkeypatch):
    R = el.GF(2)["x"]
    A = awkward(R, random.Random(0), 4) * R("x^2 + x")
    expected = el.inverse(A, method="bareiss")
    monkeypatch.delattr(Engine, "rng")
    monkeypatch.setattr(ExtensionField, "blocks", property())
    assert el.inverse(A, method="x-basis") == expected


@pytest.mark.parametrize("method", KEEPING)
def test_a_prepared_matrix_serves_right_sides_of_any_length(method, monkeypatch):
    R, rng = el.GF(3)["x"], random.Random(3)
    A = awkward(R, rng, 3) @ diagonal(R, [R("x^20 + x"), 1, 1])
    sides = [filled(R, rng, 3, m, size) for m, size in [(1, 1), (2, 200), (0, 0), (1, 9)]]
    expected = [el.solve(A, B, method="bareiss") for B in sides]
    prepared = el.prepare(A, method=method)
    monkeypatch.delattr(x_basis, "x_hermite")
    monkeypatch.delattr(x_basis, "newton_inverse")
    monkeypatch.delattr(radix, "newton_inverse")
    assert [prepared.solve(B) for B in sides] == expected


@pytest.mark.parametrize("by_rows", [False, True])
@pytest.mark.parametrize("name, size", [("GF(65521)[x]", 2000), ("ZZ", 20000)])
def test_the_planner_cuts_a_tall_line(name, size, by_rows):
    R, rng = el.domain(name), random.Random(0)
    tall = filled(R, rng, 1, 1, size)[[0] * 100, :]
    A = tall.hstack(filled(R, rng, 9, 11, 3).reshape(1, 99)[[0] * 100, :])
    plan = el.plan(A.T if by_rows else A, [1] * 100)
    assert plan.estimate.seconds < dict(plan.candidates)["dixon"].seconds
    asked = el.plan(A.T if by_rows else A, [1] * 100, method="linearize")
    assert ("tall rows" if by_rows else "tall columns") in str(asked)
    assert "Inside linearize" in str(asked) and asked.inner.profile.size < A.entry_size / 2


@dataclass(frozen=True)
class Four:
    """An element of GF(4), as the bits of a polynomial in w, where w^2 = w + 1."""

    bits: int

    def __add__(self, other):
        return Four(self.bits ^ other.bits)

    __sub__ = __add__

    def __mul__(self, other):
        bits = self.bits * (other.bits & 1) ^ self.bits * (other.bits & 2)
        return Four(bits ^ 7 if bits & 4 else bits)


class FieldOfFour(Field):
    characteristic, order = 2, 4

    def __str__(self):
        return "F4"

    def from_int(self, n):
        return Four(n % 2)

    def element(self, i):
        return Four(i)

    def inverse(self, a):
        return a * a


def test_a_field_from_outside_gets_every_method_and_tool():
    R = FieldOfFour()["x"]
    x, w = R("x"), R.from_coefficients([Four(2)])
    A = el.matrix([[R("x^4 + x"), w, 0], [0, x * w + R(1), 1], [R("x^8 + x^2"), x, x]], R)
    b = el.matrix([w, x, 1], R)
    assert_agree(A, b, ["lu", *METHODS])
    assert el.det(A, method="high-order") == det(A)
    assert product(R, el.invariant_factors(A, method="high-order")) == R.normalize(det(A))
    U, H = el.x_hermite(A)
    series = el.series_solve(U, b, x, 12)
    assert U @ H == A and R.adic.reduce(U @ series - b, R("x^12")).is_zero()
    assert el.high_order_lift(U, b, x, 11, 1) == R.blocks.divmod(series, R("x^11"))[0]
    assert el.integrality_certificate(A, b, [[det(A)]]).check() and not el.is_unimodular(A)


@pytest.mark.parametrize("R", [el.ZZ, el.GF(2)["x"], el.GF(101)["x"]], ids=str)
@settings(max_examples=10)
@given(rng=seeds, n=st.integers(1, 5), size=st.integers(1, 9))
def test_only_the_expansion_of_an_integral_inverse_ends(R, rng, n, size):
    U, factor = unimodular(R, rng, n, size), R("2" if R is el.ZZ else "x + 1")
    enough = 4 * n * (U.entry_size + 30)
    assert has_integral_inverse(R.adic, U, enough, Engine(seed=0))
    other = U @ diagonal(R, [R.one] * (n - 1) + [factor])
    assert not has_integral_inverse(R.adic, other, enough, Engine(seed=0))


@pytest.mark.parametrize("last", [1, -1, 2, 1 + prime_stream().at(0)])
def test_a_large_determinant_that_is_a_unit_or_looks_like_one(last):
    rng, n = random.Random(last), 260
    U, stages = unimodular(el.ZZ, rng, n), set()
    A = U @ diagonal(el.ZZ, [el.ZZ.one] * (n - 1) + [el.ZZ(last)])
    found = el.det(A, method="dixon", seed=1, progress=lambda stage, *_: stages.add(stage))
    assert found == el.det(A, method="cramer") and abs(found) == abs(last)
    assert ("squaring" in stages) == (abs(last) == 1)
