"""A task: a question about matrices, what it takes, and how an answer is checked."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, Generic

import attrs
from typing_extensions import TypeVar

from exalift.core.errors import InputError
from exalift.core.matrix import Matrix
from exalift.core.problem import Problem, Task
from exalift.core.rings import (
    EuclideanDomain,
    Field,
    IntegralDomain,
    Reconstruction,
    ResidueRing,
    Ring,
)

if TYPE_CHECKING:
    from exalift.core.engine import Engine

R = TypeVar("R", default=Any)

_IN_WORDS: dict[type, str] = {
    IntegralDomain: "an integral domain",
    EuclideanDomain: "division with remainder, as in ZZ, a field, or QQ[x]",
    Reconstruction: "integers, or polynomials in one symbol over a field",
    Field: "a field",
    ResidueRing: "a ring of residues such as ZZ/26",
}


@attrs.frozen
class TaskSpec(Generic[R]):
    """A question whose answers have the type R. Plugins list the names of those that they serve.

    Attributes:
        name: How plugins, `exalift.run` and `exalift.plan` call it.
        needs: The protocol that the ring of a problem must have, or several to choose from.
        is_square: Whether A must be square.
        has_rhs: Whether it takes a second matrix B, with as many rows as A.
        clears_rows: Whether each row of [A | B] may be multiplied by a nonzero scalar. Problems
            then come over the working ring, such as ZZ for QQ. False if that changes the answer.
        trivial: Gives the result where no method is needed, as for empty input; else None.
        hints: Gives what `assess` must know of the options; it becomes `Profile.hints`.
        check: Returns a third party's result once it is proved, or raises WrongResult. Without
            one, built-in methods compute the result again. A task from outside must have one.
        title: What messages call it, such as "the Hermite form".
        subtasks: A method named for this task may serve one of these instead, and then gets
            the subproblems.
        scalars: The options that are elements. They are read like entries, and with them.
        sample: Gives options for a matrix, for a plan or a test that was given none.
        prove: Like `check`, but for what built-in methods leave unproved.
        reads_pattern: Whether its methods gain from `Profile.structure`.
    """

    name: Task
    needs: type[Ring] | tuple[type[Ring], ...] = IntegralDomain
    is_square: bool = True
    has_rhs: bool = False
    clears_rows: bool = True
    trivial: Callable[[Problem], R | None] = lambda problem: None
    hints: Callable[[Problem], Hashable] = lambda problem: None
    check: Callable[[Problem, R, Engine], R] | None = None
    title: str = attrs.field(kw_only=True)
    subtasks: tuple[Task, ...] = attrs.field(default=(), kw_only=True)
    scalars: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    sample: Callable[[Matrix], Mapping[str, object]] = attrs.field(
        default=lambda A: {}, kw_only=True
    )
    prove: Callable[[Problem, R, Engine], R] | None = attrs.field(default=None, kw_only=True)

    reads_pattern: bool = attrs.field(default=False, kw_only=True)

    @title.default
    def _title(self) -> str:
        return f"the task {self.name}"

    def require(self, A: Matrix) -> None:
        """Raise an InputError unless the task takes a matrix of this shape and domain."""
        ring, (m, n) = A.domain, A.shape
        if self.is_square and m != n:
            raise InputError(f"{self.title} needs a square matrix, but this one is {m}×{n}")
        if self.clears_rows and isinstance(ring, IntegralDomain):
            ring = ring.working_ring
        if not isinstance(ring, self.needs):
            kinds = self.needs if isinstance(self.needs, tuple) else [self.needs]
            wanted = ", or ".join(_IN_WORDS.get(kind, f"a {kind.__name__}") for kind in kinds)
            raise InputError(
                f"{self.title} needs {wanted}, but this matrix is over {A.domain}; "
                "domain= names another ring"
            )
