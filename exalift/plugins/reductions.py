"""The methods that turn their task into another: `diagonalize`, `determinant` and `relations`."""

from __future__ import annotations

from typing import cast

import attrs

from exalift.algorithms.common.clearing import cleared, from_working
from exalift.algorithms.common.indices import diagonal_matrix
from exalift.algorithms.forms.diophantine import solution_lattice
from exalift.algorithms.forms.smith_transform import smith_with_transforms
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import InputError
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Particular, Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import EuclideanDomain, Field, IntegralDomain, Reconstruction, Ring


class Diagonalize:
    name = "diagonalize"
    tasks: tuple[Task, ...] = ("smith",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if profile.hints:
            why = "alternate Hermite forms of the matrix and of its transpose"
            delegate = attrs.evolve(profile, task="hermite")
        elif isinstance(profile.domain, Field):
            why, delegate = "over a field, the rank says it all", profile.for_task("rank")
        else:
            why, delegate = (
                "put the invariant factors in place",
                profile.for_task("invariant_factors"),
            )
        return Estimate(0, 0, why, delegate, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring, A = cast("EuclideanDomain[E]", problem.ring), problem.A
        if problem.options.get("transform"):
            entries, U, V = smith_with_transforms(ring, A, engine)
            return diagonal_matrix(ring, entries, A.shape).dense(), U, V
        integral = cleared(A).A  # the multipliers are units
        if isinstance(ring, Field):
            entries = [ring.one] * engine.ask("rank", integral)
        else:
            entries = engine.ask("invariant_factors", integral)
        return diagonal_matrix(ring, entries, A.shape)


class Determinant:
    name = "determinant"
    tasks: tuple[Task, ...] = ("unimodular",)
    needs = Ring

    def assess(self, profile: Profile) -> Estimate | Declined:
        det, seconds = profile.for_task("det"), 0.0
        if isinstance(det.domain, IntegralDomain) and (images := det.domain.images):
            # A unit is far below its bound, so all images are needed.
            seconds = images.price(det, images.expected(det).denominator).seconds
        return Estimate(seconds, 0, "see whether det A is a unit", det, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> bool:
        ring = problem.ring
        det = from_working(ring, engine.det(cleared(problem.A).A))  # the multipliers are units
        try:
            ring.divide(ring.one, det)
        except InputError:
            return False
        return True


class Relations:
    name = "relations"
    tasks: tuple[Task, ...] = ("diophantine",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        why = "solve; if there are free unknowns, find the lattice of all integral solutions"
        return Estimate(0, 0, why, profile.for_task("system"), may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> Particular[E]:
        ring = cast("Reconstruction[E]", problem.ring)
        found: Particular[E] = engine.ask("system", problem.A, problem.B)
        if found.is_unique:
            return found
        x = Quotient(*ring.lowest_terms(found.x.numerator, found.x.denominator))
        lattice = solution_lattice(ring, problem.A, x, engine)
        return Particular(lattice.least(), False, lattice.kernel)
