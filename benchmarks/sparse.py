"""Sparse systems beside IML, which makes them dense.

Two arguments name the files of a further system, over QQ.
"""

import sys
from functools import partial

import numpy as np
import scipy.sparse

import exalift as el
from benchmarks import problems
from benchmarks.peers import iml
from benchmarks.scaling import in_fresh_process
from benchmarks.timing import best_time, header, row, show

LIMIT = 200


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


def _iml(A: el.Matrix, b: el.Matrix) -> object:
    rows = el.QQ.clear_rows(A.hstack(b).to(el.QQ))[0].data
    return iml(problems.Problem("ZZ", 0, rows[:, :-1].tolist(), rows[:, -1].tolist()))


def main() -> None:
    header("system", "exalift", "peak memory", "IML", "speed-up")
    systems = {
        "n = 2000, 4 entries a row": partial(scattered, 2000),
        "n = 50,000, a band": partial(banded, 50_000),
    }
    if sys.argv[1:]:
        systems[sys.argv[1].rpartition("/")[2]] = partial(from_files, *sys.argv[1:3])
    for name, make in systems.items():
        A, b = make()
        mine = best_time(partial(problems.call, "solve", A, b), 60)
        peak = in_fresh_process(make)[1]
        theirs = best_time(partial(_iml, A, b), LIMIT) if A.shape[0] < 10_000 else None
        ratio = (show(theirs), f"{min(theirs, LIMIT) / mine:.3g}×") if theirs else ("too large", "")
        row(name, show(mine), f"{peak:.0f} MB", *ratio)


if __name__ == "__main__":
    main()
