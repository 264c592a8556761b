"""Series of A^-1 B, far digits and certificates, against Cramer's rule."""

import pickle

import attrs
import flint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import (
    POLYNOMIALS,
    RINGS,
    awkward,
    coprime_modulus,
    det,
    diagonal,
    digits,
    element,
    filled,
    is_integral,
    nonsingular,
    product,
    radix_of,
    small_primes,
    unimodular,
)
from random_systems import seeds

import exalift as el
from exalift.algorithms.common.modular_inverse import det_modulo, inverse_modulo
from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.lifting.double_plus_one import DoublePlusOne, residue_at
from exalift.algorithms.lifting.high_order import HighOrder
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.core import Engine
from exalift.kernels.primes import prime_stream

rings = st.sampled_from(["ZZ", *RINGS]).map(el.domain)
polynomial_rings = st.sampled_from(POLYNOMIALS).map(el.domain)


@given(R=rings, rng=seeds, order=st.integers(1, 11))
def test_newton_inverts_to_any_order(R, rng, order):
    A = awkward(R, rng, n := rng.randint(1, 3))
    f, C = lucky_prime(R.adic, A, Engine(seed=0))
    error = A @ newton_inverse(R.adic, A, C, f, order) - R.blocks.identity(n)
    assert R.adic.reduce(error, R.power(f, order)).is_zero()


@given(R=rings, rng=seeds)
def test_an_inverse_exists_modulo_exactly_what_is_coprime_to_the_determinant(R, rng):
    A = filled(R, rng, n := rng.randint(1, 4), n, 2)
    f = product(R, rng.choices(small_primes(R), k=rng.randint(1, 4)))
    if rng.random() < 0.6:  # invertible, but with pivots that are zero divisors
        A = unimodular(R, rng, n, 2)
    C = inverse_modulo(R.adic, A, f)
    assert (C is not None) == (R.gcd(det(A), f) == R.one)
    assert C is None or R.adic.reduce(A @ C - R.blocks.identity(n), f).is_zero()
    prime = rng.choice(small_primes(R)[:2])
    assert R.is_zero(R.residue(det_modulo(R.adic, A, prime) - det(A), prime))


@given(R=polynomial_rings, rng=seeds)
def test_a_residue_continues_the_series_and_shrinks(R, rng):
    A = awkward(R, rng, n := rng.randint(1, 3))
    radix, B = radix_of(A), filled(R, rng, n, 2, rng.choice([1, 25]))
    U, residue, d = B * 0, B, radix.X.degree()
    for i in range(1, 6):
        digit, residue = radix.step(residue)
        U += digit * radix.power(i - 1)
        assert A @ U + residue * radix.power(i) == B
        assert residue.entry_size <= max(A.entry_size - 1, B.entry_size - i * d)


@given(R=polynomial_rings, rng=seeds)
def test_a_high_order_component_is_two_digits_of_the_inverse(R, rng):
    n = rng.randint(1, 3)
    A = rng.choice([awkward, nonsingular])(R, rng, n, 2)  # the latter mostly has X = x^d
    radix = radix_of(A)
    for i, component in enumerate(HighOrder(radix).components(3), 1):
        assert component == digits(A, R.blocks.identity(n), radix.X, 2**i - 2, 2)


@pytest.mark.parametrize("small", [True, False], ids=["small", "any"])
@given(R=polynomial_rings, rng=seeds, count=st.integers(1, 17))
def test_the_series_solution_equals_linear_lifting(small, R, rng, count):
    A = rng.choice([awkward, nonsingular])(R, rng, n := rng.randint(1, 3), 2)
    radix = radix_of(A)
    size = R.size(radix.X) if small else rng.randint(1, 6 * R.size(radix.X))
    B = filled(R, rng, n, rng.randint(1, 2), size)
    assert HighOrder(radix).series(B, count) == digits(A, B, radix.X, 0, count)


@given(rng=seeds, bits=st.sampled_from([1, 3, 20]))
def test_double_plus_one_lifting_stays_small(rng, bits):
    A = nonsingular(el.ZZ, rng, n := rng.randint(1, 5), bits)
    radix, identity = radix_of(A), el.ZZ.blocks.identity(n)

    def norm(M):
        return max(map(abs, M.entries()))

    assert radix.X >= max(10000, 4 * n * n * norm(A))
    C, Y, R = identity * 0, el.ZZ.one, identity
    for W, following in DoublePlusOne(radix).stages(4):
        C, Y, R = C @ (identity + R * Y) + W * (Y * Y), Y * Y * radix.X, following
        assert A @ C + R * Y == identity
        assert 10 * norm(C) < 7 * Y and 10000 * norm(R) <= 6001 * n * norm(A)


@given(R=rings, rng=seeds, position=st.integers(0, 24))
def test_squaring_reaches_a_short_residue_at_any_position(R, rng, position):
    A = nonsingular(R, rng, n := rng.randint(1, 3), 3)
    radix = radix_of(A)
    residue = residue_at(radix, position, Engine())
    assert is_integral(A, R.blocks.identity(n) - residue * radix.power(position))
    assert residue.entry_size <= A.entry_size + R.carry(n)


