"""Grids, the replayed factorization, and adjugates at singular points."""

from random import Random

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from exalift.kernels import backend, stacks
from exalift.kernels.elimination import solve_stack
from exalift.kernels.grids import Grid, monomial_count
from exalift.kernels.moduli import modulus
from exalift.kernels.replay import Replay
from exalift.kernels.sparse import Pattern
from exalift.kernels.zippel import evaluate, zippel

PRIMES = [67, 8388593, 2**64 - 59]


def residues(F, rng, *shape):
    """Half of them are as large as a residue gets."""
    edges = [F.p // 2, F.p // 2 + 1]
    values = [
        rng.choice([*edges, rng.randrange(F.p), rng.randrange(F.p)]) for _ in np.ndindex(shape)
    ]
    return F.array(values).reshape(shape)


@given(
    p=st.sampled_from(PRIMES),
    degrees=st.lists(st.integers(0, 10), min_size=1, max_size=3),
    total=st.integers(0, 20),
    seed=st.integers(0, 99),
)
def test_interpolation_on_a_grid_undoes_evaluation(p, degrees, total, seed):
    F, rng, grid = modulus(p), Random(seed), Grid([min(d, total) for d in degrees], total)
    size, shifts = len(grid.exponents), residues(F, rng, len(degrees))
    assert monomial_count(grid.degrees, total) == pytest.approx(size)
    coefficients = residues(F, rng, size, 2)
    values = evaluate(F, grid.exponents, coefficients, grid.points(F, shifts, 0, size))
    assert np.array_equal(grid.interpolate(F, shifts, values), coefficients)


def test_zippel_finds_few_terms_of_high_degree():
    F, rng = modulus(2**61 - 1), Random(0)
    monomials = np.array([[0, 0, 0], [130, 1, 0], [2, 70, 0], [0, 3, 9]])
    coefficients = residues(F, rng, 4, 3)
    found = zippel(
        F, lambda points: evaluate(F, monomials, coefficients, points), [130, 70, 9], rng
    )
    assert np.array_equal(found[0], monomials) and np.array_equal(found[1], coefficients)


@pytest.mark.parametrize("is_native", {False, backend.NATIVE})
@given(p=st.sampled_from(PRIMES), n=st.integers(1, 12), sides=st.integers(0, 2), seed=st.integers())
def test_a_replay_is_right_wherever_its_pivots_do_not_vanish(is_native, p, n, sides, seed):
    F, rng = modulus(p), Random(seed)
    places = {
        *enumerate(rng.sample(range(n), n)),
        *((i, rng.randrange(n)) for i in [*range(n)] * 2),
    }
    rows, columns = np.array(sorted(places)).T
    values, B, A = (
        residues(F, rng, 19, len(rows)),
        residues(F, rng, 19, n, sides),
        F.zeros((19, n, n)),
    )
    values[1], A[:, rows, columns] = 0, values
    dets, X = solve_stack(F, A, B)
    replay = Replay.of(Pattern(rows, columns, (n, n)), F, values[0])
    assert (replay is None) == (dets[0] == 0)
    if replay:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(backend, "NATIVE", is_native)
            found, Y = replay.solve(F, values, B)
        good = found != 0
        assert good[0] and not good[1]
        assert np.array_equal(found[good], dets[good]) and np.array_equal(Y[good], X[good])


@pytest.mark.parametrize("dense_order", [0, 200])
@given(n=st.integers(2, 5), deficit=st.integers(0, 2), seed=st.integers(0, 999))
def test_ratios_are_cramers_determinants_at_any_rank(dense_order, n, deficit, seed):
    F, rng = modulus(67), np.random.default_rng(seed)
    A = rng.integers(-1, 2, (n, n - deficit)) @ rng.integers(-1, 2, (n - deficit, n))
    b, places = rng.integers(-9, 9, (n, 1)), np.nonzero(A)
    matrices = [np.where(np.arange(n) == j, b, A) for j in range(n + 1)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stacks, "_SINGLE_DENSE_ORDER", dense_order)
        values, B = F.from_integers(A[places][None]), F.from_integers(b[None])
        (found,) = stacks.Stacks(Pattern(*places, (n, n))).ratios(F, values, B)
    assert np.array_equal(found, F.array([fmpz_mat(M.tolist()).det() for M in matrices]))
