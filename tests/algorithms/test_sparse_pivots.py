"""Exact sparse elimination and sparse determinants, against FLINT on dense copies."""

import itertools
import math

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exalift as el
from exalift.core.sparse import as_sparse
from exalift.domains.integers import blocks

generators = st.integers(0, 2**32).map(np.random.default_rng)
POOLS = [
    [1, -1],
    [1, -1, 1, 2, -2, 3],
    [2, -2, 4, 6, 1],
    [1, -1, 2**20 + 7, -(2**31), 2**62 + 1],
    [1, -1, 2**63 - 1, -(2**63), 2**70],
]
METHOD = {"method": "sparse-pivots"}


@pytest.fixture(scope="module", params=["in use", "generic"])
def either_elimination(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "NATIVE", blocks.NATIVE and request.param == "in use")
        yield


def sample(rng, is_square=False):
    m, n = (int(k) for k in rng.choice([1, 4, 9, 16], 2))
    n = m if is_square else n
    pool = np.array(POOLS[rng.integers(len(POOLS))], object)
    used = rng.random((m, n)) < rng.choice([1.5, 3, 6]) / max(m, n)
    if is_square:
        used[np.arange(n), rng.permutation(n)] = rng.random() < 0.9
    rows = (rng.choice(pool, (m, n)) * used).tolist()
    if rng.random() < 0.2:
        rows[-1] = [a - b for a, b in zip(rows[0], rows[m // 2], strict=True)]
    return as_sparse(el.matrix(rows)), flint.fmpz_mat(rows)


def band(n, diagonals):
    places = ((i, i + k, a) for i in range(n) for k, a in diagonals.items())
    return el.matrix({(i, j): a for i, j, a in places if 0 <= j < n}, shape=(n, n))


def simplex_boundary(vertices, size):
    index = {f: j for j, f in enumerate(itertools.combinations(range(vertices), size - 1))}
    faces = list(enumerate(itertools.combinations(range(vertices), size)))
    entries = {(i, index[f[:k] + f[k + 1 :]]): (-1) ** k for i, f in faces for k in range(size)}
    return el.matrix(entries, shape=(len(faces), len(index)))


@given(rng=generators)
def test_the_rank_and_the_invariant_factors_are_kept(either_elimination, rng):
    A, reference = sample(rng)
    assert el.rank(A, **METHOD) == reference.rank()
    factors = el.invariant_factors(A, method="projection")
    assert factors == el.invariant_factors(A, method="euclid")
    if A.entry_size < 8:  # FLINT's own may take very long on others
        assert factors == [reference.snf()[i, i] for i in range(min(A.shape))]


@given(rng=generators)
def test_the_determinant_is_that_of_the_pivots_and_the_core(either_elimination, rng):
    A, reference = sample(rng, is_square=True)
    assert el.det(A, **METHOD) == reference.det()


@given(rng=generators)
def test_leading_units_give_the_echelon_forms(either_elimination, rng):
    A, reference = sample(rng)
    assert el.hermite_form(A, **METHOD).tolist() == reference.hnf().tolist()
    assert el.rref(A, **METHOD)[0].tolist() == flint.fmpq_mat(reference).rref()[0].tolist()
    assert el.nullspace(A, **METHOD) == el.nullspace(A, method="bareiss")


def test_polynomials_take_the_same_pivots():
    A = el.matrix(
        [[1, "x", 0, 2], ["x", 0, "x", 0], [0, "x^2", "x + 1", 0], [0, 0, "x", 1]], "QQ[x]"
    )
    for task in el.det, el.rank, el.hermite_form, el.nullspace:
        assert task(A, **METHOD) == task(A)
        assert task is el.det or task(A[:3, :], **METHOD) == task(A[:3, :])


def test_a_boundary_map_is_never_made_dense():
    A, rank = simplex_boundary(14, 4), math.comb(13, 3)
    with el.limits(entries=A.shape[0] * A.shape[1] // 10):
        assert el.rank(A) == rank
        assert el.invariant_factors(A) == [1] * rank + [0] * (A.shape[1] - rank)
        K, H = el.nullspace(A.T), el.hermite_form(A)
        assert K.shape[1] == A.shape[0] - rank and (A.T @ K).is_zero()
        assert H == el.rref(A)[0]


def test_fill_past_the_limit_is_refused(either_elimination):
    rng = np.random.default_rng(1)
    entries = {(i, int(j)): 1 for i in range(600) for j in rng.integers(0, 600, 9)}
    A = el.matrix(entries, shape=(600, 600))
    with el.limits(entries=6000), pytest.raises(el.LimitExceeded, match="factors"):
        el.invariant_factors(A)


def test_progress_can_end_the_elimination(either_elimination):
    def stop(stage, done, total):
        if stage == "sparse elimination":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        el.rank(simplex_boundary(14, 4), progress=stop)


@pytest.mark.parametrize("diagonals", [(-1, 2, -1), (-1, 4, -1), (2, 7, -3), (2, 2**70, 5)])
def test_the_determinant_of_a_band_obeys_its_recurrence(diagonals):
    (below, middle, above), n, dets = diagonals, 200, (0, 1)
    for _ in range(n):
        dets = dets[1], middle * dets[1] - below * above * dets[0]
    A = band(n, {-1: below, 0: middle, 1: above})
    assert el.det(A) == el.det(A, method="cramer") == el.det(A, method="dixon") == dets[1]


def test_primes_that_divide_a_pivot_cost_only_time():
    first_primes = [p for p in range(2**23, 2**23 - 700, -1) if flint.fmpz(p).is_prime()]
    entries = {(i, j): a for i, j, a in band(200, {-1: 2, 0: 5, 1: 3}).nonzeros()}
    for k, p in enumerate(first_primes):
        entries[4 * k, 4 * k] = p
    entries[0, 0] = entries[199, 199] = entries[0, 1] = entries[1, 0] = math.prod(first_primes)
    A = el.matrix(entries, shape=(200, 200))
    assert el.det(A, method="cramer") == flint.fmpz_mat(A.tolist()).det()


@pytest.mark.parametrize("repeats", [0, 5])
def test_the_rank_of_a_matrix_that_fills_in(repeats):
    rng, n = np.random.default_rng(2), 260
    M = rng.choice([1, -1, 2], (n, n)) * ((rng.random((n, n)) < 2.8 / n) | np.eye(n, dtype=bool))
    M[n - repeats :] = M[:repeats]
    reference = flint.fmpz_mat(M.tolist())
    assert el.rank(M, **METHOD) == reference.rank() and el.det(M) == reference.det()
