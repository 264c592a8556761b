"""Many right-hand sides, solved in blocks side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import cast

from exalift.core import Engine, IntegralDomain, Matrix, Quotient
from exalift.core.element import E

#: A narrower block would spend its products on reading A, which every block does again.
LEAST_COLUMNS = 16


def in_blocks(
    solve: Callable[[Matrix[E], Engine], Quotient[E]], B: Matrix[E], engine: Engine
) -> Quotient[E]:
    """Return solve(B), from one block of its columns for each thread."""
    if (columns := B.shape[1]) < 2 * LEAST_COLUMNS:
        return solve(B, engine)
    count = min(engine.threads, columns // LEAST_COLUMNS)
    edges = [columns * i // count for i in range(count + 1)]
    blocks = [B[:, start:stop] for start, stop in pairwise(edges)] if count > 1 else [B]
    return side_by_side(engine.split(solve, blocks))


def side_by_side(parts: Sequence[Quotient[E]]) -> Quotient[E]:
    """Join quotients over a common multiple of their denominators, which are mostly equal."""
    if len(parts) == 1:
        return parts[0]
    ring, d = cast("IntegralDomain[E]", parts[0].numerator.domain), parts[0].denominator
    for x in parts[1:]:
        if x.denominator != d:  # if d / e = a / b in lowest terms, then d b = lcm(d, e)
            d = d * ring(ring.lowest_terms(ring.blocks.pack([d], (1, 1)), x.denominator)[1])
    first, *rest = (
        x.numerator if x.denominator == d else x.numerator * ring.exact_quo(d, x.denominator)
        for x in parts
    )
    return Quotient(first.hstack(*rest), d, all(x.proved for x in parts))
