"""Text as lines, and lines as cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from exalift.core.errors import InputError
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.cells import integer_rows
from exalift.interop.files.context import counted
from exalift.kernels.arrays import Array, objects

# A spreadsheet's #N/A, #REF! and #### stand for entries, and must not hide a row.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]{3,8}[!?]|#++[,;\t])"
_COMMENT = re.compile(rf'^[ \t]*+"?(?:{_HASH}|%|//).*|[ \t](?:{_HASH}|//).*', re.MULTILINE)
_BROKEN_CELL = re.compile(r'(?<![^\n,;\t])"[^"]{0,200}"')
_FILLER = ' \t\f\v\xa0\u3000,;|"'
_RULE = re.compile(r"^[ \t|+:]*+[-=]{3}[-=+|: \t]*+$", re.MULTILINE)
_LOOSE = re.compile(r"[-+*/^(,]\s|\s[*/^)]|\"| E-?[0-9]")
#: gp puts a space before an exponent.
_GP_REAL = re.compile(r"\.[0-9]* E-[0-9]+|\.[0-9]{4,} E[0-9]+|\.[0-9]* E[0-9]{2,}")
_WORD = re.compile(r'"[^"]*"|\S+')
#: What is quoted, and the arguments of a function, may hold a delimiter.
_QUOTED = re.compile(r'"[^"]*"|(?<=\w)\([^()]*\)')
_GAP = re.compile(r"[0-9]\s+[-+]?[0-9]")
_GAP_BETWEEN_NUMBERS = re.compile(r"[0-9]\s+(?![0-9]{3}\b)[-+]?[0-9]")  # not as in 1 234
#: So many lines decide what the delimiter is.
_SAMPLE = 20


class Lines(NamedTuple):
    """The lines that hold something, and their numbers in the file."""

    texts: list[str]
    numbers: list[int]

    @staticmethod
    def of(text: str) -> Lines:
        check_limit("lines", text.count("\n"), "the number of lines")
        if '"' in text:
            text = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", "\v"), text)
        if "#" in text or "%" in text or "//" in text:
            text = _COMMENT.sub(lambda comment: "\v" * comment[0].count("\v"), text)
        if "---" in text or "===" in text:
            text = _RULE.sub("", text)
        texts = text.split("\n")
        if "\v" in text:  # a cell of several lines stays in its first, and the count goes on
            texts = [t for line in texts for t in [line, *[""] * line.count("\v")]]
        numbers = [number for number, line in enumerate(texts, 1) if line.strip(_FILLER)]
        return Lines([texts[number - 1] for number in numbers], numbers)

    def part(self, start: int, stop: int | None = None) -> Lines:
        return Lines(self.texts[start:stop], self.numbers[start:stop])


def find_delimiter(lines: Sequence[str]) -> str | None:
    """Return what separates the cells of the last lines, or None for white space."""
    sample = [_QUOTED.sub("q", line[:10_000]).strip().rstrip(",;") for line in lines[-_SAMPLE:]]
    for mark in ";|\t,":
        holding = [line for line in sample if mark in line]
        if not (2 * len(holding) > len(sample) or (sample and mark in sample[-1])):
            continue
        text = "\n".join(holding)
        if mark == "\t" and re.search(r",[ \t]|[ \t],", text):
            continue
        if mark == ";":
            return mark
        if mark == ",":  # or is it a decimal comma, between spaces?
            is_decimal = not re.search(r"[^0-9],|,[^0-9]|,[0-9]+,", text)
            return None if is_decimal and _GAP_BETWEEN_NUMBERS.search(holding[-1]) else mark
        # Tabs and bars also serve to align, beside spaces.
        is_ragged = len({line.count(mark) for line in lines[-_SAMPLE:] if mark in line}) > 1
        if _GAP_BETWEEN_NUMBERS.search(holding[-1].replace(mark, "q")):
            return None
        return None if is_ragged and (mark * 2 in text or _GAP.search(text)) else mark
    return None


def split(line: str, delimiter: str | None) -> list[str]:
    """Return the cells of a line, without their quotes and surrounding space."""
    if delimiter is None:
        return words(line.replace("|", " ").rstrip().rstrip(",;"))
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    mark = re.escape(delimiter)
    cells = re.findall(rf' *+(?:=?"((?:[^"]|"")*+)" *+|([^{mark}]*+)){mark}', line + delimiter)
    return [(quoted or bare).strip() for quoted, bare in cells]


def words(line: str) -> list[str]:
    """Split at white space, but not inside `x + 1`, brackets or quotes."""
    if not _LOOSE.search(line):
        return line.split()
    cells: list[list[str]] = []
    depth = 0
    for word in _WORD.findall(line):
        is_joined = word in ("+", "-") or word[0] in "*/^"
        if cells and word[0] == "E":
            is_joined = bool(_GP_REAL.search(f"{cells[-1][-1]} {word}"))
        if cells and (depth > 0 or is_joined or cells[-1][-1][-1] in "+-*/^"):
            cells[-1].append(word)
        else:
            cells.append([word])
        depth = max(0, depth + word.count("(") - word.count(")"))
    return [unquoted(" ".join(cell)) for cell in cells]


def unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'"
    return cell[1:-1].strip() if is_quoted else cell


def filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def records(lines: Lines, width: int, meaning: str) -> Array:
    """Return lines that must each have `width` cells, as an array of int64 or of texts."""
    delimiter = find_delimiter(lines.texts)
    if (cells := integer_rows(lines.texts, delimiter)) is not None and cells.shape[1] == width:
        return cells
    rows = [filled(split(line, delimiter)) for line in lines.texts]
    for number, row in zip(lines.numbers, rows, strict=True):
        if len(row) != width:
            raise InputError(f"line {number} has {counted(len(row))}, but needs {meaning}")
    return objects(list(chain.from_iterable(rows)), (len(rows), width))
