"""The registry of tasks, plugins and named domains, which loads on first use."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pkgutil import resolve_name
from typing import Any, TypeAlias

from exalift.core import hooks
from exalift.core.errors import InputError, excerpt
from exalift.core.plan import Plugin
from exalift.core.problem import Task
from exalift.core.rings import IntegralDomain, Ring
from exalift.core.runtime.forks import IMPORTED_LATE, fork_safe_lock
from exalift.core.tasks import TaskSpec

#: A domain, or a function that makes one from the integers in a text such as "GF(7)".
DomainSource: TypeAlias = Ring | Callable[..., Ring]
#: The import path of a collection, or a function that returns one.
Source: TypeAlias = str | Callable[[], object]


class Registry:
    """Tasks, plugins and domains by name. Threads may share it: a change replaces a whole table."""

    def __init__(self, plugins: Sequence[Source] = (), domains: Sequence[Source] = ()) -> None:
        """Start with the built-in tasks, these built-in collections, and all entry points."""
        self._lock = fork_safe_lock()
        tasks = [lambda: hooks.provider.built_in_tasks()]
        self._sources = {"tasks": tasks, "plugins": plugins, "domains": domains}
        self._tables: dict[str, dict[str, Any]] = {kind: {} for kind in self._sources}
        self._loading: dict[str, threading.Thread] = {}  # who is at work on each kind
        self._complete: set[str] = set()  # loaded to the end, so reading needs no lock
        self._built_in: dict[int, object] = {}  # by identity, since a name proves nothing
        self._trusted: dict[int, Plugin] = {}
        #: Counts the changes, so that cached plans can tell when they are stale.
        self.version = 0

    @property
    def tasks(self) -> Mapping[Task, TaskSpec]:
        return self._table("tasks")

    @property
    def plugins(self) -> Mapping[str, Plugin]:
        return self._table("plugins")

    @property
    def domains(self) -> Mapping[str, DomainSource]:
        return self._table("domains")

    def task(self, name: Task) -> TaskSpec:
        """Return the task of this name, or raise an InputError that lists them all."""
        if not isinstance(name, str) or (spec := self.tasks.get(name)) is None:
            raise InputError(f"unknown task {excerpt(name)}; there are: {', '.join(self.tasks)}")
        return spec

    def is_built_in(self, plugin: Plugin | TaskSpec) -> bool:
        return id(plugin) in self._built_in

    def is_trusted(self, plugin: Plugin) -> bool:
        """Tell whether a plugin from outside was registered to go unchecked."""
        return id(plugin) in self._trusted

    def needs(self, plugin: Plugin, task: Task) -> type[Ring] | tuple[type[Ring], ...]:
        """Return the rings that a plugin may be given for a task."""
        spec = self.task(task)
        return getattr(plugin, "needs", IntegralDomain if self.is_built_in(spec) else spec.needs)

    def add_task(self, spec: TaskSpec) -> None:
        if not isinstance(spec, TaskSpec) or not isinstance(spec.name, str) or not spec.name:
            raise InputError(f"a task must be a TaskSpec with a name, not {excerpt(spec)}")
        if not callable(spec.check):
            raise InputError(
                f"the task {spec.name!r} needs a check(problem, result, engine), which returns "
                "the result or raises WrongResult"
            )
        self._put("tasks", spec.name, spec)

    def add_plugin(self, plugin: Plugin | type[Plugin], trusted: bool = False) -> None:
        """Add a method. If it is `trusted`, its results are neither checked nor computed again."""
        instance = _validated(plugin, self.tasks)
        self._put("plugins", instance.name, instance)
        if trusted:
            self._trusted[id(instance)] = instance

    def add_domain(self, name: str, source: DomainSource) -> None:
        if not callable(source):
            raise InputError(f"the domain {name!r} must be a Ring, or a function that returns one")
        with self._lock:
            if self.domains.get(name) != source:
                self._put("domains", name, source)

    def remove(self, name: str) -> None:
        """Forget the plugin and the domain of this name; if there is neither, the added task."""
        with self._lock:
            kinds = [kind for kind in ("plugins", "domains") if name in self._table(kind)]
            if not kinds and (name not in self.tasks or self.is_built_in(self.tasks[name])):
                raise InputError(f"nothing named {name!r} is registered that can be removed")
            for kind in kinds or ["tasks"]:
                self._tables[kind] = table = dict(self._tables[kind])
                self._trusted.pop(id(table.pop(name)), None)
            self.version += 1

    def isolating(self, plugin: Plugin | type[Plugin]) -> tuple[Registry, Plugin]:
        """Return a registry of the built-in plugins and this one alone, and its instance."""
        instance, other = _validated(plugin, self.tasks), Registry()
        own = {name: p for name, p in self.plugins.items() if self.is_built_in(p)}
        other._tables = {kind: self._table(kind) for kind in self._sources}
        other._tables["plugins"] = {**own, instance.name: instance}
        other._built_in, other._complete = self._built_in, set(self._sources)
        return other, instance

    def _put(self, kind: str, name: str, item: object) -> None:
        with self._lock:
            if name in (table := self._table(kind)):
                noun = "method" if kind == "plugins" else kind.removesuffix("s")
                raise InputError(f"a {noun} named {name!r} is already registered")
            self._tables[kind] = {**table, name: item}
            self.version += 1

    def _table(self, kind: str) -> dict[str, Any]:
        if kind not in self._complete:
            with self._lock:
                self._load(kind)
        return self._tables[kind]

    def _load(self, kind: str) -> None:
        """Load a kind; or load it again, if an interruption or a fork cut that short."""
        if kind in self._complete or self._loading.get(kind) is threading.current_thread():
            return  # an entry point may use the registry while it is imported
        table: dict[str, Any] = {}
        for source in self._sources[kind]:
            items: Any = resolve_name(source) if isinstance(source, str) else source()
            table |= items if kind == "domains" else {item.name: item for item in items}
        self._built_in |= {id(item): item for item in table.values()}
        self._tables[kind] = table
        self._loading[kind] = threading.current_thread()
        try:
            self._load_entry_points(kind)
        finally:
            del self._loading[kind]
        self._complete.add(kind)

    def _load_entry_points(self, kind: str) -> None:
        for name, load in _entry_points(f"exalift.{kind}"):
            try:
                self._add(kind, name, load())
            except (Exception, SystemExit) as error:
                message = f"the entry point {name!r} of exalift.{kind} failed to load: {error!r}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _add(self, kind: str, name: str, item: Any) -> None:
        if kind == "domains":
            self.add_domain(name, item)
        elif not any(item is known or item is type(known) for known in self._tables[kind].values()):
            (self.add_task if kind == "tasks" else self.add_plugin)(item)  # unless its import did


def _entry_points(group: str) -> Iterator[tuple[str, Callable[[], object]]]:
    from importlib.metadata import entry_points

    for point in entry_points(group=group):
        IMPORTED_LATE.add(point.value.partition(":")[0].partition(".")[0].strip())
        yield point.name, point.load


def _validated(plugin: Plugin | type[Plugin], known: Collection[Task]) -> Plugin:
    """Return the plugin, or an instance of its class, if it has the form of one."""
    if isinstance(plugin, type):
        try:
            inspect.signature(plugin).bind()
        except (TypeError, ValueError):
            raise InputError(f"register an instance of {plugin.__name__}, not the class") from None
        plugin = plugin()
    name = getattr(plugin, "name", None)
    if not isinstance(name, str) or not name:
        raise InputError(f"the plugin {type(plugin).__name__} needs a name")
    tasks = getattr(plugin, "tasks", None)
    if not tasks or not isinstance(tasks, Collection) or any(task not in known for task in tasks):
        raise InputError(f"the plugin {name!r} needs a collection of tasks from {tuple(known)}")
    signatures = {"assess": ["profile"], "run": ["problem", "engine"]}
    if hasattr(plugin, "prepare"):
        signatures["prepare"] = ["A", "engine"]
    for method, parameters in signatures.items():
        try:
            inspect.signature(getattr(plugin, method)).bind(*parameters)
        except (AttributeError, TypeError):
            wanted = f"{method}({', '.join(parameters)})"
            raise InputError(f"the plugin {name!r} needs a method {wanted}") from None
    return plugin


REGISTRY = Registry(
    plugins=[lambda: hooks.provider.built_in_plugins()],
    domains=[lambda: hooks.provider.built_in_domains()],
)
