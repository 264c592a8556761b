"""What it costs to get in and out: importing, converting, planning and checking."""

import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

import exalift as el
from benchmarks import problems
from benchmarks.timing import header, row, show
from exalift.core import Engine, Problem
from exalift.core.proof import solves


def _seconds(call: Callable[[], object], number: int = 1) -> float:
    return min(timeit.repeat(call, number=number, repeat=5)) / number


def main() -> None:
    header("step", "time", "beside", "ratio")

    def compare(step: str, mine: float, other: str, theirs: float) -> None:
        row(step, show(mine), f"{other} {show(theirs)}", f"{mine / theirs:.2g}")

    ours, base = (
        _seconds(partial(subprocess.check_call, [sys.executable, "-c", f"import {modules}"]))
        for modules in ("exalift", "numpy, flint")
    )
    compare("start Python and import exalift", ours, "NumPy and python-flint", base)
    for n in 10, 200, 1000:
        problem = problems.integers(n, 8)
        solving = _seconds(problems.call("solve", *problem.matrices()))
        for name, rows in ("lists", problem.a), ("an array", np.array(problem.a)):
            compare(
                f"el.matrix of {name}, n = {n}",
                _seconds(partial(el.matrix, rows)),
                "solving",
                solving,
            )
    A, b = problems.integers(10, 8).matrices()
    whole, x = _seconds(problems.call("solve", A, b), 200), Engine().solve(A, b)
    compare(
        "planning again, n = 10",
        _seconds(lambda: Engine().plan(Problem("solve", A, b)), 200),
        "solving",
        whole,
    )
    compare(
        "checking a plugin's answer, n = 10",
        _seconds(lambda: solves(A, b, x), 200),
        "solving",
        whole,
    )


if __name__ == "__main__":
    main()
