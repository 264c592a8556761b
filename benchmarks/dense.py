"""Dense systems beyond those of `specialists`, beside the fastest of FLINT, IML and PARI."""

import math
import sys
from functools import partial

from benchmarks import problems
from benchmarks.peers import peers_of
from benchmarks.problems import Problem, cyclotomic, determinant, integers, polynomials
from benchmarks.timing import best_time, compare, header

P16, P60, LIMIT = 65521, 2**60 - 93, 60

MAIN = {
    "ZZ, n = 200, 64 bits": lambda: integers(200, 64),
    "ZZ, n = 1000, small answer": lambda: integers(1000, 8, small_answer=True),
    "GF(65521)[x], n = 8, degree 1024": lambda: polynomials(P16, 8, 1024),
    "GF(65521)[x], n = 32, degree 64": lambda: polynomials(P16, 32, 64),
    "GF(65521)[x], n = 128, degree 8": lambda: polynomials(P16, 128, 8),
    "GF(65521)[x], n = 48, degree 4, a column of 192": lambda: polynomials(P16, 48, 4, 192),
    "GF(65521)[x], n = 128, degree 8, determinant": lambda: determinant(polynomials(P16, 128, 8)),
    "GF(2^60 − 93)[x], n = 64, degree 16": lambda: polynomials(P60, 64, 16),
    "GF(2)[x], n = 64, degree 16": lambda: polynomials(2, 64, 16),
    "QQ(ζ7), n = 20, 256 bits": lambda: cyclotomic(7, 20, 256),
    "QQ(ζ24), n = 100, small answer": lambda: cyclotomic(24, 100, 4, small_answer=True),
}

#: Sizes, lengths and primes where a change of representation could make a cliff.
BETWEEN = {
    "ZZ, n = 40, 8 bits": lambda: integers(40, 8),
    "ZZ, n = 80, 8 bits": lambda: integers(80, 8),
    "ZZ, n = 400, 17 bits": lambda: integers(400, 17),
    "ZZ, n = 300, 33 bits": lambda: integers(300, 33),
    "ZZ, n = 100, 200 bits": lambda: integers(100, 200),
    "ZZ, n = 20, 4000 bits": lambda: integers(20, 4000),
    "GF(3)[x], n = 40, degree 12": lambda: polynomials(3, 40, 12),
    "GF(3)[x], n = 10, degree 400": lambda: polynomials(3, 10, 400),
    "GF(257)[x], n = 32, degree 32": lambda: polynomials(257, 32, 32),
    "GF(2^31 − 1)[x], n = 40, degree 12": lambda: polynomials(2**31 - 1, 40, 12),
    "GF(2^60 − 93)[x], n = 8, degree 512": lambda: polynomials(P60, 8, 512),
    "QQ(ζ5), n = 30, 40 bits": lambda: cyclotomic(5, 30, 40),
}


def ours(problem: Problem) -> float:
    A, b = problem.matrices()
    return best_time(lambda: problems.call(problem.task, A, b), LIMIT)


def fastest_peer(problem: Problem) -> tuple[float, str]:
    """Cut each peer off once it is clear that it is not the fastest."""
    best = math.inf, ""
    for name, peer in peers_of(problem).items():
        best = min(best, (best_time(partial(peer, problem), min(LIMIT, best[0] + 0.3)), name))
    return best[0], best[1] or next(iter(peers_of(problem)))


def main() -> None:
    """Arguments choose the rows whose names contain one of them."""
    for table in MAIN, BETWEEN:
        header("problem", "exalift", "fastest peer", "speed-up")
        for name, make in table.items():
            if any(word in name for word in sys.argv[1:] or [""]):
                problem = make()
                mine, (theirs, peer) = ours(problem), fastest_peer(problem)
                compare(name, mine, peer, theirs, LIMIT)


if __name__ == "__main__":
    main()
