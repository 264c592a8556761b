"""Recognise the format of a file by its content, and hand it to its reader."""

from __future__ import annotations

from collections.abc import Callable

from exalift.core import Matrix
from exalift.core.errors import InputError, excerpt
from exalift.interop.files import latex, npy, xlsx
from exalift.interop.files.context import Context
from exalift.interop.files.decoding import decode
from exalift.interop.files.equations import has_equations, read_equations
from exalift.interop.files.json_objects import has_objects, read_json
from exalift.interop.files.latex import read_latex
from exalift.interop.files.layouts import read_sms, read_triplets, read_values
from exalift.interop.files.lists import is_list, read_list
from exalift.interop.files.matrix_market import BANNER, read_matrix_market
from exalift.interop.files.pictures import is_picture, read_picture
from exalift.interop.files.sessions import Session
from exalift.interop.files.stamp import find_stamp, without_aliases
from exalift.interop.files.tables import read_table
from exalift.interop.matrices import as_matrix

_Reader = Callable[[str, Context], Matrix]

_TEXT: dict[str, _Reader] = {
    **dict.fromkeys(["table", "text", "csv", "tsv"], read_table),
    **dict.fromkeys(["matrix-market", "mtx"], read_matrix_market),
    **dict.fromkeys(["python", "sympy", "mathematica", "maple", "pari", "gap"], read_list),
    "maxima": read_list,
    "latex": read_latex,
    "equations": read_equations,
    "json": read_json,
    "sms": read_sms,
    "triplets": read_triplets,
    "values": read_values,
}
_BINARY = {"npy": npy.read_npy, "npz": npy.read_npz, "xlsx": xlsx.read_xlsx}
READ_FORMATS = (*_TEXT, "singular", *_BINARY)

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
#: A format shows itself within so many characters.
_HEAD = 100_000


def parse_file(content: bytes, context: Context) -> Matrix:
    """Return the matrix in the unpacked content of a file."""
    if context.format not in (None, *READ_FORMATS):
        known = ", ".join(READ_FORMATS)
        raise InputError(f"cannot read the format {excerpt(context.format)}; there are: {known}")
    binary = _binary_format(content) or context.format
    if context.sheet is not None and binary not in ("xlsx", "npz"):
        raise InputError("a sheet is named, but this is no workbook")
    if binary in _BINARY:
        return _BINARY[binary](content, context)
    if content.startswith(_OLD_EXCEL):
        raise InputError("this is an old or encrypted Excel file; save it as .xlsx or CSV")
    text, is_guess = decode(content)
    asked = context.domain
    A = _parse_text(text, context)
    if is_guess and not str(A.domain).isascii():
        context.notes.append(f"the file is not UTF-8; as Windows-1252, its domain is {A.domain}")
    return as_matrix(A, asked, integers=context.integers)


def _binary_format(content: bytes) -> str | None:
    if content.startswith(_ZIP):  # the name of its first member follows 30 bytes of header
        name = content[30 : 30 + int.from_bytes(content[26:28], "little")]
        return "npz" if name.endswith(b".npy") else "xlsx"
    return "npy" if content.startswith(npy.MAGIC) else None


def _parse_text(text: str, context: Context) -> Matrix:
    if (stamp := find_stamp(text)) is None:
        if context.format == "singular":
            context.format, context.is_singular = None, True
        session = Session(text, context)
        reader = _TEXT[context.format] if context.format else _recognise(session.text)
        return session.confirm(reader(session.text, context))
    if stamp.format not in _TEXT:
        raise InputError(f"the file states the format {excerpt(stamp.format)}, which is not read")
    context.domain, context.format, context.is_stamped = stamp.domain, stamp.format, True
    return stamp.confirm(_TEXT[stamp.format](without_aliases(text), context))


def _recognise(text: str) -> _Reader:
    if BANNER.search(text, 0, _HEAD):
        return read_matrix_market
    if has_objects(text):
        return read_json
    if latex.OPENING.search(text, 0, _HEAD):
        return read_latex
    if is_picture(text):
        return read_picture
    if is_list(text):
        is_set = text.lstrip().startswith(("[", "{")) and has_equations(text)
        return read_equations if is_set else read_list
    return read_equations if has_equations(text) else read_table
