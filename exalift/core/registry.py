"""The registry of plugins and named domains. Built-in ones and entry points load on first use."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pkgutil import resolve_name
from typing import TypeAlias, cast

from exalift.core.errors import InputError
from exalift.core.plan import Plugin
from exalift.core.problem import TASKS
from exalift.core.rings import Ring

#: A domain, or a function that makes one from the integers in a text such as "GF(7)".
DomainSource: TypeAlias = Ring | Callable[..., Ring]


class Registry:
    """Plugins and domains by name. Threads may share it: every change replaces a whole table."""

    def __init__(self, plugins: Sequence[str] = (), domains: Sequence[str] = ()) -> None:
        """Start with the built-in collections at these import paths, and all entry points."""
        self._lock = threading.RLock()
        self._sources = {"plugins": plugins, "domains": domains}
        self._loaded: set[str] = set()
        self._complete: set[str] = set()  # loaded to the end, so reading needs no lock
        self._plugins: dict[str, Plugin] = {}
        self._domains: dict[str, DomainSource] = {}
        self._built_in: dict[int, Plugin] = {}  # by identity, since a name proves nothing
        #: Counts the changes, so that cached plans can tell when they are stale.
        self.version = 0

    @property
    def plugins(self) -> Mapping[str, Plugin]:
        if "plugins" not in self._complete:
            self._load("plugins")
        return self._plugins

    @property
    def domains(self) -> Mapping[str, DomainSource]:
        self._load("domains")
        return self._domains

    def is_built_in(self, plugin: Plugin) -> bool:
        return id(plugin) in self._built_in

    def add_plugin(self, plugin: Plugin | type[Plugin]) -> None:
        instance = _validated(plugin)
        with self._lock:
            if instance.name in self.plugins:
                raise InputError(f"a method named {instance.name!r} is already registered")
            self._plugins = {**self._plugins, instance.name: instance}
            self.version += 1

    def add_domain(self, name: str, source: DomainSource) -> None:
        if not callable(source):
            raise InputError(f"the domain {name!r} must be a Ring, or a function that returns one")
        with self._lock:
            if self.domains.get(name, source) != source:
                raise InputError(f"a domain named {name!r} is already registered")
            self._domains = {**self._domains, name: source}

    def remove(self, name: str) -> None:
        """Forget the plugin or the domain of this name."""
        with self._lock:
            if name not in self.plugins and name not in self.domains:
                raise InputError(f"nothing named {name!r} is registered")
            self._plugins = {key: p for key, p in self._plugins.items() if key != name}
            self._domains = {key: d for key, d in self._domains.items() if key != name}
            self.version += 1

    def isolating(self, plugin: Plugin | type[Plugin]) -> tuple[Registry, Plugin]:
        """Return a registry of the built-in plugins and this one alone, and its instance."""
        instance, other = _validated(plugin), Registry()
        own = {name: p for name, p in self.plugins.items() if self.is_built_in(p)}
        other._plugins, other._domains = {**own, instance.name: instance}, dict(self.domains)
        other._built_in, other._loaded = self._built_in, set(self._sources)
        return other, instance

    def _load(self, kind: str) -> None:
        with self._lock:
            if kind in self._loaded:
                return
            collections = [resolve_name(path) for path in self._sources[kind]]
            self._loaded.add(kind)
            for collection in collections:
                if kind == "plugins":
                    self._built_in |= {id(plugin): plugin for plugin in collection}
                    collection = {plugin.name: plugin for plugin in collection}
                for name, item in collection.items():
                    self._add(kind, name, item)
            for name, load in _entry_points(f"exalift.{kind}"):
                try:
                    self._add(kind, name, load())
                except (Exception, SystemExit) as error:
                    message = (
                        f"the entry point {name!r} of exalift.{kind} failed to load: {error!r}"
                    )
                    warnings.warn(message, RuntimeWarning, stacklevel=2)
            self._complete.add(kind)

    def _add(self, kind: str, name: str, item: object) -> None:
        if kind == "domains":
            self.add_domain(name, cast(DomainSource, item))
        elif not any(item is p or item is type(p) for p in self._plugins.values()):
            self.add_plugin(cast(Plugin, item))  # unless importing it has registered it


def _entry_points(group: str) -> Iterator[tuple[str, Callable[[], object]]]:
    from importlib.metadata import entry_points

    return ((point.name, point.load) for point in entry_points(group=group))


def _validated(plugin: Plugin | type[Plugin]) -> Plugin:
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
    if not tasks or not isinstance(tasks, Collection) or any(task not in TASKS for task in tasks):
        raise InputError(f"the plugin {name!r} needs a collection of tasks from {TASKS}")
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
    plugins=["exalift.plugins:BUILT_IN", "exalift.backends.flint:BUILT_IN"],
    domains=["exalift.domains.construction:BUILT_IN"],
)
