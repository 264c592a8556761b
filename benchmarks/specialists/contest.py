"""A contest: one job, given to exalift and to each peer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks import problems
from benchmarks.peers import peers_of
from benchmarks.timing import Setup, best_time

#: A peer that takes longer counts as taking this, so its ratio is a lower bound.
LIMIT = 20
#: The two fastest take so many more turns, but for a peer that takes this long.
_FURTHER_TURNS, _LONG = 3, 3


@dataclass(frozen=True)
class Contest:
    """Each entrant converts the input, and returns the call to be timed."""

    ours: Setup
    peers: dict[str, Setup]
    #: Judges exalift's answer without its arithmetic.
    is_right: Callable[[Any], bool] | None = None


def dense_system(problem: problems.Problem) -> Contest:
    peers = {name: partial(peer, problem) for name, peer in peers_of(problem).items()}
    return Contest(lambda: problems.call(problem.task, *problem.matrices()), peers)


def result(contest: Contest) -> dict[str, Any]:
    """Time all entrants. A peer is cut off once it is clear that it is not the fastest."""
    best, peer = math.inf, next(iter(contest.peers))
    for name, setup in contest.peers.items():
        if (seconds := best_time(setup, min(LIMIT, best + 0.3))) < best:
            best, peer = seconds, name
    ours = best_time(contest.ours, LIMIT, check=contest.is_right)
    for _ in range(_FURTHER_TURNS):  # so that a slow spell of the machine decides nothing
        best = min(best, best_time(contest.peers[peer], LIMIT)) if best < _LONG else best
        ours = min(ours, best_time(contest.ours, LIMIT))
    return {"exalift": ours, "peer": peer, "seconds": min(best, LIMIT), "cut_off": best > LIMIT}