@pytest.mark.parametrize("method", [None, "dixon", "newton", "high-order"])
@settings(max_examples=15)
@given(R=rings, rng=seeds, order=st.integers(0, 40))
def test_series_solve_in_any_modulus(method, R, rng, order):
    A = nonsingular(R, rng, n := rng.randint(1, 3), rng.choice([1, 2, 9]))
    B, f = filled(R, rng, n, rng.randint(0, 2), rng.choice([1, 30])), coprime_modulus(R, rng, A)
    order = order // 4 if R is el.QQ["x"] else order
    assert el.series_solve(A, B, f, order, method=method) == digits(A, B, f, 0, order)


@given(R=polynomial_rings, rng=seeds, start=st.integers(0, 60), length=st.integers(0, 5))
def test_a_high_order_lift_is_a_window_of_the_series(R, rng, start, length):
    A = nonsingular(R, rng, n := rng.randint(1, 3), rng.randint(1, 3))
    B, f = filled(R, rng, n, 2, rng.choice([1, 14])), coprime_modulus(R, rng, A)
    start = start // 3 if R is el.QQ["x"] else start
    assert el.high_order_lift(A, B, f, start, length) == digits(A, B, f, start, length)


@settings(max_examples=60)
@given(rng=seeds, start=st.integers(0, 400), length=st.integers(1, 5))
def test_no_carry_escapes_a_high_order_lift(rng, start, length):
    R, n = el.ZZ, rng.randint(1, 3)
    A = nonsingular(R, rng, n, rng.choice([1, 4]))
    B, f = filled(R, rng, n, 2, rng.choice([1, 30])), coprime_modulus(R, rng, A)
    if (kind := rng.randrange(3)) == 1:  # the digits end in zeros, or in f - 1
        B = (A @ B)[:, :1].hstack(B[:, 1:])
    elif kind == 2:  # long runs of those digits, between others
        A = A * (f ** rng.randint(30, 120) + rng.choice([1, -1]))
    assert el.high_order_lift(A, B, f, start, length) == digits(A, B, f, start, length)


def test_digits_too_far_out_to_walk_to():
    p, start, stages = 65521, 10**18, []
    A = el.matrix([["1 - x", "-x"], ["-x", 1]], el.GF(p)["x"])
    x = el.high_order_lift(A, [1, 0], "x", start, 1, progress=lambda *r: stages.append(r))
    power = flint.nmod_mat([[1, 1], [1, 0]], p) ** start
    assert x.to_python() == [[int(power[i, 0])] for i in range(2)] and len(stages) < 200
    assert el.high_order_lift([[3, 0], [0, 1]], [1, -5], 10, start, 3).to_python() == [[666], [999]]


@settings(max_examples=50)
@given(R=rings, rng=seeds)
def test_a_certificate_exists_exactly_for_an_integral_product(R, rng):
    n, m, prime = rng.randint(1, 3), rng.randint(1, 2), rng.choice(small_primes(R))
    core = nonsingular(R, rng, n, 2)
    A = core @ diagonal(R, [prime, *[1] * (n - 1)])
    B, T = filled(R, rng, n, m, rng.choice([1, 9])), filled(R, rng, m, rng.randint(1, 2), 2)
    B, T = rng.choice([(B, T), (A @ B, T), (B, T * det(A)), (B, T * det(core))])
    f = rng.choice([None, coprime_modulus(R, rng, A)])
    found = el.integrality_certificate(A, B, T, f)
    assert (found is not None) == is_integral(A, B @ T)
    if found:
        window = digits(A, B, found.modulus, found.start, found.length)
        modulus = R.power(found.modulus, found.length)
        assert R.adic.reduce(window @ T - found.matrix, modulus).is_zero()
        assert pickle.loads(pickle.dumps(found)).check()


@pytest.mark.parametrize("name, a", [("ZZ", 6), ("GF(5)[x]", "x + 1")])
def test_a_forged_certificate_fails_its_check(name, a):
    A, one = el.matrix([[a]], name), el.matrix([[1]], name)
    real = el.integrality_certificate(A, one, A)
    assert real.check()
    for change in (
        {"matrix": real.matrix + one},
        {"T": one},
        {"A": A @ A},
        {"A": A * 0},
        {"modulus": A[0, 0]},
        {"start": 0},
        {"length": 0, "matrix": one * 0},
    ):
        assert not attrs.evolve(real, **change).check()


