"""The characteristic polynomial over a field, from the chains v, A v, A^2 v, ... of vectors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import cast

from exalift.algorithms.common.indices import others
from exalift.algorithms.spectral.coefficients import monic
from exalift.core import Engine, Field, Matrix
from exalift.core.element import E


def chains(A: Matrix[E], V: Matrix[E], length: int, width: int = 1) -> Matrix[E]:
    """Return the columns v, A v, ..., A^(length - 1) v, for one column v of V after the other.

    While a block has fewer than `width` columns, squaring A doubles it.
    Reference: Keller-Gehrig, Theoretical Computer Science 36 (1985), 309-317.
    """
    count = V.shape[1]
    while V.shape[1] < width and 16 * V.shape[1] < count * length:
        V, A = V.hstack(A @ V), A @ A
    step, blocks = A.blocks.multiplier(A), [V]
    while len(blocks) * V.shape[1] < count * length:
        blocks.append(step(blocks[-1]))
    by_powers = V.hstack(*blocks[1:])
    return by_powers[:, [i * count + j for j in range(count) for i in range(length)]]


def companion_factors(A: Matrix[E], width: int, engine: Engine) -> Iterator[Matrix[E]]:
    """Yield polynomials whose product is det(x I - A).

    Take random chains. If each ends in a column that depends on those before it, the independent
    columns span an invariant subspace, on which A is block triangular with companion blocks.
    Go on with the quotient, whose chains are probably no longer than the last one. The more
    repeated the blocks of A, the shorter the chains, and the more of them are taken at once.

    Requires: A is n x n over a field, of any size.
    Cost: n^3 for products and one factorization if A is cyclic; else a few rounds of that.
    Reference: Dumas, Pernet and Wan, ISSAC 2005, 140-147, with chains side by side as in Pernet
    and Storjohann, ISSAC 2007, 307-314.
    """
    A, order = A.dense(), A.shape[0]
    blocks, degree = A.blocks, order
    while n := A.shape[0]:
        engine.report("following chains", order - n, order)
        degree = min(degree, n)
        K = chains(A, random_columns(A, n // degree, engine.rng), degree + 1, width)
        factors = blocks.factor(K[:, :n] if degree == n else K)  # n + 1 columns are dependent
        rows, pivots = factors.profile
        lengths = [0] * (n // degree)
        for j in pivots:
            lengths[j // (degree + 1)] += 1
        if not pivots or max(lengths) > degree:
            degree *= 2
            continue
        ends = [i * (degree + 1) + length for i, length in enumerate(lengths) if length]
        rest = others(rows, n)
        if rest or degree < n:
            factors = blocks.factor(K[rows, pivots])
        else:
            rows = list(range(n))
        X = factors.solve(K[rows, ends].hstack(A[rows, rest]))
        cuts = [0, *(pivots.index(end - 1) + 1 for end in ends)]
        for i, (first, last) in enumerate(pairwise(cuts)):
            yield monic(X[first:last, [i]])
        A, degree = A[rest, rest] - K[rest, pivots] @ X[:, len(ends) :], cuts[-1] - cuts[-2]


def random_columns(A: Matrix[E], count: int, rng: Random) -> Matrix[E]:
    """Return columns for A, over its field. Their entries are drawn from a few random elements."""
    field, n = cast("Field[E]", A.domain), A.shape[0]
    pool = [field.zero, field.one, *(field.random_element(rng) for _ in range(min(4 * n, 62)))]
    places = rng.choices(range(len(pool)), k=n * count)
    return field.blocks.pack(pool, (len(pool), 1))[places, :].reshape(n, count)
