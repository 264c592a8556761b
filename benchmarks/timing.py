"""Timing a call in a child process, so that it can be cut off and leaves no caches behind."""

import math
import multiprocessing
import time
from collections.abc import Callable
from multiprocessing.connection import Connection

#: Builds the input, untimed, and returns the call to be timed.
Setup = Callable[[], Callable[[], object]]
#: Tells whether the call's answer is right.
Check = Callable[[object], bool]


def _repeat(setup: Setup, budget: float, check: Check | None, pipe: Connection) -> None:
    times: list[float] = []
    while len(times) < 7 and (sum(times) < budget or (len(times) == 1 and times[0] < 1)):
        call = setup()
        pipe.send("started")
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
        pipe.send("ended")
    if check and not check(answer):
        raise SystemExit("the answer is wrong")
    pipe.send(min(times))


def best_time(
    setup: Setup, limit: float = 20, budget: float = 1, check: Check | None = None
) -> float:
    """Return the best of up to 7 runs within `budget` seconds, or infinity past `limit`."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(
        target=_repeat, args=(setup, budget, check, theirs)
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


def in_turns(calls: list[Callable[[], object]], seconds: float) -> list[float]:
    """Return the best time of each call. They take turns, so that a slow spell hits them alike."""
    best, end, rounds = [math.inf] * len(calls), time.perf_counter() + seconds, 0
    while (rounds := rounds + 1) <= 3 or time.perf_counter() < end:
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def settled(times: list[float], calls: list[Callable[[], object]]) -> list[float]:
    """Time again, in turns, the calls whose first times came near the best."""
    close = [i for i, seconds in enumerate(times) if seconds < min(3 * min(times), 5)]
    again = dict(zip(close, in_turns([calls[i] for i in close], 1), strict=True))
    return [again.get(i, seconds) for i, seconds in enumerate(times)]


def show(seconds: float) -> str:
    if math.isinf(seconds):
        return "cut off"
    return f"{two_digits(seconds)} s" if seconds >= 0.995 else f"{two_digits(seconds * 1e3)} ms"


def two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ratio(mine: float, theirs: float, limit: float) -> str:
    """A peer that was cut off counts as taking `limit`."""
    return f"{'over ' * math.isinf(theirs)}{two_digits(min(theirs, limit) / mine)}×"


def compare(name: str, mine: float, peer: str, theirs: float, limit: float = 60) -> None:
    """Print two times and their ratio."""
    row(name, show(mine), f"{peer} {show(theirs)}".strip(), ratio(mine, theirs, limit))
