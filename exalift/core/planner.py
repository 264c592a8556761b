"""The planner: it asks every plugin, and takes the lowest estimate that fits in memory."""

from __future__ import annotations

import math
import warnings
from functools import lru_cache
from typing import Protocol, runtime_checkable

import attrs

from exalift.core.errors import InputError, LimitExceeded, NoMethod, excerpt
from exalift.core.plan import Declined, Estimate, Plan, Plugin
from exalift.core.profile import Profile
from exalift.core.registry import Registry
from exalift.core.runtime.limits import limit
from exalift.core.runtime.machine import usable_memory

#: A plan this small fits wherever Python runs, so the machine is not asked.
_SURELY_FITS = 1 << 24
#: What it costs to reach the workers of an executor at all.
_DISPATCH_SECONDS = 0.05


@runtime_checkable
class Spreading(Protocol):
    """A plugin that hands work to an executor."""

    def spread_seconds(self, profile: Profile) -> float:
        """Return the part of its estimate that the workers share."""


def choose(
    registry: Registry,
    profile: Profile,
    method: str | None,
    excluded: frozenset[str],
    workers: int = 0,
) -> Plan:
    """Plan with the method named, or else with the cheapest that is not excluded.

    `workers` is the size of the executor, if there is one.
    """
    plugins = registry.plugins
    if method is not None and (not isinstance(method, str) or method not in plugins):
        raise InputError(f"unknown method {excerpt(method)}; there are: {', '.join(plugins)}")
    question, memory = (registry, registry.version, profile, method, excluded), limit("memory")
    plan = _choose(*question, workers, memory or math.inf)
    if not memory and (needed := plan.estimate.bytes) > _SURELY_FITS and needed > usable_memory():
        return _choose(*question, workers, usable_memory())
    return plan


@lru_cache(maxsize=256)
def _choose(
    registry: Registry,
    version: int,
    profile: Profile,
    method: str | None,
    excluded: frozenset[str],
    workers: int,
    memory: float,
) -> Plan:
    estimates: dict[str, Estimate] = {}
    refusals: dict[str, Declined] = {}
    too_large: dict[str, float] = {}
    inner: dict[str, Plan] = {}
    for name, plugin in registry.plugins.items():
        if name != method and (name in excluded or profile.task not in plugin.tasks):
            continue
        verdict = _assess(registry, plugin, profile)
        if workers and isinstance(verdict, Estimate) and isinstance(plugin, Spreading):
            verdict = _spread(verdict, plugin.spread_seconds(profile), workers)
        if isinstance(verdict, Estimate) and verdict.delegate:
            question = registry, version, verdict.delegate, None, excluded | {name}
            try:
                try:
                    inner[name] = _choose(*question, workers, memory - verdict.bytes)
                except LimitExceeded:  # then the sum is refused below, with its size
                    inner[name] = _choose(*question, workers, math.inf)
            except NoMethod:
                verdict = Declined("no other method takes the problem that it would hand on")
            else:
                rest = inner[name].estimate
                seconds, total = verdict.seconds + rest.seconds, verdict.bytes + rest.bytes
                verdict = attrs.evolve(verdict, seconds=seconds, bytes=total)
        if isinstance(verdict, Declined):
            refusals[name] = verdict
        elif verdict.bytes > memory:
            too_large[name] = verdict.bytes
            refusals[name] = Declined(f"it {_excess(verdict.bytes, memory)}")
        else:
            estimates[name] = verdict
    ranking = sorted(estimates.items(), key=lambda pair: pair[1].seconds)
    others = f"; these can: {', '.join(estimates)}" if estimates else ""
    if method in too_large or (method is None and too_large and not ranking):
        least = method or min(too_large, key=too_large.__getitem__)
        raise LimitExceeded(
            f"the method {least}{'' if method else ', which needs least,'} "
            f"{_excess(too_large[least], memory)}; exalift.limits(memory=...) raises it"
            + (f"; these fit: {', '.join(estimates)}" if estimates else "")
        )
    if method in refusals:
        raise NoMethod(f"the method {method} cannot do this: {refusals[method].reason}{others}")
    if not ranking:
        reasons = "".join(f"\n  {name}: {verdict.reason}" for name, verdict in refusals.items())
        raise NoMethod(f"no method can do the task {profile.task} for {profile}{reasons}")
    chosen = method or ranking[0][0]
    return Plan(chosen, profile, (*ranking, *refusals.items()), inner.get(chosen), bool(method))


def _excess(needed: float, memory: float) -> str:
    return f"needs about {needed:.3g} bytes of memory, past the limit of {memory:.3g}"


def _spread(alone: Estimate, shared: float, workers: int) -> Estimate:
    seconds = alone.seconds - min(shared, alone.seconds) * (1 - 1 / workers) + _DISPATCH_SECONDS
    why = f"{alone.why}, on {workers} worker{'s' * (workers > 1)}"
    return attrs.evolve(alone, seconds=seconds, why=why)


def _assess(registry: Registry, plugin: Plugin, profile: Profile) -> Estimate | Declined:
    if profile.task not in plugin.tasks:
        return Declined(f"it does not serve the task {profile.task}")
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
