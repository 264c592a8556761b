"""The method `proved-pivots`, which serves `expand=False`."""

from __future__ import annotations

from exalift.algorithms.elimination.kernel import kernel_basis
from exalift.algorithms.elimination.proved_pivots import eliminated, solve_any
from exalift.core import Declined, Engine, Estimate, Problem, Profile, Quotient, Task
from exalift.core.element import E
from exalift.core.errors import MaybeDependent, SingularMatrix, TooManyTerms
from exalift.core.sampled import Unexpanded
from exalift.plugins.common import UPDATE_SECONDS


class ProvedPivots:
    name = "proved-pivots"
    tasks: tuple[Task, ...] = ("solve", "cramer", "det", "system", "rank", "rref", "nullspace")
    needs = Unexpanded

    def assess(self, profile: Profile) -> Estimate | Declined:
        steps = profile.nonzeros * (profile.nonzeros / max(1, profile.rows) + profile.rhs_columns)
        why = "eliminate without expanding; a value at a point proves each pivot"
        return Estimate(steps * UPDATE_SECONDS, 200 * steps, why)

    def run(self, problem: Problem[E], engine: Engine) -> object:
        task, A, B = problem.task, problem.A, problem.B
        if task == "system":
            return solve_any(A, B, engine)
        if task == "det":
            return _det(problem, engine)
        found = eliminated(A, B, engine)
        if task == "rank":
            return found.rank
        if task == "rref":
            return found.dependence()
        if task == "nullspace":
            return kernel_basis(problem.ring, found.dependence())
        if found.rank < A.shape[0]:
            raise SingularMatrix("the matrix is singular")
        x = found.solution()
        return x if task == "solve" else Quotient(x.numerator * found.det(), found.det(), True)


def _det(problem: Problem[E], engine: Engine) -> E:
    """Where no pivot can be proved, a method that never divides needs none."""
    try:
        return eliminated(problem.A, problem.B, engine).det()
    except (MaybeDependent, TooManyTerms):
        constant: E = engine.ask("charpoly", -problem.A).entries()[0]
        return constant
