"""Reading the matrices that the command line names."""

from __future__ import annotations

import io
import os
import sys
import warnings
from argparse import Namespace
from itertools import product
from typing import BinaryIO

import exalift as el
from exalift.core.rings import Ring
from exalift.core.runtime.limits import check_limit, limit


class _File:
    """A file that can be read more than once, even if it is a pipe."""

    def __init__(self, path: str, arguments: Namespace) -> None:
        self._path, self._floats = path, arguments.floats
        self._content: bytes | None = None
        if path == "-":
            if sys.stdin is None:
                raise el.InputError("standard input is closed")
            self._content = _drain(sys.stdin.buffer)
        elif not os.path.isfile(path):
            with open(path, "rb") as stream:
                self._content = _drain(stream)

    def read(self, domain: Ring | str | None, format: str | None, header: bool | None) -> el.Matrix:
        source = self._path if self._content is None else io.BytesIO(self._content)
        return el.read(source, domain, format, header, floats=self._floats)


def _drain(stream: BinaryIO) -> bytes:
    content = bytearray()
    while chunk := stream.read(min(1 << 20, limit("file_bytes") + 1)):
        content += chunk
        check_limit("file_bytes", len(content), "the number of bytes read so far")
    return bytes(content)


def read_matrix(arguments: Namespace) -> el.Matrix:
    return _File(arguments.A, arguments).read(arguments.domain, arguments.format, arguments.header)


def read_system(arguments: Namespace) -> tuple[el.Matrix, el.Matrix]:
    if arguments.A == arguments.B == "-":
        raise el.InputError("only one of A and B can be standard input")
    A = read_matrix(arguments)
    if arguments.B is not None:
        return A, _right_side(arguments, A)
    if A.shape[1] < 2:
        raise el.InputError(
            "without B, the last column of A is the right-hand side, and that leaves no unknowns"
        )
    return A[:, :-1], A[:, -1:]


def _right_side(arguments: Namespace, A: el.Matrix) -> el.Matrix:
    """Return the first reading of B that fits A.

    A's domain gives B's symbols their meaning, but B may bring others. `--format` and `--header`
    describe A, and B only if it fits that way.
    """
    file, given = _File(arguments.B, arguments), arguments.domain
    domains = [given] if given or A.domain in (el.ZZ, el.QQ) else [A.domain, None]
    failure: el.InputError | None = None
    for domain, format, header in product(
        domains, dict.fromkeys([arguments.format, None]), dict.fromkeys([arguments.header, False])
    ):
        if header != arguments.header and not (arguments.header or domain):
            continue  # a name in the first row is an entry only if the domain knows it
        try:
            with warnings.catch_warnings(record=True) as notes:
                B = file.read(domain, format, header)
        except el.InputError as error:
            failure = error if header == arguments.header else failure
            continue
        if B.shape[0] == A.shape[0] or B.shape == (1, A.shape[0]):
            for note in notes:
                warnings.warn(note.message, stacklevel=1)
            return B if B.shape[0] == A.shape[0] else B.T
        if header == arguments.header:
            failure = el.InputError(
                f"the matrix has {A.shape[0]} rows, but the right-hand side has {B.shape[0]}"
                + "".join(f"; {note.message}" for note in notes)
            )
    assert failure is not None
    raise failure
