"""Seeded random matrices over any built-in domain."""

import random

from hypothesis import strategies as st

import exalift as el

seeds = st.integers(0, 2**32).map(random.Random)


def entry(D, rng, degree=2, bits=4):
    value = D(rng.randint(-(2**bits), 2**bits))
    for generator in D.generators.values():
        for _ in range(degree):
            value = value * generator + D(rng.randint(-(2**bits), 2**bits))
    return value


def dense(D, rng, rows, columns, degree=2, bits=4):
    entries = [[entry(D, rng, degree, bits) for _ in range(columns)] for _ in range(rows)]
    return el.matrix(entries, D, shape=(rows, columns))


def of_rank_at_most(D, rng, rows, columns, rank):
    """A product with some columns zero or repeated, so that the pivots are not the first ones."""
    A = dense(D, rng, rows, rank, 1, 2) @ dense(D, rng, rank, columns, 0, 2)
    chosen = [rng.choice([j, j, j, max(0, j - 1), columns]) for j in range(columns)]
    return A.hstack(D.blocks.zeros((rows, 1)))[:, chosen]
