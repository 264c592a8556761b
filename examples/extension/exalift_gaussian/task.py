"""The task `is-unitary`, and a method that needs no product for it."""

from __future__ import annotations

from exalift import Matrix, Profile
from exalift.core import Declined, Engine, Estimate, Problem, Task, TaskSpec, WrongResult
from exalift_gaussian.domain import GAUSSIAN, Gaussian, GaussianIntegers


def _adjoint(A: Matrix[Gaussian]) -> Matrix[Gaussian]:
    return GAUSSIAN.blocks.pack([Gaussian(a.real, -a.imag) for a in A.entries()], A.shape).T


def _check(problem: Problem, result: bool, engine: Engine) -> bool:
    A = problem.A
    if result != (_adjoint(A) @ A == GAUSSIAN.blocks.identity(A.shape[0])):
        raise WrongResult("the product of A and its adjoint says otherwise")
    return result


IS_UNITARY = TaskSpec("is-unitary", GaussianIntegers, clears_rows=False, check=_check)


class Monomial:
    """A column of norm 1 has one nonzero entry, a unit. No two of them may share a row."""

    name = "monomial"
    tasks: tuple[Task, ...] = ("is-unitary",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        return Estimate(profile.nonzeros * profile.prices.element(1), why="look at the entries")

    def run(self, problem: Problem, engine: Engine) -> bool:
        entries, n = problem.A.nonzeros(), problem.A.shape[0]
        rows, columns = {i for i, _, _ in entries}, {j for _, j, _ in entries}
        are_units = all(a.real**2 + a.imag**2 == 1 for _, _, a in entries)
        return are_units and len(entries) == len(rows) == len(columns) == n
