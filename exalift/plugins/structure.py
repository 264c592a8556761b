"""The methods that follow the pattern of the nonzero entries: `blocks` and `minors`."""

from __future__ import annotations

import math

from exalift.algorithms.elimination.block_triangular import det_by_blocks, solve_by_blocks
from exalift.algorithms.elimination.minors import (
    charpoly_by_minors,
    cramer_by_minors,
    det_by_minors,
)
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.pattern import Structure
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Result, Task
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain, Ring
from exalift.plugins.charpoly import dense_prices, fraction_factor
from exalift.plugins.common import UPDATE_SECONDS

#: Finding the form, and taking the matrix apart: at all, and for each nonzero entry.
_SETUP_SECONDS, _ENTRY_SECONDS = 3e-4, 4e-8
#: Cutting out a block and planning for it; and the calls around the solution of any block.
_BLOCK_SECONDS, _STEP_SECONDS = 2e-4, 4e-5
#: Those costs are sure, while lifting the whole system would stop early at a small answer.
_WORTH_SPLITTING = 1.5
#: The calls around an expansion by minors, and around each of its rows.
_MINORS_SECONDS, _ROW_SECONDS = 8e-5, 3e-5
#: Counts are cut off at e to this power, which no machine reaches and a float holds.
_MOST_LOGARITHM = 100


def _bareiss_like(profile: Profile, order: int) -> float:
    """Estimate a lesser block, whose plan is made only when its turn comes."""
    prices = profile.prices
    by_entries = order**3 * prices.element(prices.minor_size(order / 2))
    return _BLOCK_SECONDS + min(by_entries, 10 * prices.product(order, order, order, profile.size))


class Blocks:
    name = "blocks"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        n, prices, structure = profile.n, profile.prices, profile.structure
        seconds = _SETUP_SECONDS + _ENTRY_SECONDS * profile.nonzeros
        if structure and structure.is_singular:
            return Estimate(seconds, 0, "the zeros alone make the matrix singular")
        if not structure or structure.blocks[0][0] == n:
            why = "look for a block triangular form, though none is known"
            return Estimate(seconds + _BLOCK_SECONDS, 0, why, profile)
        (largest, nonzeros, _), blocks = structure.blocks[0], structure.blocks
        count = sum(many for _, _, many in blocks)
        seconds += sum(many * _bareiss_like(profile, k) for k, _, many in blocks if 1 < k < largest)
        seconds += (blocks[0][2] - 1) * _bareiss_like(profile, largest) * (largest > 1)
        # A determinant and an unknown are products of the blocks' minors.
        size = prices.minor_size(largest + (n - largest) / 2)
        seconds += count * (UPDATE_SECONDS + prices.unpacking())
        step = prices.element(math.sqrt(size * max(1, profile.size))) + 2 * UPDATE_SECONDS
        seconds += min(count * step, 2 * prices.element(size))
        memory = (n * profile.rhs_columns + 1) * prices.element_bytes(size)
        if profile.task != "det":
            outside = profile.nonzeros - sum(inside * many for _, inside, many in blocks)
            seconds += count * _STEP_SECONDS + outside * (prices.unpacking() + 4 * UPDATE_SECONDS)
            seconds += profile.rhs_columns * ((2 * outside + 4 * n) * step + n * prices.unpacking())
        if profile.task == "solve" and profile.domain.adic is not None:
            seconds *= _WORTH_SPLITTING
        why = f"split into {count:,} diagonal blocks, of order up to {largest:,}"
        if largest == 1:
            return Estimate(seconds, memory, why)
        block = profile.for_task(
            profile.task,
            rows=largest,
            columns=largest,
            row_sizes=profile.row_sizes[:largest],
            column_sizes=profile.column_sizes[:largest],
            nonzeros=nonzeros,
            is_sparse=profile.is_sparse and 2 * largest > n,
            structure=Structure(False, ((largest, nonzeros, 1),), structure.front),
        )
        return Estimate(seconds + _BLOCK_SECONDS, memory, why, block, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        if problem.task == "det":
            return det_by_blocks(problem.A, engine)
        return solve_by_blocks(problem.A, problem.B, engine, problem.task == "cramer")


def _count_of_minors(profile: Profile, order: int) -> float:
    """Estimate how many minors of this order the expansion keeps, for one right-hand side."""
    n, structure = profile.n, profile.structure
    front = n
    if structure and structure.front:  # any column outside the largest block may stay open
        front = min(n, structure.front + max(0, n - structure.blocks[0][0]))
    count = _choices(front, min(order, n - order, front // 2))
    if profile.rhs_columns:  # one closed column may be left out
        count = min(count * (1 + order), _choices(n + 1, order))
    return min(count, math.exp(min(order * math.log(1 + profile.nonzeros / n), _MOST_LOGARITHM)))


def _choices(n: int, k: int) -> float:
    logarithm = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    return math.exp(min(logarithm, _MOST_LOGARITHM))


class Minors:
    name = "minors"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det", "charpoly")
    needs = Ring

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.task == "solve" and not isinstance(profile.domain, IntegralDomain):
            return Declined("it would divide by a determinant that may be a zero divisor")
        n, prices, entry = profile.n, profile.prices, max(1.0, profile.mean_size)
        copies: float = max(1, profile.rhs_columns)
        if profile.task == "charpoly":  # a minor has a part for each power, most of them shorter
            prices, copies = dense_prices(profile), (1 + n / 4) * fraction_factor(profile)
        seconds = _MINORS_SECONDS + profile.nonzeros * (prices.unpacking() + 10 * UPDATE_SECONDS)
        seconds += n * _ROW_SECONDS
        memory, stride = 0.0, max(1, n // 8)
        for order in range(n, 0, -stride):
            count, size = copies * _count_of_minors(profile, order), prices.minor_size(order)
            products = count * max(1.0, min(order, profile.nonzeros / n) * min(1, 2 * order / n))
            each = prices.element(math.sqrt(entry * prices.minor_size(order - 1)))
            seconds += (
                stride * products * (each + UPDATE_SECONDS * (2 + n / 1000))
            )  # keys have n bits
            memory = max(memory, 2 * count * prices.element_bytes(size))
        seconds += prices.rationalizing() * (profile.task == "solve")
        return Estimate(seconds, memory, "expand by minors, and keep them; nothing is divided")

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "charpoly":
            coefficients = charpoly_by_minors(problem.A, engine)
            return problem.ring.blocks.pack(coefficients, (1, len(coefficients)))
        if problem.task == "det":
            return det_by_minors(problem.A, engine)
        return cramer_by_minors(problem.A, problem.B, engine)
