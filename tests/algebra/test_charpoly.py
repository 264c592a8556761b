"""Characteristic polynomials, by every method, against FLINT and SymPy."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from spectral_samples import integers, with_repeated_blocks

import exalift as el
from exalift.core import Ring
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import loops
from exalift.kernels.moduli import Narrow

seeds = st.integers(0, 10**6).map(random.Random)
x = sympy.Symbol("x")


@settings(max_examples=20)
@given(seeds, st.integers(1, 14), st.sampled_from([2, 3, 65521, 2**61 - 1, 2**89 - 1]))
def test_every_method_agrees_with_flint_on_repeated_blocks(rng, n, p):
    rows = with_repeated_blocks(rng, n)
    expected = integers(flint.fmpz_mat(rows).charpoly())
    for method in "berkowitz", "flint", "hessenberg-images":
        assert integers(el.charpoly(rows, method=method)) == expected
    for method in "berkowitz", "krylov", "hessenberg":
        f = el.charpoly(rows, domain=el.GF(p), method=method, seed=rng.getrandbits(9))
        assert integers(f) == [c % p for c in expected]


@pytest.mark.parametrize("p", [2, 3, 8388587])
@pytest.mark.parametrize("n", [1, 31, 32, 33, 64, 290])
def test_the_compiled_loop_at_the_edges_of_its_tiles_and_sums(n, p):
    rng, F = np.random.default_rng(n), Narrow([p])
    assert p < NARROW_LIMIT
    extreme = rng.choice([p // 2, p // 2 - 1], (n, n))
    thin = rng.integers(p, size=(n, n)) * (rng.random((n, n)) < 2 / n)
    stack, out = F.reduce(np.array([extreme, thin], float)), np.empty((2, n + 1))
    loops.charpoly_stack(stack, np.full(2, float(p)), out)
    for A, row in zip([extreme, thin], F.to_integers(out).tolist(), strict=True):
        assert row == integers(flint.nmod_mat(A.tolist(), p).charpoly())


@pytest.mark.parametrize("p", [2, 65521])
def test_long_chains_are_taken_in_blocks(p):
    rows = with_repeated_blocks(random.Random(p), 90)
    f = el.charpoly(rows, domain=el.GF(p), method="krylov")
    assert integers(f) == integers(flint.nmod_mat(rows, p).charpoly())


def test_the_bound_holds_where_hadamards_inequality_is_an_equation():
    H = np.ones((1, 1), object)
    for _ in range(4):
        H = np.kron(H, np.array([[1, 1], [1, -1]], object))
    for bits in range(58, 68):
        rows = (H << bits).tolist()
        f = el.charpoly(rows, method="hessenberg-images")
        assert integers(f) == integers(flint.fmpz_mat(rows).charpoly())


@settings(max_examples=10)
@given(seeds, st.integers(1, 7))
def test_fractions_whose_denominators_hold_the_first_primes(rng, n):
    bottoms = [1, 2, 7, 8388587, 8388581 * 8388571, 3**50]
    rows = [[Fraction(rng.randint(-9, 9), rng.choice(bottoms)) for _ in range(n)] for _ in range(n)]
    A = el.matrix(rows, el.QQ)
    for method in "hessenberg-images", "common-denominator", "krylov":
        assert el.charpoly(A, method=method).coeffs() == A.to_flint().charpoly().coeffs()


DOMAINS = ["QQ[t]", "ZZ[t]", "GF(2)[t]", "GF(101)[t]", f"GF({2**61 - 1})[t]", "QQ(t)", "GF(3)(t)"]
DOMAINS += ["QQ(zeta5)", "QQ[a]/(a^2-7)", "QQ[a]/(2*a^3-a-5)", "QQ[a]/(a^5-a-1)", "GF(9)"]
DOMAINS += ["QQ[s,t]", "QQ(s,t)"]


@pytest.mark.parametrize("name", DOMAINS)
def test_the_polynomial_is_a_determinant(name):
    ring, rng, n = el.domain(name), random.Random(name), 3 if "s," in name else 5
    symbols = list(ring.generators.values())
    bottoms = [1, 1, 5] if name.startswith("QQ") else [1]
    bottoms += [symbols[0] + 1] * name.endswith("t)")

    def entry():
        return (rng.choice(symbols) ** rng.randint(0, 2) * rng.randint(-9, 9)) / rng.choice(bottoms)

    A = el.matrix([[entry() for _ in range(n)] for _ in range(n)], ring)
    f = el.charpoly(A)
    for point in range(n + 1):
        c = symbols[0] ** point + point
        value = sum((a * c**i for i, a in enumerate(f.coeffs())), ring.zero)
        assert value == el.det(ring.blocks.identity(n) * c - A)
    for method, verdict in el.plan(A, task="charpoly").candidates:
        if hasattr(verdict, "seconds") and (method != "krylov" or "t" not in name[-2:]):
            assert el.charpoly(A, method=method) == f
    assert pickle.loads(pickle.dumps(f)) == f


@pytest.mark.parametrize("name", ["QQ[a]/(a^2-7)", "QQ[a]/(a^3-3*a-1)"])
def test_a_number_field_at_the_primes_that_split_it(name):
    rng = random.Random(1)
    rows = [
        [f"{rng.randint(-9, 9)}/2 + {rng.randint(0, 9)}*a^2" for _ in range(14)] for _ in range(14)
    ]
    A = el.matrix(rows, name)
    assert el.charpoly(A, method="hessenberg-images") == el.charpoly(A, method="berkowitz")


class Words(Ring):
    """The integers modulo 2^8, which have zero divisors."""

    def __str__(self):
        return "words"

    def from_int(self, n):
        return flint.nmod(n, 256)


def test_a_ring_with_zero_divisors():
    rows = with_repeated_blocks(random.Random(5), 6)
    expected = [c % 256 for c in integers(flint.fmpz_mat(rows).charpoly())]
    assert integers(el.charpoly(rows, domain=Words())) == expected


@settings(max_examples=20)
@given(seeds, st.integers(1, 25))
def test_the_polynomial_is_the_product_over_the_strong_components(rng, n):
    entries = {(rng.randrange(n), rng.randrange(n)): rng.randint(1, 9) for _ in range(3 * n // 2)}
    A = el.matrix(entries, shape=(n, n))
    method = "components" if el.plan(A, task="charpoly").profile.hints < n else None
    assert integers(el.charpoly(A, method=method)) == integers(A.to_flint().charpoly())


def test_a_sparse_matrix_is_never_made_dense():
    n = 20_000
    entries = {(i, i + 1): 1 for i in range(n - 1)} | {(1, 0): 4, (7, 7): 3}
    f = el.charpoly(el.matrix(entries, shape=(n, n)))
    assert f.degree() == n and integers(f)[-5:] == [0, 12, -4, -3, 1]


def test_batches_go_to_an_executor():
    rows = [[f"t^{i * j % 4} + {i}" for j in range(5)] for i in range(5)]
    with ThreadPoolExecutor(2) as executor:
        for name in "QQ[t]", "GF(65521)[t]":
            f = el.charpoly(rows, domain=name, method="hessenberg-images", executor=executor)
            assert f == el.charpoly(rows, domain=name, method="berkowitz")


def test_the_symbol():
    f = el.charpoly([["a", "b"], ["c", "x"]])
    assert str(f) == "t^2 + (-a - x)*t + a*x - b*c"
    assert f == el.det([["t - a", "-b"], ["-c", "t - x"]]) == el.det([[f]])
    assert el.to_sympy(el.charpoly([[2]], sympy.Symbol("lambda"))) == sympy.Symbol("lambda") - 2
    assert str(el.charpoly(el.matrix([], shape=(0, 0)))) == "1"
    with pytest.raises(el.InputError, match="uses x"):
        el.charpoly([["x"]], "x")
    with pytest.raises(el.InputError, match="square matrix, but this one is 1×2"):
        el.charpoly([[1, 2]])
