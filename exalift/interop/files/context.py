"""What every reader is given, and how it speaks to the user."""

from __future__ import annotations

import attrs

from exalift.core.rings import Ring
from exalift.interop.scalars import Floats


class FileNote(UserWarning):
    """A file was read or written in a way that its user may not expect."""


@attrs.define
class Context:
    """The caller's options, and the notes that a reader has for the caller."""

    domain: Ring | None = None
    format: str | None = None
    header: bool | None = None
    floats: Floats = None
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
