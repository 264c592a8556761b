"""Sparse storage gives the results of dense storage, in memory that follows the nonzeros."""

import pickle
import random
import tracemalloc

import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given
from random_systems import entry, seeds

import exalift as el
from exalift.algorithms.elimination import echelon as shapes
from exalift.core import sparse
from exalift.kernels.primes import prime_stream

DOMAINS = ["ZZ", "QQ", "GF(2)", "GF(65521)", "GF(2^61-1)", "GF(2^89-1)", "QQ(zeta5)"]


@pytest.fixture(scope="module", autouse=True)
def eliminate_even_small_matrices_as_they_are():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sparse, "_elimination_pays", lambda shape, nonzeros: min(shape) > 0)
        patch.setattr(shapes, "_GROUP_ENTRIES", 20)
        yield


def scattered(D, rng, m, n, diagonal=False):
    places = [(rng.randrange(m), rng.randrange(n)) for _ in range(rng.randint(0, 2 * (m + n)))]
    places += zip(range(m), rng.sample(range(n), n), strict=True) if diagonal else []
    bits = rng.choice([0, 0, 4, 70])
    entries = {place: entry(D, rng, 1, bits) for place in places}
    if D.working_ring is not D or D.generators:
        entries = {place: a * D(f"1/{rng.choice([1, 2, 4])}") for place, a in entries.items()}
    return el.matrix(entries, D, shape=(m, n))


def outcome(A, b, **options):
    try:
        x = el.solve(A, b, **options)
    except el.InconsistentSystem as error:
        assert (error.certificate @ A).is_zero() and not (error.certificate @ b).is_zero()
        return None
    return x, x.is_unique, x.kernel


@pytest.mark.parametrize("name", DOMAINS)
@given(rng=seeds)
def test_any_shape_agrees_with_dense_elimination(name, rng):
    D, m, n = el.domain(name), rng.randint(1, 9), rng.randint(1, 9)
    A = scattered(D, rng, m, n)
    A = A[:, [rng.choice([j, j, j, j // 2]) for j in range(n)]]
    b = rng.choice([A @ scattered(D, rng, n, 2), scattered(D, rng, m, 1)])
    assert outcome(A, b) == outcome(A.dense(), b.dense(), method="bareiss")
    assert el.rank(A) == el.rank(A.dense(), method="bareiss")
    assert el.nullspace(A).blocks.is_sparse


@pytest.mark.parametrize("name", DOMAINS)
@given(rng=seeds)
def test_every_method_takes_a_sparse_square_system(name, rng):
    D, n = el.domain(name), rng.randint(1, 9)
    A, b = scattered(D, rng, n, n, diagonal=True), scattered(D, rng, n, 2)
    expected, plan = outcome(A.dense(), b, method="bareiss"), el.plan(A, b)
    assert plan.profile.is_sparse
    for method in [name for name, verdict in plan.candidates if hasattr(verdict, "seconds")]:
        assert outcome(A, b, method=method) == expected
    for method, verdict in el.plan(A, task="det").candidates:
        if hasattr(verdict, "seconds"):
            assert el.det(A, method=method) == el.det(A.dense(), method="bareiss")


@pytest.mark.parametrize("name", [*DOMAINS, "GF(3^2)", "QQ[x]", "GF(5)[x]", "QQ(x)", "QQ[x,y]"])
@given(rng=seeds)
def test_arithmetic_agrees_with_dense_storage(name, rng):
    D, m, n = el.domain(name), rng.randint(1, 6), rng.randint(1, 6)
    A, B, C = scattered(D, rng, m, n), scattered(D, rng, m, n), scattered(D, rng, n, 3)
    a, b, c = A.dense(), B.dense(), C.dense()
    assert (A + B, A - B, A @ C, A * 3, A.T) == (a + b, a - b, a @ c, a * 3, a.T)
    assert (A.hstack(B), A[::2, [0, 0]]) == (a.hstack(b), a[::2, [0, 0]])
    assert (A @ C).blocks.is_sparse and A[m - 1, 0] == a[m - 1, 0]
    assert (copy := pickle.loads(pickle.dumps(A))) == a and copy.blocks.is_sparse


@pytest.mark.parametrize("name", ["ZZ", "QQ", "GF(7)", "QQ(zeta5)"])
def test_a_product_with_a_dense_matrix_sums_each_row(name):
    D, rng = el.domain(name), random.Random(1)
    A, B = scattered(D, rng, 90, 80), scattered(D, rng, 80, 2).dense()
    assert A @ B == A.dense() @ B


def test_sums_of_words_do_not_wrap_around():
    big = 2**62
    A = scipy.sparse.coo_array((np.full(3, big), ([0] * 3, [0] * 3)), shape=(1, 1))
    assert el.matrix(A)[0, 0] == 3 * big


def test_unlucky_primes_only_cost_time():
    bad = int(np.prod(np.array(prime_stream()[range(5)], object)))
    A = el.matrix({(0, 0): bad, (1, 0): 1, (1, 1): 1, (2, 2): 2}, shape=(3, 3))
    assert el.solve(A, [1, 0, 0], method="dixon").denominator == bad
    assert el.det(A, method="cramer") == 2 * bad


def test_a_function_takes_a_dict_with_its_shape():
    assert el.solve({(0, 0): 2, (1, 1): 1}, [4, 1], shape=(2, 2)).to_python() == [[2], [1]]
    assert el.nullspace({(5, 5): 1}, shape=(10**5, 10**5)).shape == (10**5, 10**5 - 1)


def test_sparse_input_stays_sparse():
    rows = [[0, 2, 0], [3, 0, 0]]
    for source in scipy.sparse.csr_array(rows), scipy.sparse.dok_matrix(np.array(rows, float)):
        assert (A := el.matrix(source)).blocks.is_sparse and A == el.matrix(rows)
    A = el.matrix(sympy.SparseMatrix(rows))
    assert A.blocks.is_sparse and isinstance(A.to_sympy(), sympy.SparseMatrix)


@pytest.mark.parametrize(
    "entries, shape, message",
    [
        ({(0, 0): 1}, None, "needs the shape"),
        ({(2, 0): 1}, (2, 2), "no place in a 2×2"),
        ({}, (0, -1), "not be negative"),
        ({0: 1}, (2, 2), "pair of integers"),
        ({(1, 0): 0.5}, (2, 2), "row 2, column 1: the float"),
    ],
)
def test_a_bad_dict_is_refused(entries, shape, message):
    with pytest.raises(el.InputError, match=message):
        el.matrix(entries, shape=shape)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ZZ", "GF(65521)"])
def test_a_band_of_50000_unknowns_takes_little_memory(name, monkeypatch):
    monkeypatch.undo()
    n, rng = 50_000, np.random.default_rng(0)
    bands = [rng.integers(1, 10, n - abs(k)) + 40 * (k == 0) for k in range(-2, 3)]
    A, x = scipy.sparse.diags_array(bands, offsets=range(-2, 3), dtype=int), rng.integers(-9, 9, n)
    tracemalloc.start()
    solution = el.solve(A, A @ x, domain=name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert solution.numerator == el.matrix(x, name) and peak < 200e6
