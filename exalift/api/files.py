"""Reading and writing files."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, cast, overload

from exalift.api.request import MatrixLike
from exalift.api.solution import Solution
from exalift.core import Matrix, Ring
from exalift.core.element import E
from exalift.core.errors import InputError, LimitExceeded, excerpt
from exalift.domains.names import domain as named_domain
from exalift.interop.digits import IntegerMeaning, note_if_unused
from exalift.interop.files.context import Context, FileNote
from exalift.interop.files.storage import Path, load, store
from exalift.interop.matrices import as_matrix, check_meanings
from exalift.interop.notes import gathered
from exalift.interop.scalars import Floats


@overload
def read(
    path: Path | IO[bytes] | IO[str],
    domain: Ring[E],
    format: str | None = None,
    header: bool | None = None,
    *,
    floats: Floats = None,
    integers: IntegerMeaning = None,
    sheet: str | int | None = None,
) -> Matrix[E]: ...
@overload
def read(
    path: Path | IO[bytes] | IO[str],
    domain: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    *,
    floats: Floats = None,
    integers: IntegerMeaning = None,
    sheet: str | int | None = None,
) -> Matrix: ...
def read(
    path: Path | IO[bytes] | IO[str],
    domain: Ring | str | None = None,
    format: str | None = None,
    header: bool | None = None,
    *,
    floats: Floats = None,
    integers: IntegerMeaning = None,
    sheet: str | int | None = None,
) -> Matrix:
    """Read a matrix from a path or an open file. The format is recognised by the content.

    `header` says whether the first row names the columns, `floats` what the floats of a binary
    file mean, and `integers` what integers mean in GF(p^k). `sheet` is the name, or the number from
    1, of a workbook's sheet or an archive's array. Whatever is skipped or guessed is reported as a
    `FileNote` warning.
    """
    check_meanings(floats, integers)
    ring = None if domain is None else named_domain(domain)
    header = None if header is None else bool(header)
    context = Context(ring, _format_name(format), header, floats, integers, sheet)
    A = read_with(path, context)
    if context.unknowns:
        columns = excerpt(", ".join(context.unknowns), 200)
        context.notes.append(f"{_prefix(path)}the equations are read as [A | b], in {columns}")
    for note in context.notes:
        warnings.warn(note, FileNote, stacklevel=2)
    return A


def read_with(path: Path | IO[bytes] | IO[str], context: Context) -> Matrix:
    """Read a matrix, and leave what else the file tells in the context."""
    from exalift.interop.files.reading import parse_file  # its patterns are slow to compile

    with _naming(path), gathered(context.notes.append):
        A = parse_file(load(path), context)
        note_if_unused(context.integers, A.domain)
    context.notes = [_prefix(path) + note for note in dict.fromkeys(context.notes)]
    return A


def write(A: MatrixLike, path: Path | IO[bytes] | IO[str], format: str | None = None) -> None:
    """Write a matrix or a solution, in the format named or else the one that the suffix implies.

    The file states its format version, shape and domain, so `read` returns the same matrix; only
    LaTeX states nothing. A suffix like `.gz` packs it. If writing fails, an old file stays whole.
    """
    from exalift.interop.files.writing import format_for, render

    matrix = A.to_matrix() if isinstance(A, Solution) else as_matrix(A)
    is_path = isinstance(path, str | os.PathLike)
    if not (is_path or hasattr(path, "write")):
        raise InputError(f"{excerpt(path)} is neither a path nor an open file")
    with _naming(path):
        text = render(matrix, _format_name(format) or format_for(_prefix(path)[:-2]))
        if isinstance(path, str | os.PathLike):
            store(path, text.encode())
        elif isinstance(path, io.RawIOBase | io.BufferedIOBase) or "b" in getattr(path, "mode", ""):
            cast("IO[bytes]", path).write(text.encode())
        else:
            cast("IO[str]", path).write(text)


def _format_name(format: str | None) -> str | None:
    if format is None:
        return None
    name = str(format).lower().replace("_", "-").replace(" ", "-")
    return {"matrixmarket": "mtx", "mm": "mtx", "txt": "text", "tex": "latex"}.get(name, name)


def _prefix(path: object) -> str:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    if not isinstance(name, str):
        return ""
    return f"{name if len(name) <= 200 else '...' + name[-200:]}: "


@contextmanager
def _naming(path: object) -> Iterator[None]:
    """Put the name of the file before any error."""
    try:
        yield
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{_prefix(path)}{error}") from None
    except MemoryError:
        raise LimitExceeded(f"{_prefix(path)}the matrix is past the limit of the memory") from None
