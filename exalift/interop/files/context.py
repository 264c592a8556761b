"""What every reader is given, and how it speaks to the user."""

from __future__ import annotations

import attrs

from exalift.core import Ring
from exalift.core.errors import InputError, excerpt
from exalift.interop.digits import IntegerMeaning
from exalift.interop.scalars import Floats

AS_COLUMN = "one line in brackets is read as a column, as NumPy means it; for a row, write [[...]]"


class FileNote(UserWarning):
    """A file was read or written in a way that its user may not expect."""


@attrs.define
class Context:
    """The caller's options, and the notes that a reader has for the caller."""

    domain: Ring | None = None
    format: str | None = None
    header: bool | None = None
    floats: Floats = None
    integers: IntegerMeaning = None
    #: The name or the number, from 1, of a workbook's sheet or an archive's array.
    sheet: str | int | None = None
    #: The unknowns of equations. If the caller gives none, their reader lists them here.
    unknowns: list[str] | None = None
    #: Whether `x2y` may be Singular's short form of x^2*y.
    is_singular: bool = False
    #: Whether the file has our stamp, so that nothing about it is to be guessed.
    is_stamped: bool = False
    notes: list[str] = attrs.Factory(list)


def place(text: str, offset: int) -> str:
    """Name the place of a character."""
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"line {line}, column {column}"


def counted(count: int, one: str = "entry", many: str = "entries") -> str:
    return f"{count} {one if count == 1 else many}"


def override(format: str) -> str:
    """Name an option, in the words of both the command and the library."""
    return f'--format {format} (format="{format}")'


def chosen_part(names: list[str], filled: list[str], kind: str, context: Context) -> str:
    """Return the name of the sheet or the array to read: the caller's, or the first filled one."""
    wanted, listed = context.sheet, excerpt(", ".join(names), 200)
    if wanted is None:
        if len(filled) > 1:
            context.notes.append(
                f"only the {kind} {excerpt(filled[0])} of {listed} is read; "
                '--sheet NAME (sheet="NAME") chooses another'
            )
        return filled[0]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if (name := wanted if wanted in names else numbered.get(str(wanted))) is None:
        raise InputError(
            f"there is no {kind} {excerpt(wanted)}; there are {listed}, counted from 1"
        )
    return str(name)
