"""The method `euclid`: normal forms by plain elimination."""

from __future__ import annotations

from typing import cast

from exalift.algorithms.forms.euclid import hermite, hermite_with_transform, smith_diagonal
from exalift.core import Declined, Engine, Estimate, EuclideanDomain, Problem, Profile, Task
from exalift.core.element import E
from exalift.plugins.common import UPDATE_SECONDS


class Euclid:
    name = "euclid"
    tasks: tuple[Task, ...] = ("invariant_factors", "hermite")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(profile.domain, EuclideanDomain):
            return Declined(f"{profile.domain} has no division with remainder")
        has_transform = profile.task == "hermite" and profile.hints
        entries = profile.rows * (profile.columns + (profile.rows if has_transform else 0))
        prices, n = profile.prices, profile.rows if has_transform else profile.n
        size = prices.minor_size(n)
        growth = size**2 if profile.height else 1  # of the coefficients in an extended gcd
        seconds = entries * growth * (prices.gcd(size) + (n + size) * 4 * UPDATE_SECONDS)
        why = "eliminate entry by entry with extended gcds"
        return Estimate(seconds, entries * prices.element_bytes(size), why)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring, A = cast("EuclideanDomain[E]", problem.ring), problem.A
        if problem.task == "invariant_factors":
            return smith_diagonal(ring, A, engine)
        form = hermite_with_transform if problem.options.get("transform") else hermite
        return form(ring, A, engine)
