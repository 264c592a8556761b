"""The products of long integers, against FLINT's."""

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_samples import integers, seeds

from exalift.kernels import products
from exalift.kernels.arrays import objects
from exalift.kernels.integers import INTEGERS
from exalift.kernels.limbs import bit_length
from exalift.kernels.moduli import Narrow
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import chinese_remainder

ON_BLAS = [products.by_limbs, products.by_residues]
lengths = st.sampled_from([0, 1, 15, 16, 31, 62, 63, 64, 200, 1500])


def reference(A, B):
    return (flint.fmpz_mat(A.tolist()) * flint.fmpz_mat(B.tolist())).tolist()


@given(seeds, lengths, lengths)
def test_all_products_agree(rng, left, right):
    rows, inner, columns = (rng.choice([1, 3, 17]) for _ in range(3))
    A, B = integers(rng, left, rows, inner), integers(rng, right, inner, columns)
    if rng.random() < 0.3:
        A = objects([flint.fmpz(int(a)) for a in A.flat], A.shape)
    for product in *ON_BLAS, products.by_flint:
        assert product(A, B, bit_length(A), bit_length(B)).tolist() == reference(A, B)
    assert INTEGERS.matmul(A, B).tolist() == reference(A, B)


@pytest.mark.parametrize("product", ON_BLAS)
@pytest.mark.parametrize(
    ("inner", "bits"), [(255, 76), (256, 76), (1023, 27), (2**20, 48), (3, 12_000)]
)
def test_the_largest_sums_are_exact(product, inner, bits):
    top = 2**bits - 1
    A = INTEGERS.array([top]).repeat(inner)[None]
    assert product(A, -A.T, bits, bits).tolist() == [[-inner * top * top]]


@pytest.mark.parametrize("inner", [255, 256, 4095])
def test_sums_of_the_largest_residues_are_exact(inner):
    p = int(products.moduli_above(64, inner.bit_length()).primes[0])
    assert inner * (p // 2) ** 2 < 2**52
    A = np.full((1, inner), p // 2)
    assert products.by_residues(A, A.T, 23, 23).tolist() == [[inner * (p // 2) ** 2]]


def test_the_choice_follows_shapes_and_lengths():
    def choice(rows, inner, columns, left, right, outlier=0):
        A, B = np.full((rows, inner), 2**left, object), np.full((inner, columns), 2**right, object)
        A[-1, -1] += 2**outlier
        return products.cheapest(A, B, max(left, outlier) + 1, right + 1)

    assert choice(300, 300, 300, 200, 200) is products.by_residues
    assert choice(200, 200, 200, 8, 2000) is products.by_limbs
    assert choice(200, 200, 1, 560, 510) is products.by_limbs
    assert choice(4, 4, 4, 200, 200) is products.by_flint
    assert choice(30, 30, 30, 10**5, 10**5) is products.by_flint
    assert choice(100, 100, 100, 8, 8, outlier=10**5) is products.by_flint


@pytest.mark.parametrize("count", [1, 2, 3, 256, 257])
def test_remainders_are_symmetric_up_to_the_ends(count):
    F = Narrow(prime_stream()[range(count)])
    half = int(np.prod(F.primes, dtype=object)) // 2
    values = [0, -1, half, -half, half - 1, half // 2, half - (half >> 28), (half >> 31) - half]
    residues = F.reduce(np.array([[v % p for v in values] for p in F.primes], float))
    assert chinese_remainder([(F, residues)])[0].tolist() == values
