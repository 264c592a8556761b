"""Reading the matrices that the command line names."""

from __future__ import annotations

import io
import os
import sys
import warnings
from argparse import Namespace
from itertools import product
from typing import BinaryIO, NamedTuple

import attrs

import exalift as el
from exalift.api.files import read_with
from exalift.core.runtime.limits import check_limit, limit
from exalift.interop.files.context import AS_COLUMN, Context
from exalift.text.equations import unknown_names


class System(NamedTuple):
    A: el.Matrix
    B: el.Matrix
    #: The names of A's columns, if it was given as equations.
    unknowns: list[str] | None = None


class _File:
    """A file that can be read more than once, even if it is a pipe."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._content: bytes | None = None
        if path == "-":
            if sys.stdin is None:
                raise el.InputError("standard input is closed")
            self._content = _drain(sys.stdin.buffer)
        elif not os.path.isfile(path):
            with open(path, "rb") as stream:
                self._content = _drain(stream)

    def read(self, context: Context) -> el.Matrix:
        return read_with(
            self._path if self._content is None else io.BytesIO(self._content), context
        )


def _context(arguments: Namespace) -> Context:
    """Return the options for reading A."""
    listed = vars(arguments).get("unknowns")
    return Context(
        domain=arguments.domain and el.domain(arguments.domain),
        format=arguments.format,
        header=arguments.header,
        floats=arguments.floats,
        integers=arguments.integers,
        sheet=arguments.sheet,
        unknowns=None if listed is None else unknown_names(listed),
    )


def _tell(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, el.FileNote, stacklevel=2)


def _drain(stream: BinaryIO) -> bytes:
    content = bytearray()
    while chunk := stream.read(min(1 << 20, limit("file_bytes") + 1)):
        content += chunk
        check_limit("file_bytes", len(content), "the number of bytes read so far")
    return bytes(content)


def read_matrix(arguments: Namespace) -> el.Matrix:
    A = _File(arguments.A).read(context := _context(arguments))
    if context.format == "equations":
        context.notes.append("the equations are read as their coefficients, without the constants")
    _tell(context.notes)
    return A[:, :-1] if context.format == "equations" else A


def read_system(arguments: Namespace) -> System:
    if arguments.A == arguments.B == "-":
        raise el.InputError("only one of A and B can be standard input")
    A = _File(arguments.A).read(context := _context(arguments))
    _tell(context.notes)
    if context.unknowns and context.format != "equations":
        raise el.InputError("--unknowns is for equations, but the input is a matrix")
    if arguments.B is not None:
        if context.unknowns:
            raise el.InputError("the equations have their right-hand sides, so B is one too many")
        return System(A, _right_side(arguments, A))
    if A.shape[1] < 2:
        raise el.InputError(
            "without B, the last column of A is the right-hand side, and that leaves no unknowns"
        )
    return System(A[:, :-1], A[:, -1:], context.unknowns)


def _right_side(arguments: Namespace, A: el.Matrix) -> el.Matrix:
    """Return the first reading of B that fits A.

    A's domain gives B's symbols their meaning, but B may bring others. `--format` and `--header`
    describe A, and B only if it fits that way.
    """
    file, given = _File(arguments.B), _context(arguments)
    domains = [given.domain] if given.domain or A.domain in (el.ZZ, el.QQ) else [A.domain, None]
    failure: el.InputError | None = None
    for domain, format, header in product(
        domains, dict.fromkeys([given.format, None]), dict.fromkeys([given.header, False])
    ):
        if header != given.header and not (given.header or domain):
            continue  # a name in the first row is an entry only if the domain knows it
        context = attrs.evolve(
            given, domain=domain, format=format, header=header, sheet=arguments.b_sheet, notes=[]
        )
        try:
            B = file.read(context)
        except el.InputError as error:
            failure = error if header == given.header else failure
            continue
        if B.shape[0] == A.shape[0] or B.shape == (1, A.shape[0]):
            told = [note for note in context.notes if not note.endswith(AS_COLUMN)]
            _tell([note.replace("--sheet", "--b-sheet") for note in told])
            return B if B.shape[0] == A.shape[0] else B.T
        if header == given.header:
            failure = el.InputError(
                f"the matrix has {A.shape[0]} rows, but the right-hand side has {B.shape[0]}"
                + "".join(f"; {note}" for note in context.notes)
            )
    assert failure is not None
    raise failure
