"""Sparse systems beside SLIP_LU, and other tasks beside LinBox.

Two arguments name the files of a further system, over QQ, whose determinant is taken too.
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse

import exalift as el
from benchmarks import problems
from benchmarks.peers import linbox, slip_lu
from benchmarks.scaling import in_fresh_process
from benchmarks.sparse_problems import Sparse, chessboard, grid, tridiagonal
from benchmarks.timing import best_time, compare, header, ratio, row, show, two_digits
from exalift.algorithms.common.clearing import cleared

LIMIT = 100


def scattered(n: int) -> tuple[el.Matrix, el.Matrix]:
    """A diagonal, and three more entries a row at random places."""
    rng = np.random.default_rng(n)
    places = np.tile(np.arange(n), 4), np.concatenate([np.arange(n), rng.integers(0, n, 3 * n)])
    A = scipy.sparse.coo_array((rng.integers(1, 10, 4 * n), places))
    return el.matrix(A), el.matrix(rng.integers(1, 10, n))


def banded(n: int) -> tuple[el.Matrix, el.Matrix]:
    """The second difference, whose solutions have short entries."""
    A = scipy.sparse.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(n, n), dtype=int)
    return el.matrix(A), el.matrix(np.random.default_rng(n).integers(1, 10, n))


def from_files(matrix: str, right_side: str) -> tuple[el.Matrix, el.Matrix]:
    return el.read(matrix), el.read(right_side)


def cleared_system(A: el.Matrix, b: el.Matrix) -> tuple[Sparse, list[int]]:
    both = cleared(A.hstack(b)).A
    n, found = A.shape[1], both.nonzeros()
    entries = {(i, j): int(a) for i, j, a in found if j < n}
    return (entries, A.shape), [int(a) for a in both[:, n:].entries()]


def _ours(task: str, sparse: Sparse) -> Callable[[], object]:
    return partial(getattr(el, task), el.matrix(sparse[0], shape=sparse[1]))


def other_tasks() -> None:
    header("job", "exalift", "peer", "speed-up")
    jobs = [
        ("invariant_factors", "a 35,280×52,920 boundary map", partial(chessboard, 7, 7, 6)),
        ("det", "a 100×100 grid", partial(grid, 100)),
        ("det", "n = 50,000, the second difference", partial(tridiagonal, 50_000, True)),
        ("det", "n = 50,000, a band without units", partial(tridiagonal, 50_000, False)),
    ]
    if sys.argv[1:]:
        name = sys.argv[1].rpartition("/")[2]
        jobs.append(("det", name, lambda: cleared_system(*from_files(*sys.argv[1:3]))[0]))
    for task, name, make in jobs:
        sparse, peer = make(), "LinBox" if task == "det" else "LinBox, one prime"
        mine = best_time(partial(_ours, task, sparse), 3 * LIMIT)
        theirs = best_time(partial(linbox, sparse, task), LIMIT)
        compare(f"{task}: {name}", mine, peer, theirs, LIMIT)


def main() -> None:
    header("system", "exalift", "peak memory", "peer", "speed-up")
    systems = {"n = 50,000, a band": partial(banded, 50_000)}
    if sys.argv[1:]:
        systems[sys.argv[1].rpartition("/")[2]] = partial(from_files, *sys.argv[1:3])
    for name, make in systems.items():
        A, b = make()
        mine = best_time(partial(problems.call, "solve", A, b), LIMIT)
        theirs = best_time(partial(slip_lu, *cleared_system(A, b)), LIMIT)
        peak = f"{two_digits(in_fresh_process(make)[1])} MB"
        row(name, show(mine), peak, f"SLIP_LU {show(theirs)}", ratio(mine, theirs, LIMIT))
    other_tasks()


if __name__ == "__main__":
    main()
