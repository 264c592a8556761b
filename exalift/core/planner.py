"""The planner: it asks every plugin, and takes the lowest estimate."""

from __future__ import annotations

import math
import warnings
from functools import lru_cache

import attrs

from exalift.core.errors import InputError, NoMethod, excerpt
from exalift.core.plan import Declined, Estimate, Plan, Plugin
from exalift.core.profile import Profile
from exalift.core.registry import Registry


def choose(
    registry: Registry, profile: Profile, method: str | None, excluded: frozenset[str]
) -> Plan:
    """Plan with the method named, or else with the cheapest that is not excluded."""
    plugins = registry.plugins
    if method is not None and (not isinstance(method, str) or method not in plugins):
        raise InputError(f"unknown method {excerpt(method)}; there are: {', '.join(plugins)}")
    return _choose(registry, registry.version, profile, method, excluded)


@lru_cache(maxsize=256)
def _choose(
    registry: Registry, version: int, profile: Profile, method: str | None, excluded: frozenset[str]
) -> Plan:
    estimates: dict[str, Estimate] = {}
    refusals: dict[str, Declined] = {}
    inner: dict[str, Plan] = {}
    for name, plugin in registry.plugins.items():
        if name != method and (name in excluded or profile.task not in plugin.tasks):
            continue
        verdict = _assess(registry, plugin, profile)
        if isinstance(verdict, Estimate) and verdict.delegate:
            try:
                inner[name] = choose(registry, verdict.delegate, None, excluded | {name})
            except NoMethod:
                verdict = Declined("no other method takes the problem that it would hand on")
            else:
                rest = inner[name].estimate
                seconds, memory = verdict.seconds + rest.seconds, verdict.bytes + rest.bytes
                verdict = attrs.evolve(verdict, seconds=seconds, bytes=memory)
        if isinstance(verdict, Estimate):
            estimates[name] = verdict
        else:
            refusals[name] = verdict
    ranking = sorted(estimates.items(), key=lambda pair: pair[1].seconds)
    if method in refusals:
        others = f"; these can: {', '.join(estimates)}" if estimates else ""
        raise NoMethod(f"the method {method} cannot do this: {refusals[method].reason}{others}")
    if not ranking:
        reasons = "".join(f"\n  {name}: {verdict.reason}" for name, verdict in refusals.items())
        raise NoMethod(f"no method can do the task {profile.task} for {profile}{reasons}")
    chosen = method or ranking[0][0]
    return Plan(chosen, profile, (*ranking, *refusals.items()), inner.get(chosen), bool(method))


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
