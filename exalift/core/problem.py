"""What a plugin is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias, cast

import attrs

from exalift.core.element import E
from exalift.core.matrix import Matrix

if TYPE_CHECKING:
    from exalift.core.rings import IntegralDomain

#: The name of a TaskSpec.
Task: TypeAlias = str


def restore_fields(record: Any, state: Mapping[str, object]) -> None:
    """Unpickle an attrs record. Fields that it gained since it was stored take their defaults."""
    record.__init__(**state)


@attrs.frozen(eq=False, getstate_setstate=False, slots=False)
class Problem(Generic[E]):
    """A task on matrices. B has no columns if the task needs none."""

    task: Task
    A: Matrix[E]
    B: Matrix[E]
    #: What else the task takes, such as a modulus. Subproblems do not inherit it.
    options: Mapping[str, Any] = attrs.Factory(dict)

    __setstate__ = restore_fields

    @property
    def ring(self) -> IntegralDomain[E]:
        """The domain of A. Only a plugin whose `needs` allow it gets a lesser ring."""
        return cast("IntegralDomain[E]", self.A.domain)


@attrs.frozen(eq=False)
class Quotient(Generic[E]):
    """The matrix numerator / denominator. `proved` spares a built-in method a second check."""

    numerator: Matrix[E]
    denominator: E
    proved: bool = False


class Particular(NamedTuple, Generic[E]):
    """One solution of a system of any shape, and a way to its kernel if the method has one."""

    x: Quotient[E]
    is_unique: bool
    kernel: Callable[[], Matrix[E]] | None = None


#: What the tasks solve, cramer, det and invariant_factors return.
Result: TypeAlias = Quotient[E] | E | list[E]
