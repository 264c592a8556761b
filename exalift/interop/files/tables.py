"""Tables: CSV, with any delimiter or with white space."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from exalift.core.errors import InputError
from exalift.core.matrix import Matrix
from exalift.interop.files import layouts
from exalift.interop.files.cells import dense_matrix, integer_rows
from exalift.interop.files.context import Context, counted
from exalift.interop.files.headings import has_header, without_titles
from exalift.interop.files.lines import Lines, filled, find_delimiter, split
from exalift.interop.files.locales import plain_numbers
from exalift.kernels.arrays import Array, objects

_DECLARATION = re.compile(r'"?sep=([,;|\t])"?[,;\t]*')


def read_table(text: str, context: Context, delimiter: str | None = None) -> Matrix:
    """Read a table or, unless a format is named, one of the layouts that look like one."""
    lines = Lines.of(text)
    if lines.texts and (declared := _DECLARATION.fullmatch(lines.texts[0])):
        lines, delimiter = lines.part(1), declared[1]
    if not lines.texts:
        if not context.is_stamped:
            raise InputError("there is no matrix: the input is empty, or has only comments")
        return dense_matrix(np.zeros((0, 0), np.int64), context.domain, str)
    delimiter = delimiter or find_delimiter(lines.texts)
    header = None
    if not context.is_stamped:
        lines = without_titles(lines, delimiter, context)
        if context.format is None and layouts.is_sms(lines, delimiter):
            return layouts.sms_matrix(lines, context)
        lines, header = _without_header(lines, delimiter, context)
    may_be_layout = context.format is None and header is None

    cells = integer_rows(lines.texts, delimiter)
    if cells is None:
        rows = [split(line, delimiter) for line in lines.texts]
        if may_be_layout and layouts.is_values(rows):
            return layouts.values_matrix(lines, context)
        cells = _rectangle(rows, lines, may_be_layout)
    columns = _columns(cells, header, lines, context)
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
    return dense_matrix(cells, context.domain, locate)


def _without_header(
    lines: Lines, delimiter: str | None, context: Context
) -> tuple[Lines, list[str] | None]:
    if context.header is False:
        return lines, None
    first, rest = split(lines.texts[0], delimiter), lines.part(1)
    if context.header:
        if not rest.texts:
            raise InputError(f"there is no row below the header in line {lines.numbers[0]}")
        return rest, first
    is_numbered = rest.texts and first == ["", *map(str, range(len(first) - 1))]  # by pandas
    if not (is_numbered or has_header(first, rest.texts, context)):
        return lines, None
    context.notes.append(
        f"line {lines.numbers[0]} is taken as a header and skipped; "
        "--no-header (header=False) reads it as entries"
    )
    return rest, first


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


def _columns(cells: Array, header: list[str] | None, lines: Lines, context: Context) -> list[int]:
    """Return the columns that hold entries: not the empty ones, nor the names of the rows."""
    columns = list(range(cells.shape[1]))
    if cells.dtype == object:
        named = {j for j, name in enumerate(header or []) if name}
        columns = [j for j in columns if j in named or any(cells[:, j])]
    if not columns:
        raise InputError("there is no matrix: all the cells are empty")
    if gaps := sorted(set(range(columns[0], columns[-1])) - set(columns)):
        context.notes.append(f"column {gaps[0] + 1} is empty and skipped")
    if header is None:
        return columns
    if len(header) > columns[0] + 1 and not header[columns[0]] and len(columns) > 1:
        context.notes.append(
            f"column {columns[0] + 1} has no name, so it is skipped as the names of the rows"
        )
        columns = columns[1:]
    if len(filled(header)) != len(columns) and context.header is None:
        raise InputError(
            f"line {lines.numbers[0]} has {counted(len(columns))}, but the line above has "
            f"{counted(len(filled(header)), 'name', 'names')}; --header (header=True) skips those"
        )
    return columns
