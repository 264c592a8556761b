"""Square systems: every method equals Bareiss, and Bareiss equals FLINT."""

import itertools
import math
import random

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_systems import dense, entry, seeds

import exalift as el
from exalift.algorithms.lifting.dixon import expansion
from exalift.algorithms.lifting.moduli import MatrixLifting, find_lifting, lucky_modulus
from exalift.core import Engine, Quotient
from exalift.core.proof import follows_from_congruence
from exalift.kernels.primes import prime_stream

LIFTABLE = [
    "ZZ",
    "GF(2)[x]",
    "GF(7)[x]",
    "GF(65521)[x]",
    "GF(2^31-1)[x]",
    "GF(2^64-59)[x]",
    "GF(2^127-1)[x]",
    "QQ[x]",
    "QQ(zeta7)",
    "QQ[a]/(a^3 - 2)",
]
DOMAINS = [
    *LIFTABLE,
    "QQ",
    "GF(2)",
    "GF(2^127-1)",
    "GF(3^2)",
    "ZZ[x]",
    "GF(5)(x)",
    "QQ[a]/(3a^2 + a - 5)",
]


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except el.SingularMatrix:
        return "singular"


@pytest.mark.parametrize("name", DOMAINS)
@settings(max_examples=8)
@given(rng=seeds)
def test_every_method_equals_bareiss(name, rng):
    D, n = el.domain(name), rng.randint(1, 4)
    A = dense(D, rng, n, n, rng.randint(0, 2), rng.choice([1, 30, 70]))
    B = dense(D, rng, n, rng.randint(0, 2), rng.choice([0, 5]), rng.choice([1, 90]))
    if rng.random() < 0.3 and D.fraction_field is D and D.characteristic != 2:
        A, B = A * "1/2", B * "3/4"
    det, ratio = el.det(A, method="bareiss"), outcome(el.cramer, A, B, method="bareiss")
    if ratio == "singular":
        B = A @ B
    else:
        assert ratio.denominator == det and A @ ratio.numerator == det * B
    expected = el.solve(A, B, method="bareiss")
    assert A @ expected.numerator == expected.denominator * B
    has_images = D.working_ring.images is not None
    for method in ["lu", "dixon", *["multimodular", "cramer", "race"] * has_images]:
        solution = el.solve(A, B, method=method, seed=rng.getrandbits(32))
        assert solution == expected and solution.plan.method == method
    for method in [None, "lu", *["cramer"] * has_images, *["dixon"] * (name in LIFTABLE[:7])]:
        assert el.det(A, method=method) == det
        assert outcome(el.cramer, A, B, method=method) == ratio


@given(rng=seeds, bits=st.sampled_from([1, 7, 15, 21, 22, 23, 31, 51, 52, 63, 64, 200]))
def test_integer_systems_agree_with_flint(rng, bits):
    n, edge = rng.choice([1, 5, 34]), [2**bits - 1, -(2**bits), 2**bits - 2, 0]
    rows, b = ([[rng.choice(edge) for _ in range(k)] for _ in range(n)] for k in (n, 2))
    det = flint.fmpz_mat(rows).det()
    assert all(el.det(rows, method=m) == det for m in ("bareiss", "dixon", "cramer", "flint"))
    if det:
        N, d = flint.fmpz_mat(rows).solve(flint.fmpz_mat(b)).numer_denom()
        for method in "bareiss", "dixon", "race", "flint":
            s = el.solve(rows, b, method=method)
            assert (s.numerator.tolist(), s.denominator) == (N.tolist(), d)


def test_a_system_large_enough_for_panels():
    A = el.matrix(np.random.default_rng(0).integers(-1, 2, (400, 400)))
    b = el.matrix(list(range(400)))
    s, p = el.cramer(A, b, method="dixon"), 2**61 - 1
    assert A @ s.numerator == s.denominator * b
    assert s.denominator % p == int(flint.nmod_mat(A.tolist(), p).det())


