"""Recognise the format of a file by its content, and hand it to its reader."""

from __future__ import annotations

import re
from collections.abc import Callable

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix
from exalift.interop.files import npy, xlsx
from exalift.interop.files.context import Context
from exalift.interop.files.decoding import decode
from exalift.interop.files.json_objects import has_objects, read_json
from exalift.interop.files.layouts import read_sms, read_triplets, read_values
from exalift.interop.files.lists import is_list, read_list
from exalift.interop.files.matrix_market import BANNER, read_matrix_market
from exalift.interop.files.stamp import find_stamp
from exalift.interop.files.tables import read_table
from exalift.interop.matrices import as_matrix

_Reader = Callable[[str, Context], Matrix]

_TEXT: dict[str, _Reader] = {
    **dict.fromkeys(["table", "text", "csv", "tsv"], read_table),
    **dict.fromkeys(["matrix-market", "mtx"], read_matrix_market),
    **dict.fromkeys(["python", "sympy", "mathematica", "maple", "pari", "gap"], read_list),
    "json": read_json,
    "sms": read_sms,
    "triplets": read_triplets,
    "values": read_values,
}
_BINARY = {"npy": (npy.MAGIC, npy.read_npy), "xlsx": (xlsx.MAGIC, xlsx.read_xlsx)}
READ_FORMATS = (*_TEXT, *_BINARY)

_LATEX = re.compile(r"\\begin\{(?:[a-zA-Z]?matrix|array)")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
#: A format shows itself within so many characters.
_HEAD = 100_000


def parse_file(content: bytes, context: Context) -> Matrix:
    """Return the matrix in the unpacked content of a file."""
    if context.format not in (None, *READ_FORMATS):
        known = ", ".join(READ_FORMATS)
        raise InputError(f"cannot read the format {excerpt(context.format)}; there are: {known}")
    for name, (magic, reader) in _BINARY.items():
        if content.startswith(magic) or context.format == name:
            return reader(content, context)
    if content.startswith(_OLD_EXCEL):
        raise InputError("this is an old or encrypted Excel file; save it as .xlsx or CSV")
    text, is_guess = decode(content)
    asked = context.domain
    A = _parse_text(text, context)
    if is_guess and not str(A.domain).isascii():
        context.notes.append(f"the file is not UTF-8; as Windows-1252, its domain is {A.domain}")
    return as_matrix(A, asked)


def _parse_text(text: str, context: Context) -> Matrix:
    if _LATEX.search(text, 0, _HEAD):
        raise InputError("LaTeX is written but not read")
    if (stamp := find_stamp(text)) is None:
        return (_TEXT[context.format] if context.format else _recognise(text))(text, context)
    if stamp.format not in _TEXT:
        raise InputError(f"the file states the format {excerpt(stamp.format)}, which is not read")
    context.domain, context.format, context.is_stamped = stamp.domain, stamp.format, True
    return stamp.confirm(_TEXT[stamp.format](text, context))


def _recognise(text: str) -> _Reader:
    if BANNER.search(text, 0, _HEAD):
        return read_matrix_market
    if has_objects(text):
        return read_json
    return read_list if is_list(text) else read_table
