"""SymPy with `accelerate_sympy()`, beside plain SymPy, from tiny matrices up."""

import random
from functools import partial

import sympy
from sympy.abc import x, y
from sympy.polys.matrices import DomainMatrix

import exalift as el
from benchmarks.timing import best_time, header, in_turns, ratio, row

DOMAINS = {
    "ZZ": (sympy.ZZ, [1], [2, 5, 10, 14, 20, 50, 100, 250]),
    "GF(65521)": (sympy.GF(65521), [1], [2, 10, 24, 40, 100]),
    "one symbol": (sympy.ZZ[x], [1, x], [2, 3, 4, 5, 6, 10]),
    "two symbols": (sympy.ZZ[x, y], [1, x, y], [2, 3, 4, 5, 6]),
    "QQ(√2)": (sympy.QQ.algebraic_field(sympy.sqrt(2)), [1, sympy.sqrt(2)], [2, 5, 12, 20]),
}
CALLS = {
    "rref": lambda M: M.rref,
    "det": lambda M: M[:, 1:].det,
    "inv": lambda M: M[:, 1:].to_field().inv,
    "charpoly": lambda M: M[:, 1:].charpoly,
}


def sample(name: str, n: int) -> DomainMatrix:
    """Return an n x (n + 1) matrix, with a digit as the coefficient of each monomial."""
    (K, monomials, _), rng = DOMAINS[name], random.Random(n)
    basis = [K.from_sympy(sympy.S(m)) for m in monomials]
    entries = [sum((b * K(rng.randint(-9, 9)) for b in basis), K.zero) for _ in range(n * (n + 1))]
    return DomainMatrix.from_list_flat(entries, (n, n + 1), K)


def speed_up(name: str, n: int, task: str) -> float:
    """The least of three turns each. Short calls are repeated, so that the clock can see them."""
    M, repeats, best = sample(name, n), 20 if n < 4 else 1, [float("inf")] * 2
    for turn in range(6 if n < 30 else 2):
        use = el.accelerate_sympy() if turn % 2 else None
        call = CALLS[task](M)
        (seconds,) = in_turns([lambda call=call: [call() for _ in range(repeats)]], 0.01)
        best[turn % 2] = min(best[turn % 2], seconds)
        if use:
            use.close()
    return best[0] / best[1]


def prepared_rref(name: str, n: int, is_accelerated: bool):
    if is_accelerated:
        el.accelerate_sympy()  # in a child process, which ends with the timing
    return sample(name, n).rref


if __name__ == "__main__":
    header("domain", "n", *CALLS)
    for name, (_, _, orders) in DOMAINS.items():
        for n in orders:
            tasks = [task if n <= 100 or task == "det" else None for task in CALLS]
            row(
                name, n, *(ratio(1, speed_up(name, n, task), 1e9) if task else "" for task in tasks)
            )
    header("rref", "speed-up")
    for name, n in ("ZZ", 200), ("one symbol", 30), ("two symbols", 16):
        plain, ours = (best_time(partial(prepared_rref, name, n, on), 20) for on in (False, True))
        row(f"{n}×{n + 1}, {name}", ratio(ours, plain, 20))
