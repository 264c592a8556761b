"""Time and memory against size, and a plot of the times.

An argument names the file for the plot.
"""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import exalift as el
from benchmarks import problems
from benchmarks.dense import ours
from benchmarks.peers import peers_of
from benchmarks.timing import best_time, header, row, two_digits

CURVES = {
    "ZZ, 8-bit entries": (partial(problems.integers, bits=8), [10, 25, 50, 100, 200, 400, 800]),
    "GF(65521)[x], degree 8": (partial(problems.polynomials, 65521, degree=8), [4, 8, 16, 32, 64]),
    "QQ(ζ7), 8-bit coefficients": (partial(problems.cyclotomic, 7, bits=8), [3, 5, 10, 20, 40, 80]),
}

System = tuple[el.Matrix, el.Matrix]


def _solve_once(make: Callable[[], System]) -> tuple[float, float]:
    A, b = make()
    el.solve(A[:40, :40] + A.blocks.identity(40), b[:40, :], method="dixon")  # loads the modules
    start = time.perf_counter()
    el.solve(A, b).numerator.tolist()
    seconds, status = time.perf_counter() - start, Path("/proc/self/status").read_text()
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def in_fresh_process(make: Callable[[], System]) -> tuple[float, float]:
    """Return the seconds of one solve, and the peak megabytes of the whole process (Linux)."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_solve_once, [make])


def integer_system(n: int) -> System:
    entries = np.random.default_rng(n).integers(-128, 128, (n, n + 1))
    return el.matrix(entries[:, :n]), el.matrix(entries[:, n])


def polynomial_system() -> System:
    return problems.polynomials(65521, 128, 8).matrices()


def growth() -> None:
    header("ZZ, 8 bits", "time / (n³ log n)", "peak memory", "memory / (n² log n)")
    for n in 200, 500, 1000, 2000:
        seconds, peak = in_fresh_process(partial(integer_system, n))
        step, entry = seconds * 1e12 / (n**3 * math.log2(n)), peak * 1e6 / (n * n * math.log2(n))
        row(
            f"n = {n}", f"{two_digits(step)} ps", f"{two_digits(peak)} MB", f"{two_digits(entry)} B"
        )
    peak = in_fresh_process(polynomial_system)[1]
    print(f"\nPeak memory over GF(65521)[x], n = 128, degree 8: {two_digits(peak)} MB")


def plot(path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for axes, (title, (make, sizes)) in zip(figure.subplots(1, 3), CURVES.items(), strict=True):
        cases = [make(n) for n in sizes]
        axes.loglog(
            sizes, [ours(problem) for problem in cases], "o-", label="exalift", linewidth=2.5
        )
        for name, peer in peers_of(cases[0]).items():
            times = [0.0]
            for problem in cases:
                times.append(
                    best_time(partial(peer, problem), 5, 0.2) if times[-1] < 2 else math.inf
                )
            axes.loglog(
                sizes,
                times[1:],
                "s--",
                label=name,
                color={"FLINT": "C1", "IML": "C2"}.get(name, "C3"),
            )
        axes.set(title=title, xlabel="n", ylabel="seconds")
        axes.set_xticks(sizes, map(str, sizes))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=90, metadata={"Software": None})


def main() -> None:
    growth()
    if sys.argv[1:]:
        plot(sys.argv[1])


if __name__ == "__main__":
    main()
