"""Rational reconstruction and Padé approximation, against the plain Euclidean algorithm."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exalift as el
from exalift.algorithms.common.reconstruction import rational_reconstruction, vector_reconstruction
from exalift.core import Bounds
from exalift.kernels import backend, lattice, twins

seeds = st.integers(0, 2**32).map(random.Random)
RINGS = {"ZZ": 9000, "GF(2)[x]": 300, "GF(65521)[x]": 200, "GF(2^61-1)[x]": 900, "GF(2^8)[x]": 90}


def element(R, rng, size):
    """An element of exactly this size."""
    if R is el.ZZ:
        return R(rng.getrandbits(size - 1) + 2 ** (size - 1))
    K = R.base
    return R.from_coefficients([*(K.random_element(rng) for _ in range(size - 1)), K.one])


def plain(R, u, M, bounds):
    r0, r1, t0, t1 = M, R.divmod(u, M)[1], R.zero, R.one
    while R.size(r1) > bounds.numerator:
        q, r = R.divmod(r0, r1)
        r0, r1, t0, t1 = r1, r, t1, t0 - q * t1
    if R.size(t1) > bounds.denominator:
        return None
    return R.exact_quo(r1, R.unit(t1)), R.normalize(t1)


def test_every_small_fraction_is_found():
    for M in 64, 101, 127:
        for N in range(1, 5):
            bounds = Bounds(N, M.bit_length() - 2 - N)
            for e in range(1, 2**bounds.denominator):
                for a in range(1 - 2**N, 2**N):
                    if math.gcd(e, M) == math.gcd(a, e) == 1:
                        u = el.ZZ(a * pow(e, -1, M))
                        assert rational_reconstruction(el.ZZ, u, el.ZZ(M), bounds) == (a, e)


@pytest.mark.parametrize("name", RINGS)
@given(rng=seeds, planted=st.booleans())
def test_the_half_gcd_ends_where_euclid_does(name, rng, planted):
    R, size = el.domain(name), rng.randint(8, RINGS[name])
    M, N = element(R, rng, size), rng.randint(1, size - 3)
    u, bounds = element(R, rng, size - 1), Bounds(N, size - 2 - N)
    if planted:  # a short fraction makes one quotient huge
        a, e = (element(R, rng, rng.randint(1, bound)) for bound in bounds)
        u = a * R.xgcd(e, M)[1]
    assert rational_reconstruction(R, u, M, bounds) == plain(R, u, M, bounds)


def test_the_longest_chain_of_quotients():
    a, b = el.ZZ(1), el.ZZ(1)
    for _ in range(20000):
        a, b = a + b, a
    for N in 5, 7000, 13000:
        bounds = Bounds(N, a.bit_length())
        assert rational_reconstruction(el.ZZ, b, a, bounds) == plain(el.ZZ, b, a, bounds)


def test_a_vector_gets_the_least_common_denominator():
    M = el.ZZ(10007**8)
    U = el.matrix([n * pow(d, -1, int(M)) for n, d in [(1, 2), (-5, 12), (7, 1), (3, 35)]])
    Y, d = vector_reconstruction(el.ZZ, U, M, Bounds(40, 40), el.ZZ(2))
    assert (Y.entries(), d) == ([210, -175, 2940, 36], 420)
    assert vector_reconstruction(el.ZZ, U, M, Bounds(40, 3), el.ZZ(1)) is None


@pytest.mark.parametrize("loops", [backend.loops, twins], ids=["chosen", "twin"])
@pytest.mark.parametrize(("count", "N", "D"), [(2, 30, 30), (3, 300, 200), (5, 40, 90), (8, 60, 9)])
def test_residues_together_reveal_their_denominator_early(monkeypatch, loops, count, N, D):
    monkeypatch.setattr(lattice, "loops", loops)
    monkeypatch.setattr(lattice, "_LONG_BITS", 100)
    rng, M = random.Random(N), 8388593 ** ((N + D - min(N, D) * (count - 1) // count) // 22 + 2)
    d = rng.getrandbits(D) | 1
    numerators = [1, *(rng.randrange(-(2**N), 2**N) for _ in range(count - 1))]
    residues = [el.ZZ(a * pow(d, -1, M)) for a in numerators]
    assert lattice.common_denominator(residues, el.ZZ(M), N - D) == d


@pytest.mark.parametrize("method", ["dixon", "multimodular", "newton"])
@pytest.mark.parametrize("is_proportional", [False, True])
def test_a_joint_attempt_never_changes_the_answer(monkeypatch, method, is_proportional):
    """Where all unknowns are equal, their combinations tell no more than one of them does."""
    monkeypatch.setattr(type(el.ZZ), "joint_count", lambda self, work: 3)
    rng = random.Random(0)
    rows = [[rng.getrandbits(60) for _ in range(6)] for _ in range(6)]
    b = [rng.getrandbits(60) for _ in range(6)]
    if is_proportional:
        rows, b = [[rng.getrandbits(400)]], [rng.getrandbits(400)]
    assert el.solve(rows, b, method=method) == el.solve(rows, b, method="bareiss")
