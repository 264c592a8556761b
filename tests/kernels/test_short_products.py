"""Products in integers of 16 bits: against their twins, and at the edges of their bounds."""

import math

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from kernel_samples import WORDS, residues, seeds, to_flint

from exalift.kernels import backend, bands, twins
from exalift.kernels.moduli import modulus

#: Those on both sides of 2^12, from where fewer terms are summed, and of 2^13, where B is cut.
SHORT = [3, 251, 4093, 4099, 8191, 8209, 65521]
BASIS = [5791, 5783, 5779, 5749, 5743, 5741, 5737, 5717, 5711, 5701, 5693]


@pytest.fixture(params=["avx512", "avx2"])
def loops(request):
    if not backend.NATIVE or not backend.loops.use(request.param):
        pytest.skip("this instruction set is not available")
    yield backend.loops
    backend.loops.use(backend.level)


def product_loop(module, p):
    return module.add_short_product if p < 2**16 else module.add_word_product


def check_constant_rows(loops, p, edges, inner):
    F = modulus(p)
    A = np.repeat(F.array(edges)[:, None], inner, axis=1)
    for start in 0, p // 2, p - 1:
        X = np.full((len(edges), len(edges)), F.array([start])[0])
        product_loop(loops, p)(X, A, A.T.copy(), p)
        expected = [inner * a * b + start for a in edges for b in edges]
        assert np.array_equal(X.ravel(), F.array(expected))


@pytest.mark.parametrize("p", [*SHORT, *WORDS])
@settings(max_examples=6)
@given(rng=seeds)
def test_the_product_equals_its_twin_and_keeps_to_its_view(loops, p, rng):
    F, sides = modulus(p), [rng.choice([0, 1, 5, 6, 7, 17, 33]) for _ in "mkn"]
    sides[rng.randrange(3)] = rng.choice([2, 129, 259])
    m, k, n = sides
    X, A, B = (residues(rng, F, a + 1, b + 2) for a, b in ((m, n), (m, k), (k, n)))
    expected = X.copy()
    product_loop(loops, p)(X[:m, 1:-1], A[1:, 2:], B[:k, :n], p)
    product_loop(twins, p)(expected[:m, 1:-1], A[1:, 2:], B[:k, :n], p)
    assert np.array_equal(X, expected)


@pytest.mark.parametrize("p", SHORT)
@pytest.mark.parametrize("inner", [128, 129, 256, 257, 513])
def test_the_largest_residues_and_digits(loops, p, inner):
    low_digit = p // 2 // 256 * 256 - 128
    check_constant_rows(loops, p, [p // 2, -(p // 2), low_digit, -low_digit, -128, 127], inner)


def test_factors_need_not_be_reduced(loops):
    X, top = np.zeros((1, 1)), 2**52 - 1
    loops.add_short_product(X, np.full((1, 3), float(top)), np.full((3, 1), -float(top)), 65521)
    assert X[0, 0] % 65521 == -3 * top * top % 65521


@pytest.mark.parametrize("count", range(5, 12))
@pytest.mark.parametrize("inner", [2, 256])
def test_the_largest_word_that_each_basis_takes(loops, count, inner):
    limit = min(2**64, math.isqrt(math.prod(BASIS[:count]) * 1000 // 1001 // inner))
    p = next(n for n in range(limit - 1 | 1, 0, -2) if flint.fmpz(n).is_prime())
    check_constant_rows(loops, p, [p // 2, p // 2 + 1, 1, p - 1, 2**32 - 1, 2**31], inner)


@pytest.mark.parametrize("q", [BASIS[0], BASIS[-1]])
def test_the_largest_residues_of_a_word(loops, q):
    others = math.prod(BASIS) // q
    edges = [q // 2, q // 2 + 1, q // 2 * others % q, -(q // 2) * others % q]
    check_constant_rows(loops, 2**64 - 59, edges, 513)


@pytest.mark.parametrize("p", [3, 65521, 2**61 - 1, 2**127 - 1])
def test_threads_share_the_rows_of_any_layout(monkeypatch, p):
    monkeypatch.setenv("EXALIFT_THREADS", "2")
    monkeypatch.setattr(bands, "_THREAD_SECONDS", 1e-9)
    F, rng = modulus(p), np.random.default_rng(0)
    A, B = (F.from_integers(rng.integers(-(2**63), 2**63, (40, n))) for n in (301, 30))
    assert to_flint(F, F.matmul(A.T, B[::-1])) == to_flint(F, A.T) * to_flint(F, B[::-1])


def test_arguments_that_do_not_fit_are_refused(loops):
    X, W = np.zeros((2, 2)), np.zeros((2, 2), np.uint64)
    for p, *arrays in (
        (2, X, X, X),
        (7, X, X, X[:1]),
        (7, X, X.T, X),
        (2**32, W, W, W),
        (7, W, W, W),
    ):
        with pytest.raises(ValueError):
            product_loop(loops, p)(*arrays, p)
    loops.use("baseline")
    with pytest.raises(ValueError, match="AVX2"):
        loops.add_short_product(X, X, X, 7)
