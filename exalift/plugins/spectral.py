"""The methods `orders`, `cayley-hamilton` and `cofactors`."""

from __future__ import annotations

import math
from itertools import accumulate
from operator import matmul

import attrs

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.spectral.adjugate import by_cayley_hamilton, by_cramer
from exalift.algorithms.spectral.minimal import by_orders
from exalift.algorithms.spectral.splitting import by_scaling
from exalift.core import Declined, Engine, Estimate, Field, Matrix, Problem, Profile, Ring, Task
from exalift.core.element import E
from exalift.core.sampled import undecided
from exalift.plugins.charpoly import dense_prices
from exalift.plugins.common import leading_minor


def _evaluation_seconds(profile: Profile) -> float:
    """Estimate f(A), for an f of degree n."""
    prices, n = dense_prices(profile), profile.n
    return 2 * math.sqrt(n) * prices.product(n, n, n, prices.minor_size(n / 3))


class Orders:
    name = "orders"
    tasks: tuple[Task, ...] = ("minpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        why = "multiply the orders of random vectors until the product annuls A"
        charpoly = attrs.evolve(profile, task="charpoly")
        return Estimate(1e-3 + _evaluation_seconds(profile), 0, why, charpoly)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        coefficients = by_scaling(problem.A, lambda N: by_orders(N, engine))
        if ring := undecided(problem.ring):  # a relation that is not known may lower the degree
            A, degree = problem.A.dense(), len(coefficients.entries()) - 1
            powers = accumulate([A] * (degree - 1), matmul, initial=A.blocks.identity(A.shape[0]))
            first, *rest = (power.reshape(1, A.shape[0] ** 2) for power in powers)
            if engine.ask("rank", rows := cleared(first.vstack(*rest)).A) < degree:
                raise ring.refusal(rows.entries())
        return coefficients


class CayleyHamilton:
    name = "cayley-hamilton"
    tasks: tuple[Task, ...] = ("adjugate",)
    needs = Ring

    def assess(self, profile: Profile) -> Estimate | Declined:
        why = "put A into its characteristic polynomial, without dividing"
        charpoly = attrs.evolve(profile, task="charpoly")
        return Estimate(_evaluation_seconds(profile), 0, why, charpoly)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        return by_cayley_hamilton(problem.A, engine)


class Cofactors:
    name = "cofactors"
    tasks: tuple[Task, ...] = ("adjugate",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        ring = profile.domain.working_ring
        if not (ring.images or isinstance(ring, Field)):
            return Declined(f"it must tell zero from nonzero, which {ring} may be unable to do")
        system = leading_minor(profile, "cramer", profile.n, 1)
        return Estimate(0, 0, "use Cramer's rule, or the kernels if A is singular", system)

    def run(self, problem: Problem[E], engine: Engine) -> Matrix[E]:
        return by_cramer(problem.A, engine)
