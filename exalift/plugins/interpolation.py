"""The methods `interpolation` and `small-answer`."""

from __future__ import annotations

import math
from typing import cast

from exalift.algorithms.images.interpolation import Budget, interpolate
from exalift.core import Declined, Engine, Estimate, Fallback, Images, Problem, Profile, Task
from exalift.core.element import E

#: The search for a small answer gets this share of the time of the method behind it. Estimates of
#: over a second may be far too long, so from there on it grows only with their square root.
_TIME_SHARE = 0.08
#: It ends at once if the answer has over this share of the degree of Cramer's.
_DEGREE_SHARE = 0.4
#: It is reckoned to spare so much of that time, so it is chosen where it costs less to start.
_EXPECTED_GAIN = 0.04


def _declined(profile: Profile) -> Declined:
    return Declined(f"{profile.domain} offers no sparse interpolation")


def _search(problem: Problem[E], engine: Engine, budget: Budget) -> object:
    images = cast("Images[E]", problem.ring.images)
    return interpolate(images, problem.A, problem.B, engine, budget) if problem.B.shape[1] else None


class Interpolate:
    name = "interpolation"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (images := profile.domain.images) is None or images.interpolation is None:
            return _declined(profile)
        why = "interpolate the solution term by term, priced as if nothing cancels"
        fallback = Fallback("cramer", "the field is too small for the answer")
        return Estimate(*images.interpolation.price(profile, 1), why, fallback=fallback)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        return _search(problem, engine, Budget(engine)) or engine.fall_back(problem)


class SmallAnswer:
    name = "small-answer"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (images := profile.domain.images) is None or images.interpolation is None:
            return _declined(profile)
        why = f"first look for a small answer by interpolation, for {_TIME_SHARE:.0%} of the time"
        seconds, memory = images.interpolation.price(profile, 0)
        return Estimate(seconds, memory, why, profile, may_shrink=True, share=1 - _EXPECTED_GAIN)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        plan, budget = engine.current_plan, Budget(engine)
        if plan and plan.inner:  # or else no other method fits in memory
            seconds = plan.inner.estimate.seconds
            budget = Budget(engine, _TIME_SHARE * min(seconds, math.sqrt(seconds)), _DEGREE_SHARE)
        return _search(problem, engine, budget) or engine.hand_on(problem)
