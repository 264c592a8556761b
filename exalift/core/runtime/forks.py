"""A forked child has only the thread that forked. What the others left half done is undone here."""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any
from weakref import WeakSet

#: The packages that a call may import, in the middle of which a fork can fall.
IMPORTED_LATE = {"exalift", "mpmath", "numpy", "openpyxl", "sympy", "threadpoolctl"}

_locks: WeakSet[Any] = WeakSet()


def fork_safe_lock() -> threading.RLock:
    """Return a reentrant lock that is free in a child, if another thread held it at the fork.

    That thread stops anywhere, so what the lock guards must be usable after each statement.
    """
    lock = threading.RLock()
    _locks.add(lock)
    return lock


def _recover() -> None:
    for lock in [*_locks, *_locks_of_cached_properties()]:
        if lock.acquire(blocking=False):
            lock.release()
        else:
            lock._at_fork_reinit()
    _forget_broken_imports()


def _locks_of_cached_properties() -> Iterator[Any]:
    """Before Python 3.12, each has one lock for all instances, held while it computes."""
    for name, module in list(sys.modules.items()) if sys.version_info < (3, 12) else ():
        if name.startswith("exalift"):
            classes = [value for value in vars(module).values() if isinstance(value, type)]
            members = [member for kind in classes for member in vars(kind).values()]
            yield from (vars(m)["lock"] for m in members if isinstance(m, cached_property))


def _forget_broken_imports() -> None:
    """Let the imports of lost threads start again. Python would wait for them without end.

    A thread's imports count as ours from the first package that we may import. Those around it are
    the host's, and stay as they are.
    """
    import_locks = getattr(vars(importlib)["_bootstrap"], "_module_locks", {})
    lost_threads = set()
    for name, reference in list(import_locks.items()):  # the outermost import comes first
        owner, package = getattr(reference(), "owner", None), name.partition(".")[0]
        if owner == threading.get_ident():
            continue
        if package in IMPORTED_LATE or package in sys.stdlib_module_names:
            lost_threads.add(owner)
        if owner in lost_threads:
            import_locks.pop(name, None)
            _forget_if_half_loaded(name)


def _forget_if_half_loaded(name: str) -> None:
    """Its submodules go too, since only importing one makes it an attribute of the package."""
    spec = getattr(sys.modules.get(name), "__spec__", None)
    if getattr(spec, "_initializing", False):
        for part in [part for part in sys.modules if f"{part}.".startswith(f"{name}.")]:
            del sys.modules[part]


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_recover)
