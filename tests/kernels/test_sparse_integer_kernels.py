"""Exact elimination in words, and determinants that follow one schedule."""

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_samples import LARGEST_NARROW, native

from exalift.core.pivots import Rule
from exalift.kernels import backend, sparse_dets, sparse_twins
from exalift.kernels.moduli import Narrow
from exalift.kernels.primes import prime_stream
from exalift.kernels.sparse_pivots import split_words

generators = st.integers(0, 2**32).map(np.random.default_rng)
LARGEST = 2**63 - 1


def split(M, rule, order=()):
    entries = *np.nonzero(M), M[M != 0]
    return split_words(entries, M.shape, rule, lambda done: None, order)


@native
@pytest.mark.parametrize("rule", Rule)
@given(rng=generators)
def test_the_rest_is_the_schur_complement_of_the_pivots(rule, rng):
    m, n = rng.choice([1, 5, 25], 2)
    pool = [1, -1, 1, 2, -4, 6, 2**21, -(2**40), LARGEST][: rng.integers(2, 10)]
    M = rng.choice(pool, (m, n)) * (rng.random((m, n)) < rng.choice([2, 5]) / max(m, n))
    (pivots, upper, rest), _ = split(M, rule)
    S, U = M.astype(object), np.zeros(M.shape, object)
    for i, j, a in pivots.T.tolist():
        row, column = not any(S[i] % a), not any(S[:, j] % a)
        leads = abs(a) == 1 and not any(S[i, :j])
        assert S[i, j] == a and [row and column, row or column, leads][rule]
        U[i] = S[i] // a * (rule is Rule.LEADING_UNIT)
        S = S - np.outer(S[:, j], S[i]) // a
    for found, expected in (upper, U), (rest, S):
        assert sorted(found.T.tolist()) == [
            [i, j, expected[i, j]] for i, j in np.argwhere(expected)
        ]


@native
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pivot_is_taken_up_to_the_edge_of_a_word(sign):
    corner = LARGEST - 2**62
    M = np.array([[1, sign * 2**31], [-(2**31), sign * corner]])
    (_, _, rest), overflowed = split(M, Rule.LEADING_UNIT)
    assert rest.T.tolist() == [[1, 1, sign * LARGEST]] and not overflowed
    M[1, 1] += sign
    (pivots, _, rest), overflowed = split(M, Rule.LEADING_UNIT)
    assert overflowed and not pivots.size and rest[2].tolist() == M.ravel().tolist()


@native
def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="above -2"):
        split(np.array([[-(2**63)]]), Rule.DIVIDES_BOTH)
    with pytest.raises(ValueError, match="no such row"):
        split(np.array([[1]]), Rule.LEADING_UNIT, [1])
    starts, flags, values = np.array([0, 1, 2]), np.ones(2, bool), np.ones((1, 2))
    for columns, sources in ([1, 1], [0, 1]), ([0, 1], [0, 2]), ([0, 2], [0, 1]):
        with pytest.raises(ValueError, match=r"diagonal|fit|inside"):
            arrays = np.array(columns), np.array(sources), flags, values, np.array([7.0])
            backend.loops.sparse_dets(starts, *arrays)


@given(rng=generators)
def test_all_primes_follow_one_schedule(rng):
    n = int(rng.choice([1, 6, 40]))
    used = rng.random((n, n)) < rng.choice([1, 3, 8]) / n
    used[np.arange(n), rng.permutation(n)] = True
    M = rng.integers(1, rng.choice([3, 2**40]), (n, n)) * used
    det = int(flint.fmpz_mat(M.tolist()).det())
    plan = sparse_dets.schedule(*np.nonzero(used), M[used], n)
    assert (plan is None) == (det == 0)
    F = Narrow([*prime_stream()[range(rng.choice([1, 8, 37]))], 5])
    stack = F.reduce(np.tile(M[used].astype(float), (len(F.primes), 1)))
    for residues in [stack, stack[:1]][: 1 + (M.max() < 3)] if plan else []:
        dets = plan.dets(F, residues)
        assert all(not a or (a - det % p) % p == 0 for a, p in zip(dets, F.primes, strict=True))
        assert np.count_nonzero(dets) >= len(dets) - 2
        twin = np.frombuffer(sparse_twins.sparse_dets(*plan[:4], residues, F.moduli))
        assert (plan.sign * twin == dets).all()
    filled = [np.empty(n + 1, np.int64) for _ in range(2)]
    rows = np.r_[0, used.sum(axis=1).cumsum()], np.nonzero(used)[1].copy()
    for most, updates in (n * n, n**3), (3 * n, n**3), (n * n, n):
        ours = sparse_dets.loops.sparse_fill(*rows, filled[0], most, updates)
        assert ours == sparse_twins.sparse_fill(*rows, filled[1], most, updates)
        assert ours is None or (filled[0] == filled[1]).all()


@pytest.mark.parametrize("divides", [True, False])
def test_a_long_row_of_the_largest_residues_is_reduced_in_time(divides):
    n, p, half = 600, LARGEST_NARROW, LARGEST_NARROW // 2
    M = np.eye(n)
    M[-1, :] = M[:, -1] = half
    starts, columns = np.r_[0, (M != 0).sum(axis=1).cumsum()], np.nonzero(M)[1].copy()
    arrays = np.arange(len(columns)), np.full(n, divides), M[M != 0][None], np.array([float(p)])
    (det,) = np.frombuffer(sparse_dets.loops.sparse_dets(starts, columns, *arrays))
    assert (int(det) - half + (n - 1) * half * half) % p == 0
