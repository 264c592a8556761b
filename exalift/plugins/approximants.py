"""The method `approximants`: divide and conquer on the order, over K[x]."""

from __future__ import annotations

import math
from typing import cast

from exalift.algorithms.forms.approximants import denominator_from_approximants, popov_basis
from exalift.algorithms.forms.popov import popov
from exalift.core import Declined, Engine, Estimate, Problem, Profile, Reconstruction, Task
from exalift.core.element import E
from exalift.plugins.reconstruction import from_guess

#: The small matrix operations of one order, in both passes.
_CALLS_OF_AN_ORDER = 30


class Approximants:
    name = "approximants"
    tasks: tuple[Task, ...] = ("approximant", "popov", "reconstruct")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if cast(Reconstruction, profile.domain).constants is None:
            return Declined(f"it needs polynomials in one symbol, and not {profile.domain}")
        rows, order, why = (
            profile.rows,
            cast(int, profile.hints),
            "halve the order, again and again",
        )
        if profile.task == "popov":
            rows, order = rows + profile.columns, 2 * (profile.size + order)
            why = "find the kernel of [A; -I] among approximants of growing order"
        if profile.task == "reconstruct":
            rows, why = 5, "take the denominator from the smallest approximant"
        prices, order = profile.prices, max(2, order)
        seconds = 2 * math.log2(order) * prices.product(rows, rows, rows, order)
        seconds += order * _CALLS_OF_AN_ORDER * prices.product(1, 1, 1, 1)
        if profile.task == "reconstruct":
            seconds += 2 * prices.scaling(profile.rows * profile.columns, order)
        return Estimate(seconds, 6 * rows * rows * prices.element_bytes(order), why)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring, A, options = (
            cast("Reconstruction[E]", problem.ring),
            problem.A.dense(),
            problem.options,
        )
        if problem.task == "reconstruct":
            return from_guess(denominator_from_approximants, problem, engine)
        if problem.task == "approximant":
            shift = list(options.get("shift") or [0] * A.shape[0])
            return popov_basis(ring, A, options["order"], shift, engine)
        P, U = popov(ring, A, options.get("shift") or [0] * A.shape[1], engine)
        return (P, U) if options.get("transform") else P
