"""The sparse loops, native and in Python, against FLINT's dense routines."""

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exalift.kernels import backend, sparse, sparse_lu, sparse_twins
from exalift.kernels.moduli import modulus
from exalift.kernels.sparse import Pattern

PRIMES = [2, 3, 8388593, 2**31 - 1, 2**64 - 59]
generators = st.integers(0, 2**32).map(np.random.default_rng)
native = pytest.mark.skipif(not backend.NATIVE, reason="the native loops are not in use")


@pytest.fixture(scope="module", params=["in use", "twins"], autouse=True)
def loops(request):
    with pytest.MonkeyPatch.context() as patch:
        for module in (sparse, sparse_lu) if request.param == "twins" else ():
            patch.setattr(module, "loops", sparse_twins)
        yield


def sample(rng, m, n, p, diagonal):
    used = rng.random((m, n)) < rng.choice([1, 3, 8]) / max(m, n)
    if diagonal:
        used[np.arange(n), rng.permutation(n)] = True
    M = rng.choice(np.array([1, p - 1, p // 2, p // 3 + 1], object), (m, n)) * used
    pattern, F = Pattern(*np.nonzero(used), (m, n)), modulus(p)
    return M, pattern, F, F.from_integers(M[used])


def reference(M, p):
    return flint.nmod_mat(*M.shape, M.ravel().tolist(), p)


@pytest.mark.parametrize("p", PRIMES)
@given(rng=generators)
def test_factors_give_the_determinant_and_solve(p, rng):
    n = int(rng.choice([1, 5, 20, 90]))
    M, pattern, F, residues = sample(rng, n, n, p, rng.random() < 0.9)
    factors, det = pattern.factor(F, residues), int(reference(M, p).det())
    assert (int(F.to_integers(factors.det())[0]) if factors else 0) == det
    for width in (1, 3) if factors else ():
        B = rng.integers(0, min(p, 2**62), (n, width))
        X = F.to_integers(factors.solver()(F.from_integers(B)))
        assert reference(M, p) * reference(X, p) == reference(B, p)


@pytest.mark.parametrize("p", PRIMES)
@given(rng=generators)
def test_profiles_are_those_of_the_echelon_form(p, rng):
    m, n = (int(k) for k in rng.choice([1, 6, 50], 2))
    M, pattern, F, residues = sample(rng, m, n, p, False)
    echelon, rank = reference(M, p).rref()
    pivots = [next(j for j in range(n) if echelon[i, j] != 0) for i in range(rank)]
    for leftmost in True, False:
        rows, columns = pattern.profile(F, residues, leftmost)
        assert len(rows) == len(columns) == rank == reference(M[rows][:, columns], p).rank()
        assert columns == pivots or not leftmost
    # With a pivot withheld, the places alone must not explain every column.
    assert not rank or pivots[-1] in pattern.doubtful_columns(np.array(pivots[:-1], int), True)


@pytest.mark.parametrize("length", [127, 128, 129, 700])
def test_long_rows_of_the_largest_residues_are_exact(length):
    F = modulus(8388593)
    pattern = Pattern(np.zeros(length, int), np.arange(length), (1, length))
    top = np.full((1, length, 1), float(F.p // 2))
    out = pattern.accumulator(F, top)(top[:, :1].copy(), top)
    assert int(out[0, 0, 0]) % F.p == (length * (F.p // 2) ** 2 + F.p // 2) % F.p


@pytest.mark.parametrize("terms", [2**17, 2**18 + 9])
def test_a_sweep_of_the_largest_residues_is_exact(terms):
    p, one = 8388593, np.ones(1, np.uint64)
    X, weights = np.full((2, 1), p - 1, np.uint64), np.full(terms, p - 1, np.uint64)
    places = np.zeros(1, int), one, np.array([0, terms]), np.ones(terms, int)
    sparse_lu.loops.sparse_sweep(*places, weights, X, p)
    assert X[0, 0] == (terms - 1) % p


@native
def test_indices_outside_the_matrix_are_refused():
    starts, columns, words = np.array([0, 1]), np.array([5]), np.ones(1, np.uint64)
    stack, marks, loops = np.ones((1, 1, 1)), np.ones(1, bool), backend.loops
    for call in (
        lambda: loops.sparse_eliminate(starts, columns, words, 1, 7, False, 0, 9),
        lambda: loops.sparse_blocks(starts, columns, columns.copy(), columns.copy()),
        lambda: loops.sparse_spanned(starts, columns, 1, marks, marks.copy()),
        lambda: loops.sparse_sweep(starts[:1], words, starts, columns, words, words[None], 7),
        lambda: loops.sparse_multiply(starts, columns, stack[0], stack, np.array([7.0]), stack * 0),
    ):
        with pytest.raises(ValueError, match=r"inside|range"):
            call()
