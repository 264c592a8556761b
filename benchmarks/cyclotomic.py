"""Each method on random and small-answer systems over QQ(ζ7), and real systems beside GAP.

Arguments are systems in GAP's syntax: a name S stands for the files S.A.g and S.b.g.
"""

import math
import subprocess
import sys
from functools import partial
from pathlib import Path

import exalift as el
from benchmarks import problems
from benchmarks.timing import best_time, compare, header, row, settled, show

METHODS = ["dixon", "multimodular", "cramer", "race"]
SIZES = [(10, 2), (10, 1024), (20, 256), (40, 32), (80, 8), (80, 128), (160, 32), (160, 1024)]

_GAP = """
Read("{0}.A.g"); Read("{0}.b.g"); A := TransposedMat(A);;
start := NanosecondsSinceEpoch();; best := infinity;;
repeat t := NanosecondsSinceEpoch();; SolutionMat(A, b);;
best := Minimum(best, NanosecondsSinceEpoch() - t);;
until NanosecondsSinceEpoch() - start > 5 * 10^8; Print(best); QUIT;
"""


def family(small_answer: bool) -> None:
    header(
        "small answer: n, bits" if small_answer else "random: n, bits",
        "default",
        *METHODS,
        "default / best",
        "el.cramer",
    )
    for n, bits in SIZES:
        A, b = problems.cyclotomic(7, n, bits, small_answer).matrices()
        calls = [problems.call("solve", A, b, method) for method in [None, *METHODS]]
        default, *times = settled([best_time(lambda c=c: c, 20, 0.1) for c in calls], calls)
        ratio = "" if math.isinf(min(times)) else f"{default / min(times):.2f}"
        alone = n == 160 and not small_answer
        unreduced = show(best_time(lambda: partial(el.cramer, A, b), 60, 0.3)) if alone else ""  # noqa: B023
        row(f"{n}, {bits}", show(default), *map(show, times), ratio, unreduced)


def gap_time(name: str, limit: float = 20) -> float:
    try:
        done = subprocess.run(
            ["gap", "-q"],
            input=_GAP.format(name),
            text=True,
            capture_output=True,
            timeout=limit,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return math.inf
    return int(done.stdout.split()[-1]) / 1e9


def real_systems(names: list[str]) -> None:
    header("system", "exalift", "GAP's SolutionMat", "speed-up")
    for name in names:
        A, b = el.read(f"{name}.A.g"), el.read(f"{name}.b.g")
        mine, theirs = best_time(partial(problems.call, "solve", A, b)), gap_time(name)
        compare(Path(name).name, mine, "", theirs, 20)


def main() -> None:
    if sys.argv[1:]:
        real_systems(sys.argv[1:])
    else:
        family(small_answer=False)
        family(small_answer=True)


if __name__ == "__main__":
    main()
