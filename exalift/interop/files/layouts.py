"""Files whose first line gives the shape: values, triplets and SMS, and how to tell them."""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate, chain

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.interop.files.cells import (
    checked_places,
    checked_shape,
    dense_matrix,
    indices,
    sparse_matrix,
    whole_number,
)
from exalift.interop.files.context import Context, counted, override
from exalift.interop.files.lines import Lines, filled, find_delimiter, records, split
from exalift.interop.files.locales import plain_numbers
from exalift.kernels.arrays import Array, objects

#: With so many lines below the first, a table does not fit the triplet layout by chance.
_LONG = 10
_TRIPLET = "a row, a column and a value"


def first_cells(lines: Lines, meaning: str, *counts: int) -> list[str]:
    """Return the cells of the first line, whose number must be one of `counts`."""
    if not lines.texts:
        raise InputError(f"the line with {meaning} is missing")
    cells = filled(split(lines.texts[0], find_delimiter(lines.texts[:1])))
    if len(cells) not in counts:
        raise InputError(f"line {lines.numbers[0]} needs {meaning}, not {excerpt(lines.texts[0])}")
    return cells


def _shape_of(cells: list[str]) -> Shape | None:
    if len(cells) == 2 and all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return int(cells[0]), int(cells[1])
    return None


def _count_values(rows: list[list[str]]) -> int:
    return sum(len(row) - row.count("") for row in rows[1:])


def is_values(rows: list[list[str]]) -> bool:
    """Tell whether rows of unequal length are a shape, and so many values."""
    shape = _shape_of(filled(rows[0]))
    if shape is None or all(len(filled(row)) == 2 for row in rows):
        return False
    return shape[0] * shape[1] == _count_values(rows)


def values_hint(rows: list[list[str]]) -> str:
    if (shape := _shape_of(filled(rows[0]))) is None:
        return ""
    needed, found = shape[0] * shape[1], _count_values(rows)
    return f"; if that is the shape, {needed} values must follow it, not {found}"


def note_shape_line(cells: Array, context: Context) -> None:
    shape = _shape_of([str(cell) for cell in cells[0, :3]])
    if shape and len(cells) > 1 and shape == (len(cells) - 1, 2):
        context.notes.append(
            "the first row is read as entries, though it could be the shape of the rest; "
            f"for that use {override('values')}"
        )


def values_matrix(lines: Lines, context: Context) -> Matrix:
    """Read a line `rows columns`, and then the values row by row, in lines of any length."""
    m, n = checked_shape(*first_cells(lines, "the numbers of rows and columns", 2))
    delimiter = find_delimiter(lines.texts)
    rows = [filled(split(line, delimiter)) for line in lines.texts[1:]]
    starts = [0, *accumulate(map(len, rows))]
    if starts[-1] != m * n:
        raise InputError(
            f"line {lines.numbers[0]} announces {m}×{n} = {m * n} values, but {starts[-1]} follow"
        )

    def locate(k: int) -> str:
        i = bisect_right(starts, k)
        return f"line {lines.numbers[i]}, column {k - starts[i - 1] + 1}"

    cells = plain_numbers(list(chain.from_iterable(rows)), delimiter, context, locate)
    return dense_matrix(objects(cells, (m, n)), context, locate)


def read_values(text: str, context: Context) -> Matrix:
    return values_matrix(Lines.of(text), context)


def is_triplets(cells: Array, context: Context) -> bool:
    """Tell whether a table is triplets, or refuse it if it is too short to tell."""
    if cells.shape[1] != 3 or len(cells) < 2:
        return False
    (m, n, count), rows, columns = indices(cells[0]), indices(cells[1:, 0]), indices(cells[1:, 1])
    lowest = min(rows.min(), columns.min())
    if lowest < 0 or rows.max() > m or columns.max() > n:
        return False
    if count != len(rows) or lowest == 0:
        if _LONG <= len(rows) <= count:
            problem = "an index is 0" if lowest == 0 else f"{count} are announced, not {len(rows)}"
            context.notes.append(f"this is read as a table; it looks like triplets, but {problem}")
        return False
    if count < _LONG:
        raise InputError(
            f"this may be a {len(cells)}×3 table, or {counted(count, 'triplet', 'triplets')} of a "
            f"{m}×{n} matrix; say which with {override('table')} or {override('triplets')}"
        )
    return True


def _placed(triplets: Array, numbers: list[int], shape: Shape, context: Context) -> Matrix:
    rows, columns = checked_places(triplets, shape, lambda k: f"line {numbers[k]}")
    return sparse_matrix(
        rows,
        columns,
        triplets[:, 2],
        shape,
        context,
        lambda k: f"line {numbers[k]}, column 3",
    )


def check_count(announced: object, lines: Lines) -> None:
    """Check the number of lines below the first."""
    count = whole_number(announced, f"line {lines.numbers[0]}: the number of entries")
    if count != len(lines.texts) - 1:
        raise InputError(
            f"line {lines.numbers[0]} announces {counted(count)}, "
            f"but the file has {len(lines.texts) - 1}"
        )


def triplet_matrix(cells: Array, lines: Lines, context: Context) -> Matrix:
    """Read a row `rows columns entries`, and then a row `row column value` for each entry."""
    shape = checked_shape(*cells[0, :2])
    check_count(cells[0, 2], lines)
    return _placed(cells[1:], lines.numbers[1:], shape, context)


def read_triplets(text: str, context: Context) -> Matrix:
    lines = Lines.of(text)
    first_cells(lines, "the numbers of rows, columns and entries", 3)
    return triplet_matrix(records(lines, 3, _TRIPLET), lines, context)


def _is_end(line: str) -> bool:
    return re.findall(r"[^\s,;]+", line[:100]) == ["0", "0", "0"]


def is_sms(lines: Lines, delimiter: str | None) -> bool:
    """The letter M marks SMS. Other programs write I, P or R, which could also be an entry."""
    *shape, letter = filled(split(lines.texts[0][:100], delimiter)) or [""]
    is_likely = letter in list("IPRm") and len(lines.texts) > _LONG and _is_end(lines.texts[-1])
    return bool(_shape_of(shape)) and (letter == "M" or is_likely)


def sms_matrix(lines: Lines, context: Context) -> Matrix:
    """Read a line `rows columns M`, triplets, and a line `0 0 0`."""
    shape = checked_shape(*first_cells(lines, "the numbers of rows and columns, and M", 3)[:2])
    if not _is_end(lines.texts[-1]):
        raise InputError(
            f"line {lines.numbers[-1]}: an SMS file must end with 0 0 0, so this one may be cut "
            f"short; for a table use {override('table')}"
        )
    body = lines.part(1, -1)
    return _placed(records(body, 3, _TRIPLET), body.numbers, shape, context)


def read_sms(text: str, context: Context) -> Matrix:
    return sms_matrix(Lines.of(text), context)
