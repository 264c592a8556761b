"""The planner: it asks every plugin, and takes the lowest estimate that fits in memory."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import attrs

from exalift.core.errors import InputError, LimitExceeded, NoMethod, WrongMethod, excerpt
from exalift.core.matrix import Matrix
from exalift.core.pattern import Structure
from exalift.core.plan import Declined, Estimate, Plan, Plugin, Preference, Preparing, Spreading
from exalift.core.problem import Task
from exalift.core.profile import Profile
from exalift.core.registry import Registry
from exalift.core.runtime.limits import limit
from exalift.core.runtime.machine import usable_memory
from exalift.core.sampled import works_over

#: Methods that must not be chosen, each with the task that it is barred from.
Exclusions: TypeAlias = frozenset[tuple[str, Task]]

#: A plan this small fits wherever Python runs, so the machine is not asked.
_SURELY_FITS = 1 << 24
#: What it costs to reach the workers of an executor at all.
_DISPATCH_SECONDS = 0.05
#: A method that keeps its work is preferred unless one right-hand side takes it so much longer.
_WORTH_KEEPING = 2
#: A look at the pattern costs this much at all, for each nonzero entry, and for each stored one.
_LOOK_SECONDS, _NONZERO_SECONDS, _PLACE_SECONDS = 2e-4, 4e-8, 3e-9
#: It may take this share of the work if half the entries are zero, and less if fewer are.
_LOOK_SHARE = 0.1
#: One step of the search for an order of the rows, and the most time that the search gets.
_ORDER_SECONDS, _MOST_ORDER_SECONDS = 3e-6, 0.2


class _Question(NamedTuple):
    """All that a plan depends on."""

    registry: Registry
    version: int
    profile: Profile
    preference: Preference
    excluded: Exclusions
    workers: int
    memory: float


def require_method(registry: Registry, task: Task, name: object) -> None:
    """Raise unless this is the name of a method for the task, or for one of its subtasks."""
    plugins = registry.plugins
    if not isinstance(name, str) or name not in plugins:
        raise InputError(f"unknown method {excerpt(name)}; there are: {', '.join(plugins)}")
    wanted = {task, *registry.task(task).subtasks}
    if wanted.isdisjoint(plugins[name].tasks):
        able = ", ".join(key for key, p in plugins.items() if not wanted.isdisjoint(p.tasks))
        raise WrongMethod(
            f"the method {name} cannot do this: it does not serve the task {task}; "
            f"these do: {able or 'none'}"
        )


def choose(
    registry: Registry, profile: Profile, preference: Preference, excluded: Exclusions, workers: int
) -> Plan:
    """Plan with the method preferred, or else with the cheapest that is not excluded.

    `workers` is the size of the executor, or 0 if there is none.
    """
    memory = limit("memory") or math.inf
    question = _Question(registry, registry.version, profile, preference, excluded, workers, memory)
    plan = _choose(question)
    if memory == math.inf and plan.peak_bytes > _SURELY_FITS and plan.peak_bytes > usable_memory():
        return _choose(question._replace(memory=usable_memory()))
    return plan


def choose_by_pattern(
    registry: Registry,
    A: Matrix,
    profile: Profile,
    preference: Preference,
    excluded: Exclusions,
    workers: int,
) -> Plan:
    """Do the same, and once more with the structure of A if the work is long enough for a look."""
    if not _may_have_structure(profile):
        return choose(registry, profile, preference, excluded, workers)
    seconds, area = 1.0, profile.n**2
    with suppress(LimitExceeded):  # its blocks may fit
        plan = choose(registry, profile, preference, excluded, workers)
        share = _LOOK_SHARE * min(1, 2 * (1 - profile.nonzeros / area))
        look = _LOOK_SECONDS + _NONZERO_SECONDS * profile.nonzeros
        seconds = share * plan.estimate.seconds
        if seconds < look + _PLACE_SECONDS * area * (not profile.is_sparse):
            return plan
    structure = Structure.of(A, steps=min(seconds, _MOST_ORDER_SECONDS) / _ORDER_SECONDS)
    return choose(
        registry, attrs.evolve(profile, structure=structure), preference, excluded, workers
    )


def _may_have_structure(profile: Profile) -> bool:
    """A block of zeros that splits a matrix has n - 1 entries or more.

    A sparse system that is lifted, or solved over a field, is split by its own elimination.
    """
    n, ring = profile.rows, profile.domain
    if n != profile.columns or n < 2 or n * n - profile.nonzeros < n - 1:
        return False
    is_sparse_system = profile.is_sparse and profile.rhs_columns > 0
    return not (is_sparse_system and (ring.is_field or ring.adic is not None))


@lru_cache(maxsize=256)
def _choose(question: _Question) -> Plan:
    registry, _, profile, preference, excluded, _, memory = question
    serving = {name: p for name, p in registry.plugins.items() if profile.task in p.tasks}
    named = preference.names[0] if preference.names and preference.names[0] in serving else None
    estimates: dict[str, Estimate] = {}
    refusals: dict[str, Declined] = {}
    too_large: dict[str, float] = {}
    inner: dict[str, Plan | None] = {}
    for name, plugin in serving.items():
        if name != named and (name, profile.task) in excluded:
            continue
        verdict, inner[name] = _with_delegate(question, plugin, _handed_on(preference, named, name))
        if isinstance(verdict, Declined):
            refusals[name] = verdict
        elif verdict.bytes > memory:
            too_large[name] = verdict.bytes
            refusals[name] = Declined(f"it {_excess(verdict.bytes, memory)}")
        else:
            estimates[name] = verdict

    def merit(name: str) -> tuple[bool, bool, float]:
        hands_on, seconds = estimates[name].delegate is not None, estimates[name].seconds
        keeps = preference.keeps_work and isinstance(serving[name], Preparing) and not hands_on
        ignores_a_name = preference.is_firm and not hands_on
        return name != named, ignores_a_name, seconds / _WORTH_KEEPING if keeps else seconds

    ranking = dict(sorted(estimates.items(), key=lambda pair: pair[1].seconds))
    if not ranking or (preference.is_firm and named in refusals):
        raise _failure(
            question, named if preference.is_firm else None, ranking, refusals, too_large
        )
    best = min(ranking, key=merit)
    verdicts: dict[str, Estimate | Declined] = {**ranking, **refusals}
    handed_on = _handed_on(preference, named, best)
    return Plan(best, profile, tuple(verdicts.items()), inner[best], best == named, handed_on)


def _handed_on(preference: Preference, named: str | None, method: str) -> Preference:
    """Return what is left of a preference for the subproblems of a method."""
    if named is None:
        return preference
    return Preference(preference.names[1:] if method == named else (), False, preference.keeps_work)


def _with_delegate(
    question: _Question, plugin: Plugin, preference: Preference
) -> tuple[Estimate | Declined, Plan | None]:
    """Return a plugin's verdict, with the cost and the plan of the problem that it hands on."""
    profile, own = question.profile, _assess(question.registry, plugin, question.profile)
    if question.workers and isinstance(own, Estimate) and isinstance(plugin, Spreading):
        own = _spread(own, plugin.spread_seconds(profile), question.workers)
    if isinstance(own, Declined) or own.delegate is None:
        return own, None
    question = question._replace(
        profile=own.delegate,
        preference=Preference((own.via,), True) if own.via else preference,
        excluded=question.excluded | {(plugin.name, profile.task)},
        memory=question.memory - own.bytes,
    )
    try:
        try:
            inner = _choose(question)
        except LimitExceeded:
            if own.may_shrink:  # it is judged when its true size is known
                return own, None
            inner = _choose(question._replace(memory=math.inf))  # the sum is refused, with its size
    except NoMethod:
        if preference.is_firm:  # the refusal of the method named says more
            raise
        return Declined("no other method takes the problem that it would hand on"), None
    memory = own.bytes + (0 if own.may_shrink else inner.estimate.bytes)
    seconds = own.seconds + own.share * inner.estimate.seconds
    return attrs.evolve(own, seconds=seconds, bytes=memory), inner


