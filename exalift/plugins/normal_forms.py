"""The methods `projection` and `euclid`, for invariant factors."""

from __future__ import annotations

from typing import cast

import attrs

from exalift.algorithms.forms.euclid import smith_diagonal
from exalift.algorithms.forms.invariant_factors import first_projections, invariant_factors
from exalift.algorithms.forms.sparse_pivots import is_sparse_enough
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.plan import Declined, Estimate, Plugin
from exalift.core.problem import Problem, Result, Task
from exalift.core.profile import Profile
from exalift.core.rings import EuclideanDomain, Reconstruction

#: The calls that surround the solved system, and the interpreter's share of one scalar update.
_SETUP_SECONDS, _UPDATE_SECONDS = 5e-4, 5e-7
#: Sparse elimination makes about so many updates for each nonzero entry, and keeps so many bytes.
_SPARSE_UPDATES, _SPARSE_BYTES = 10, 300


class Projection:
    name = "projection"
    tasks: tuple[Task, ...] = ("invariant_factors",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(ring := profile.domain, Reconstruction):
            return Declined(f"it works over ZZ and K[x], and not over {ring}")
        prices, n, nonzeros = profile.prices, profile.n, profile.nonzeros
        if is_sparse_enough(profile.rows, profile.columns, nonzeros):
            seconds = _SPARSE_UPDATES * nonzeros * (_UPDATE_SECONDS + prices.element(profile.size))
            why = "split off sparse pivots, then solve a random system for what is left"
            return Estimate(seconds, _SPARSE_BYTES * nonzeros, why)
        minor = attrs.evolve(
            profile,
            task="cramer",
            rows=n,
            columns=n,
            rhs_columns=first_projections(ring),
            row_sizes=profile.row_sizes[:n],
            column_sizes=profile.column_sizes[:n],
            rhs_size=1,
            nonzeros=nonzeros * n // max(profile.rows, profile.columns),
            is_sparse=False,
        )
        seconds = _SETUP_SECONDS + prices.product(profile.rows, n, profile.columns, 1)
        memory = profile.rows * profile.columns * prices.element_bytes(profile.size)
        why = "solve a random system for the large factors, eliminate modulo the small ones"
        return Estimate(seconds, memory, why, minor)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return invariant_factors(cast("Reconstruction[E]", problem.ring), problem.A, engine)


class Euclid:
    name = "euclid"
    tasks: tuple[Task, ...] = ("invariant_factors",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(profile.domain, EuclideanDomain):
            return Declined(f"{profile.domain} has no division with remainder")
        prices, n, entries = profile.prices, profile.n, profile.rows * profile.columns
        size = prices.minor_size(n)
        growth = size**2 if profile.height else 1  # of the coefficients in an extended gcd
        seconds = entries * growth * (prices.gcd(size) + (n + size) * 4 * _UPDATE_SECONDS)
        why = "eliminate entry by entry with extended gcds"
        return Estimate(seconds, entries * prices.element_bytes(size), why)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return smith_diagonal(cast("EuclideanDomain[E]", problem.ring), problem.A, engine)


PLUGINS: list[Plugin] = [Projection(), Euclid()]
