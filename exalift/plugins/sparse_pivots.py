"""The method `sparse-pivots`: exact sparse elimination, and another method for its core."""

from __future__ import annotations

import math

from exalift.algorithms.forms import sparse_pivots
from exalift.core import Declined, Engine, Estimate, Matrix, Problem, Profile, Reconstruction, Task
from exalift.core.element import E
from exalift.core.pivots import Rule

#: The calls around the elimination, and the seconds and bytes for each nonzero entry.
_SETUP_SECONDS, _ENTRY_SECONDS, _ENTRY_BYTES = 2e-4, 1e-7, 100
#: Entries of this size or more seldom leave room for a pivot.
_LONG_SIZE = 63


class SparsePivots:
    name = "sparse-pivots"
    tasks: tuple[Task, ...] = ("rank", "det", "rref", "hermite")

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(profile.domain, Reconstruction):
            return Declined(f"it works over ZZ and K[x], and not over {profile.domain}")
        if profile.task == "hermite" and profile.hints:
            return Declined("it keeps no transform")
        shrinks = profile.is_sparse and profile.size < _LONG_SIZE
        return Estimate(
            _SETUP_SECONDS + _ENTRY_SECONDS * profile.nonzeros,
            _ENTRY_BYTES * profile.nonzeros,
            "eliminate with units and other exact pivots, and hand on the core that is left",
            _hoped_for_core(profile) if shrinks else profile,
            may_shrink=True,
        )

    def run(self, problem: Problem[E], engine: Engine) -> object:
        A, plan = problem.A, engine.current_plan
        if problem.task == "rank":
            return sparse_pivots.rank(A, engine)
        if problem.task == "det":
            return _determinant(A, engine)
        if problem.task == "hermite":
            return sparse_pivots.hermite(A, engine)
        if not (plan and plan.requested) and sparse_pivots.has_few_free_columns(A, engine):
            return engine.ask("rref", A)
        return sparse_pivots.sparse_dependence(A, engine)


def _determinant(A: Matrix[E], engine: Engine) -> E:
    """A core may have a bound so far above its determinant that the images of A cost less."""
    pivots, core = sparse_pivots.split_pivots(A, Rule.DIVIDES_EITHER, engine)
    C, plan = core.matrix, engine.current_plan
    if plan and not plan.requested and C.shape[0] == C.shape[1] > 0:
        own, left = plan.profile, Profile.of(Problem("det", C, C[:, :0]))
        if _image_seconds(own) < _image_seconds(left):
            return engine.det(A)
    return sparse_pivots.determinant(A, pivots, core, engine)


def _image_seconds(profile: Profile) -> float:
    images = profile.domain.images
    return images.price(profile, images.expected(profile).denominator).seconds if images else 0


def _hoped_for_core(profile: Profile) -> Profile:
    """Guess the core of a mesh. Only the elimination finds the true one, which is planned anew."""
    n = max(1, math.isqrt(profile.n))
    sizes = (profile.size,) * n
    shape = {"rows": n, "columns": n, "row_sizes": sizes, "column_sizes": sizes}
    return profile.for_task(
        profile.task, profile.hints, **shape, nonzeros=n * n, is_sparse=False, fill=0
    )