def _failure(
    question: _Question,
    named: str | None,
    able: dict[str, Estimate],
    refusals: dict[str, Declined],
    too_large: dict[str, float],
) -> Exception:
    if named in too_large or (named is None and too_large):
        least = named or min(too_large, key=too_large.__getitem__)
        return LimitExceeded(
            f"the method {least}{'' if named else ', which needs least,'} "
            f"{_excess(too_large[least], question.memory)}; exalift.limits(memory=...) raises it"
            + (f"; these fit: {', '.join(able)}" if able else "")
        )
    if named:
        others = f"; these can: {', '.join(able)}" if able else ""
        return NoMethod(f"the method {named} cannot do this: {refusals[named].reason}{others}")
    reasons = "".join(f"\n  {name}: {verdict.reason}" for name, verdict in refusals.items())
    profile = question.profile
    return NoMethod(f"no method can do the task {profile.task} for {profile}{reasons}")


def _excess(needed: float, memory: float) -> str:
    return f"needs about {needed:.3g} bytes of memory, past the limit of {memory:.3g}"


def _spread(alone: Estimate, shared: float, workers: int) -> Estimate:
    seconds = alone.seconds - min(shared, alone.seconds) * (1 - 1 / workers) + _DISPATCH_SECONDS
    why = f"{alone.why}, on {workers} worker{'s' * (workers > 1)}"
    return attrs.evolve(alone, seconds=seconds, why=why)


def _assess(registry: Registry, plugin: Plugin, profile: Profile) -> Estimate | Declined:
    if not works_over(registry.needs(plugin, profile.task), profile.domain):
        return Declined(f"it does not work over a ring like {profile.domain}")
    if registry.is_built_in(plugin):
        return plugin.assess(profile)
    try:
        verdict = plugin.assess(profile)
        if isinstance(verdict, Declined) or not math.isnan(verdict.seconds + verdict.bytes):
            return verdict
        raise ValueError("the estimate is not a number")
    except Exception as error:
        message = f"the plugin {plugin.name!r} failed to assess a problem: {error!r}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return Declined(f"its assessment failed: {error!r}")
