"""Matrices drawn in two dimensions, as SymPy's `pretty` and Maxima show them."""

from __future__ import annotations

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from exalift.core import Matrix
from exalift.core.errors import InputError
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.cells import dense_matrix
from exalift.interop.files.context import Context
from exalift.kernels.arrays import objects
from exalift.text.functions import PREFIXES

_LINE = re.compile(r"[^][⎡⎢⎣]*+[\[⎡⎢⎣]([^][⎤⎥⎦]*+)[]⎤⎥⎦]\s*+")
_PLAIN = str.maketrans(
    {
        "╲": "\\",
        "╱": "/",
        "─": "-",
        "ⅈ": "I",
        "⎛": "/",
        "⎜": "|",
        "⎝": "\\",
        "⎞": "\\",
        "⎟": "|",
        "⎠": "/",
    }
)
#: Maxima pads its brackets, and has spaces in a product and after a sign.
_ONE_ROW = re.compile(r"\s*+\[ (?=.*(?:  |%))[^][,;|\n]*+(?<= )\]\s*+")
_SPACED_ENTRY = re.compile(r"\S  - |[\w)] [a-zA-Z%]")
_SPACED_BRACKET = re.compile(r"\b(\w++) ++\(")
_BAR = re.compile(r"(?<![^ (])-++(?![^ )*])")

#: Lines of equal length.
_Box = list[str]


def _inside(text: str) -> list[tuple[int, str]] | None:
    """Return what stands between the brackets, with the numbers of the lines."""
    lines = [
        (k, _LINE.fullmatch(line)) for k, line in enumerate(text.split("\n"), 1) if line.strip()
    ]
    found = [(k, match[1].translate(_PLAIN)) for k, match in lines if match]
    return (
        found if len(found) == len(lines) and len({len(line) for _, line in found}) == 1 else None
    )


def is_picture(text: str) -> bool:
    """Tell a drawing from rows in brackets: by a blank line, a root, a bar, or raised digits."""
    if _ONE_ROW.fullmatch(text) and _SPACED_ENTRY.search(text):
        return True
    if "⎡" in text or not re.match(r"\s*+\[[^][,]*+\]\s++\[", text):
        return "⎡" in text
    box = [line for _, line in _inside(text) or []]
    if len(box) < 2 or any(not line.strip() or "\\/" in line for line in box):
        return len(box) > 1
    if "^" in text:
        return False
    if any(
        _is_over(above, bar) and _is_over(below, bar)
        for above, line, below in zip(box, box[1:], box[2:], strict=False)
        for bar in _BAR.finditer(line)
    ):
        return True
    return len(box) == 2 and all(
        re.fullmatch(r"[\w)] +", box[1][max(0, word.start() - 1) : word.end()])
        for word in re.finditer(r"\S+", box[0])
    )


def _is_over(line: str, bar: re.Match[str]) -> bool:
    """Tell whether a line has a numerator or a denominator for a bar, and no mere sign."""
    padded = f" {line} "
    is_apart = padded[bar.start()] == padded[bar.end() + 1] == " "
    return is_apart and bool(line[bar.start() : bar.end()].strip(" +-"))


def read_picture(text: str, context: Context) -> Matrix:
    """Blank lines part the rows, and two or more blank columns part the entries."""
    if not (lines := _inside(text)):
        raise InputError("the lines of this drawing are unequal; print it without wrapping")
    ink = "".join(
        " " if set(column) == {" "} else "x"
        for column in zip(*(line for _, line in lines), strict=True)
    )
    spans = [entry.span() for entry in re.finditer(r"x++(?: x++)*+", ink)]
    rows = [
        list(row) for has_ink, row in groupby(lines, lambda line: bool(line[1].strip())) if has_ink
    ]

    def locate(k: int) -> str:
        return f"line {rows[k // len(spans)][0][0]}, entry {k % len(spans) + 1}"

    cells: list[str] = []
    try:
        for row in rows:
            for start, stop in spans:
                cells.append(_written([line[start:stop] for _, line in row], 0).text)
    except InputError as error:
        raise InputError(f"{locate(len(cells))}: {error}; print it on one line") from None
    return dense_matrix(objects(cells, (len(rows), len(spans))), context, locate)


