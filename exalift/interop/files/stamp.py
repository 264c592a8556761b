"""The comment in the files that we write: the version of the format, the shape and the domain."""

from __future__ import annotations

import re
from typing import NamedTuple

from exalift.core import Matrix, Ring
from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Shape
from exalift.domains.names import stored_domain
from exalift.interop.files.cells import checked_shape

#: Users keep these files. Every later release must read every earlier version.
VERSION = 1

_OPENING = "exalift version="
_ALIAS = re.compile(r"^\S+ (\w+_) stands for (\w+)", re.MULTILINE)
_FIELDS = re.compile(r"(\w+)(?: format=([\w-]+) shape=([0-9]+)x([0-9]+) domain=(.+))?")


class Stamp(NamedTuple):
    format: str
    shape: Shape
    domain: Ring

    def __str__(self) -> str:
        (m, n), format = self.shape, self.format
        return f"{_OPENING}{VERSION} format={format} shape={m}x{n} domain={self.domain}"

    def confirm(self, A: Matrix) -> Matrix:
        """Return the matrix that was read, if it is as stamped."""
        if 0 in A.shape and 0 in self.shape:
            return self.domain.blocks.zeros(self.shape)
        if A.shape != self.shape:
            raise InputError(
                f"the matrix is {A.shape[0]}×{A.shape[1]}, but it was written as "
                f"{self.shape[0]}×{self.shape[1]}; if it was changed on purpose, "
                "correct the shape that the file states"
            )
        return A


def check_version(version: object) -> None:
    if version != str(VERSION):
        raise InputError(
            f"the file has format version {excerpt(version)}, and this release reads only "
            f"version {VERSION}; upgrade exalift"
        )


def find_stamp(text: str) -> Stamp | None:
    if (start := text.find(_OPENING)) < 0:
        return None
    end = text.find("\n", start)
    line = text[start + len(_OPENING) : end if end >= 0 else None]
    # A spreadsheet that saves the file again pads the line, and may change its commas.
    line = line.strip().removesuffix("*)").removesuffix("*/").rstrip(' \t,;"')
    fields = _FIELDS.match(re.sub(r'"?[,;\t]"?', ",", line))
    if fields:
        check_version(fields[1])
    if not (fields and fields[2]):
        raise InputError(f"the comment {excerpt(_OPENING + line, 60)} is damaged")
    return Stamp(fields[2], checked_shape(fields[3], fields[4]), stored_domain(fields[5]))


def alias_line(alias: str, name: str) -> str:
    """Return the comment for a symbol whose name the other program keeps for itself."""
    return f"{alias} stands for {name}"


def without_aliases(text: str) -> str:
    """Give their names back to the symbols of a file of ours."""
    names = dict(_ALIAS.findall(text)) if " stands for " in text else {}
    return re.sub(r"\b\w+_\b", lambda word: names.get(word[0], word[0]), text) if names else text
