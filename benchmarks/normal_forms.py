"""Kernels, tall systems and normal forms beside FLINT and PARI.

Arguments name files with further integer matrices, whose invariant factors are timed.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

import exalift as el
from benchmarks.peers import Timed
from benchmarks.timing import best_time, compare, header


def random_matrix(rows: int, columns: int) -> el.Matrix:
    return el.matrix(np.random.default_rng(columns).integers(-128, 128, (rows, columns)))


def pari_smith(A: el.Matrix) -> Timed:
    from cypari import pari

    pari.allocatemem(2**31, silent=True)
    return pari.matrix(*A.shape, list(map(int, A.entries()))).matsnf


def main() -> None:
    header("problem", "exalift", "beside", "speed-up")
    A = random_matrix(400, 402)
    mine = best_time(lambda: lambda: el.nullspace(A).tolist())
    compare("kernel, 400×402", mine, "FLINT", best_time(lambda: A.to_flint().nullspace, 60))

    A, b = random_matrix(1000, 1000), random_matrix(1000, 1)
    mixing = el.matrix(np.random.default_rng(0).integers(-1, 2, (500, 1000)))
    tall, c = A.vstack(mixing @ A), b.vstack(mixing @ b)
    mine, square = (best_time(lambda s=s: partial(el.solve, *s)) for s in ((tall, c), (A, b)))
    compare("consistent system, 1500×1000", mine, "its square part", square)

    A = random_matrix(200, 200)
    for name, M in {"200×200": A, **{Path(f).name: el.read(f) for f in sys.argv[1:]}}.items():
        mine = best_time(lambda M=M: partial(el.invariant_factors, M))
        compare(f"invariant factors, {name}", mine, "PARI", best_time(partial(pari_smith, M), 60))


if __name__ == "__main__":
    main()
