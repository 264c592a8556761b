"""Work on threads: the same results, within the cap, and nothing left behind."""

import os
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy_blas import blas_threads
from random_systems import dense
from threadpoolctl import threadpool_limits

import exalift as el
from exalift.algorithms.common.column_blocks import LEAST_COLUMNS
from exalift.core import engine as engine_module
from exalift.core.engine import Engine
from exalift.core.runtime import machine, threads
from exalift.domains.residues import images as prime_images

#: Long enough never to pass while a test works, and short enough to end one that hangs.
PATIENCE = 60


@pytest.fixture(autouse=True)
def three_eager_threads(monkeypatch):
    """Whatever the machine, and however small the work."""
    monkeypatch.delenv("EXALIFT_THREADS", raising=False)
    monkeypatch.setattr(threads, "usable_cores", lambda: 3)
    monkeypatch.setattr(engine_module, "LEAST_SECONDS", 0)
    monkeypatch.setattr(engine_module, "_LONG_SECONDS", 0)
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


@pytest.fixture
def started(monkeypatch):
    """The threads that were started."""
    names, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda t: names.append(t.name) or start(t))
    return names


@pytest.mark.parametrize("method", ["cramer", "multimodular", "race"])
@pytest.mark.parametrize("name", ["ZZ", "QQ(zeta7)"])
def test_images_on_threads_give_the_same_solution(name, method, monkeypatch, started):
    monkeypatch.setattr(prime_images, "BATCH_ENTRIES", 1)
    monkeypatch.setattr(threads, "_TRIAL_ITEMS", 1000)
    D, rng = el.domain(name), random.Random(1)
    A, b = dense(D, rng, 3, 3, bits=30), dense(D, rng, 3, 1)
    assert el.solve(A, b, method=method) == el.solve(A, b, method="bareiss")
    assert started


@pytest.mark.parametrize("name", ["ZZ", "GF(7)[x]", "QQ(zeta3)"])
def test_blocks_with_different_denominators_join(name, started):
    D, rng = el.domain(name), random.Random(2)
    A, width = dense(D, rng, 3, 3), LEAST_COLUMNS
    B = (A @ dense(D, rng, 3, width)).hstack(
        dense(D, rng, 3, width + 1), D.blocks.zeros((3, width))
    )
    expected = el.solve(A, B, method="bareiss")
    assert el.solve(A, B, method="dixon") == expected
    assert el.prepare(A, method="dixon").solve(B) == expected
    assert el.cramer(A, B) == el.cramer(A, B, method="bareiss")
    assert started


def test_the_cap_holds_for_our_threads_and_for_blas(monkeypatch, started):
    monkeypatch.setenv("EXALIFT_THREADS", "1")
    monkeypatch.setattr(engine_module, "_BLAS_SECONDS", 0)
    A, seen = dense(el.ZZ, random.Random(3), 2 * LEAST_COLUMNS, 2 * LEAST_COLUMNS), set()

    def progress(stage, done, total):
        if stage == "lifting" and not done:
            seen.update(blas_threads())

    with threadpool_limits(2):
        outside = blas_threads()
        el.inverse(A, method="dixon", progress=progress)
        assert seen <= {1} and blas_threads() == outside and not started


@pytest.mark.parametrize("text, count", [("", 3), ("0", 3), (" 2 ", 2), ("64", 3)])
def test_the_cap_never_adds_threads(monkeypatch, text, count):
    monkeypatch.setenv("EXALIFT_THREADS", text)
    assert threads.thread_count() == count


@pytest.mark.parametrize("text", ["two", "-1", "1.5"])
def test_a_cap_that_is_no_number_is_named(monkeypatch, text):
    monkeypatch.setenv("EXALIFT_THREADS", text)
    with pytest.raises(el.InputError, match="EXALIFT_THREADS"):
        threads.thread_count()


def test_threads_run_together_with_one_core_each_and_the_callers_limits():
    from exalift.core.runtime.limits import limit

    together = threading.Barrier(3, timeout=PATIENCE)

    def work(i):
        together.wait()
        return i, limit("degree"), threads.thread_count(), blas_threads() <= {1}

    with threadpool_limits(2), el.limits(degree=5):
        outside = blas_threads()
        assert list(threads.in_threads(work, range(6), 3)) == [(i, 5, 1, True) for i in range(6)]
        assert blas_threads() == outside


def test_items_are_taken_only_as_they_are_needed():
    taken = []
    values = threads.in_threads(taken.append, range(1000), 3)
    next(values)
    values.close()
    assert len(taken) <= 6


@pytest.mark.parametrize("count", [2, 3, 30])
@pytest.mark.parametrize("seconds", [[0, 1e-9], [0, 1, 1], [0, 1, 1, 1e9]], ids=str)
def test_every_value_comes_once_whether_or_not_threads_pay(monkeypatch, count, seconds):
    class Clock:
        readings = iter(seconds)

        def perf_counter(self):
            return next(self.readings, seconds[-1])

    monkeypatch.setattr(threads, "time", Clock())
    assert list(threads.where_it_pays(str, range(count), 2, False)) == [*map(str, range(count))]


