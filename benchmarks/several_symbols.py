"""Each method's time beside its estimate, over numbers of symbols, orders and densities.

The planner should be within a factor of 2 of the best method. A column whose times are all off by
one factor shows which constant of `domains/multivariate/prices.py` to correct.
"""

import math
import time
from collections.abc import Iterator
from functools import partial
from random import Random

import exalift as el
from benchmarks import problems
from benchmarks.timing import best_time, header, row, show
from exalift.core import Estimate

METHODS = "bareiss", "minors", "cramer", "interpolation"
#: The cap on one method, the estimate past which it is not tried, and the cap on the whole grid.
CAP, HOPELESS, TOTAL = 0.8, 30, 110

#: Symbols, and for each some orders with the nonzero entries of a row and the terms of an entry.
CELLS = {
    1: [(4, 4, 2), (16, 16, 2), (60, 3, 2), (150, 3, 2)],
    2: [(3, 3, 3), (6, 6, 3), (16, 16, 3), (12, 3, 2), (50, 3, 2)],
    3: [(4, 4, 4), (7, 7, 4), (12, 12, 2), (24, 3, 2)],
    5: [(4, 4, 6), (8, 8, 6), (9, 9, 1), (14, 3, 2)],
    10: [(4, 4, 5), (7, 7, 2), (12, 3, 2)],
    30: [(3, 3, 10), (7, 7, 1), (12, 3, 1)],
}


def system(
    field: str, symbols: int, n: int, entries: int, terms: int
) -> tuple[el.Matrix, el.Matrix]:
    """Entries of degree one, at random places around a cycle that keeps the matrix in one block."""
    rng, ring = Random(n), el.domain(f"{field}[{','.join(f'x{i}' for i in range(symbols))}]")
    monomials = [ring.one, *(ring.generators[f"x{i}"] for i in range(symbols))]

    def entry() -> object:
        return sum((m * rng.randint(1, 99) for m in rng.sample(monomials, terms)), ring.zero)

    rows = []
    for i in range(n):
        near = [(i + step) % n for step in range(2, min(n, max(6, entries)))]
        places = {i, (i + 1) % n, *rng.sample(near, entries - 2)}
        rows.append([entry() if j in places else ring.zero for j in range(n)])
    return el.matrix(rows, ring), el.matrix([[entry()] for _ in range(n)], ring)


def grid() -> Iterator[tuple[str, str, el.Matrix, el.Matrix]]:
    for symbols, shapes in CELLS.items():
        for n, entries, terms in shapes:
            name = f"k={symbols} n={n} row={entries} terms={terms}"
            for task in ("solve", "det")[: 1 + (entries == n > 4)]:
                yield f"QQ {task} {name}", task, *system("QQ", symbols, n, entries, terms)
    for field in "GF(2)", "GF(65537)", "QQ(zeta3)":
        yield f"{field} solve k=2 n=9", "solve", *system(field, 2, 9, 9, 3)


def main() -> None:
    for method in METHODS:  # loads every module, so that no child process has to
        el.solve([["x", "y"], [1, "x"]], [1, 0], method=method)
    header("cell", *(f"{method}: time / estimate" for method in METHODS), "chosen", "loss")
    end = time.monotonic() + TOTAL
    for name, task, A, b in grid():
        if time.monotonic() > end:
            print("\nThe rest of the grid was cut off.")
            break
        plan = el.plan(A, b) if task == "solve" else el.plan(A, task="det")
        verdicts, cells, times = dict(plan.candidates), [], []
        chosen = best_time(partial(problems.call, task, A, b, None), 3 * CAP, 0.1)
        for method in METHODS:
            if not isinstance(verdict := verdicts.get(method), Estimate):
                cells.append("")
                continue
            setup, cap = partial(problems.call, task, A, b, method), min(CAP, 0.1 + 10 * chosen)
            times.append(best_time(setup, cap, 0.1) if verdict.seconds < HOPELESS else math.inf)
            cells.append(f"{show(times[-1])} / {show(verdict.seconds)}")
        loss = chosen / min(times) if math.isfinite(min(times)) else math.nan
        row(name, *cells, f"{' > '.join(plan.methods)} {show(chosen)}", f"{loss:.2f}")


if __name__ == "__main__":
    main()