@pytest.mark.parametrize("method", [None, "high-order"])
@given(R=rings, rng=seeds)
def test_unimodular_means_that_the_determinant_is_a_unit(method, R, rng):
    n = rng.randint(1, 4)
    # 1 modulo the first primes, so that only the lifting can tell.
    first = [R(p) for p in prime_stream()[range(4)]] if R is el.ZZ else small_primes(R)
    pivot = rng.choice([R.one, R(-1), R.zero, R.one + product(R, first), element(R, rng, 2)])
    A = unimodular(R, rng, n, 2) @ diagonal(R, [pivot, *[1] * (n - 1)]) @ unimodular(R, rng, n)
    assert el.is_unimodular(A, method=method) == (R.size(pivot) == 1)


@pytest.mark.parametrize(
    "rows, name, verdict",
    [
        ([[2]], "QQ", False),
        ([[2]], "GF(7)", True),
        ([[2]], "QQ[x]", True),
        ([[2]], "ZZ[x]", False),
        ([["x", "x^2 + 1"], [1, "x"]], "ZZ[x]", True),
        ([["x"]], "QQ(x)", False),
        ([["x*y + 1", "x"], ["y", 1]], "QQ[x,y]", True),
        ([["zeta5", "x"], [0, "1/2"]], "QQ(zeta5)[x]", True),
        ([], "ZZ", True),
    ],
)
def test_units_are_those_of_the_ring(rows, name, verdict):
    assert el.is_unimodular(rows, domain=name) is verdict


@pytest.mark.parametrize(
    "A, b, name, modulus, expected",
    [
        ("2/3", "1/5", "QQ", 7, 3 * pow(10, -1, 343) % 343),
        ("1/(1 + x)", "1/(1 - x)", "QQ(x)", "x", "1 + 2x + 2x^2"),
        ("2 - x", 1, "ZZ[x]", "x", "1/2 + x/4 + x^2/8"),
        ("1/2 - x/3", "1/5", "QQ[x]", "x", "2/5 + 4x/15 + 8x^2/45"),
        ("1 - zeta3*x", 1, "QQ(zeta3)[x]", "x", "1 + zeta3*x + zeta3^2*x^2"),
    ],
)
def test_denominators_are_expanded_too(A, b, name, modulus, expected):
    assert el.series_solve([[A]], [b], modulus, 3, domain=name) == el.matrix([expected])


def test_empty_systems_have_empty_series():
    A, B = el.ZZ.blocks.zeros((0, 0)), el.ZZ.blocks.zeros((0, 2))
    assert el.series_solve(A, B, 7, 3) == el.high_order_lift(A, B, 7, 10**9, 3) == B
    assert el.integrality_certificate(A, B, [[1], [1]]).check()


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: el.series_solve([[6]], [1], 10, 3), el.InputError, "10.*not coprime"),
        (lambda: el.high_order_lift([["x"]], [1], "x^2 + x", 9, 1), el.InputError, "not coprime"),
        (lambda: el.integrality_certificate([[6]], [1], [6], 3), el.InputError, "not coprime"),
        (lambda: el.series_solve([[1]], ["1/7"], 7, 3), el.InputError, "denominator"),
        (lambda: el.series_solve([[0]], [1], 7, 3), el.SingularMatrix, "singular"),
        (lambda: el.integrality_certificate([[0]], [1], [1]), el.SingularMatrix, "singular"),
        (lambda: el.series_solve([[2]], [1], 1, 3), el.InputError, "above 1"),
        (lambda: el.series_solve([[2]], [1], -7, 3), el.InputError, "above 1"),
        (lambda: el.series_solve([["x"]], [1], 7, 3), el.InputError, "positive degree"),
        (lambda: el.series_solve([[2]], [1], None, 3), el.InputError, "modulus"),
        (lambda: el.series_solve([[2]], [1], "7 +", 3), el.InputError, "modulus"),
        (lambda: el.series_solve([[2]], [1], 7, -1), el.InputError, "order.*negative"),
        (lambda: el.high_order_lift([[2]], [1], 7, 1.5, 1), el.InputError, "start.*integer"),
        (lambda: el.series_solve([[2, 1]], [1], 7, 3), el.InputError, "square"),
        (lambda: el.series_solve([[2]], [1], 3, 3, domain="GF(7)"), el.InputError, "GF"),
        (
            lambda: el.series_solve([[2]], [1], 7, 3, method="lu"),
            el.NoMethod,
            "not serve the task series",
        ),
        (lambda: el.series_solve([[2]], [1], 7, 10**15), el.LimitExceeded, "digits"),
        (lambda: el.series_solve([["1 - x"]], [1], "x", 10**15), el.LimitExceeded, "degree"),
        (lambda: el.integrality_certificate([[2]], [1], [1, 1]), el.InputError, "T has 2 rows"),
        (lambda: el.is_unimodular([["1/2"]]), el.InputError, "entries in ZZ"),
    ],
)
def test_mistakes_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("name", ["QQ[x]", "QQ(zeta3)[x]"])
def test_coefficients_that_would_outgrow_the_limit_are_refused(name):
    with el.limits(digits=1000), pytest.raises(el.LimitExceeded, match="digits"):
        el.high_order_lift([["1 - 2x"]], [1], "x", 10**6, 1, domain=name)
