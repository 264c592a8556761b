"""Plugins, their estimates, and the plan that records a choice among them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import attrs

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile

if TYPE_CHECKING:
    from exalift.core.engine import Engine


@attrs.frozen
class Estimate:
    """Seconds on the reference machine, bytes, and how the method would go about it.

    A method that hands a problem on to another gives its profile as `delegate`. The planner then
    plans that too, and adds its cost.
    """

    seconds: float
    bytes: float = 0
    why: str = ""
    delegate: Profile | None = None


@attrs.frozen
class Declined:
    """Why a method cannot do a task. Being slow is no reason."""

    reason: str


class Plugin(Protocol):
    """A method: when it applies, what it costs, and what it calls."""

    @property
    def name(self) -> str: ...

    @property
    def tasks(self) -> Collection[Task]: ...

    def assess(self, profile: Profile) -> Estimate | Declined: ...

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]: ...


@runtime_checkable
class Preparing(Protocol):
    """A plugin that can keep its work on A between right-hand sides."""

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        """Return a solver that threads may share, or raise SingularMatrix."""


@attrs.frozen(slots=False)
class Plan:
    """The chosen method, and what each candidate said. It can be passed back as `method=`."""

    method: str
    profile: Profile
    candidates: tuple[tuple[str, Estimate | Declined], ...]
    inner: Plan | None = None
    requested: bool = False

    @cached_property
    def estimate(self) -> Estimate:
        verdict = dict(self.candidates)[self.method]
        assert isinstance(verdict, Estimate)
        return verdict

    def __reduce__(self) -> tuple[object, ...]:
        return Plan, attrs.astuple(self, recurse=False)

    def __repr__(self) -> str:
        return f"<plan to use {self.method}{f' around {self.inner.method}' if self.inner else ''}>"

    def __str__(self) -> str:
        profile, width = self.profile, max(len(name) for name, _ in self.candidates)
        reason = "it was asked for" if self.requested else "it has the lowest estimated time"
        lines = [f"Task: {profile.task}, for {profile}.", f"Method: {self.method}, since {reason}."]
        if profile.rows != profile.columns and profile.task == "solve":
            lines.append("It runs on a largest nonsingular square submatrix, which is found first.")
        lines.append("")
        for name, verdict in self.candidates:
            if isinstance(verdict, Estimate):
                text = f"{_duration(verdict.seconds):>9} {_amount(verdict.bytes):>7}  {verdict.why}"
            else:
                text = f"{'declined':>9} {'':7}  {verdict.reason}"
            lines.append(f"{'*' if name == self.method else ' '} {name:{width}} {text}".rstrip())
        if self.inner:
            lines += ["", f"Inside {self.method}:"]
            lines += [f"    {line}".rstrip() for line in str(self.inner).splitlines()]
        return "\n".join(lines)


def _scaled(value: float, units: list[tuple[float, str]]) -> str:
    scale, unit = next((pair for pair in units if value >= pair[0]), units[-1])
    return f"{float(f'{value / scale:.2g}'):g} {unit}"


def _duration(seconds: float) -> str:
    units = [(86400, "days"), (3600, "h"), (60, "min"), (1, "s"), (1e-3, "ms"), (1e-6, "µs")]
    return _scaled(seconds, units)


def _amount(count: float) -> str:
    return _scaled(max(count, 1e3), [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")])
