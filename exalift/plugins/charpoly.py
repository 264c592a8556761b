"""The methods `components`, `common-denominator`, `berkowitz` and `krylov`."""

from __future__ import annotations

import math
from typing import cast

import attrs

from exalift.algorithms.spectral.berkowitz import berkowitz
from exalift.algorithms.spectral.coefficients import product
from exalift.algorithms.spectral.krylov import companion_factors
from exalift.algorithms.spectral.splitting import by_components, by_scaling
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate, Plan
from exalift.core.prices import Prices
from exalift.core.problem import Problem, Task
from exalift.core.profile import Profile
from exalift.core.rings import Field, Ring

#: The interpreter's share of one operation on matrices.
_CALL_SECONDS = 1e-5
#: Arithmetic on fractions costs about so many times that on their numerators.
_FRACTIONS = 10


def _dense_bytes(profile: Profile, size: float) -> float:
    return 3 * profile.n**2 * profile.prices.element_bytes(size)


def _lacks_fractions(profile: Profile) -> bool:
    ring = profile.domain
    return not (isinstance(ring, Field) and ring.working_ring is not ring)


class Components:
    """The hints of its task are the order of the largest strong component."""

    name = "components"
    tasks: tuple[Task, ...] = ("charpoly",)
    needs = Ring

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (n := cast(int, profile.hints or profile.n)) >= profile.n:
            return Declined("no order of the rows and columns makes it block triangular")
        largest = attrs.evolve(
            profile,
            rows=n,
            columns=n,
            row_sizes=profile.row_sizes[:n],
            column_sizes=profile.column_sizes[:n],
            nonzeros=min(n * n, profile.nonzeros * n // profile.n),
        )
        why = "multiply the polynomials of the diagonal blocks"
        return Estimate(profile.n * _CALL_SECONDS / 2, 0, why, largest, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        return by_components(problem.A, engine)


class CommonDenominator:
    name = "common-denominator"
    tasks: tuple[Task, ...] = ("charpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.domain.working_ring is profile.domain:
            return Declined(f"{profile.domain} is its own working ring")
        delegate = profile.for_task(profile.task, profile.hints)
        why = "multiply all entries by one denominator"
        return Estimate((5 + profile.n) * _CALL_SECONDS, 0, why, delegate)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        return by_scaling(problem.A, lambda N: engine.ask("charpoly", N))


class Berkowitz:
    name = "berkowitz"
    tasks: tuple[Task, ...] = ("charpoly",)
    needs = Ring

    def assess(self, profile: Profile) -> Estimate | Declined:
        prices, n = dense_prices(profile), profile.n
        size = math.sqrt(prices.minor_size(n / 2) * max(1, profile.size))
        each = prices.product(0.7 * n, 0.7 * n, 1, size) + 2 * _CALL_SECONDS
        seconds = n * (n + 12) / 2 * each * fraction_factor(profile)
        why = "border the matrix row by row, without dividing"
        return Estimate(seconds, _dense_bytes(profile, profile.size), why)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        return berkowitz(problem.A, engine)


class Krylov:
    name = "krylov"
    tasks: tuple[Task, ...] = ("charpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(field := profile.domain, Field):
            return Declined(f"{field} is no field")
        seconds = _chain_seconds(profile, _best_width(profile)) + dense_prices(profile).factor()
        # A tiny field takes several rounds. In an infinite one the minors are n times too long.
        growth = 1 + 6 / min(field.order, 1000) if field.order else profile.n**2
        why = "find the relations among v, A v, A^2 v, ..."
        return Estimate(growth * (seconds + 40 * _CALL_SECONDS), _dense_bytes(profile, 1), why)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        width = _best_width(cast(Plan, engine.current_plan).profile)
        return product(list(companion_factors(problem.A, width, engine)))


def fraction_factor(profile: Profile) -> int:
    """Return how many times `dense_prices` the arithmetic in the domain itself costs."""
    return 1 if _lacks_fractions(profile) else _FRACTIONS


def dense_prices(profile: Profile) -> Prices:
    """Return the prices for dense storage, and for fractions those of their numerators."""
    dense = attrs.evolve(profile, is_sparse=False)
    return (dense if _lacks_fractions(profile) else dense.for_task(profile.task)).prices


def _chain_seconds(profile: Profile, width: int) -> float:
    prices, n = dense_prices(profile), profile.n
    step = prices.product(n, n, width, profile.size) + _CALL_SECONDS
    return math.log2(width) * prices.product(n, n, n, profile.size) + n / width * step


def _best_width(profile: Profile) -> int:
    return min((1, 2, 4, 8, 16), key=lambda width: _chain_seconds(profile, width))
