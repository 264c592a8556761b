"""The planner's choice against the best method, over a grid of domains, sizes and degrees.

An argument names a file that keeps the timings, for `fit_rates`.
"""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import exalift as el
from benchmarks import problems
from benchmarks.problems import Problem, determinant
from benchmarks.timing import best_time, header, row, settled, show
from exalift.core import Estimate

#: A method that needs more would be refused.
_MOST_BYTES = 4e9


def grid() -> Iterator[tuple[str, Problem]]:
    for bits, orders in {
        8: [4, 16, 50, 120, 300, 600],
        64: [5, 20, 60, 120],
        1000: [3, 10, 25],
        20000: [4],
    }.items():
        for n in orders:
            yield f"ZZ n={n} bits={bits}", problems.integers(n, bits)
            if n in (16, 120, 25):
                yield f"ZZ det n={n} bits={bits}", determinant(problems.integers(n, bits))
    short, long = problems.integers(40, 8), problems.integers(40, 20000)
    yield "ZZ n=40 with a long right-hand side", replace(short, b=long.b)
    for p in 2, 101, 65521, 2**31 - 1, 2**60 - 93:
        for n, d in (3, 4), (10, 3), (24, 8), (60, 3), (4, 200), (14, 64):
            yield f"GF({p})[x] n={n} d={d}", problems.polynomials(p, n, d)
        yield f"GF({p})[x] det n=30 d=6", determinant(problems.polynomials(p, 30, 6))
        yield f"GF({p})[x] tall n=32 d=3", problems.polynomials(p, 32, 3, 100)
    for n, d, bits in (2, 2, 8), (6, 3, 8), (12, 2, 8), (24, 3, 8), (5, 30, 30):
        yield f"QQ[x] n={n} d={d} bits={bits}", problems.rational_polynomials(n, d, bits)
    for k, n, bits in (
        (3, 3, 8),
        (3, 100, 4),
        (7, 3, 200),
        (7, 8, 8),
        (7, 40, 8),
        (7, 80, 64),
        (7, 160, 8),
        (24, 20, 64),
        (35, 12, 4),
    ):
        yield f"QQ(zeta{k}) n={n} bits={bits}", problems.cyclotomic(k, n, bits)
    for p, n in (7, 4), (65521, 200), (2**60 - 93, 60):
        yield f"GF({p}) n={n}", problems.residues(p, n)


def plan_of(problem: Problem, A: el.Matrix, b: el.Matrix) -> el.Plan:
    return el.plan(A, task="det") if problem.task == "det" else el.plan(A, b)


def measure(problem: Problem) -> tuple[str, dict[str, float]]:
    """Time every method that applies. One that is plainly not the best is cut off."""
    A, b = problem.matrices()
    plan, times = plan_of(problem, A, b), {}
    for method, verdict in plan.candidates:
        if isinstance(verdict, Estimate) and verdict.bytes < _MOST_BYTES:
            best = min(times.values(), default=10)
            setup = partial(problems.call, problem.task, A, b, method)
            times[method] = best_time(setup, 0.06 + 2 * best, min(0.3, 0.03 + 3 * best))
    calls = [problems.call(problem.task, A, b, method) for method in times]
    return plan.method, dict(zip(times, settled(list(times.values()), calls), strict=True))


def main() -> None:
    timings, losses = {}, []
    for method in "dixon", "race":  # loads every module, so that no child process has to
        for domain in "ZZ", "GF(65521)[x]", "QQ[x]", "QQ(zeta7)":
            el.solve([[1, 2], [3, 4]], [1, 0], domain=domain, method=method)
    header("cell beyond 1.3×", "chosen", "best", "ratio")
    for name, problem in grid():
        chosen, times = measure(problem)
        timings[name], best = times, min(times, key=times.__getitem__)
        losses.append(times[chosen] / times[best])
        if losses[-1] > 1.3:
            row(
                name,
                f"{chosen} {show(times[chosen])}",
                f"{best} {show(times[best])}",
                f"{losses[-1]:.2f}",
            )
    close = sum(loss <= 1.3 for loss in losses)
    print(
        f"\nWithin 1.3× of the best in {close} of {len(losses)} cells; at worst {max(losses):.2f}×."
    )
    if sys.argv[1:]:
        finite = {
            name: {m: t for m, t in ts.items() if t < math.inf} for name, ts in timings.items()
        }
        Path(sys.argv[1]).write_text(json.dumps(finite, indent=1))


if __name__ == "__main__":
    main()