def test_a_failing_part_ends_the_others():
    def work(part, engine):
        while part:
            engine.report("endless", 0)
        raise el.SingularMatrix

    with pytest.raises(el.SingularMatrix):
        Engine().split(work, [0, 1, 2])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_threads_in_the_middle_of_an_item():
    together, finished = threading.Barrier(3, timeout=PATIENCE), []

    def work(i):
        if together.wait() == 0:
            threading.Event().wait(0.05)
            os.kill(os.getpid(), signal.SIGINT)
        for _ in range(PATIENCE * 100):
            threading.Event().wait(0.01)
        finished.append(i)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(threads.in_threads(work, range(9), 3))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not finished


@pytest.mark.parametrize("columns", [1, 3 * LEAST_COLUMNS])
@pytest.mark.parametrize("method", ["bareiss", "lu", "dixon", "multimodular", "cramer", "race"])
def test_progress_comes_in_the_callers_thread_and_can_stop_the_call(method, columns, monkeypatch):
    monkeypatch.setattr(prime_images, "BATCH_ENTRIES", 1)
    rng, reports = random.Random(4), []
    A, B = dense(el.ZZ, rng, 4, 4, bits=40), dense(el.ZZ, rng, 4, columns)

    def record(stage, done, total):
        assert threading.current_thread() is threading.main_thread()
        assert stage and type(done) is int and done >= 0
        assert total is None or (type(total) is int and done <= total)
        reports.append(stage)

    expected = el.solve(A, B, method=method, progress=record)

    def stop(stage, done, total):
        if stage == reports[-1] or done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        el.solve(A, B, method=method, progress=stop)
    assert el.solve(A, B, method=method) == expected


def test_threads_share_a_prepared_matrix_and_the_registry():
    rng = random.Random(5)
    A, sides = dense(el.ZZ, rng, 20, 20), [dense(el.ZZ, rng, 20, 1) for _ in range(16)]
    prepared = el.prepare(A, method="dixon")
    with ThreadPoolExecutor(8) as pool:
        pairs = list(pool.map(lambda b: (prepared.solve(b), el.solve(A, b)), sides))
    for b, (x, y) in zip(sides, pairs, strict=True):
        assert x == y and A @ x.numerator == b * x.denominator


def test_a_plan_past_the_memory_limit_is_refused_before_it_runs():
    A, reports = dense(el.ZZ, random.Random(6), 30, 30), []
    with el.limits(memory=100), pytest.raises(el.LimitExceeded, match=r"limits\(memory="):
        el.inverse(A, progress=lambda *report: reports.append(report))
    assert not reports


def test_the_planner_passes_over_a_method_that_does_not_fit():
    A = dense(el.ZZ, random.Random(6), 30, 30)
    needs = {name: e.bytes for name, e in el.plan(A).candidates if hasattr(e, "bytes")}
    with el.limits(memory=int(min(needs.values())) + 1):
        assert el.plan(A).estimate.bytes == min(needs.values())
        with pytest.raises(el.LimitExceeded, match="these fit"):
            el.plan(A, method=max(needs, key=needs.get))


def test_the_machines_memory_is_the_default_limit(monkeypatch):
    from exalift.core import planner

    monkeypatch.setattr(planner, "usable_memory", lambda: 1000)
    monkeypatch.setattr(planner, "_SURELY_FITS", 0)
    A = dense(el.ZZ, random.Random(6), 30, 30)
    with pytest.raises(el.LimitExceeded):
        el.plan(A)
    with el.limits(memory=10**12):
        assert el.plan(A).estimate.bytes > 1000


@pytest.mark.parametrize(
    "files",
    [
        {
            "/proc/self/cgroup": "0::/a/b\n",
            "/sys/fs/cgroup//a/memory.max": "4096\n",
            "/sys/fs/cgroup//a/b/memory.max": "max\n",
            "/sys/fs/cgroup//a/cpu.max": "max 100000\n",
            "/sys/fs/cgroup//a/b/cpu.max": "150000 100000\n",
        },
        {
            "/proc/self/cgroup": "3:cpu,cpuacct:/\n2:memory:/a\n",
            "/sys/fs/cgroup/memory/a/memory.limit_in_bytes": "4096\n",
            "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "150000\n",
            "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
        },
    ],
    ids=["version 2", "version 1"],
)
def test_a_container_is_smaller_than_its_machine(monkeypatch, files):
    monkeypatch.setattr(machine, "_text", lambda path: files.get(path, ""))
    assert machine._installed_memory.__wrapped__() == 4096
    assert machine._core_quota.__wrapped__() == 1.5
