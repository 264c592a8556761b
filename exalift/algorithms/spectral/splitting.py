"""The characteristic polynomial from those of smaller or simpler matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from exalift.algorithms.common.clearing import from_working, over_one_denominator
from exalift.algorithms.spectral.coefficients import monic, product
from exalift.core import Engine, IntegralDomain, Matrix, assemble, triplets
from exalift.core.blocks import Places
from exalift.core.element import E
from exalift.core.pattern import members, strong_components


def _components(A: Matrix) -> Places:
    n = A.shape[0]
    if A.shape[1] != n or n * n - A.blocks.nonzeros(A) < n - 1:  # too few zeros for a split
        return np.zeros(min(A.shape), np.int64)
    return strong_components(A)


def largest_component(A: Matrix) -> int:
    """Return the order of the largest diagonal block."""
    return int(np.bincount(A.derived(_components)).max(initial=0))


def diagonal_blocks(A: Matrix[E]) -> Iterator[Matrix[E]]:
    """Yield the blocks of the strong components that have a nonzero entry, stored as A is."""
    components = members(owner := A.derived(_components))
    if len(components) == 1:
        yield from [] if A.is_zero() else [A]
        return
    place = np.empty_like(owner)
    for indices in components:
        place[indices] = range(len(indices))
    rows, columns, values = triplets(A)
    inside = np.flatnonzero(owner[rows] == owner[columns])
    inside = inside[owner[rows[inside]].argsort(kind="stable")]
    starts = np.flatnonzero(np.diff(owner[rows[inside]], prepend=-1))
    for part in np.split(inside, starts)[1:]:
        n, entries = len(components[owner[rows[part[0]]]]), values[part.tolist(), :]
        if n == 1:
            yield entries
        else:
            block = assemble(place[rows[part]], place[columns[part]], entries, (n, n))
            yield block if A.blocks.is_sparse else block.dense()


def block_polynomials(A: Matrix[E], engine: Engine) -> list[Matrix[E]]:
    """Return the polynomials of `diagonal_blocks`. Each index that they leave out adds an x."""
    return [
        monic(block.dense()) if block.shape[0] == 1 else engine.ask("charpoly", block)
        for block in diagonal_blocks(A)
    ]


def by_components(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return det(x I - A), the product of the polynomials of the strong components."""
    blocks = A.domain.blocks
    f = product(block_polynomials(A, engine) or [blocks.identity(1)])
    return blocks.zeros((1, A.shape[0] + 1 - f.shape[1])).hstack(f)


def by_scaling(A: Matrix[E], polynomial: Callable[[Matrix], Matrix]) -> Matrix[E]:
    """Return the characteristic or minimal polynomial from that of t A over the working ring.

    Its roots are those for t A, over t.
    """
    domain, (N, t) = cast("IntegralDomain[E]", A.domain), over_one_denominator(A.dense())
    f = domain.from_working(polynomial(N))
    if t is None or t == N.domain.one:
        return f
    t, power, coefficients = from_working(domain, t), domain.one, []
    for c in reversed(f.entries()):
        coefficients.append(domain.exact_quo(c, power))
        power = power * t
    return domain.blocks.pack(coefficients[::-1], f.shape)
