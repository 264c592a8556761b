"""The method `projection`: normal forms from a few solved systems."""

from __future__ import annotations

from typing import cast

import attrs

from exalift.algorithms.forms.hermite import hermite, hermite_with_transform
from exalift.algorithms.forms.invariant_factors import first_projections, invariant_factors
from exalift.algorithms.forms.sparse_pivots import is_sparse_enough
from exalift.core import Declined, Engine, Estimate, Field, Problem, Profile, Reconstruction, Task
from exalift.core.element import E
from exalift.plugins.common import UPDATE_SECONDS, leading_minor

#: The calls that surround the solved system.
_SETUP_SECONDS = 5e-4
#: Sparse elimination makes about so many updates for each nonzero entry, and keeps so many bytes.
_SPARSE_UPDATES, _SPARSE_BYTES = 10, 300


class Projection:
    name = "projection"
    tasks: tuple[Task, ...] = ("invariant_factors", "hermite")

    def assess(self, profile: Profile) -> Estimate | Declined:
        ring, prices, nonzeros = profile.domain, profile.prices, profile.nonzeros
        is_hermite = profile.task == "hermite"
        if is_hermite and isinstance(ring, Field):
            why = "over a field it is the reduced row echelon form"
            return Estimate(_SETUP_SECONDS, 0, why, profile.for_task("rref"), may_shrink=True)
        if not isinstance(ring, Reconstruction):
            return Declined(f"it works over ZZ and K[x], and not over {ring}")
        if not is_hermite and is_sparse_enough(profile.rows, profile.columns, nonzeros):
            seconds = _SPARSE_UPDATES * nonzeros * (UPDATE_SECONDS + prices.element(profile.size))
            why = "split off sparse pivots, then solve a random system for what is left"
            return Estimate(seconds, _SPARSE_BYTES * nonzeros, why)
        minor = leading_minor(profile, "cramer", first_projections(ring), 1)
        seconds = _SETUP_SECONDS + prices.product(profile.rows, profile.n, profile.columns, 1)
        memory = profile.rows * profile.columns * prices.element_bytes(profile.size)
        why = "solve a random system for the large factors, eliminate modulo the small ones"
        if is_hermite and profile.hints:
            minor = leading_minor(profile, "solve", profile.n, 1)
            why = "invert a largest minor, and find the transform from its relations"
        if is_hermite:
            seconds, why = 3 * seconds, f"find the rref; {why}"
        return Estimate(seconds, memory, why, attrs.evolve(minor, is_sparse=False))

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring, A = cast("Reconstruction[E]", problem.ring), problem.A
        if problem.task == "invariant_factors":
            return invariant_factors(ring, A, engine)
        form = hermite_with_transform if problem.options.get("transform") else hermite
        return form(ring, A, engine)
