"""BLAS's threads are borrowed: the host finds them as it left them, and can still set them."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import permutations
from types import SimpleNamespace

import pytest
from numpy_blas import blas_threads
from threadpoolctl import ThreadpoolController, threadpool_limits

from exalift.core.runtime import blas, threads
from exalift.core.runtime.blas import blas_at_most


def setting():
    return max(blas_threads())


@pytest.fixture
def four_threads():
    """Set by a thread that has ended, so that no thread owns the setting."""
    pools = ThreadpoolController().select(user_api="blas")
    if not pools.lib_controllers or any(map(blas._is_per_thread, pools.lib_controllers)):
        pytest.skip("needs a BLAS with one setting for the process")
    with ThreadPoolExecutor(1) as pool:
        limiter = pool.submit(pools.limit, limits=4).result()
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limiter.restore_original_limits).result()


class Call:
    """A cap that is held on a thread which, like a server's, lives on after the call."""

    def __init__(self, pool, count):
        self._pool, self._stack = pool, ExitStack()
        pool.submit(self._stack.enter_context, blas_at_most(count)).result()

    def end(self):
        self._pool.submit(self._stack.close).result()


@pytest.fixture
def call(four_threads):
    with ExitStack() as pools:
        yield lambda count: Call(pools.enter_context(ThreadPoolExecutor(1)), count)


@pytest.mark.parametrize("order", list(permutations([1, 2, 3])), ids=str)
def test_overlapping_calls_hold_the_least_cap_and_give_it_back(call, order):
    calls = {count: call(count) for count in (3, 1, 2)}
    for count in order:
        assert setting() == min(calls)
        calls.pop(count).end()
    assert setting() == 4


def test_the_host_can_set_its_limits_after_a_call_on_another_thread(call):
    call(1).end()
    with threadpool_limits(2):
        assert setting() == 2
    assert setting() == 4


def test_a_cap_holds_inside_the_hosts_limits_and_never_raises_them(call):
    with threadpool_limits(2):
        for count in (1, 3):
            running = call(count)
            assert setting() == min(count, 2)
            running.end()
            assert setting() == 2
    assert setting() == 4


def test_a_call_that_outlasts_the_hosts_limits_does_not_bring_them_back(call):
    with threadpool_limits(2):
        running = call(1)
    running.end()
    assert setting() == 4


def test_a_setting_for_each_thread_is_capped_and_restored_in_each(monkeypatch):
    own = threading.local()
    mkl = SimpleNamespace(
        internal_api="mkl",
        get_num_threads=lambda: getattr(own, "count", 4),
        set_num_threads=lambda count: setattr(own, "count", count),
    )
    monkeypatch.setattr(blas, "_libraries", [(mkl, None)])
    with blas_at_most(2):
        assert list(threads.in_threads(lambda _: mkl.get_num_threads(), range(4), 2)) == [1] * 4
        assert mkl.get_num_threads() == 2
    assert mkl.get_num_threads() == 4
