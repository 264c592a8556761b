"""What stands around the entries of a table: titles, and the names of columns and rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exalift.core.errors import ExaliftError, InputError, excerpt
from exalift.interop.files.cells import NO_VALUE
from exalift.interop.files.context import Context
from exalift.interop.files.lines import Lines, filled, split
from exalift.kernels.arrays import Array
from exalift.text.expression import named_root
from exalift.text.functions import PREFIXES
from exalift.text.names import is_word
from exalift.text.notation import LETTER, Review, names_in
from exalift.text.parser import parse, plain_signs

_PROSE = re.compile(r"[\s\",;|]*+(?:[0-9][\w.]*+ )?[^\W\d_]{2}[^*^]*+")
_SENTENCE = re.compile(r"[^\W\d]{2},? [^\W\d]{2}|:")
_LABEL = re.compile(r"(?!E ?\(|(?i:sqrt|exp) ?[(\[])[^\W\d][^-+*/^√]*+")
_ROW = re.compile(r"(?i:row|eqn?|equation|line)\.?[-_ #]?[0-9]+")
_NUMBERED_ROW = re.compile(r"[rReEL][_ ]?[0-9]+")
_INDEX = re.compile(r"(?i:id|idx|index|no\.?|nr\.?|row|eqn?|equation|Unnamed: 0)")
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


def _is_phrase(cells: list[str], lines: Lines) -> bool:
    """Tell whether the first line is like `Homework problem 3`: words, which do not recur."""
    words = [cell for cell in cells if cell.isalpha()]
    is_mixed = 0 < len(words) < len(cells) and cells[0].istitle() and len(cells[0]) > 3
    if not (is_mixed and is_word(cells[0]) and cells[-1][:1].isdigit()):
        return False
    return not names_in(lines.texts[1:])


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
                or _is_phrase(cells, lines)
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


class Headings(NamedTuple):
    """The names of the columns, if the first line has them, and whether the rows have names."""

    header: list[str] | None = None
    has_labels: bool = False


def find_headings(lines: Lines, delimiter: str | None, context: Context) -> Headings:
    """Names count as headings where they cannot well be entries. Other doubts get a note."""
    if context.header is False:
        return Headings()
    first, rest = split(lines.texts[0], delimiter), lines.texts[1:]
    if not rest:
        if context.header:
            raise InputError(f"there is no row below the header in line {lines.numbers[0]}")
        is_plain = all(name.isalpha() for name in first)
        if delimiter and len(first) > 2 and is_plain and _are_names(first, context):
            context.notes.append("the names are read as entries, as they have no rows below them")
        return Headings()
    labels, body = _first_column(rest, delimiter, context)
    if len(split(rest[-1], delimiter)) == len(first) + 1 and first[0]:
        is_printed = delimiter is None or lines.texts[-1].startswith('"')  # by pandas, or R
        if labels or (is_printed and _counts([split(line, delimiter)[0] for line in rest])):
            first = ["", *first]
    are_names = bool(labels) and all(map(_is_name_of_row, labels))
    if labels and (context.header or _are_names(filled(first), context)):
        are_names |= all(map(_NUMBERED_ROW.fullmatch, labels)) or any(map(is_word, first))
    is_numbered = first == ["", *map(str, range(len(first) - 1))]  # by pandas
    if context.header or is_numbered or _is_header(first, body if are_names else rest, context):
        if not context.header:
            context.notes.append(
                f"line {lines.numbers[0]} is taken as a header and skipped; "
                "--no-header (header=False) reads it as entries"
            )
        return Headings(first, are_names)
    if not labels or not _are_names(first[:1], context):
        return Headings()
    if are_names and _is_name_of_row(first[0]) and first[0] not in labels:
        return Headings(None, True)
    has_many = len(first) > 2 or all(label[-1].isdigit() for label in labels)
    is_bordered = len(labels) > 1 and _are_names(first, context)
    if has_many and not names_in(body if is_bordered else [*first[1:], *body]):
        context.notes.append(
            "the first column is read as entries, though it could be the names of the rows"
        )
    return Headings()


def _counts(cells: Sequence[object]) -> bool:
    """Tell whether the cells count up from 0 or 1."""
    texts = list(map(str, cells))
    return any(texts == list(map(str, range(k, k + len(texts)))) for k in (0, 1))


def _is_label(cell: str) -> bool:
    is_call = "(" in cell and _are_entries([cell])
    return bool(_ROW.fullmatch(cell) or (_LABEL.fullmatch(plain_signs(cell)) and not is_call))


def _are_names(cells: list[str], context: Context) -> bool:
    known = context.domain.generators if context.domain else {}
    return (
        all(map(_is_label, cells))
        and not all(cell in known or named_root(cell) for cell in cells)
        and not NO_VALUE.issuperset(cells)
    )


def _is_name_of_row(cell: str) -> bool:
    is_name = is_word(cell) and cell not in PREFIXES
    return bool(_ROW.fullmatch(cell)) or is_name or not _are_entries([cell])


def _first_column(
    lines: list[str], delimiter: str | None, context: Context
) -> tuple[list[str], list[str]]:
    """Return the first cells, if they are distinct names that do not recur; and the others."""
    last = split(lines[-1], delimiter)
    if len(filled(last)) < 2 or not _are_names(filled(last)[:1], context):
        return [], lines
    rows = [filled(split(line, delimiter)) or [""] for line in lines]
    labels, body = [row[0] for row in rows], [" ".join(row[1:]) for row in rows]
    if len(set(labels)) < len(labels) or not all(_are_names([a], context) for a in labels):
        return [], lines
    arguments = names_in(a for a in labels if a.partition(" ")[0] in PREFIXES)  # the t of `sin t`
    return (labels, body) if names_in(body).isdisjoint([*labels, *arguments]) else ([], lines)


def _is_header(first: list[str], rest: list[str], context: Context) -> bool:
    """Tell whether the cells `first` are bare names, and the lines `rest` are numbers."""
    if not _are_names(names := filled(first), context):
        return False
    if not first[0]:  # the rows have names too
        return True
    found = names_in(Review(filter(LETTER.search, rest), infers=False).respelled.values())
    symbols = {name for name in found if not (named_root(name) or name in NO_VALUE)}
    if not (symbols and _are_entries(names)):
        return True
    # In a matrix of symbols, those of the first row recur below it, or few entries are numbers.
    has_words = any(map(is_word, [*names, *symbols]))
    cells = re.findall(r"[^\s,;|]+", " ".join(rest[:100]))
    are_few = 2 * sum(bool(names_in([cell])) for cell in cells) <= len(cells)
    own = set(names) - symbols
    if (2 * len(own) > len(names) > 1 and are_few) or (has_words and symbols.isdisjoint(names)):
        context.notes.append(
            f"the first row is read as entries, since {excerpt(min(symbols))} below it is no "
            "number either; --header (header=True) skips it"
        )
    return False


def note_numbering(cells: Array, headings: Headings, context: Context) -> None:
    """Tell of a first row or column that is read, but may only number the others."""
    header, (m, n) = headings.header, cells.shape
    if header is None and context.header is None and m > 1 and (n > 2 or (n == 2 and m > 2)):
        if str(cells[0, 0]) == "0" and _counts(cells[0].tolist()):
            context.notes.append(
                "the first row is read as entries, though it could be the header 0, 1, ... that "
                "pandas writes; --header (header=True) skips it, and --no-header (header=False) "
                "confirms it"
            )
    elif header and _INDEX.fullmatch(header[0]) and m > 1 and _counts(cells[:, 0].tolist()):
        context.notes.append(
            f"the column {excerpt(header[0])} is read as entries, though it could number the rows"
        )
