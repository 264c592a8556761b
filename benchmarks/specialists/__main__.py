"""Time the jobs whose names contain one of the arguments, or all, into results.json."""

import json
import random
import sys
from functools import partial
from pathlib import Path

import exalift as el
from benchmarks import problems, sparse
from benchmarks.peers import iml, slip_lu
from benchmarks.specialists import numeric as n
from benchmarks.specialists import symbolic as s
from benchmarks.specialists.contest import Contest, dense_system, result

RESULTS = Path(__file__).with_name("results.json")


def system(make, *arguments, task="solve"):
    def contest(rng):
        problem = make(*arguments)
        return dense_system(problems.determinant(problem) if task == "det" else problem)

    return contest


def tiny_system(rng):
    """Without the seed of the other systems, since any option takes the general path."""
    problem = problems.integers(10, 8)

    def ours():
        A, b = problem.matrices()
        return lambda: el.solve(A, b).numerator.tolist()

    return Contest(ours, dense_system(problem).peers)


def scattered_system(_):
    A, b = sparse.scattered(2000)
    dense = problems.Problem("ZZ", 0, A.to_python(), [int(a) for a in b.entries()])
    peers = {"IML": partial(iml, dense), "SLIP_LU": partial(slip_lu, *sparse.cleared_system(A, b))}
    return Contest(lambda: problems.call("solve", *sparse.scattered(2000)), peers)


JOBS = {
    "Integers and rationals": {
        "solve, n = 4, lists to Fractions": partial(n.many_small, n=4, count=300),
        "solve, n = 10": tiny_system,
        "solve, n = 30, lists to Fractions": partial(n.many_small, n=30, count=20),
        "solve, n = 200": system(problems.integers, 200, 8),
        "solve, n = 1000": system(problems.integers, 1000, 8),
        "solve, n = 100, 1024 bits": system(problems.integers, 100, 1024),
        "solve, Hilbert, n = 200": partial(n.hilbert, n=200),
        "determinant, n = 1000": system(problems.integers, 1000, 8, task="det"),
        "inverse, n = 200": partial(n.inverse, n=200, bits=8),
        "kernel, 300×400, rank 250": partial(n.kernel, m=300, n=400, r=250),
        "rref, 150×200, rank 120": partial(n.rref, m=150, n=200, r=120),
        "charpoly, n = 20": partial(n.charpoly, n=20),
        "charpoly, n = 200": partial(n.charpoly, n=200),
        "Hermite form, n = 150": partial(n.hermite, m=150, n=150),
        "product, n = 300, 200 bits": partial(n.product, n=300, bits=200),
    },
    "Sparse integers": {
        "solve, n = 2000, 4 entries a row": scattered_system,
        "rank, boundary map 12,600×4,200": partial(n.boundary_rank, board=(6, 7, 4), p=0),
        "Smith form, boundary map 15,120×12,600": partial(n.boundary_smith, board=(6, 7, 5)),
        "spanning trees, 35×35 grid": partial(n.spanning_trees, side=35, task="det"),
    },
    "Finite fields": {
        "GF(2), rank, n = 200": partial(n.small_prime, p=2, m=200, n=200, task="rank"),
        "GF(2), rank, n = 4000": partial(n.small_prime, p=2, m=4000, n=4000, task="rank"),
        "GF(2), sparse rank, 5000×10,000": partial(n.parity_checks, m=5000, n=10000, weight=4),
        "GF(3), rank, n = 2000": partial(n.small_prime, p=3, m=2000, n=2000, task="rank"),
        "GF(2^8), rank, n = 1000": partial(n.binary_extension, k=8, n=1000),
        "GF(65521), rank, n = 2000": partial(n.small_prime, p=65521, m=2000, n=2000, task="rank"),
        "61-bit prime, determinant, n = 1000": partial(n.large_prime, p=2**61 - 1, n=1000),
        "255-bit prime, determinant, n = 30": partial(n.large_prime, p=2**255 - 19, n=30),
        "255-bit prime, determinant, n = 300": partial(n.large_prime, p=2**255 - 19, n=300),
    },
    "Symbols and algebraic numbers": {
        "QQ[x], solve, n = 40, degree 4": system(problems.rational_polynomials, 40, 4, 8),
        "QQ(ζ7), solve, n = 80": system(problems.cyclotomic, 7, 80, 8),
        "2 symbols, solve, n = 24": partial(s.dense_in_symbols, n=24, count=2, task="solve"),
        "5 symbols, solve, n = 9": partial(s.dense_in_symbols, n=9, count=5, task="solve"),
        "Toeplitz determinant, 11 symbols": partial(s.toeplitz, n=11),
        "circuit of 12 nodes": partial(s.circuit, rows=3, columns=4),
        "Markov chain, 1 symbol, n = 400": partial(s.parametric_chain, n=400, count=1),
        "GF(2^8)[x], determinant, n = 24": partial(
            s.over_extension, field="GF(2^8)", n=24, degree=6
        ),
    },
}

if __name__ == "__main__":
    stored = json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}
    for group, jobs in JOBS.items():
        for name, make in jobs.items():
            if any(word in f"{group}: {name}" for word in sys.argv[1:] or [""]):
                stored.setdefault(group, {})[name] = found = result(make(random.Random(1)))
                print(f"{name}: {found['seconds'] / found['exalift']:.2g}× {found['peer']}")
                RESULTS.write_text(json.dumps(stored, indent=1, ensure_ascii=False) + "\n", "utf-8")
