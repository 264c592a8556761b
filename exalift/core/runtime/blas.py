"""BLAS's number of threads, which a call borrows from its host and gives back."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from exalift.core.runtime.forks import fork_safe_lock

_lock = fork_safe_lock()


class Setting:
    """One library's number of threads: the least of the host's choice and the caps held."""

    def __init__(self, library: Any) -> None:
        self._read, self._write = library.get_num_threads, _setter(library)
        #: Each with the thread that holds it.
        self.caps: list[tuple[int, int]] = []
        self._hosts_choice = self._written = 0

    def apply(self) -> None:
        current = self._read() or 1
        if current != self._written:  # the host has changed it since
            self._hosts_choice = current
        wanted = min([self._hosts_choice, *(count for count, _ in self.caps)])
        self._written = wanted
        if wanted != current:
            self._write(wanted)


def _is_per_thread(library: Any) -> bool:
    return library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"


def _setter(library: Any) -> Callable[[int], object]:
    """Return the function that sets the library's threads.

    From version 3.8, threadpoolctl makes the first thread that sets OpenBLAS's threads their
    owner, and ignores the others. The call that ends last may be on any thread, and the host must
    stay free to set them, so OpenBLAS is called directly.
    """
    setter: Callable[[int], object] = library.set_num_threads
    if library.internal_api == "openblas" and not _is_per_thread(library):
        names = (getter.replace("_get_", "_set_") for getter in library.check_symbols)
        return next((f for name in names if (f := getattr(library.dynlib, name, None))), setter)
    return setter


def _numpys_blas() -> list[Any]:
    """A wheel of NumPy has its own, in numpy.libs or numpy/.dylibs. Else it may use any."""
    from threadpoolctl import ThreadpoolController

    loaded = list(ThreadpoolController().select(user_api="blas").lib_controllers)
    folder = os.path.dirname(os.path.realpath(np.__file__))
    return [library for library in loaded if library.filepath.startswith(folder)] or loaded


#: Each BLAS, with the setting that all threads share, if it has one.
_libraries: list[tuple[Any, Setting | None]] | None = None


def _settings() -> list[Setting]:
    global _libraries
    if _libraries is None:
        found = _numpys_blas()
        with _lock:
            if _libraries is None:
                _libraries = [(b, None if _is_per_thread(b) else Setting(b)) for b in found]
    return [shared or Setting(library) for library, shared in _libraries]


@contextmanager
def blas_at_most(count: int) -> Iterator[None]:
    """Cap BLAS's threads inside a `with` block. Blocks on several threads may overlap."""
    cap = count, threading.get_ident()
    held: list[Setting] = []
    try:
        for setting in _settings():
            with _lock:
                setting.caps.append(cap)
                held.append(setting)
                setting.apply()
        yield
    finally:
        with _lock:
            for setting in held:
                if cap in setting.caps:  # unless a fork has dropped it
                    setting.caps.remove(cap)
                setting.apply()


def _drop_the_caps_of_lost_threads() -> None:
    for _, setting in _libraries or []:
        if setting and setting.caps:
            setting.caps = [cap for cap in setting.caps if cap[1] == threading.get_ident()]
            setting.apply()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_drop_the_caps_of_lost_threads)
