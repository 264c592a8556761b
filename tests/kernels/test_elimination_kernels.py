"""Elimination modulo a prime, and Hadamard's bounds, against FLINT."""

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_samples import LARGEST_NARROW, integers, residues, seeds, to_flint

import exalift as el
from exalift.kernels import backend, elimination, hadamard
from exalift.kernels.elimination import Echelon, invert_stack, solve_stack
from exalift.kernels.moduli import Narrow, modulus
from exalift.kernels.primes import prime_stream


@pytest.mark.parametrize("p", [2, 3, LARGEST_NARROW, 2**64 - 59, 2**127 - 1])
@given(rng=seeds)
def test_blocked_elimination_finds_rank_profile_determinant_and_solution(p, rng):
    F, m = modulus(p), rng.choice([1, 7, 20, 45])
    n, rank = rng.choice([m, m, 38]), rng.choice([3, m, 60, 60])
    A = F.matmul(residues(rng, F, m, rank), residues(rng, F, rank, n))
    echelon, (reduced, rank) = (
        Echelon(F, A.copy(), panel=rng.choice([16, 40])),
        to_flint(F, A).rref(),
    )
    assert echelon.pivots == [next(j for j in range(n) if reduced[i, j] != 0) for i in range(rank)]
    assert to_flint(F, A[echelon.order[:rank]][:, echelon.pivots]).rank() == rank
    if echelon.is_invertible:
        B = residues(rng, F, n, 2)
        assert to_flint(F, A).det() == int(echelon.det()[0])
        assert np.array_equal(F.matmul(A, echelon.solve(B)), B)


@pytest.mark.parametrize("n", [5, 60, 150, 400])
def test_stacks_skip_singular_slices(n):
    F = Narrow(prime_stream()[range(3)])
    W = F.reduce(np.random.default_rng(n).integers(0, 2**40, (3, n, n + 1)).astype(float))
    W[1, -1] = W[1, 0]
    dets, X = solve_stack(F, W[:, :, :n], W[:, :, n:])
    lucky, inverse = invert_stack(F, W[:, :, :n].copy())
    assert lucky.tolist() == np.flatnonzero(dets).tolist() == [0, 2]
    assert np.array_equal(inverse(W[lucky][:, :, n:]), X[lucky])
    assert np.array_equal(F.matmul(W[:, :, :n], X)[lucky], W[lucky][:, :, n:])


@given(rng=seeds, bits=st.sampled_from([1, 8, 63, 64, 300]), n=st.integers(1, 7))
def test_hadamards_bounds_hold(rng, bits, n):
    A, B = integers(rng, bits, n, n), integers(rng, rng.choice([1, 200]), n, 1)
    numerator, denominator = hadamard.cramer_bits(A, B)
    det = flint.fmpz_mat(A.tolist()).det()
    assert det.bit_length() <= min(denominator, hadamard.tight_det_bits(A) or denominator)
    for j in range(n):
        replaced = np.hstack([A[:, :j], B, A[:, j + 1 :]])
        assert flint.fmpz_mat(replaced.tolist()).det().bit_length() <= numerator


def test_hadamards_bounds_at_equality():
    H = np.array([[(-1) ** (i & j).bit_count() for j in range(64)] for i in range(64)])
    assert hadamard.cramer_bits(H, H[:, :1]) == (193, 193) and hadamard.tight_det_bits(H) == 193


def test_the_tight_bound_is_tight_on_random_input_and_safe_on_ill_conditioned_input():
    A = np.random.default_rng(1).integers(-128, 128, (150, 150))
    assert 0 <= hadamard.tight_det_bits(A) - flint.fmpz_mat(A.tolist()).det().bit_length() <= 1
    for scale in 2**10, 2**18, 2**50:
        B = A[:, :1] * scale + A
        bits = flint.fmpz_mat(B.tolist()).det().bit_length()
        assert bits <= (hadamard.tight_det_bits(B) or bits)


@pytest.mark.parametrize("n", [256, 300, 530])
def test_elimination_is_exact_where_every_product_is_the_largest(n):
    """L and U hold the largest residue throughout, so no sum has terms that cancel."""
    F, half = modulus(LARGEST_NARROW), LARGEST_NARROW // 2
    L = np.tril(np.full((n, n), float(half)), -1) + np.eye(n)
    A, x = F.matmul(L, L.T), np.full((n, 1), float(half))
    W = np.hstack([A, F.matmul(A, x)])
    assert np.array_equal(Echelon(F, A.copy(), 256).solve(W[:, n:]), x)
    if backend.NATIVE:
        dets, X = np.zeros(1), np.zeros((1, n, 1))
        backend.loops.solve_stack(A[None], W[None, :, n:].copy(), F.moduli, dets, X)
        assert dets[0] == 1 and np.array_equal(X[0], x)


@pytest.mark.slow
@pytest.mark.parametrize("order", [2, 3, 2**4, 2**12, 65521, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("rows, rank", [(1100, 1100), (700, 700), (1150, 300)])
def test_looking_ahead_on_threads_changes_nothing(monkeypatch, order, rows, rank):
    scale = 1 if order == 2 else 3 if order >> 64 else 2
    m, r, n, K = rows // scale, rank // scale, 1100 // scale, el.GF(order)
    rng, meaning = np.random.default_rng(m), "digits" if order in (2**4, 2**12) else None
    left, right = (rng.integers(0, min(order, 2**62), shape) for shape in ((m, r), (r, n)))
    left[: m // 2, : r // 2] = right[r // 2 :, : n // 3] = 0  # so rows are swapped
    A = el.matrix(left, K, integers=meaning) @ el.matrix(right, K, integers=meaning)
    monkeypatch.setattr(elimination, "_THREAD_SECONDS", -1)
    found = []
    for threads in 1, 3:
        monkeypatch.setattr(elimination, "thread_count", lambda count=threads: count)
        found.append(K.blocks.dependence(A))
    assert found[0] == found[1]
    (_, pivots), X = found[1]
    assert A[:, pivots] @ X == A[:, [j for j in range(n) if j not in pivots]]
