"""Independent work on threads, which take the cores from BLAS while they run."""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from typing import TypeVar

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.blas import blas_at_most
from exalift.core.runtime.machine import usable_cores

Item = TypeVar("Item")
Value = TypeVar("Value")

#: Less work than this, in all or in one item, does not pay for threads and their turns at the GIL.
LEAST_SECONDS, _LEAST_ITEM_SECONDS = 0.02, 0.001
#: Threads are judged once each has had so many items.
_TRIAL_ITEMS = 4
_POLL_SECONDS = 0.1
_BLAS_ENTRIES = 1500**2

_is_worker: ContextVar[bool] = ContextVar("is_worker", default=False)


def _requested() -> int:
    """Return EXALIFT_THREADS, or 0 if it sets no cap."""
    text = os.environ.get("EXALIFT_THREADS", "").strip() or "0"
    if not (text.isdecimal() and len(text) < 10):
        raise InputError(f"EXALIFT_THREADS must be a whole number, not {excerpt(text)}")
    return int(text)


def thread_count() -> int:
    """Return how many threads may run here. Work that is already spread is not spread again."""
    if _is_worker.get():
        return 1
    cores = usable_cores()
    return min(cores, _requested() or cores)


def capped_blas(rows: int, columns: int) -> AbstractContextManager[None]:
    """Hold BLAS to EXALIFT_THREADS inside a `with` block, or to one thread for a small matrix.

    BLAS's threads spin between products, which slows the rest by more than small products gain.
    """
    count = _requested() if rows * columns >= _BLAS_ENTRIES else 1
    return blas_at_most(count) if 0 < count < usable_cores() else nullcontext()


@contextmanager
def as_worker() -> Iterator[None]:
    """Use one core inside a `with` block, since the others have work of their own."""
    token = _is_worker.set(True)
    try:
        with blas_at_most(1):
            yield
    finally:
        _is_worker.reset(token)


class _Crew:
    """The threads that are at work on an item. Ctrl-C reaches only the main thread by itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._busy: set[int] = set()
        self._is_interrupted = False

    def work(self, function: Callable[[Item], Value], item: Item) -> Value:
        with as_worker():
            try:
                with self._lock:
                    if self._is_interrupted:
                        raise KeyboardInterrupt
                    self._busy.add(threading.get_ident())
                return function(item)
            finally:
                with self._lock:  # so an interruption lands in here, never in the pool's own code
                    self._busy.discard(threading.get_ident())

    def interrupt(self) -> None:
        """Raise KeyboardInterrupt in each thread, as soon as its native call returns."""
        from ctypes import c_ulong, py_object, pythonapi

        with self._lock:
            self._is_interrupted = True
            for thread in self._busy:
                pythonapi.PyThreadState_SetAsyncExc(c_ulong(thread), py_object(KeyboardInterrupt))


def in_threads(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    count: int,
    waiting: Callable[[], object] = lambda: None,
    stop: Callable[[], object] = lambda: None,
) -> Generator[Value, None, None]:
    """Yield the values in order. However this ends, its threads have ended first.

    `waiting` is called in the caller's thread now and then; `stop` before the threads are joined.
    """
    from concurrent.futures import Future, ThreadPoolExecutor, wait

    crew = _Crew()
    pending: deque[Future[Value]] = deque()
    with blas_at_most(1):
        pool = ThreadPoolExecutor(count, thread_name_prefix="exalift")
        try:
            for done in range(len(items)):
                for item in items[done + len(pending) : done + 2 * count]:
                    pending.append(pool.submit(copy_context().run, crew.work, function, item))
                while wait([pending[0]], _POLL_SECONDS).not_done:
                    waiting()
                yield pending.popleft().result()
        except KeyboardInterrupt:
            crew.interrupt()
            raise
        finally:
            stop()
            pool.shutdown(cancel_futures=True)


def where_it_pays(
    function: Callable[[Item], Value], items: Sequence[Item], count: int, is_long: bool
) -> Generator[Value, None, None]:
    """Yield the values in order, using threads for as long as they beat the first item's pace.

    They do not where the work holds the GIL. A few items of long work cannot spare one to time.
    """
    if is_long and len(items) < _TRIAL_ITEMS * count:
        yield from in_threads(function, items, count)
        return
    start = time.perf_counter()
    first = function(items[0])
    pace, done = time.perf_counter() - start, 1
    yield first
    if len(items) > 2 and pace >= _LEAST_ITEM_SECONDS and pace * len(items) >= LEAST_SECONDS:
        start = time.perf_counter()
        with closing(in_threads(function, items[1:], count)) as values:
            for value in values:
                yield value
                done += 1
                if done > _TRIAL_ITEMS * count and time.perf_counter() - start > 1.1 * pace * done:
                    break
    yield from map(function, items[done:])
