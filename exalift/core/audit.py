"""Nothing that a third party's plugin says is believed: not its result, nor that there is none."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from exalift.core.errors import InconsistentSystem, NoMethod, SingularMatrix, WrongResult
from exalift.core.problem import Problem
from exalift.core.tasks import R, TaskSpec

if TYPE_CHECKING:
    from exalift.core.engine import Engine


def recomputed(problem: Problem, result: R, engine: Engine) -> R:
    """The check of a task that has no cheaper one."""
    if result != (expected := engine.run(problem, engine.plan(problem))):
        raise WrongResult("the built-in methods give another result")
    return cast(R, expected)


def audited(
    spec: TaskSpec[R], problem: Problem, name: str, work: Callable[[], R], auditor: Engine
) -> R:
    """Return the checked result of a plugin's work. The auditor uses no unchecked plugin."""
    wrong = f"the plugin {name!r} gave a wrong answer to the task {spec.name}"
    try:
        result = work()
    except (SingularMatrix, InconsistentSystem) as claim:
        try:
            auditor.run(problem, auditor.plan(problem))  # raises the same, if the claim is true
        except NoMethod:  # a task from outside, of whose errors we know nothing
            raise claim from None
        raise WrongResult(f"{wrong}: it raised {type(claim).__name__} without cause") from None
    try:
        checked = (spec.check or recomputed)(problem, result, auditor)
    except WrongResult as error:
        raise WrongResult(f"{wrong}: {error}") from None
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        raise WrongResult(f"{wrong}: its check failed with {error!r}") from error
    if checked is None and result is not None:
        raise WrongResult(f"the check of the task {spec.name} must return the result")
    return checked
