"""Excel workbooks, through the optional openpyxl."""

from __future__ import annotations

import io
import warnings
import zipfile
from decimal import Decimal
from itertools import islice

from exalift.core import Matrix
from exalift.core.errors import ExaliftError, InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.context import Context, chosen_part
from exalift.interop.files.tables import read_table
from exalift.interop.scalars import interpret

#: A spreadsheet keeps so many digits of what is typed.
_TYPED_DIGITS = 15
_MOST_ROWS = 1 << 20

_Sheet = list[tuple[object, ...]]


def read_xlsx(content: bytes, context: Context) -> Matrix:
    """Read the sheet named, or else the first that holds anything, by the rules for tables."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_limit("file_bytes", size, "the unpacked size of the workbook")
        results, formulas = _sheets(content, results=True), _sheets(content, results=False)
    except ImportError:
        raise InputError("reading .xlsx needs openpyxl: pip install openpyxl") from None
    except (ExaliftError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise InputError(f"this is no sound .xlsx workbook: {excerpt(error, 100)}") from None
    used = [name for name, rows in formulas.items() if any(a is not None for r in rows for a in r)]
    if not used:
        raise InputError("there is no matrix: the workbook is empty")
    name = chosen_part(list(formulas), used, "sheet", context)
    lines = []
    for i, (row, sources) in enumerate(zip(results[name], formulas[name], strict=True), 1):
        cells = []
        for j, (value, source) in enumerate(zip(row, sources, strict=True), 1):
            try:
                cells.append(_text(value, source, context))
            except InputError as error:
                raise InputError(f"line {i}, column {j}: {error}") from None
        lines.append(",".join(cells))
    try:
        return read_table("\n".join(lines), context, ",")
    except InputError as error:
        if context.sheet is None and len(used) > 1:
            raise InputError(f"{error}; {context.notes[0]}") from None
        raise


def _sheets(content: bytes, results: bool) -> dict[str, _Sheet]:
    from openpyxl import load_workbook

    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not concern us
        for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=results):
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # the stated ones may be wrong
                rows, count = list[tuple[object, ...]](), 0
                for row in islice(sheet.iter_rows(values_only=True), _MOST_ROWS + 1):
                    check_limit("lines", count := count + len(row), "the number of cells")
                    rows.append(tuple(row))
                if len(rows) > _MOST_ROWS:
                    raise InputError("the sheet has more rows than a spreadsheet can")
                sheets[sheet.title] = rows
    return sheets


def _text(value: object, source: object, context: Context) -> str:
    if value is None:
        if source is not None:
            raise InputError("the formula has no stored result; save the file in a spreadsheet")
        return ""
    if isinstance(value, str):
        text = " ".join(value.split()).replace("−", "-").replace('"', '""')
        return f'"{text}"' if text else ""
    if type(value) not in (int, float):
        advice = (
            "" if isinstance(value, bool) else "; format fractions as text, or they become dates"
        )
        raise InputError(f"{excerpt(value)} is no number{advice}")
    digits = len(Decimal(str(value)).normalize().as_tuple().digits)
    is_typed = digits <= _TYPED_DIGITS and context.floats is None
    return str(interpret(value, "decimal" if is_typed else context.floats))
