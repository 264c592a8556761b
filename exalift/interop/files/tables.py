"""Tables: CSV, with any delimiter or with white space."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from exalift.core import Matrix
from exalift.core.errors import InputError
from exalift.interop.files import layouts
from exalift.interop.files.cells import dense_matrix, integer_rows
from exalift.interop.files.context import Context, counted
from exalift.interop.files.headings import Headings, find_headings, note_numbering, without_titles
from exalift.interop.files.lines import Lines, filled, find_delimiter, split
from exalift.interop.files.locales import plain_numbers
from exalift.kernels.arrays import Array, objects

#: A space that parts entries: neither one in `1 234` nor one in `2 x`.
_PARTED = re.compile(r"[\w)] +[-+][\w(.]|[\w)] +(?![0-9]{3}\b)[0-9.]|[^\W\d] +[^\W\d]")
_DECLARATION = re.compile(r'"?sep=([,;|\t])"?[,;\t]*')


def read_table(text: str, context: Context, delimiter: str | None = None) -> Matrix:
    """Read a table or, unless a format is named, one of the layouts that look like one."""
    lines = Lines.of(text)
    if lines.texts and (declared := _DECLARATION.fullmatch(lines.texts[0])):
        lines, delimiter = lines.part(1), declared[1]
    if not lines.texts:
        if not context.is_stamped:
            raise InputError("there is no matrix: the input is empty, or has only comments")
        return dense_matrix(np.zeros((0, 0), np.int64), context, str)
    if not (delimiter or context.is_stamped) and len(lines.texts) == 1 and ";" in lines.texts[0]:
        lines = _as_rows(lines.texts[0], lines.numbers[0]) or lines
    delimiter = delimiter or find_delimiter(lines.texts)
    if delimiter in ("|", ";") and not context.is_stamped:
        lines, delimiter = _with_commas(lines, delimiter, context)
    headings = Headings()
    if not context.is_stamped:
        lines = without_titles(lines, delimiter, context)
        if context.format is None and layouts.is_sms(lines, delimiter):
            return layouts.sms_matrix(lines, context)
        headings = find_headings(lines, delimiter, context)
        lines = lines if headings.header is None else lines.part(1)
    may_be_layout = context.format is None and headings == Headings()

    cells = integer_rows(lines.texts, delimiter)
    if cells is None:
        rows = [split(line, delimiter) for line in lines.texts]
        if may_be_layout and layouts.is_values(rows):
            return layouts.values_matrix(lines, context)
        cells = _rectangle(rows, lines, may_be_layout)
    columns = _columns(cells, headings, lines, context)
    cells = cells[:, columns] if len(columns) < cells.shape[1] else cells

    def locate(k: int) -> str:
        return f"line {lines.numbers[k // len(columns)]}, column {columns[k % len(columns)] + 1}"

    if cells.dtype == object and not (context.is_stamped and context.format == "text"):
        texts = plain_numbers(cells.ravel().tolist(), delimiter, context, locate)
        cells = objects(texts, cells.shape)
    if may_be_layout and layouts.is_triplets(cells, context):
        return layouts.triplet_matrix(cells, lines, context)
    if may_be_layout:
        layouts.note_shape_line(cells, context)
    if not context.is_stamped:
        note_numbering(cells, headings, context)
    return dense_matrix(cells, context, locate)


def _as_rows(line: str, number: int) -> Lines | None:
    """Split `1 -2; 3 -4`, which is MATLAB's list without its brackets."""
    rows = line.rstrip("; ").split(";")
    delimiter = "," if ", " in line else None
    widths = {len(split(row, delimiter)) for row in rows}
    if len(widths) > 1 or widths == {1} or not (delimiter or _PARTED.search(line)):
        return None
    return Lines(rows, [number] * len(rows))


def _with_commas(lines: Lines, delimiter: str, context: Context) -> tuple[Lines, str]:
    """In `1, 2 | 3` the commas part entries. In `1,2|3` or one line `1,2;3,4` they may."""
    texts = lines.texts
    is_augmented = delimiter == "|" and all(line.count("|") == 1 for line in texts)
    if not (is_augmented or len(texts) == 1):
        return lines, delimiter
    parts = (
        [line.partition("|")[0] for line in texts] if is_augmented else texts[0].split(delimiter)
    )
    if not all("," in part for part in parts):
        return lines, delimiter
    if is_augmented and any(re.search(r",(?![0-9]+ *$)", part) for part in parts):
        return lines._replace(texts=[line.replace("|", ",") for line in texts]), ","
    context.notes.append("the commas are read as decimal ones; if they part entries, add spaces")
    return lines, delimiter


def _rectangle(rows: list[list[str]], lines: Lines, may_be_layout: bool) -> Array:
    """Return the rows as one array. They may differ only in delimiters at their ends."""
    width = len(rows[0])
    if any(len(row) != width for row in rows):
        for row in rows:
            while row and not row[-1]:
                row.pop()
        width = len(rows[0])
    for number, row in zip(lines.numbers, rows, strict=True):
        if len(row) != width:
            raise InputError(
                f"line {number} has {counted(len(row))}, but line {lines.numbers[0]} has {width}"
                + (layouts.values_hint(rows) if may_be_layout else "")
            )
    return objects(list(chain.from_iterable(rows)), (len(rows), width))


def _columns(cells: Array, headings: Headings, lines: Lines, context: Context) -> list[int]:
    """Return the columns that hold entries: not the empty ones, nor the names of the rows."""
    columns, header = list(range(cells.shape[1])), headings.header
    if cells.dtype == object:
        named = {j for j, name in enumerate(header or []) if name}
        columns = [j for j in columns if j in named or any(cells[:, j])]
    if not columns:
        raise InputError("there is no matrix: all the cells are empty")
    if gaps := sorted(set(range(columns[0], columns[-1])) - set(columns)):
        context.notes.append(f"column {gaps[0] + 1} is empty and skipped")
    has_corner = header and len(header) > columns[0] + 1 and not header[columns[0]]
    if len(columns) > 1 and (has_corner or headings.has_labels):
        context.notes.append(
            f"column {columns[0] + 1} is taken as the names of the rows and skipped"
        )
        columns, header = columns[1:], header and header[columns[0] + 1 :]
    if header and len(filled(header)) != len(columns) and context.header is None:
        raise InputError(
            f"line {lines.numbers[0]} has {counted(len(columns))}, but the line above has "
            f"{counted(len(filled(header)), 'name', 'names')}; --header (header=True) skips those"
        )
    return columns
