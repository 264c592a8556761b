"""Independent work on a caller's executor, whose workers may be other processes or machines."""

from __future__ import annotations

import os
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from exalift.core.runtime.forks import fork_safe_lock
from exalift.core.runtime.limits import DEFAULTS, limit, limits
from exalift.core.runtime.machine import usable_cores
from exalift.core.runtime.threads import Item, Value, as_worker

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

#: Items are grouped into tasks of about this length: long beside a round trip, yet quick to end.
TASK_SECONDS = 0.25
#: Tasks in flight for each worker: one that runs, and one that waits behind it.
IN_FLIGHT = 2
#: How many functions, each with its system, a worker keeps.
_KEPT = 4


class Task(NamedTuple):
    items: Sequence[Any]
    limits: dict[str, int]


class Outcome(NamedTuple):
    values: list[Any]
    seconds: float


def perform(function: Callable[[Any], Any], task: Task) -> Outcome:
    """What a worker runs."""
    with limits(**task.limits), as_worker():
        start = time.perf_counter()
        return Outcome([function(item) for item in task.items], time.perf_counter() - start)


class Pending(Protocol):
    def result(self) -> Outcome: ...

    def cancel(self) -> object: ...


class Shared(ABC):
    """A function that the workers hold, so that a task need not carry it."""

    #: The seconds that an item took in the last task.
    pace: float = TASK_SECONDS

    @abstractmethod
    def submit(self, task: Task) -> Pending: ...

    @abstractmethod
    def release(self) -> None: ...


class Workers(ABC):
    """The workers of an executor, for the length of one call."""

    def __init__(self) -> None:
        self._shared: dict[object, Shared] = {}

    @property
    @abstractmethod
    def count(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def share(self, function: Callable[[Any], Any]) -> Shared: ...

    def map(
        self, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> Generator[Value, None, None]:
        """Yield the values in order. However this ends, the tasks that are left are cancelled."""
        if function not in self._shared:
            self._shared[function] = self.share(function)
        shared, window = self._shared[function], IN_FLIGHT * self.count
        in_force, sent = {name: limit(name) for name in DEFAULTS}, 0
        pending: deque[Pending] = deque()
        try:
            while pending or sent < len(items):
                while len(pending) < window and sent < len(items):
                    # Tasks shrink towards the end, so that the workers finish together.
                    length = min(int(TASK_SECONDS / shared.pace), (len(items) - sent) // window)
                    task = Task(items[sent : sent + max(1, length)], in_force)
                    pending.append(shared.submit(task))
                    sent += len(task.items)
                values, seconds = pending[0].result()
                pending.popleft()
                shared.pace = max(1e-6, seconds / len(values))
                yield from values
        finally:
            for rest in pending:
                rest.cancel()

    def release(self) -> None:
        while self._shared:
            self._shared.popitem()[1].release()


class ExecutorWorkers(Workers):
    """A `concurrent.futures.Executor`."""

    def __init__(self, executor: Executor) -> None:
        super().__init__()
        self._executor = executor

    @cached_property
    def count(self) -> int:
        # The interface has no word for its size, but the usual executors share these names.
        sizes = (getattr(self._executor, name, None) for name in ("_max_workers", "num_workers"))
        return next((n for n in sizes if isinstance(n, int) and n > 0), usable_cores())

    def share(self, function: Callable[[Any], Any]) -> Shared:
        return _OnDemand(self._executor, function, self.count)


class _OnDemand(Shared):
    """An executor cannot address a worker. So the first tasks carry the function, one for each
    worker, and a later one does only when it came back from a worker that had not seen it."""

    def __init__(self, executor: Executor, function: Callable[[Any], Any], copies: int) -> None:
        self._executor, self._function, self._copies = executor, function, copies
        self._key = os.urandom(16)
        self.open: list[_Delivery] = []

    def submit(self, task: Task) -> Pending:
        self._copies -= 1
        self.open.append(_Delivery(self, task, self.send(task, carrying=self._copies >= 0)))
        return self.open[-1]

    def send(self, task: Task, carrying: bool) -> Future[Outcome | None]:
        function = self._function if carrying else None
        return self._executor.submit(_perform_kept, self._key, function, task)

    def release(self) -> None:
        _kept.functions.pop(self._key, None)  # the workers may be threads of this process


class _Delivery:
    def __init__(self, shared: _OnDemand, task: Task, future: Future[Outcome | None]) -> None:
        self._shared, self._task, self._future = shared, task, future

    def result(self) -> Outcome:
        from concurrent.futures import FIRST_COMPLETED, wait

        while not (self._future.done() and (outcome := self._future.result())):
            running = [other._future for other in self._shared.open if other._is_running()]
            if self._future in running:
                wait(running, timeout=TASK_SECONDS, return_when=FIRST_COMPLETED)
        self._shared.open.remove(self)
        return outcome

    def _is_running(self) -> bool:
        """Also send the task again, if it came back for want of the function."""
        if self._future.done() and self._future.result() is None:
            self._future = self._shared.send(self._task, carrying=True)
        return not self._future.done()

    def cancel(self) -> None:
        self._future.cancel()
        if self in self._shared.open:
            self._shared.open.remove(self)


class _Kept:
    """The functions that this process, as a worker, was sent last."""

    def __init__(self) -> None:
        self.functions: dict[bytes, Callable[[Any], Any]] = {}
        self._lock = fork_safe_lock()

    def add(self, key: bytes, function: Callable[[Any], Any]) -> None:
        with self._lock:
            self.functions[key] = function
            for old in list(self.functions)[:-_KEPT]:
                self.functions.pop(old, None)


_kept = _Kept()


def _perform_kept(key: bytes, function: Callable[[Any], Any] | None, task: Task) -> Outcome | None:
    if function is not None:
        _kept.add(key, function)
    elif (function := _kept.functions.get(key)) is None:
        return None
    return perform(function, task)
