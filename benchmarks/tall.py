"""Partial linearization beside plain lifting, where one column is far taller than the rest."""

import exalift as el
from benchmarks import problems
from benchmarks.timing import header, in_turns, row, show


def main() -> None:
    header("GF(65521)[x]", "dixon", "linearize", "speed-up", "default")
    for n, degree in (48, 4), (96, 4):
        A, b = problems.polynomials(65521, n, degree, first_column=n * degree).matrices()
        calls = [problems.call("solve", A, b, method) for method in ("dixon", "linearize", None)]
        plain, cut, default = in_turns(calls, 3)
        name, chosen = f"n = {n}, degree {degree}, a column of {n * degree}", el.plan(A, b).method
        row(name, show(plain), show(cut), f"{plain / cut:.2g}×", f"{chosen} {show(default)}")


if __name__ == "__main__":
    main()
