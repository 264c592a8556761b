"""The method `dixon`."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

import attrs

from exalift.algorithms.common.column_blocks import LEAST_COLUMNS, in_blocks
from exalift.algorithms.common.recovery import Recovery, tiny_precision
from exalift.algorithms.images.determinant import complete_ratio, determinant
from exalift.algorithms.images.solve import guess, tiny_answer
from exalift.algorithms.lifting.dixon import dixon
from exalift.algorithms.lifting.moduli import find_lifting
from exalift.algorithms.lifting.radix import own_adic
from exalift.algorithms.lifting.series import Linear
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Images, Lifting
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import Field, IntegralDomain
from exalift.plugins.common import EARLY_END, WITH_ATTEMPTS, from_ratio, recovery_seconds
from exalift.plugins.series import CALLS, SeriesPrices, expand, no_series

#: A look for a tiny answer may cost this share of the estimate.
_LOOK_SHARE = 0.025
#: And one for an answer as long as the entries, as a Hilbert matrix has, this share.
_LONG_LOOK_SHARE = 0.08


class Dixon:
    name = "dixon"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det", "series")

    def assess(self, profile: Profile) -> Estimate | Declined:
        ring, adic, images = profile.domain, profile.domain.adic, profile.domain.images
        if profile.task == "series":
            return _series_estimate(profile)
        if adic is None:
            if isinstance(ring, Field):
                why = "a field has one digit, so it hands the problem on"
                return Estimate(profile.prices.element(1), 0, why, profile, via="lu")
            return Declined(f"{ring} offers no modulus to lift in")
        if profile.task != "solve" and not _reveals_determinant(ring):
            why = f"over {ring}, a solution does not reveal the determinant"
            if images is None:
                return Declined(why)
            return Estimate(profile.prices.element(1), 0, why, profile, via="cramer")
        if profile.task == "det":
            profile = attrs.evolve(profile, rhs_columns=1, rhs_size=1)
        bounds = adic.reduced(adic.expected(profile))
        seconds, memory = adic.price(profile, sum(bounds))
        if profile.task == "det":  # one fraction is recovered, and no digits are joined
            seconds = 0.8 * seconds + profile.prices.attempt(sum(bounds))
        else:
            seconds = WITH_ATTEMPTS * (seconds + recovery_seconds(profile, bounds))
        why = "invert once modulo a prime, lift digit by digit, recover the fractions"
        if profile.task == "solve":
            return Estimate(EARLY_END * seconds, memory, why)
        assert images is not None
        gap = 4 * images.base.margin + min(150, profile.n) * images.base.carry(2)  # to the bound
        rest = images.price(attrs.evolve(profile, rhs_columns=0), gap)
        return Estimate(
            seconds + rest.seconds, memory, "solve one system; its denominator is nearly det A"
        )

    def run(self, problem: Problem[E], engine: Engine) -> object:
        if problem.task == "series":
            return expand(Linear, problem, engine)
        adic = problem.ring.adic
        if adic is None or not (problem.task == "solve" or _reveals_determinant(problem.ring)):
            return engine.hand_on(problem)
        A, B, images = problem.A, problem.B, problem.ring.images
        images = images and images.using(engine.inner_solver)
        if problem.task == "solve":
            return (images and _early(images, A, B, engine)) or _solve(adic, A, B, engine)
        assert images is not None
        if problem.task == "cramer":
            return complete_ratio(images, A, _solve(adic, A, B, engine), engine)
        return from_ratio(problem, lambda: Quotient(B, determinant(adic, images, A, engine)))

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        if (adic := cast("IntegralDomain[E]", A.domain).adic) is None:
            return engine.prepare(A, engine.plan(Problem("solve", A, A[:, :0]), "lu"))
        lifting = find_lifting(adic, A, 1, 2 * sum(adic.reduced(adic.bounds(A, A[:, :1]))), engine)
        return lambda B, engine: _solve(adic, A, B, engine, lifting)


def _reveals_determinant(ring: IntegralDomain) -> bool:
    return ring.images is not None and ring.images.base == ring


def _series_estimate(profile: Profile) -> Estimate | Declined:
    if (adic := own_adic(profile.domain)) is None:
        return no_series(profile)
    series = SeriesPrices(adic, profile)
    digit = 2 * series.product(series.columns, series.digit) + series.call
    seconds = series.total(series.count * digit) - CALLS * series.levels * series.call
    return Estimate(seconds, series.memory(series.digit, 4), "lift digit by digit")


def _early(images: Images[E], A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E] | None:
    """Look for a small answer in a few images, where those cost little beside the inversions."""
    plan = engine.current_plan
    if (x := guess(images, A, B, engine)) or not plan or plan.requested or plan.profile.is_sparse:
        return x
    tiny, size = tiny_precision(images.base, 0), plan.profile.size

    def costs_under(share: float, precision: int) -> bool:
        return images.price(plan.profile, precision).seconds < share * plan.estimate.seconds

    if B.shape[1] and size > 2 * tiny and costs_under(_LONG_LOOK_SHARE, tiny + size):
        return tiny_answer(images, A, B, engine, further=size)
    is_cheap = B.shape[1] and costs_under(_LOOK_SHARE, tiny)
    return tiny_answer(images, A, B, engine) if is_cheap else None


def _solve(
    adic: Adic[E], A: Matrix[E], B: Matrix[E], engine: Engine, lifting: Lifting[E] | None = None
) -> Quotient[E]:
    """Lift blocks of many right-hand sides side by side, with one inverse for them all."""
    if lifting is None:
        engine.report("inverting", 0)
        if B.shape[1] >= 2 * LEAST_COLUMNS:
            precision = Recovery.of(adic, A, B).likely_precision
            lifting = find_lifting(adic, A, B.shape[1], precision, engine)
    return in_blocks(lambda block, own: dixon(adic, A, block, own, lifting), B, engine)
