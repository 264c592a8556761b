"""What stands above the entries of a table: titles, and the names of the columns."""

from __future__ import annotations

import re
from collections.abc import Iterable

from exalift.core.errors import ExaliftError, excerpt
from exalift.interop.files.cells import NO_VALUE
from exalift.interop.files.context import Context
from exalift.interop.files.lines import Lines, filled, split
from exalift.text.expression import named_root
from exalift.text.parser import parse

_PROSE = re.compile(r"[\s\",;|]*+(?:[0-9][\w.]*+ )?[^\W\d_]{2}[^*^]*+")
_SENTENCE = re.compile(r"[^\W\d]{2},? [^\W\d]{2}|:")
_LABEL = re.compile(r"(?!E ?\(|(?i:sqrt|exp) ?[(\[])[^\W\d][^-+*/^]*+")
_NAME = re.compile(r"(?<![0-9.])[^\W\d]\w*+(?!\()|(?<=[0-9.])(?![eE][-+(]?[0-9])[^\W\d]\w*+")
_MOST_TITLES = 5


def is_prose(line: str) -> bool:
    return bool(_PROSE.fullmatch(line))


def _are_entries(cells: Iterable[str]) -> bool:
    try:
        for cell in cells:
            parse(cell)
    except ExaliftError:
        return False
    return True


def without_titles(lines: Lines, delimiter: str | None, context: Context) -> Lines:
    """Drop the first lines, as far as they are words that cannot be a row of the table."""
    width = len(filled(split(lines.texts[-1], delimiter)))
    for _ in range(min(_MOST_TITLES, len(lines.texts) - 1)):
        if not is_prose(line := lines.texts[0]):
            break
        cells = filled(split(line, delimiter))
        is_apart = lines.numbers[1] > lines.numbers[0] + 1
        if len(cells) == width:
            is_title = (delimiter is None or width == 1) and (
                not _are_entries(cells)
                or (is_apart and bool(re.match(r"\W*[A-Z][a-z]{3,}( |$)", line)))
            )
        elif delimiter is None:
            is_title = bool(_SENTENCE.search(line) or re.match(r"\W*[^\W\d]{4}", line))
        else:
            is_title = len(cells) == 1 or bool(_SENTENCE.search(cells[0]))
        if not is_title:
            break
        context.notes.append(
            f"line {lines.numbers[0]}, {excerpt(line.strip())}, is taken as a title and skipped"
        )
        lines = lines.part(1)
    return lines


def has_header(first: list[str], rest: list[str], context: Context) -> bool:
    """Tell whether the cells `first` are bare names, and the lines `rest` are numbers."""
    known = context.domain.generators if context.domain else {}
    names = filled(first)
    if not (rest and names) or all(name in known or named_root(name) for name in names):
        return False
    if not all(map(_LABEL.fullmatch, names)) or NO_VALUE.issuperset(names):
        return False
    if not first[0]:  # the rows have names too
        return True
    found = {name[0] for name in _NAME.finditer("\n".join(rest))}
    symbols = {name for name in found if not (named_root(name) or name in NO_VALUE)}
    if not (symbols and _are_entries(names)):
        return True
    if symbols.isdisjoint(names) and any(
        re.search(r"[^\W\d]{3}", name) for name in [*names, *symbols]
    ):
        context.notes.append(
            f"the first row is read as entries, since {excerpt(min(symbols))} below it is no "
            "number either; --header (header=True) skips it"
        )
    return False
