"""GF(2), GF(2^k) and odd extensions from order 2 to 4000, beside M4RI, M4RIE and PARI.

Both sides get uniformly random matrices, made beforehand. `--quick` takes fewer fields and orders.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import exalift as el
from benchmarks.timing import compare, header, in_turns

#: The order of each field, its peer, and the largest matrix that the peer takes in seconds.
FIELDS = {
    2: ("M4RI", 4000),
    2**2: ("M4RIE", 4000),
    2**4: ("M4RIE", 4000),
    2**8: ("M4RIE", 4000),
    2**12: ("M4RIE", 1000),
    2**16: ("M4RIE", 300),
    3**2: ("PARI", 300),
    5**7: ("PARI", 100),
    65521**2: ("PARI", 300),
}
ORDERS = 2, 4, 10, 30, 100, 300, 1000, 2000, 4000
QUICK_FIELDS, QUICK_ORDERS = (2, 2**4, 2**8, 3**2), (2, 30, 300, 1000, 4000)
TASKS = "rank", "rref", "product"


def ours(task: str, q: int, n: int) -> Callable[[], object]:
    codes = np.random.default_rng(n).integers(0, q, (n, 3 * n // 2 if task == "rref" else n))
    A = el.matrix(codes, el.GF(q), integers="digits")
    return partial(A.__matmul__ if task == "product" else getattr(el, task), A)


def theirs(task: str, q: int, n: int) -> Callable[[], object]:
    import passagemath_flint  # noqa: F401
    import passagemath_linbox  # noqa: F401
    import passagemath_ntl  # noqa: F401
    import passagemath_pari  # noqa: F401
    from passagemath_modules import GF, random_matrix

    A: Any = random_matrix(GF(q, "a"), n, 3 * n // 2 if task == "rref" else n)
    if FIELDS[q][0] == "PARI":
        P = A.__pari__()
        return {"rank": P.matrank, "rref": P.matker, "product": lambda: P * P}[task]

    def uncached() -> object:
        A._clear_cache()
        return A.rank() if task == "rank" else A.echelon_form()

    return (lambda: A * A) if task == "product" else uncached


def main() -> None:
    is_quick = "--quick" in sys.argv
    header("job", "exalift", "peer", "speed-up")
    for q in QUICK_FIELDS if is_quick else FIELDS:
        peer, largest = FIELDS[q]
        largest = min(largest, 1000) if is_quick and q > 2 else largest
        for task in TASKS:
            for n in QUICK_ORDERS if is_quick else ORDERS:
                if n <= largest:
                    calls = [ours(task, q, n), theirs(task, q, n)]
                    mine, other = in_turns(calls, 0.05 if is_quick else 0.5)
                    compare(f"{el.GF(q)}, {task}, n = {n}", mine, peer, other)


if __name__ == "__main__":
    main()
