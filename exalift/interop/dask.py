"""Dask clusters as workers. Dask itself is imported only once one is used."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Protocol, cast, runtime_checkable

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.workers import Pending, Shared, Task, Workers, perform

#: Dask warns of any one submission above 10 MB.
_PIECE_BYTES = 1 << 23
_CONNECT_SECONDS = 10


@runtime_checkable
class DaskClient(Protocol):
    """The part of `distributed.Client` that is used."""

    def nthreads(self) -> Any: ...

    def submit(self, func: Any, /, *args: Any, key: Any = None) -> Any: ...


class DaskWorkers(Workers):
    def __init__(self, client: DaskClient) -> None:
        super().__init__()
        if getattr(client, "asynchronous", False):
            raise InputError("the executor must be a Dask client that is not asynchronous")
        self._client = client

    @cached_property
    def count(self) -> int:
        return max(1, int(sum(self._client.nthreads().values())))

    def share(self, function: Callable[[Any], Any]) -> Shared:
        return _Dependency(self._client, function)


class _Dependency(Shared):
    """The function is the result of a task, which every other task depends on.

    Each worker then fetches it once. Unlike scattered data, it outlives the workers that hold it,
    since the scheduler can make it again.
    """

    def __init__(self, client: DaskClient, function: Callable[[Any], Any]) -> None:
        from distributed.protocol.pickle import dumps

        self._client, self._name, self._tasks = client, os.urandom(16).hex(), 0
        data = dumps(function)
        pieces = [
            client.submit(bytes, data[i : i + _PIECE_BYTES], key=(f"exalift-piece-{self._name}", i))
            for i in range(0, len(data), _PIECE_BYTES)
        ]
        self._function = client.submit(_assemble, *pieces, key=f"exalift-system-{self._name}")

    def submit(self, task: Task) -> Pending:
        self._tasks += 1
        key = f"exalift-images-{self._name}", self._tasks
        # As bytes, since Dask would search the task's lists and tuples for more work.
        return cast(
            Pending, self._client.submit(_perform, self._function, pickle.dumps(task), key=key)
        )

    def release(self) -> None:
        self._function.release()


def _assemble(*pieces: bytes) -> object:
    return pickle.loads(b"".join(pieces))


def _perform(function: Callable[[Any], Any], task: bytes) -> object:
    return perform(function, pickle.loads(task))


@contextmanager
def connect(address: str) -> Iterator[DaskClient]:
    """Connect to the scheduler at this address, for the length of a `with` block."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {excerpt(address)}: {error}") from None
    try:
        yield client
    finally:
        client.close()
