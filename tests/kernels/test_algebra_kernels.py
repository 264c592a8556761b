"""Products and panels over GF(p)[z]/(f)."""

import random

import numpy as np
import pytest
from kernel_samples import LARGEST_NARROW, exact, native, residues

from exalift.kernels import algebra, backend
from exalift.kernels.algebra import Algebra, ZeroDivisor
from exalift.kernels.bilinear import product_formula
from exalift.kernels.convolution import convolve
from exalift.kernels.moduli import modulus

PRIMES = [2, 3, 5, 251, LARGEST_NARROW]


def random_algebra(rng, p, k):
    F = modulus(p)
    return F, Algebra(F, np.append(residues(rng, F, k), F.array([1])))


@pytest.mark.parametrize("p", [*PRIMES, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("k", [1, 2, 3, 4, 7, 12])
def test_every_way_to_multiply_gives_the_reduced_convolution(monkeypatch, p, k):
    F, K = random_algebra(rng := random.Random(k), p, k)
    A, B = residues(rng, F, k, 13, 3), residues(rng, F, k, 3, 2)
    monkeypatch.setattr(algebra, "_LEAST_ROWS", 5)
    monkeypatch.setattr(algebra, "_BLOCK_ENTRIES", 1)
    for pays in False, True:
        monkeypatch.setattr(K, "_formula_pays", lambda *shape, pays=pays: pays)
        assert np.array_equal(exact(F, K.matmul(A, B)), exact(F, K.reduce(convolve(F, A, B))))


@pytest.mark.parametrize(
    ("p", "k", "count"), [(2, 2, 3), (2, 4, 9), (3, 3, 7), (5, 3, 5), (7, 8, 21)]
)
def test_a_formula_has_as_few_products_as_promised(p, k, count):
    assert len(product_formula(modulus(p), k)[0]) == count


@native
@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("k", [1, 2, 5, algebra.MOST_PLANES])
def test_the_native_panel_is_its_twin(p, k):
    """A random f is mostly reducible, so that some entries are no units."""
    rng = random.Random(p + k)
    for trial in range(6 if k < 9 else 2):
        F, K = random_algebra(rng, p, k)
        W = residues(rng, F, k, rng.randrange(2, 9), 7)
        if trial == 0:  # the largest sums
            W[:] = F.array([p // 2])
            W[0, 1:, 2] = 1
        W[:, :, 3], results = W[:, :, 1], []
        for pivot in K.pivot, K.pivot_by_columns:
            V, order = W.copy(), np.arange(W.shape[1])
            try:
                pivots, det = pivot(V[:, 1:], trial % 2, 1, 6, order[1:])
                results.append((pivots, det.tolist(), V.tolist(), order.tolist()))
            except ZeroDivisor:
                results.append(None)
        assert results[0] == results[1]


@native
def test_bad_panels_are_refused():
    W, order, pivots, f = np.zeros((2, 3, 4)), np.arange(3), np.arange(4), np.ones(3)
    good = [W, 0, 0, 4, order, pivots, f, np.zeros(2), 7]
    assert backend.loops.algebra_jordan(*good) == 0
    bad = [W[0], 4, -1, 5, order[:2], pivots[:3], 2 * f, np.zeros(3), 2**23]
    for i, argument in enumerate(bad):
        with pytest.raises(ValueError, match=r"need|fit|modulus"):
            backend.loops.algebra_jordan(*good[:i], argument, *good[i + 1 :])
