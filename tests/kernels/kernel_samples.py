"""Primes, and arrays with their extreme values, for the tests of the kernels."""

import math
import random

import flint
import pytest
from hypothesis import strategies as st

from exalift.kernels import backend
from exalift.kernels.arrays import objects
from exalift.kernels.integers import INTEGERS

LARGEST_NARROW = 2**23 - 15
NARROW = [2, 3, 251, 65521, LARGEST_NARROW]
WORDS = [2**23 + 9, 2**31 - 1, 2**32 + 15, 2**61 - 1, 2**63 + 29, 2**64 - 59]
PRIMES = [*NARROW, *WORDS, 2**64 + 13, 2**127 - 1]
seeds = st.integers(0, 2**32).map(random.Random)
native = pytest.mark.skipif(not backend.NATIVE, reason="the C extension is not in use")


def residues(rng, F, *shape):
    edge = [0, 1, F.p - 1, F.p // 2, F.p // 2 + 1]
    values = [rng.choice([*edge, *[rng.randrange(F.p)] * 5]) for _ in range(math.prod(shape))]
    return F.array(values).reshape(shape)


def integers(rng, bits, *shape):
    edge = [2**bits - 1, -(2**bits), 0]
    values = [rng.choice([*edge, rng.randint(*edge[1::-1])]) for _ in range(math.prod(shape))]
    return INTEGERS.array(values).reshape(shape)


def exact(F, a):
    return objects([int(v) for v in F.to_integers(a).flat], a.shape)


def to_flint(F, A):
    return flint.fmpz_mod_mat(*A.shape, exact(F, A).ravel().tolist(), flint.fmpz_mod_ctx(F.p))
