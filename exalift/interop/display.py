"""Matrices for people: as text and as LaTeX, whole or cut down to a glance."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from exalift.core import Blocks, Matrix, Ring
from exalift.core.sampled import Unexpanded
from exalift.domains.fractions import Ratio
from exalift.domains.values import is_sympy
from exalift.text.names import GREEK

#: A glance shows up to so many rows and columns, and so many characters in a row.
_ROWS, _COLUMNS, _ROW_WIDTH = 24, 12, 300
#: Columns are aligned where no entry is longer than this.
_ALIGNED_WIDTH = 40
#: So many entries become Python objects at a time, however large or sparse the matrix is.
_CHUNK_ENTRIES = 1 << 16

#: Turns the part of a matrix that is shown into what is to be seen.
View = Callable[[Matrix], Matrix]


def rows_of(A: Matrix) -> Iterator[list[list[Any]]]:
    """Yield the rows of A, some at a time."""
    rows, columns = A.shape
    step = max(1, _CHUNK_ENTRIES // max(1, columns))
    return (A[start : start + step, :].tolist() for start in range(0, rows, step))


def table(A: Matrix) -> Iterator[str]:
    """Yield the rows of A in full. Entries that share a line have no spaces inside them."""
    if isinstance(A.domain, Unexpanded):
        definitions, texts = A.domain.listing(A.entries())
        yield from definitions
        A = Blocks[Any](A.domain).pack(texts, A.shape)
    for rows in rows_of(A) if A.shape[1] else []:
        if A.shape[1] == 1:
            yield from (str(row[0]) for row in rows)
            continue
        cells = [[str(a).replace(" ", "") for a in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        if max(widths) > _ALIGNED_WIDTH:
            widths = [0] * len(widths)
        yield from ("  ".join(map(str.rjust, row, widths)) for row in cells)


def _glance(
    A: Matrix, view: View | None, show: Callable[[Any, Ring, int], str], dots: tuple[str, str, str]
) -> list[list[str]]:
    """Return the cells in the corners, with dots across, down and diagonally for the rest."""

    def ends(length: int, most: int) -> list[int]:
        kept = most // 3
        return [*range(length)] if length <= most else [*range(kept), *range(-kept, 0)]

    part = A[ends(A.shape[0], _ROWS), ends(A.shape[1], _COLUMNS)]
    part = view(part) if view else part
    (m, n), width = part.shape, max(_ALIGNED_WIDTH, _ROW_WIDTH // max(1, part.shape[1]))
    cells = [[show(a, part.domain, width) for a in row] for row in part.tolist()]
    if m < A.shape[0]:
        cells.insert(m // 2, [dots[1]] * n)
    if n < A.shape[1]:
        for i, row in enumerate(cells):
            row.insert(n // 2, dots[2] if m < A.shape[0] and i == m // 2 else dots[0])
    return cells


def _shortened(a: object, domain: Ring, width: int) -> str:
    text, kept = str(a), width // 2 - 10
    if len(text) <= width:
        return text
    return f"{text[:kept]}...<{len(text) - 2 * kept} more>...{text[-kept:]}"


def show_matrix(A: Matrix, view: View | None = None) -> str:
    if isinstance(A.domain, Unexpanded):
        listed = list(table(view(A) if view else A))
        if (skipped := len(listed) - 4 * _ROWS) > 1:
            listed[_ROWS : _ROWS + skipped] = [f"...<{skipped:,} more lines>..."]
        return "\n".join(listed) or "[]"
    rows = _glance(A, view, _shortened, ("...", "...", "..."))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
    return "\n".join(f"[{line}]" for line in lines) or "[]"


def _latex_name(found: re.Match[str]) -> str:
    letters, index = found[1].rstrip("_").replace("_", r"\_"), found[2]
    if found[0] == "I":
        return "i"
    if letters in GREEK:
        letters = "\\" + letters
    elif len(letters) > 1:
        letters = rf"\mathit{{{letters}}}"
    return f"{letters}_{{{index}}}" if index else letters


def _latex_text(text: str) -> str:
    text = re.sub(r"\b([^\W\d]\w*?)(\d*)\b", _latex_name, text)
    text = re.sub(r"\^(\d+)", r"^{\1}", text)
    return re.sub(r"\b(\d+)/(\d+)", r"\\frac{\1}{\2}", text).replace("*", " ")


def latex_entry(a: Any, domain: Ring) -> str:
    if isinstance(domain, Unexpanded) and "\n" in str(a):
        return rf"\text{{[{str(a).count('=')} subexpressions]}}"
    if isinstance(domain, Unexpanded) or any(map(is_sympy, domain.generators)):
        import sympy

        return str(sympy.latex(domain.blocks.pack([a], (1, 1)).to_sympy()[0, 0]))
    if isinstance(a, Ratio) and a.denominator != a.rep.ring.one:
        return rf"\frac{{{_latex_text(str(a.numerator))}}}{{{_latex_text(str(a.denominator))}}}"
    return _latex_text(str(a))


def latex_matrix(cells: list[list[str]]) -> str:
    """Use an array, since amsmath's matrices stop at ten columns."""
    columns = "c" * max([1, *map(len, cells)])
    body = " \\\\\n".join(" & ".join(row) for row in cells)
    return f"\\left[\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}\\right]"


def show_latex(A: Matrix, view: View | None = None) -> str:
    def show(a: object, domain: Ring, width: int) -> str:
        length = len(str(a))
        return latex_entry(a, domain) if length <= 2 * width else rf"\text{{[{length} characters]}}"

    return latex_matrix(_glance(A, view, show, (r"\cdots", r"\vdots", r"\ddots"))).replace(
        "\n", " "
    )
