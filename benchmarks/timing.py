"""Timing a call in a child process, so that it can be cut off and leaves no caches behind."""

import math
import multiprocessing
import time
from collections.abc import Callable
from multiprocessing.connection import Connection

#: Builds the input, untimed, and returns the call to be timed.
Setup = Callable[[], Callable[[], object]]


def _repeat(setup: Setup, budget: float, pipe: Connection) -> None:
    times: list[float] = []
    while len(times) < 7 and sum(times) < budget:
        call = setup()
        pipe.send("started")
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
        pipe.send("ended")
    pipe.send(min(times))


def best_time(setup: Setup, limit: float = 20, budget: float = 1) -> float:
    """Return the best of up to 7 runs within `budget` seconds, or infinity past `limit`."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(
        target=_repeat, args=(setup, budget, theirs)
    )
    child.start()
    theirs.close()
    try:
        while not isinstance(message := ours.recv(), float):
            if message == "started" and not ours.poll(limit):
                return math.inf
        return message
    except EOFError:
        raise SystemExit(
            "a contender failed; benchmarks/requirements.txt lists the peers"
        ) from None
    finally:
        child.kill()
        child.join()


def show(seconds: float) -> str:
    if math.isinf(seconds):
        return "cut off"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))
