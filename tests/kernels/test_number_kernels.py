"""Products, primes and Chinese remaindering, against Python's integers."""

import marshal
import math
import random

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_samples import (
    PRIMES,
    WORDS,
    exact,
    integers,
    native,
    seeds,
)

from exalift.kernels import backend, limbs, twins
from exalift.kernels.fractions import row_multiples
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import modulus
from exalift.kernels.multipliers import Multiplier
from exalift.kernels.primes import arithmetics, prime_stream, root_of_unity
from exalift.kernels.remainders import Reducible, basis, chinese_remainder, join_digits


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("rows, inner", [(1, 256), (3, 257), (50, 520), (2, 0)])
def test_modular_products_of_the_largest_residues(p, rows, inner):
    F = modulus(p)
    for value in p // 2, p - 1:
        A = F.array([value]).repeat(rows * inner).reshape(rows, inner)
        assert (exact(F, F.matmul(A, A.T)) == inner * value**2 % p).all()
        assert (exact(F, Multiplier(F, A[None])(A.T[None, :, :1])) == inner * value**2 % p).all()


@pytest.mark.parametrize("left", [1, 7, 21, 22, 24, 28, 29, 31, 32, 53, 62, 63, 64, 95, 96, 300])
@pytest.mark.parametrize("right", [1, 24, 26, 32, 63, 600])
def test_integer_arithmetic_never_wraps(left, right):
    for A, B in [
        (
            INTEGERS.array([2**left - 1] * 31 * 9).reshape(9, 31),
            INTEGERS.array([2**right - 1] * 31 * 9).reshape(31, 9),
        ),
        (integers(random.Random(left), left, 9, 31), integers(random.Random(right), right, 31, 9)),
    ]:
        a, b = exact(INTEGERS, A), exact(INTEGERS, B)
        assert (INTEGERS.matmul(A, B) == a @ b).all()
        assert (INTEGERS.multiply(A, B.T) == a * b.T).all()
        assert (INTEGERS.add(A, B.T) == a + b.T).all()
        assert (INTEGERS.subtract(A, B.T) == a - b.T).all()


@given(rng=seeds, bits=st.sampled_from([5, 51, 52, 63, 64, 700, 7000]), wide=st.booleans())
def test_chinese_remaindering_undoes_reduction(rng, bits, wide):
    values = np.concatenate([integers(rng, bits, 2), integers(rng, 9, 40)])
    moduli = arithmetics([*prime_stream()[range(bits // 22 + 2)], *WORDS[3 : 3 + 2 * wide]])
    found, M = chinese_remainder([(F, Reducible(values).residues(F)) for F in moduli])
    assert found.tolist() == values.tolist() and M == math.prod(p for F in moduli for p in F.primes)
    assert limbs.join(limbs.split(values, bits + 1)).tolist() == values.tolist()


@pytest.mark.parametrize("count, k", [(1, 1), (300, 1), (70, 9), (3, 256)])
def test_digits_at_the_edge_are_joined_exactly(count, k):
    P = basis(tuple(prime_stream()[range(k)]))
    digits = np.full((count, k, 2), 2.0**22) * [1, -1]
    total = 2**22 * sum(P.weights) * sum(P.product**t for t in range(count))
    assert join_digits(digits, P.weights, P.product).tolist() == [total, -total]


def test_the_root_of_order_two_is_not_one():
    assert root_of_unity(5, 2) == 4


def test_primes_widen_when_the_narrow_ones_run_out():
    primes = prime_stream(99991)[range(40)]
    assert len(set(primes)) == 40 and primes[0] < 2**23 < primes[-1]
    assert all(p % 99991 == 1 and flint.fmpz(p).is_prime() for p in primes)


@pytest.mark.parametrize("p, inner", [(2**44 - 17, 128), (2**44 - 17, 129), (2**64 - 59, 300)])
def test_limb_products_of_the_largest_words(p, inner):
    A = np.full((48, inner), p - 1, np.uint64)
    assert (modulus(p).matmul(A, A.T) == inner).all()


def edges_of_length(bits):
    edges = [2**bits - 1, 2**bits, -(2**bits), 1 - 2**bits]
    return st.sampled_from(edges) | st.integers(-(2**bits), 2**bits)


@native
@given(st.lists(st.integers(0, 200).flatmap(edges_of_length), max_size=9))
def test_marshalled_integers_are_split_as_their_bytes_are(values):
    count = max([0, *(a.bit_length() for a in values)]) // 16 + 1
    raw, out = marshal.dumps(values, 2), np.empty((len(values), count))
    assert backend.loops.split_marshalled(raw, out)
    assert twins.split_marshalled(raw, expected := out * 0) and np.array_equal(out, expected)
    assert not backend.loops.split_marshalled(raw[:-1], out)
    for other in 2 ** (16 * count - 1), 2 ** (16 * count + 40), 0.5:
        assert not backend.loops.split_marshalled(marshal.dumps([other], 2), np.empty((1, count)))


@pytest.mark.parametrize("left, right", [(23, 23), (28, 28), (46, 10), (10, 46), (55, 1)])
def test_products_that_fill_a_word(left, right):
    A = np.array([[2**left - 1] * 127, [1 - 2**left] * 127] * 8)
    B = np.array([[2**right - 1] * 127, [1 - 2**right] * 127] * 8).T
    assert INTEGERS.matmul(A, B).tolist() == (A.astype(object) @ B.astype(object)).tolist()


@pytest.mark.parametrize("top", [2, 2**16, 2**31, 2**32, 2**62])
def test_the_common_multiples_of_rows(top):
    bottoms = np.random.default_rng(top).integers(max(1, top - 99), top, (30, 75))
    assert row_multiples(bottoms)[:, 0].tolist() == [math.lcm(*row) for row in bottoms.tolist()]
