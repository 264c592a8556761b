"""Numbers as spreadsheets spell them: decimal commas, groups of digits, and what is no number."""

from __future__ import annotations

import re

from exalift.core.errors import InputError, excerpt
from exalift.interop.files.context import Context
from exalift.interop.files.lines import unquoted
from exalift.interop.matrices import Locator

_MONTH = "(?:Jan|Feb|M[aä]r|Mrz|Apr|Ma[yi]|Jun|Jul|Aug|Sep|O[ck]t|Nov|De[cz])"
_DATE = re.compile(
    rf"^(?:\d\d?[-/ ]{_MONTH}(?:[-/ ]\d+)?|{_MONTH}[-/ ]\d+|\d\d?([-/])\d\d?\1\d\d(?:\d\d)?"
    r"|\d{4}([-/])\d\d?\2\d\d?)$",
    re.MULTILINE,
)
_ACCOUNTING = re.compile(r"^\([0-9.,]+\)$", re.MULTILINE)
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '\xa0\u2009\u202f][0-9]{3})+(?:[.,][0-9]+)?")
_COMMA = re.compile(r"(?<![0-9.,])([0-9]*),([0-9]+)(?![0-9.,])")
#: For each decimal mark, the numbers that can be written with it.
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def plain_numbers(
    cells: list[str], delimiter: str | None, context: Context, locate: Locator
) -> list[str]:
    """Return the cells with decimal points and without grouping, or refuse what is ambiguous."""
    text = "\n".join(cells)
    for pattern, problem in (
        (
            _DATE,
            "looks like a date, which spreadsheets make of fractions; format the cells as text",
        ),
        (_ACCOUNTING, "may be a negative amount; write it with a minus sign or without brackets"),
    ):
        if found := pattern.search(text):
            k = text.count("\n", 0, found.start())
            raise InputError(f"{locate(k)}: {excerpt(found[0])} {problem}")
    if re.search(r"'|[0-9][^\S\n][0-9]", text):
        cells = [_ungrouped(unquoted(cell).removeprefix("'")) for cell in cells]
    if "," not in text and not (delimiter == ";" and "." in text):
        return cells
    marks = [_possible_marks(cell) for cell in cells]
    certain = {mark for mark in marks if len(mark) == 1}
    for k, cell in enumerate(cells):
        if len(marks[k]) == 2:
            marks[k] = _chosen_mark(cell, certain, delimiter, context, locate(k))
    return [_with_point(cell, mark) for cell, mark in zip(cells, marks, strict=True)]


def _ungrouped(cell: str) -> str:
    return re.sub(r"[\s']", "", cell) if _SPACED.fullmatch(cell) else cell


def _possible_marks(cell: str) -> str:
    if "," not in cell and "." not in cell:
        return ""
    return "".join(mark for mark, number in _NUMBER.items() if number.fullmatch(cell))


def _chosen_mark(
    cell: str, certain: set[str], delimiter: str | None, context: Context, place: str
) -> str:
    """Decide about a number like 1,234 or 1.234, by the other numbers or else by the delimiter."""
    own = "," if "," in cell else "."
    if certain == {own} or (not certain and own == "," and delimiter == ";"):
        return own
    if certain == {"."} and delimiter != ";":
        return "."
    if not certain and own == ".":
        if not any("decimal point" in note for note in context.notes):
            context.notes.append(f"{place}: the point in {cell} is taken as a decimal point")
        return own
    raise InputError(
        f"{place}: {excerpt(cell)} may be {cell.replace(own, '')} or "
        f"{cell.replace(own, '.')}; save the numbers with a decimal point and without grouping"
    )


def _with_point(cell: str, mark: str) -> str:
    if mark == ".":
        return cell.replace(",", "")
    if mark == ",":
        return cell.replace(".", "").replace(",", ".")
    return cell if "(" in cell else _COMMA.sub(r"\1.\2", cell)  # as in 0,5*x
