"""The method `linearize`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from statistics import median_low
from typing import cast

import attrs

from exalift.algorithms.common.linearization import (
    Cover,
    degrees,
    find_cover,
    line_cover,
    linearize,
    padded,
    pieces,
)
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate, Plan
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain, Reconstruction
from exalift.plugins.dixon import Dixon
from exalift.plugins.images import Cramer

#: Cutting reads and copies the matrix a few times, as if all entries were as long as the longest.
_SECONDS_PER_BYTE = 5e-10


def _added(lines: Sequence[int], chunk: int) -> int:
    return sum(count * (pieces(degree, chunk) - 1) for degree, count in Counter(lines).items())


def _flattened(profile: Profile, cover: Cover, chunk: int) -> Profile:
    """Predict the profile of the linearized system."""
    by_rows, by_columns = _added(cover.rows, chunk), _added(cover.columns, chunk)
    added = by_rows + by_columns

    def capped(sizes: tuple[int, ...]) -> tuple[int, ...]:
        return (*[size if size <= chunk else chunk + 1 for size in sizes], *[chunk + 1] * added)

    return attrs.evolve(
        profile,
        rows=profile.rows + added,
        columns=profile.columns + added,
        row_sizes=capped(profile.row_sizes),
        column_sizes=capped(profile.column_sizes),
        nonzeros=profile.nonzeros + added * (2 + profile.nonzeros // max(1, profile.n)),
        is_sparse=False,
    )


def _seconds(profile: Profile) -> float:
    """Price a system by the two methods that stand for all: one that lifts, and one on images."""
    verdicts = Dixon().assess(profile), Cramer().assess(profile)
    return min((v.seconds for v in verdicts if isinstance(v, Estimate)), default=math.inf)


@lru_cache(maxsize=64)
def _best_chunk(profile: Profile, cover: Cover) -> int | None:
    """Return the cheapest chunk, or None if no line stands out.

    Short chunks make many lines and long ones long entries, so the price has one minimum. The mean
    degree, which is best asymptotically, is often too short, since elimination is cubic.
    """
    top = max([0, *cover.rows, *cover.columns])
    if 2 * top < 3 * cover.mean or top < 2:
        return None
    ordinary = max(median_low(cover.rows), median_low(cover.columns))
    chunk = max(ordinary, -(-cover.mean // 2))
    best = _seconds(_flattened(profile, cover, chunk))
    while 2 * chunk < top and (price := _seconds(_flattened(profile, cover, 2 * chunk))) < best:
        chunk, best = 2 * chunk, price
    return chunk if chunk < top else None


class Linearize:
    """Cut tall rows or columns into short ones, and leave the rest to the planner's choice."""

    name = "linearize"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det", "linearization")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(ring := profile.domain.working_ring, Reconstruction):
            return Declined(f"the elements of {ring} have no digits to cut between")
        if profile.task == "linearization":
            scan = profile.prices.product(profile.rows, profile.columns, 1, 1)
            return Estimate(scan, 0, "cut the tall lines down to the mean size")
        cover = line_cover(degrees(ring, profile.row_sizes), degrees(ring, profile.column_sizes))
        scan = profile.prices.product(profile.n, profile.n, 1, 1)
        if (chunk := _best_chunk(profile, cover)) is None:
            return Estimate(scan, 0, "no row or column is taller than the rest", profile)
        flat = _flattened(profile, cover, chunk)
        levels, lines = math.log2(2 + flat.n - profile.n), "rows" if any(cover.rows) else "columns"
        seconds = (2 + 2 * levels) * scan + flat.prices.product(flat.n, flat.n, 1, 1)
        seconds += _SECONDS_PER_BYTE * profile.nonzeros * profile.prices.element_bytes(profile.size)
        why = f"cut the tall {lines} every {chunk} digits, for order {flat.n}"
        return Estimate(seconds, flat.n**2 * flat.prices.element_bytes(chunk + 1), why, flat)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "linearization":
            return _to_the_mean(problem.ring, problem.A, problem.B)
        D = _flatten(problem.A, engine)
        result = engine.hand_on(Problem(problem.task, D, padded(problem.B, D.shape[0])))
        return _leading(result, problem.A.shape[1]) if isinstance(result, Quotient) else result

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        D, plan = _flatten(A, engine), cast(Plan, engine.current_plan)
        solver = engine.prepare(D, cast(Plan, plan.inner))
        return lambda B, engine: _leading(solver(padded(B, D.shape[0]), engine), A.shape[1])


def _flatten(A: Matrix[E], engine: Engine) -> Matrix[E]:
    ring, plan = cast("Reconstruction[E]", A.domain), cast(Plan, engine.current_plan)
    cover = find_cover(ring, A)  # the entries may show more than the profile did
    chunk = _best_chunk(plan.profile, cover)
    return linearize(ring, A, cover, chunk) if chunk else A


def _to_the_mean(domain: IntegralDomain, A: Matrix, B: Matrix) -> tuple[Matrix, Matrix]:
    """Only the rows of a matrix of fractions are cleared."""
    ring = cast(Reconstruction, domain.working_ring)
    if ring is not domain:
        A, multipliers = domain.clear_rows(A)
        B = B if multipliers is None else B.blocks.scale_rows(B, multipliers)
    cover = find_cover(ring, A)
    D = linearize(ring, A, cover, cover.mean)
    return domain.from_working(D), padded(B, D.shape[0])


def _leading(x: Quotient[E], n: int) -> Quotient[E]:
    return attrs.evolve(x, numerator=x.numerator[:n, :])