class _Piece(NamedTuple):
    """A part of a formula as text, the line on which it stands, and the column after it."""

    text: str
    line: int
    stop: int = 0


def _written(box: _Box, depth: int) -> _Piece:
    """Write a formula on one line. What stands above the line of its start is an exponent."""
    check_limit("nesting", depth, "the depth of nesting")
    pieces, column = [], 0
    while box and column < len(box[0]):
        pieces.append(piece := _piece(box, column, depth + 1))
        column = piece.stop
    lines = [next((piece.line for piece in pieces if piece.text != " "), 0)]
    parts = []
    for piece in pieces:
        if piece.text != " ":
            while len(lines) > 1 and piece.line > lines[-1]:
                parts.append(")")
                lines.pop()
            if piece.line < lines[-1]:
                parts.append("^(")
                lines.append(piece.line)
            elif piece.line > lines[-1] and not piece.text.isalnum():  # else it is an index
                raise InputError("a part of this drawing stands too low")
        parts.append(piece.text)
    text = "".join(parts) + ")" * (len(lines) - 1)
    return _Piece(_SPACED_BRACKET.sub(_product_or_call, text).strip(), lines[0])


def _product_or_call(found: re.Match[str]) -> str:
    return found[0] if found[1] in PREFIXES else f"{found[1]}*("


def _part(box: _Box, lines: slice, start: int, stop: int, depth: int) -> _Piece:
    inner = _written([line[start:stop] for line in box[lines]], depth)
    return _Piece(f"({inner.text})", inner.line + (lines.start or 0), stop)


def _run(line: str, start: int, mark: str) -> int:
    """Return where a run of one mark ends."""
    while line.startswith(mark, start):
        start += 1
    return start


def _piece(box: _Box, column: int, depth: int) -> _Piece:
    """Read what begins in a column: a fraction, a root, tall brackets, or one character."""
    inked = [i for i, line in enumerate(box) if line[column] != " "]
    if not inked:
        return _Piece(" ", 0, column + 1)
    fractions = sorted(
        (stop, i)
        for i in inked
        if box[i][column - 1 : column] != "-"
        and (stop := _run(box[i], column, "-")) > column
        and all(any(line[column:stop].strip() for line in side) for side in (box[:i], box[i + 1 :]))
    )
    if fractions and all(a[0] < b[0] for a, b in pairwise(fractions[-2:])):
        stop, i = fractions[-1]
        top, bottom = (_part(box, s, column, stop, depth) for s in (slice(i), slice(i + 1, None)))
        return _Piece(f"({top.text}/{bottom.text})", i, stop)
    low = inked[-1]
    if low and box[low].startswith("\\/", column) and not _is_bracket(box, column):
        return _root(box, low, column, depth)
    if _is_bracket(box, column):
        return _bracketed(box, inked[0], low, column, depth)
    if len(inked) > 1:
        raise InputError("this drawing is not understood")
    return _Piece(box[low][column], low, column + 1)


def _is_bracket(box: _Box, column: int) -> bool:
    return bool(re.fullmatch(r" *\/\|*\\ *", "".join(line[column] for line in box)))


def _bracketed(box: _Box, high: int, low: int, column: int, depth: int) -> _Piece:
    opening = "".join(line[column] for line in box[high : low + 1])
    level = 0
    for stop in range(column, len(box[0])):
        marks = "".join(line[stop] for line in box[high : low + 1])
        level += (marks == opening) - (marks == opening[::-1])
        if not level:
            inner = _part(box, slice(high, low + 1), column + 1, stop, depth)
            return inner._replace(stop=stop + 1)
    raise InputError("a bracket is never closed")


def _root(box: _Box, low: int, column: int, depth: int) -> _Piece:
    """The stroke rises from its foot to a line of underscores. The index sits on the foot."""
    height = 1
    while height < low and box[low - height].startswith("/", column + height + 1):
        height += 1
    roof, start = box[low - height], column + height + 1
    if (stop := _run(roof, start, "_")) == start:
        raise InputError("a root has no roof")
    index = box[low - 1][column : column + 2].strip(" _") or "2"
    inner = _part(box, slice(low - height + 1, low + 1), start, stop, depth)
    return inner._replace(text=f"({inner.text}^(1/{index}))")
