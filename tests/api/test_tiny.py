"""The path for tiny systems gives what the general path gives."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq, fmpz, fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.api import tiny
from exalift.core import Declined
from exalift.core.registry import REGISTRY
from exalift.kernels.backend import NATIVE
from exalift.kernels.tiny import ORDER

pytestmark = pytest.mark.skipif(not NATIVE, reason="the path is compiled")

FIRST_PRIME = 8388593
EDGES = [0, 1, FIRST_PRIME, 2**51 - 1, 2**51, -(2**51) - 1, 2**53 + 1, 2**63 - 1, -(2**63), 2**63]
SMALL = st.integers(-3, 3)
NUMBERS = [
    SMALL,
    st.integers(-99, 99) | st.builds(fmpz, SMALL),
    st.sampled_from(EDGES) | st.integers(-(2**62), 2**62),
    SMALL | st.fractions(-9, 9, max_denominator=7) | st.builds(fmpq, SMALL, st.integers(1, 2)),
    st.builds(Fraction, SMALL, st.integers(1, 2**33)),
    SMALL | st.sampled_from([True, 2.0, "1/2", None, [1]]),
]
DOMAINS = [None, None, el.ZZ, el.QQ, "GF(3)", el.GF(2), el.GF(65521), el.GF(2**64 - 59)]


def outcome(function, *operands, **options):
    try:
        x = function(*operands, **options)
    except (el.ExaliftError, TypeError) as error:
        return type(error), str(error)
    if not isinstance(x, el.Solution):
        return type(x), x
    rows = [[(type(a), a) for a in row] for row in x.to_python()]
    d = x.denominator
    return type(x), rows, x.numerator.domain, x.numerator, type(d), d, x.kernel, str(x)


def in_some_form(draw, rows, domain):
    form = draw(st.sampled_from(["lists", "lists", "tuples", "matrix", "array", "ragged"]))
    if form == "matrix":
        try:
            return el.matrix(rows, draw(st.sampled_from([domain, None])))
        except el.ExaliftError:
            return rows
    if form == "array" and all(type(a) is int and abs(a) < 2**63 for row in rows for a in row):
        return np.array(rows)
    if form == "ragged" and draw(st.booleans()):
        return [*rows[:-1], rows[-1][1:]]
    return [tuple(row) for row in rows] if form == "tuples" else rows


@settings(max_examples=150)
@given(st.data(), st.sampled_from(NUMBERS), st.sampled_from(DOMAINS), st.integers(1, 5))
def test_both_paths_give_the_same_results_types_and_errors(data, numbers, domain, n):
    def rows(m, n):
        return data.draw(
            st.lists(st.lists(numbers, min_size=n, max_size=n), min_size=m, max_size=m)
        )

    A = in_some_form(data.draw, rows(n, n + data.draw(st.sampled_from([0, 0, 0, 1]))), domain)
    B = rows(n, data.draw(st.integers(1, 2)))
    B = [row[0] for row in B] if data.draw(st.booleans()) else in_some_form(data.draw, B, domain)
    options = {"domain": domain} if domain and data.draw(st.integers(0, 3)) else {}
    for function, *operands in (el.solve, A, B), (el.inverse, A), (el.det, A), (el.rank, A):
        general = outcome(function, *operands, seed=0, **options)
        assert outcome(function, *operands, **options) == general


@pytest.mark.parametrize(
    "n, bits", [*product([1, 2, 4, 12, 26], [1, 7, 22, 51, 52, 63]), (ORDER, 1), (ORDER, 16)]
)
def test_every_size_is_solved_in_one_call(n, bits):
    words = np.random.default_rng(n).integers(-(2**bits), 2**bits, (n, n + 2))
    words[range(n), range(n)] = -(2**bits)
    A, B = words[:, :n].tolist(), words[:, n:].tolist()
    assert tiny.det(A, {}) == fmpz_mat(A).det() and tiny.rank(A, {}) == fmpz_mat(A).rank()
    if fmpz_mat(A).det():
        x = fmpz_mat(A).solve(fmpz_mat(B)).tolist()
        expected = [[Fraction(int(a.p), int(a.q)) for a in row] for row in x]
        assert tiny.solve(A, B, {}).to_python() == expected


@pytest.mark.parametrize("n", [1, 2, 8, 32])
def test_determinants_that_reach_the_bound_of_hadamard(n):
    signs = [[(-1) ** (i & j).bit_count() for j in range(n)] for i in range(n)]
    for c in [2**bits + step for bits in range(1, 63) for step in (-1, 0)]:
        A = [[c * a for a in row] for row in signs]
        assert tiny.det(A, {}) == fmpz_mat(signs).det() * c**n


@pytest.mark.parametrize("bits, sides, domain", [(62, 1, None), (7, ORDER, None), (7, 40, "GF(7)")])
def test_large_answers_are_left_to_the_general_path(bits, sides, domain):
    words = np.random.default_rng(1).integers(-(2**bits), 2**bits, (ORDER, ORDER + sides))
    A, B = el.matrix(words[:, :ORDER], domain), el.matrix(words[:, ORDER:], domain)
    assert tiny.solve(A, B, {}) is None
    x = el.solve(A, B)
    assert x.plan.method != "tiny" and A @ x.numerator == B * x.denominator


@pytest.mark.parametrize("domain", [None, "GF(101)", el.GF(2**64 - 59)], ids=str)
def test_views_of_matrices_are_read_in_their_own_order(domain):
    M = el.matrix(np.random.default_rng(2).integers(-50, 50, (9, 12)), domain)
    A, b = M[::-2, 1::2][:, :5].T, M.T[2:7, 3:4]
    assert tiny.solve(A, b, {}).numerator == el.solve(A, b, method="bareiss").numerator


def test_an_unlucky_prime_changes_nothing():
    A = [[FIRST_PRIME, 0], [0, 1]]
    assert el.solve(A, [1, 1]).to_python() == [[Fraction(1, FIRST_PRIME)], [1]]
    assert tiny.det(A, {}) == FIRST_PRIME and tiny.rank(A, {}) == 2
    assert tiny.rank([[FIRST_PRIME, 0], [0, 0]], {}) == 1


@pytest.mark.parametrize("options", [{}, {"domain": el.GF(2**64 - 59)}])
def test_the_plan_is_that_of_the_call_and_pickles(options):
    A = [[2, -1], [1, 3]]
    x = el.solve(A, [1, 0], **options)
    A[0][0] = 2**40
    with el.limits(memory=1):
        assert x.plan.method == "tiny" and x.plan.profile.size <= 2
    copy = pickle.loads(pickle.dumps(x))
    assert copy == x and str(copy.plan) == str(x.plan) and hash(copy) == hash(x)
    assert el.solve([[2, -1], [1, 3]], [1, 0], method=x.plan, **options) == x


def test_options_limits_and_plugins_get_the_general_path():
    class Idle:
        name, tasks = "idle", ("det",)

        def assess(self, profile):
            return Declined("it is idle")

        def run(self, problem, engine):
            raise AssertionError

    assert tiny.det([[2]], {}) == 2 and tiny.det([[2]], {"method": "bareiss"}) is None
    with el.limits(dimension=5):
        assert tiny.det([[2]], {}) is None
    el.register(Idle())
    try:
        assert tiny.det([[2]], {}) is None
    finally:
        REGISTRY.remove("idle")
    assert tiny.det([[2]], {}) == 2
