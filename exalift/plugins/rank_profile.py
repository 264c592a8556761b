"""The method `rank-profile`, which reduces any shape and rank to nonsingular systems."""

from __future__ import annotations

import numpy as np

from exalift.algorithms.elimination.echelon import (
    dependence,
    own_dependence,
    prove_dependence,
    rank,
)
from exalift.algorithms.elimination.kernel import kernel_basis
from exalift.algorithms.elimination.systems import solve_any
from exalift.core import Declined, Engine, Estimate, Problem, Profile, Task, triplets
from exalift.core.element import E
from exalift.plugins.common import leading_minor

_WHY = {
    "system": "find a largest nonsingular submatrix unless A is one, and solve with that",
    "rank": "find a nonsingular submatrix in an image, and prove that the rest depends on it",
    "rref": "find the pivots in an image, and solve for the other columns",
    "nullspace": "read it off the reduced row echelon form",
}


class RankProfileMethod:
    name = "rank-profile"
    tasks: tuple[Task, ...] = tuple(_WHY)

    def assess(self, profile: Profile) -> Estimate | Declined:
        task, n, why = profile.task, profile.n, _WHY[profile.task]
        if task == "nullspace":
            return Estimate(0, 0, why, profile.for_task("rref"), may_shrink=True)
        if task == "system":
            seconds = 0 if profile.rows == profile.columns else _image_seconds(profile)
            return Estimate(seconds, 0, why, profile.for_task("solve"), may_shrink=True)
        free = 1 if task == "rank" else max(1, profile.columns - n)
        system = leading_minor(profile, "solve", free, profile.size)
        return Estimate(_image_seconds(profile), 0, why, system, may_shrink=True)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        A = problem.A
        if problem.task == "system":
            return solve_any(A, problem.B, engine)
        if problem.task == "rank":
            return rank(A, engine)
        if problem.task == "rref":
            inner = engine.current_plan and engine.current_plan.inner
            is_gaussian = inner is not None and inner.method == "lu"  # so one elimination serves
            return (own_dependence(A) if is_gaussian else None) or prove_dependence(A, engine)
        if A.blocks.is_sparse:
            A = A[np.unique(triplets(A).rows).tolist() or slice(1), :]  # without its zero rows
        return kernel_basis(problem.options.get("domain", problem.ring), dependence(A, engine))


def _image_seconds(profile: Profile) -> float:
    adic, length = profile.domain.adic, max(profile.rows, profile.columns)
    square = adic.price(profile, 1).seconds / 3 if adic else profile.prices.factor()
    return square * length / max(1, profile.n)