@pytest.mark.parametrize("name", LIFTABLE)
@pytest.mark.parametrize("fast", [True, False])
@settings(max_examples=6)
@given(rng=seeds, k=st.integers(1, 6))
def test_k_digits_solve_the_system_to_order_k(name, fast, rng, k):
    D, n = el.domain(name), rng.randint(1, 3)
    A, B, adic = dense(D, rng, n, n, 2, rng.choice([3, 40])), dense(D, rng, n, 2, 9, 120), D.adic
    if D.is_zero(el.det(A)):
        A = D.blocks.identity(n)
    X, C = lucky_modulus(adic, A, Engine(seed=0))
    lifting = (
        find_lifting(adic, A, 2, 100, Engine(seed=0)) if fast else MatrixLifting(adic, A, C, X)
    )
    digits = list(itertools.islice(expansion(lifting, B), k))
    U = adic.assemble(lifting.join(digits), adic.base.one, B.shape).numerator
    assert adic.reduce(B - A @ U, adic.base.power(lifting.modulus, k)).is_zero()


@pytest.mark.parametrize(
    "name, order", [("ZZ", 1), ("QQ[x]", 1), ("QQ(zeta5)", 5), ("QQ[a]/(a^2 - 2)", 1)]
)
@pytest.mark.parametrize("method", ["dixon", "multimodular", "cramer", "race"])
@pytest.mark.parametrize("step", [1, 2])
def test_unlucky_primes_change_nothing(name, order, method, step):
    D, m = el.domain(name), math.prod(prime_stream(order)[range(40)][::step])
    g = next(iter(D.generators.values()), D.one)
    for rows, b in (
        ([[m * g + m, g], [0, 1]], [2, 1]),
        ([[1, 0], [0, 1]], [m + 1, m * g]),
        ([[m * g + 1, 1], [1, 0]], [1, g]),
    ):
        assert el.solve(rows, b, domain=D, method=method) == el.solve(
            rows, b, domain=D, method="lu"
        )
        assert el.det(rows, domain=D, method="cramer") == el.det(rows, domain=D, method="lu")


@pytest.mark.parametrize("p", [2, 3, 11, 101])
@pytest.mark.parametrize("method", ["dixon", "multimodular", "cramer", "race"])
def test_a_determinant_that_vanishes_at_every_point(p, method):
    D = el.GF(p)["x"]
    A = dense(D, random.Random(p), 3, 3, 1) @ el.matrix(
        [[f"x^{p} - x", 1, 0], [0, "x", 1], [0, 0, 1]], D
    )
    A = A if el.det(A) else el.matrix([[f"x^{p} - x", 1, 0], [0, "x", 1], [0, 0, 1]], D)
    assert el.solve(A, [1, 2, "x"], method=method) == el.solve(A, [1, 2, "x"], method="bareiss")


@pytest.mark.parametrize("name", LIFTABLE)
@pytest.mark.parametrize("method", ["bareiss", "lu", "dixon", "multimodular", "cramer", "race"])
def test_a_singular_matrix_is_proved_singular(name, method):
    D, rng = el.domain(name), random.Random(name)
    with pytest.raises(el.SingularMatrix):
        el.inverse(dense(D, rng, 4, 3) @ dense(D, rng, 3, 4), method=method)


@pytest.mark.parametrize("name", ["ZZ", "GF(65521)[x]", "QQ[x]", "QQ(zeta7)"])
@pytest.mark.parametrize("method", ["dixon", "multimodular", "race"])
def test_a_small_answer_ends_the_work_early(name, method):
    D, rng, reports = el.domain(name), random.Random(1), []
    n = 90 if name in ("ZZ", "GF(65521)[x]") else 30  # so that an attempt is worth its cost
    A, x = dense(D, rng, n, n, 2, 40), dense(D, rng, n, 1, 1)
    s = el.solve(A, A @ x, method=method, progress=lambda *report: reports.append(report))
    _, done, total = reports[-1]
    assert s.numerator == x and s.denominator == 1 and done < total / 3


def test_lifting_that_the_planner_chose_first_looks_for_a_tiny_answer(monkeypatch):
    monkeypatch.setattr("exalift.plugins.dixon._LOOK_SHARE", 1)
    rng, stages = random.Random(1), set()
    A, x = dense(el.ZZ, rng, 200, 200, bits=60), dense(el.ZZ, rng, 200, 1)
    s = el.solve(A, A @ x, progress=lambda stage, *_: stages.add(stage))
    assert s.plan.method == "dixon" and s.numerator == x and "lifting" not in stages
    assert A @ (s := el.solve(A, x)).numerator == x * s.denominator


