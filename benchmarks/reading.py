"""Reading long entries and many symbols, at one size and at ten times it, beside SymPy's parser."""

import io
import multiprocessing
import resource
import warnings
from collections.abc import Callable

import exalift as el
from benchmarks.timing import best_time, header, row, show


def total(term: Callable[[int], str]) -> Callable[[int], str]:
    return lambda count: "+".join(map(term, range(count)))


#: For each kind of file, the smaller size and the text of a size.
FILES: dict[str, tuple[int, Callable[[int], str]]] = {
    "a polynomial": (20_000, total(lambda k: f"{k % 97 + 1}*x^{k}")),
    "with fractions": (10_000, total(lambda k: f"{k % 97 + 1}/{k % 13 + 1}*x^{k}")),
    "over QQ(I)": (5_000, total(lambda k: f"({k % 97}+I)*x^{k}")),
    "in two symbols": (10_000, total(lambda k: f"{k % 97 + 1}*x^{k // 100}*y^{k % 100}")),
    "a symbol an entry": (500, lambda count: "\n".join(f"2*a{k}+1" for k in range(count))),
    "equations": (2_000, lambda count: "\n".join(f"2x{k} - x{k + 1} = 1" for k in range(count))),
}


def read(text: str) -> el.Matrix:
    return el.read(io.StringIO(text), header=False)


def growth_of_memory(text: str) -> int:
    """Return by how many kB reading raises the peak of this process, FLINT's memory included."""
    read("x+1")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    read(text)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before


def megabytes(text: str) -> float:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return max(1, pool.apply(growth_of_memory, [text])) / 1024


def by_sympy(text: str) -> Callable[[], object]:
    """Parse term by term, since a sum this long is past Python's own parser."""
    import sympy

    return lambda: sympy.Add(*map(sympy.sympify, text.split("+")))


def main() -> None:
    warnings.simplefilter("ignore", el.FileNote)
    header("file", "terms", "time", "memory", "at ten times", "time grows", "memory grows")
    for name, (count, make) in FILES.items():
        texts = make(count), make(10 * count)
        small, large = (best_time(lambda text=text: lambda: read(text), 60) for text in texts)
        less, more = map(megabytes, texts)
        growth = f"{large / small:.3g}×", f"{more / less:.3g}×"
        row(
            name,
            f"{count:,}",
            show(small),
            f"{less:.3g} MB",
            f"{show(large)}, {more:.3g} MB",
            *growth,
        )
    header("file", "exalift", "sympify", "ratio")
    count, make = FILES["a polynomial"]
    text = make(count)
    mine, theirs = best_time(lambda: lambda: read(text)), best_time(lambda: by_sympy(text), 60)
    row("a polynomial", show(mine), show(theirs), f"{theirs / mine:.3g}×")


if __name__ == "__main__":
    main()
