"""The methods `cover` and `balls`, for entries with functions."""

from __future__ import annotations

from typing import Any, cast

from exalift.algorithms.elimination import presented
from exalift.algorithms.elimination.echelon import dependence
from exalift.algorithms.elimination.kernel import kernel_basis
from exalift.core import Declined, Engine, Estimate, Problem, Profile, Quotient, Task
from exalift.core.element import E
from exalift.core.sampled import Presented
from exalift.plugins.common import leading_minor

#: One operation on balls, or the move of one entry between two rings.
_STEP_SECONDS = 2e-6


class Cover:
    """These answers are identities in the entries, so the relations may wait until the end."""

    name = "cover"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det")
    needs = Presented

    def assess(self, profile: Profile) -> Estimate | Declined:
        free = profile.for_task(profile.task, domain=cast(Presented, profile.domain).cover)
        why = "take the functions for symbols, and apply their relations to the result"
        return Estimate(_STEP_SECONDS * (50 + profile.nonzeros), 0, why, free)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        ring = cast("Presented[E]", problem.ring)

        def reduced(a: Any) -> E:
            return ring.reduced(ring.cover.blocks.pack([a], (1, 1)))[0, 0]

        free = Problem(problem.task, ring.lifted(problem.A), ring.lifted(problem.B))
        if problem.task == "det":
            return reduced(engine.run(free, engine.plan(free)))
        presented.require_nonsingular(problem.A, engine)
        x: Quotient = engine.run(free, engine.plan(free))
        N, d = x.numerator, x.denominator
        if problem.task == "solve":  # then d divides det A, and so is not zero either
            N, d = ring.cover.lowest_terms(N, d)
        return Quotient(ring.reduced(N), reduced(d), proved=True)


class Balls:
    name = "balls"
    tasks: tuple[Task, ...] = ("system", "rank", "rref", "nullspace")
    needs = Presented

    def assess(self, profile: Profile) -> Estimate | Declined:
        task, n = profile.task, profile.n
        if task == "nullspace":
            why = "read it off the reduced row echelon form"
            return Estimate(0, 0, why, profile.for_task("rref"), may_shrink=True)
        why = "prove pivots by balls at a point, and that the rest depends on them by relations"
        columns = profile.rhs_columns or max(1, profile.columns - n)
        system = leading_minor(profile, "solve", columns, max(profile.size, profile.rhs_size))
        return Estimate(_STEP_SECONDS * n * profile.nonzeros, 0, why, system, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        A = problem.A
        if problem.task == "system":
            return presented.solve_any(A, problem.B, engine)
        if problem.task == "rank":
            return presented.rank(A, engine)
        if problem.task == "rref":
            return presented.dependence(A, engine)
        return kernel_basis(problem.options.get("domain", problem.ring), dependence(A, engine))
