"""Work on a caller's executor, and on a Dask cluster that the test starts on loopback."""

import multiprocessing
import os
import pickle
import random
import signal
import socket
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from random_systems import dense

import exalift as el
from exalift.core.runtime import workers
from exalift.core.runtime.limits import limit
from exalift.domains.residues import images as prime_images
from exalift.interop import dask

DOMAINS = ["QQ", "GF(2)[x]", "GF(65537)[x]", "GF(3^2)[x]", "QQ[x]", "QQ(zeta7)", "QQ[a]/(a^3 - 2)"]
METHODS = ["cramer", "multimodular", "race"]


def system(name, n=3, bits=20):
    D, rng = el.domain(name), random.Random(1)
    return dense(D, rng, n, n, 1, bits), dense(D, rng, n, 1, 1, bits)


@pytest.fixture(autouse=True)
def many_small_tasks(monkeypatch):
    monkeypatch.setattr(prime_images, "BATCH_ENTRIES", 1)
    monkeypatch.setattr(workers, "TASK_SECONDS", 1e-3)


class Rota(Executor):
    """Three workers, each with a memory of its own, take the pickled tasks in turn."""

    _max_workers = 3

    def __init__(self, monkeypatch, turns=(0, 1, 2)):
        self._monkeypatch, self._turns = monkeypatch, turns
        self._memories = [workers._Kept() for _ in range(3)]
        self.carried = []

    def submit(self, function, *arguments):
        worker = self._turns[len(self.carried) % len(self._turns)]
        self._monkeypatch.setattr(workers, "_kept", self._memories[worker])
        self.carried.append(arguments[1] is not None)
        future = Future()
        future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


@pytest.fixture(scope="module", params=["threads", "processes"])
def pool(request):
    spawn = multiprocessing.get_context("spawn")
    threads = request.param == "threads"
    with ThreadPoolExecutor(2) if threads else ProcessPoolExecutor(2, spawn) as executor:
        yield executor


@pytest.mark.parametrize("name", DOMAINS)
def test_the_result_does_not_depend_on_the_executor(pool, name):
    A, b = system(name)
    expected = el.solve(A, b, method="bareiss")
    for method in METHODS:
        assert el.solve(A, b, method=method, executor=pool) == expected
    assert el.det(A, method="cramer", executor=pool) == el.det(A, method="bareiss")


def test_a_singular_matrix_is_found_out(pool):
    A, b = [[2**99, 2**100], [3, 6]], [2**99, 3]
    assert el.solve(A, b, method="race", executor=pool).to_python() == [[1], [0]]
    with pytest.raises(el.SingularMatrix):
        el.inverse(A, method="cramer", executor=pool)


def test_workers_have_the_callers_limits_and_pass_on_their_errors(pool):
    with el.limits(degree=5):
        assert list(workers.ExecutorWorkers(pool).map(limit, ["degree"] * 9)) == [5] * 9
    with pytest.raises(ValueError, match="nine"):
        list(workers.ExecutorWorkers(pool).map(int, ["1", "2", "nine", "4"]))


@pytest.mark.parametrize("method", METHODS)
def test_the_matrix_goes_to_each_worker_once(monkeypatch, method):
    A, b = system("ZZ", bits=200)
    rota = Rota(monkeypatch)
    assert el.solve(A, b, method=method, executor=rota) == el.solve(A, b)
    assert sum(rota.carried) == 3 < len(rota.carried) / 2


def test_a_worker_that_missed_the_matrix_is_sent_it(monkeypatch):
    A, b = system("ZZ", bits=200)
    rota = Rota(monkeypatch, turns=(0, 0, 0, 1, 2, 1, 2))
    assert el.cramer(A, b, method="cramer", executor=rota) == el.cramer(A, b)
    assert 3 < sum(rota.carried) < len(rota.carried) / 2


def test_few_tasks_are_in_flight_and_the_rest_are_cancelled():
    futures = []

    class OnlyTheFirst(Executor):
        _max_workers = 3

        def submit(self, function, *arguments):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_result(function(*arguments))
            return futures[-1]

    def stop(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        el.solve(*system("ZZ", bits=500), method="cramer", executor=OnlyTheFirst(), progress=stop)
    assert len(futures) == 3 * workers.IN_FLIGHT
    assert all(future.cancelled() for future in futures[1:])


def test_the_plan_counts_the_workers(monkeypatch):
    plan = el.plan(*system("ZZ"), method="cramer", executor=Rota(monkeypatch))
    assert "on 3 workers" in plan.estimate.why


@pytest.mark.parametrize("executor", [4, "threads", ThreadPoolExecutor])
def test_what_is_no_executor_is_refused(executor):
    with pytest.raises(el.InputError, match="executor"):
        el.solve([[1]], [1], executor=executor)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize("name", ["QQ", "GF(65537)[x]", "QQ(zeta7)"])
def test_dask_gives_the_same_result(client, name, monkeypatch):
    monkeypatch.setattr(dask, "_PIECE_BYTES", 500)
    A, b = system(name)
    expected = el.solve(A, b, method="bareiss")
    assert el.solve(A, b, method="race", executor=client) == expected
    assert el.solve(A, b, method="cramer", executor=client.get_executor()) == expected


def test_the_command_reaches_a_scheduler(client, tmp_path, capsys):
    from exalift.cli import main

    (path := tmp_path / "system.csv").write_text("2,1,1\n1,3,0\n")
    options = [str(path), "--method", "cramer", "--scheduler", client.scheduler.address]
    assert main(["solve", *options]) == 0 and capsys.readouterr().out == "3/5\n-1/5\n"
    assert main(["plan", *options]) == 0 and "on 2 workers" in capsys.readouterr().out


def test_dask_outlives_a_worker_that_is_killed_in_mid_run(client):
    (A, b), victims, killed_at = system("ZZ", bits=300), client.run(os.getpid), []

    def kill_one(stage, done, total):
        if done and not killed_at:
            holders = client.who_has().items()
            address = next(held[0] for key, held in holders if "system" in str(key) and held)
            os.kill(victims[address], signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            killed_at.append(done / total)

    assert el.solve(A, b, method="cramer", executor=client, progress=kill_one) == el.solve(A, b)
    assert killed_at[0] < 0.5
    for _ in range(200):  # the client lets go of them in its own thread
        if not (held := [key for key in list(client.futures) if "exalift" in str(key)]):
            break
        time.sleep(0.05)
    assert not held


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(dask, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(el.InputError, match=address), dask.connect(address):
            pass
