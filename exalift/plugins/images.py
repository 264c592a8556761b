"""The methods `multimodular`, `cramer` and `race`."""

from __future__ import annotations

from typing import cast

from exalift.algorithms.images.solve import cramer, multimodular
from exalift.core import Declined, Engine, Estimate, Images, Problem, Profile, Result, Task
from exalift.core.element import E
from exalift.plugins.common import EARLY_END, WITH_ATTEMPTS, from_ratio, recovery_seconds

#: About this much of the price of images is for solving them.
_SOLVING_SHARE = 0.95


def _no_images(profile: Profile) -> Declined:
    return Declined(f"{profile.domain} offers no homomorphic images")


def _images(profile: Profile) -> Images:
    return cast(Images, profile.domain.images)


def _for_run(problem: Problem[E], engine: Engine) -> Images[E]:
    return cast("Images[E]", problem.ring.images).using(engine.inner_solver)


def _solving_seconds(profile: Profile, precision: int) -> float:
    """Estimate what the images cost without their recombination, which stays with the caller."""
    return _SOLVING_SHARE * _images(profile).price(profile, precision).seconds


class Multimodular:
    name = "multimodular"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (images := profile.domain.images) is None:
            return _no_images(profile)
        bounds = images.reduced(images.expected(profile))
        seconds, memory = images.price(profile, sum(bounds))
        seconds = WITH_ATTEMPTS * (seconds + recovery_seconds(profile, bounds))
        return Estimate(
            EARLY_END * seconds, memory, "solve modulo many primes, recover the fractions"
        )

    def spread_seconds(self, profile: Profile) -> float:
        images = _images(profile)
        return EARLY_END * _solving_seconds(profile, sum(images.reduced(images.expected(profile))))

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return multimodular(_for_run(problem, engine), problem.A, problem.B, engine)


class Cramer:
    name = "cramer"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (images := profile.domain.images) is None:
            return _no_images(profile)
        seconds, memory = images.price(profile, max(images.expected(profile)))
        seconds += profile.prices.rationalizing() * (profile.task == "solve")
        return Estimate(
            seconds, memory, "find the determinants of Cramer's rule modulo many primes"
        )

    def spread_seconds(self, profile: Profile) -> float:
        return _solving_seconds(profile, max(_images(profile).expected(profile)))

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return from_ratio(
            problem, lambda: cramer(_for_run(problem, engine), problem.A, problem.B, engine)
        )


class Race:
    name = "race"
    tasks: tuple[Task, ...] = ("solve",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        verdict, images = Cramer().assess(profile), profile.domain.images
        if isinstance(verdict, Declined) or images is None:
            return verdict
        seconds = WITH_ATTEMPTS * verdict.seconds + images.price(profile, 1).seconds / 4
        return Estimate(
            EARLY_END * seconds, verdict.bytes, "cramer, but stop early if the answer is small"
        )

    def spread_seconds(self, profile: Profile) -> float:
        return EARLY_END * Cramer().spread_seconds(profile)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return multimodular(_for_run(problem, engine), problem.A, problem.B, engine, race=True)
