"""Plugins, their estimates, and the plan that records a choice among them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol, runtime_checkable

import attrs

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.problem import Problem, Quotient, Task, restore_fields
from exalift.core.profile import Profile

if TYPE_CHECKING:
    from exalift.core.engine import Engine


class Fallback(NamedTuple):
    """The method that takes over, and a clause that says when, such as "A is singular"."""

    method: str
    when: str


@attrs.frozen(getstate_setstate=False, slots=False)
class Estimate:
    """Seconds on the reference machine, bytes, and how the method would go about it.

    Attributes:
        delegate: The profile of a problem that it hands on. The planner plans that too, and adds
            its cost.
        via: The method that gets the delegate, if the planner is not to choose.
        may_shrink: Whether the delegate is only the largest that may arise. Its memory is then
            judged when it does.
        fallback: Where `engine.fall_back` sends the problem.
        share: How much of the delegate's time to expect, if the method may be done without it.
    """

    seconds: float
    bytes: float = 0
    why: str = ""
    delegate: Profile | None = None
    via: str | None = attrs.field(default=None, kw_only=True)
    may_shrink: bool = attrs.field(default=False, kw_only=True)
    fallback: Fallback | None = attrs.field(default=None, kw_only=True)
    share: float = attrs.field(default=1.0, kw_only=True)

    __setstate__ = restore_fields


@attrs.frozen
class Declined:
    """Why a method cannot do a task. Being slow is no reason."""

    reason: str


class Plugin(Protocol):
    """A method: when it applies, what it costs, and what it calls.

    A built-in task sends it only integral domains, unless an attribute `needs` names a lesser ring.
    """

    @property
    def name(self) -> str: ...

    @property
    def tasks(self) -> Collection[Task]: ...

    def assess(self, profile: Profile) -> Estimate | Declined: ...

    def run(self, problem: Problem[E], engine: Engine) -> object: ...


@runtime_checkable
class Preparing(Protocol):
    """A plugin that can keep its work on A between right-hand sides."""

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        """Return a solver that threads may share, or raise SingularMatrix."""


@runtime_checkable
class Spreading(Protocol):
    """A plugin that hands work to an executor."""

    def spread_seconds(self, profile: Profile) -> float:
        """Return the part of its estimate that the workers share."""


class Preference(NamedTuple):
    """The methods asked for, outermost first. Each waits for a task that it serves."""

    names: tuple[str, ...] = ()
    #: Whether it is an error if the first one declines. Those inside a replayed plan may.
    is_firm: bool = False
    #: Whether many right-hand sides will follow.
    keeps_work: bool = False


@attrs.frozen(slots=False)
class Plan:
    """The chosen method, and what each candidate said. It can be passed back as `method=`."""

    method: str
    profile: Profile
    candidates: tuple[tuple[str, Estimate | Declined], ...]
    inner: Plan | None = None
    requested: bool = False
    #: What is asked of the methods for its subproblems.
    handed_on: Preference = attrs.Factory(Preference)
    #: The nonsingular submatrix that was solved, if that was not the whole matrix.
    part: Profile | None = None

    @cached_property
    def estimate(self) -> Estimate:
        verdict = dict(self.candidates)[self.method]
        assert isinstance(verdict, Estimate)
        return verdict

    @cached_property
    def peak_bytes(self) -> float:
        """The most memory that it, or a plan inside it, may need."""
        return max(self.estimate.bytes, self.inner.peak_bytes if self.inner else 0)

    @property
    def methods(self) -> tuple[str, ...]:
        """Its method, and those inside it."""
        within = self.inner.methods if self.inner else ()
        return self.method, *(self.handed_on.names if self.handed_on.is_firm else within)

    def __reduce__(self) -> tuple[object, ...]:
        return Plan, attrs.astuple(self, recurse=False)

    def __repr__(self) -> str:
        return f"<plan to use {self.method}{f' around {self.inner.method}' if self.inner else ''}>"

    @property
    def _reason(self) -> str:
        if self.requested:
            return "since it was asked for"
        if self.method == self.candidates[0][0]:
            return "since it has the lowest estimated time"
        if self.handed_on.is_firm:
            return "since it can use the method asked for"
        return "since it keeps its work for later right-hand sides"

    def __str__(self) -> str:
        profile, width = self.profile, max(len(name) for name, _ in self.candidates)
        lines = [f"Task: {profile.task}, for {profile}.", f"Method: {self.method}, {self._reason}."]
        if self.part:
            lines.append(f"It ran on a largest nonsingular submatrix: {self.part}.")
        elif profile.rows != profile.columns and profile.task == "solve":
            lines.append("It runs on a largest nonsingular square submatrix, which is found first.")
        if self.handed_on.is_firm:
            lines.append(f"{self.handed_on.names[0]} gets the subproblems that it serves.")
        if fallback := self.estimate.fallback:
            lines.append(f"Fallback: {fallback.method}, if {fallback.when}.")
        lines.append("")
        for name, verdict in self.candidates:
            if isinstance(verdict, Estimate):
                text = f"{_duration(verdict.seconds):>9} {_amount(verdict.bytes):>7}  {verdict.why}"
            else:
                text = f"{'declined':>9} {'':7}  {verdict.reason}"
            lines.append(f"{'*' if name == self.method else ' '} {name:{width}} {text}".rstrip())
        if self.inner:
            lines += ["", f"Inside {self.method}{', at most' * self.estimate.may_shrink}:"]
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
