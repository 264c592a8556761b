"""A child works, wherever in exalift another thread stood when it was forked."""

import os
import subprocess
import sys

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]

#: A thread runs `work` until `is_place` holds for a frame. The child of a fork then runs it too.
PROGRAM = """
import os, signal, sys, threading
import exalift as el
from threadpoolctl import threadpool_info, threadpool_limits

def blas():
    return [pool["num_threads"] for pool in threadpool_info()]

def fork_at(is_place, work):
    arrived, go_on, before = threading.Event(), threading.Event(), blas()

    def pause(frame, event, argument):
        if event == "call" and is_place(frame):
            sys.setprofile(None)
            arrived.set()
            go_on.wait()

    thread = threading.Thread(target=lambda: (sys.setprofile(pause), work()), daemon=True)
    thread.start()
    assert arrived.wait(60), "the place was never reached"
    if not (child := os.fork()):
        signal.alarm(60)
        results = []  # on a new thread, which may get the identity of the lost one
        worker = threading.Thread(target=lambda: results.append(work()))
        worker.start()
        worker.join()
        os._exit(0 if results[0] and blas() == before else 1)
    status = os.waitpid(child, 0)[1]
    go_on.set()
    thread.join()
    assert status == 0, status

def inside(name):
    def is_place(frame):
        caller = frame.f_back
        return caller.f_code.co_name == name or (
            caller.f_code.co_name == "<module>" and caller.f_globals.get("__name__") == name
        )
    return is_place

def solve():
    return el.solve([["1/2", 1], [1, 3]], [1, 0], method="dixon").to_python() == [[6], [-2]]
"""


def run(code, folder=None):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PROGRAM + code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, cwd=folder)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("place", ["exalift.plugins.dixon", "entry_points", "importlib.metadata"])
def test_a_fork_during_the_first_call(place):
    run(f"fork_at(inside({place!r}), solve)")


def test_a_fork_while_an_entry_point_loads(tmp_path):
    (tmp_path / "extra-1.dist-info").mkdir()
    (tmp_path / "extra-1.dist-info/METADATA").write_text("Name: extra\nVersion: 1\n")
    (tmp_path / "extra-1.dist-info/entry_points.txt").write_text("[exalift.domains]\nF5 = extra:K")
    (tmp_path / "extra.py").write_text("import exalift\nK = exalift.GF(5)\n")
    run("fork_at(inside('extra'), lambda: el.domain('F5') is el.GF(5))", tmp_path)


def test_a_fork_inside_each_lock_and_cap():
    run("""
from exalift.core.runtime.blas import blas_at_most
from exalift.kernels.primes import prime_stream

def capped():
    with blas_at_most(1):
        return solve()

threadpool_limits(2)
fork_at(inside("prime_field"), lambda: el.GF(1009).order == 1009)
fork_at(lambda frame: frame.f_code.co_name == "blocks", lambda: el.GF(1013).blocks)
fork_at(lambda frame: frame.f_code.co_name == "_candidates", lambda: prime_stream(11).at(3) % 11)
fork_at(lambda frame: frame.f_code.co_name == "solve", capped)
""")


def test_a_fork_while_sympy_loads():
    run("fork_at(inside('sympy.core.expr'), lambda: el.to_sympy(el.det([['x']])).is_Symbol)")


def test_the_hosts_own_import_is_left_alone(tmp_path):
    (tmp_path / "host.py").write_text("import exalift\nexalift.det([[1]], method='dixon')\n")
    run(
        """
parent = os.getpid()

def work():
    if os.getpid() == parent:
        import host
    return "host" in sys.modules and solve()

fork_at(inside("exalift.plugins.dixon"), work)
""",
        tmp_path,
    )
