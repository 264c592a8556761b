"""Odd primes of every width from order 2 to 4000, and tiny integer systems, beside FLINT.

Both sides get uniformly random matrices, made beforehand; the tiny systems go from lists to
Fractions. `--quick` takes fewer primes and orders.
"""

import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from random import Random

from flint import fmpz_mat

import exalift as el
from benchmarks.timing import compare, header, in_turns

#: Each prime, and the largest matrix that FLINT takes in seconds.
PRIMES = {
    3: 4000,
    251: 4000,
    65521: 4000,
    2**23 + 9: 2000,
    2**31 - 1: 2000,
    2**40 - 87: 2000,
    2**61 - 1: 2000,
    2**64 - 59: 2000,
    2**127 - 1: 300,
    2**255 - 19: 300,
    2**1279 - 1: 100,
}
ORDERS = 2, 4, 10, 30, 100, 300, 1000, 2000, 4000
QUICK_PRIMES, QUICK_ORDERS = (3, 2**31 - 1, 2**61 - 1, 2**255 - 19), (4, 30, 300, 1000)
TINY_ORDERS = 2, 4, 12, 30, 40, 50

Rows = list[list[int]]


def draw(rng: Random, rows: int, columns: int, low: int, high: int) -> Rows:
    return [[rng.randrange(low, high) for _ in range(columns)] for _ in range(rows)]


def jobs(p: int, n: int) -> dict[str, list[Callable[[], object]]]:
    """Return our call and FLINT's for each task, on an invertible matrix."""
    rng, field = Random(n), el.GF(p)
    while el.rank(A := el.matrix(draw(rng, n, n, 0, p), field)) < n:
        continue
    b = el.matrix(draw(rng, n, 1, 0, p), field)
    M, v = A.to_flint(), b.to_flint()
    return {
        "det": [partial(el.det, A), M.det],
        "solve": [partial(el.solve, A, b), partial(M.solve, v)],
        "inverse": [partial(el.inverse, A), M.inv],
        "rref": [partial(el.rref, A.hstack(b)), A.hstack(b).to_flint().rref],
        "product": [partial(A.__matmul__, A), partial(M.__mul__, M)],
    }


def ours_on_lists(A: Rows, b: Rows) -> object:
    return el.solve(A, b).to_python()


def flint_on_lists(A: Rows, b: Rows) -> object:
    return [[Fraction(int(x.p), int(x.q))] for x in fmpz_mat(A).solve(fmpz_mat(b)).entries()]


def main() -> None:
    is_quick = "--quick" in sys.argv
    seconds = 0.05 if is_quick else 0.5
    header("job", "exalift", "peer", "speed-up")
    for n in TINY_ORDERS:
        A, b = (draw(Random(n + columns), n, columns, -99, 100) for columns in (n, 1))
        mine, other = in_turns([partial(f, A, b) for f in (ours_on_lists, flint_on_lists)], seconds)
        compare(f"lists to Fractions, n = {n}", mine, "FLINT", other)
    for p in QUICK_PRIMES if is_quick else PRIMES:
        for n in QUICK_ORDERS if is_quick else ORDERS:
            for task, calls in jobs(p, n).items() if n <= PRIMES[p] else ():
                mine, other = in_turns(calls, seconds)
                compare(f"a prime of {p.bit_length()} bits, {task}, n = {n}", mine, "FLINT", other)


if __name__ == "__main__":
    main()
