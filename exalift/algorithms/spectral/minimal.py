"""The minimal polynomial, from the orders of vectors or from the characteristic polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.elimination.echelon import dependence, rank_profiles
from exalift.algorithms.spectral.coefficients import at_matrix, monic, product
from exalift.algorithms.spectral.krylov import chains
from exalift.core import Engine, IntegralDomain, Matrix
from exalift.core.element import E


def order_of(A: Matrix[E], v: Matrix[E], most: int, engine: Engine) -> Matrix[E]:
    """Return the monic f of least degree with f(A) v = 0, given that this is at most `most`.

    Requires: v is not zero, and the ring is its own working ring and holds the coefficients of f,
    as every ring with unique factorization does.
    """
    ring, n, length = cast("IntegralDomain[E]", A.domain), A.shape[0], 8
    while True:
        K = cleared(chains(A, v, min(length, most) + 1)).A.dense()
        degree = len(next(rank_profiles(K, engine, leftmost=False)).columns)  # never too high
        if degree == n:
            return cast("Matrix[E]", engine.ask("charpoly", A))
        if degree < K.shape[1] and (found := dependence(K[:, : degree + 1], engine)).free:
            lower = found.x.numerator[:, :1].dense()
            quotients = [ring.divide(c, found.x.denominator) for c in lower.entries()]
            return monic(ring.blocks.pack(quotients, lower.shape))
        length *= 4


def by_orders(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return the minimal polynomial m of A.

    Throughout, f divides m and W = f(A). The order of any vector in the image of W divides m / f.
    The end is proved by W = 0 or by the degree, so random choices decide only the time.

    Cost: mostly one chain and one factorization; unless A is cyclic, 2 sqrt(deg m) products too.
    """
    A, n = A.dense(), A.shape[0]
    f, W = A.blocks.identity(1), A.blocks.identity(n)
    while not W.is_zero():
        engine.report("finding orders", f.shape[1] - 1, n)
        weights = np.array([[engine.rng.getrandbits(8)] for _ in range(n)], np.int64)
        if not (v := W @ A.blocks.from_integers(weights)).is_zero():
            f = product([f, g := order_of(A, v, n + 1 - f.shape[1], engine)])
            if f.shape[1] > n:
                break
            W = at_matrix(g, A) @ W
    return f


def by_ranks(A: Matrix[E], factors: Sequence[tuple[Matrix[E], int]], engine: Engine) -> Matrix[E]:
    """Return the minimal polynomial, given the irreducible factors of the characteristic one.

    The exponent of a factor f of multiplicity k is the least e at which the kernel of f(A)^e has
    its full dimension, k deg f.
    """
    powers = []
    for f, multiplicity in factors:
        exponent, least_rank = 1, A.shape[0] - multiplicity * (f.shape[1] - 1)
        power = step = at_matrix(f, A) if multiplicity > 1 else A
        while exponent < multiplicity and engine.ask("rank", cleared(power).A) > least_rank:
            power, exponent = power @ step, exponent + 1
        powers += [f] * exponent
    return product(powers)