def test_a_congruence_proves_nothing_that_is_too_large():
    A, B, M = el.matrix([[1]]), el.matrix([[1 + 2**40]]), el.ZZ(2**40)
    assert not follows_from_congruence(el.ZZ.adic, A, B, Quotient(A, el.ZZ.one), M)
    assert follows_from_congruence(el.ZZ.adic, A, A, Quotient(A, el.ZZ.one), M)


@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(7)", "GF(2)[x]", "QQ(zeta5)"])
@pytest.mark.parametrize("method", [None, "dixon", "bareiss"])
@pytest.mark.parametrize("shape, rank", [((4, 4), 4), ((4, 4), 2), ((2, 4), 2)])
def test_a_prepared_matrix_solves_like_any_other(name, method, shape, rank):
    D, rng = el.domain(name), random.Random(2)
    A = dense(D, rng, shape[0], rank, 1) @ dense(D, rng, rank, shape[1], 1)
    prepared = el.prepare(A, method=method)
    for b in A @ dense(D, rng, 4, 2) * entry(D, rng), A[:, :1]:
        assert prepared.solve(b) == el.solve(A, b)


def test_a_plan_names_every_candidate_and_replays():
    plan = el.plan([[2, 1], [1, 3]], [1, 0])
    assert all(name in str(plan) for name in ("dixon", "bareiss", "lu", "cramer", "2×2"))
    assert el.solve([[5, 1], [1, 3]], [1, 1], method=plan).plan.method == plan.method


def test_large_input_goes_to_our_own_lifting():
    assert el.plan(np.random.default_rng(0).integers(-128, 128, (500, 500))).method == "dixon"


def test_no_global_random_state_is_touched():
    before = random.getstate(), np.random.get_state()[1].tolist()
    el.solve([[2, 1, 0], [1, 3, 1]], [1, 0], method="dixon")
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: el.matrix([[1, 2], [3]]), el.InputError, "row 2"),
        (lambda: el.matrix([[1, 0.1]]), el.InputError, "row 1, column 2.*floats="),
        (lambda: el.solve([[1, 2]], [1, 2]), el.InputError, "1 rows.*has 2"),
        (lambda: el.det([[1, 2]]), el.InputError, "square"),
        (lambda: el.GF(15), el.InputError, "not a prime"),
        (lambda: el.solve([[1]], [1], method="dixn"), el.InputError, "dixn.*dixon"),
        (lambda: el.rank([[1]], method="dixn"), el.InputError, "dixn"),
        (
            lambda: el.solve([[1]], [1], domain="GF(7)", method="race"),
            el.NoMethod,
            "no homomorphic",
        ),
        (lambda: el.matrix([["1/7"]], "GF(7)"), el.InputError, "division by zero"),
    ],
)
def test_mistakes_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("method", ["bareiss", "dixon", "multimodular", "cramer", "race"])
@pytest.mark.parametrize(
    "domain, rows, b, numerators, denominator",
    [
        ("ZZ", [[2, 1], [1, 2]], [1, 0], [2, -1], 3),
        ("ZZ", [[3]], [1], [1], 3),
        ("ZZ", [[15]], [1], [1], 15),
        ("ZZ", [[-10]], [1], [-1], 10),
        ("GF(5)[x]", [["1 - x"]], ["1 + x^3"], ["4 + 4x^3"], "x + 4"),
        ("GF(2)[x]", [["x^2 + x"]], [1], [1], "x^2 + x"),
        ("GF(5)[x]", [["x"]], [1], [1], "x"),
        ("ZZ[x]", [["-2x", 0], [0, 4]], [1, 2], [-1, "x"], "2x"),
    ],
)
def test_worked_examples_and_counterexamples(method, domain, rows, b, numerators, denominator):
    s, D = el.solve(rows, b, domain=domain, method=method), el.domain(domain)
    assert (s.numerator, s.denominator) == (el.matrix(numerators, D), D(denominator))
    assert s.numerator.domain == D


def test_the_worked_inverse():
    s = el.inverse([[1, 1], ["x", 1]])
    assert (s.numerator, str(s.denominator)) == (el.matrix([[-1, 1], ["x", -1]]), "x - 1")


def test_a_denominator_with_fractions_in_it_is_cleared_once():
    assert el.solve([[1]], ["4/(x + 1/2)"]).to_matrix() == el.matrix(["8/(2*x + 1)"])
