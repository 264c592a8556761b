"""What a plugin is asked, and what it answers."""

from __future__ import annotations

from typing import Generic, Literal, TypeAlias, cast, get_args

import attrs

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.rings import IntegralDomain

#: solve: any Quotient N / d with A N = d B. cramer: the one with d = det A. Both take a square A,
#: and raise SingularMatrix if it is singular. det: an element. invariant_factors: a list of them.
Task: TypeAlias = Literal["solve", "cramer", "det", "invariant_factors"]
TASKS: tuple[Task, ...] = get_args(Task)


@attrs.frozen(eq=False)
class Problem(Generic[E]):
    """A task on matrices over a working ring. B has no columns if the task needs none."""

    task: Task
    A: Matrix[E]
    B: Matrix[E]

    @property
    def ring(self) -> IntegralDomain[E]:
        return cast("IntegralDomain[E]", self.A.domain)


@attrs.frozen(eq=False)
class Quotient(Generic[E]):
    """The matrix numerator / denominator. `proved` spares a built-in method a second check."""

    numerator: Matrix[E]
    denominator: E
    proved: bool = False


Result: TypeAlias = Quotient[E] | E | list[E]
