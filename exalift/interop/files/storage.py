"""Bytes from and to the disk, packed or not."""

from __future__ import annotations

import io
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, TypeAlias

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit

Path: TypeAlias = str | os.PathLike[str]

_CHUNK = 1 << 22
_PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9]1AY&SY)|(?P<lzma>\xfd7zXZ\x00)")
#: The modules that pack files with these suffixes.
PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


class FileError(InputError, OSError):
    """The operating system refused a file."""


class MissingFile(FileError, FileNotFoundError):
    """There is no such file or folder."""


@contextmanager
def _reporting(verb: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        kind = MissingFile if isinstance(error, FileNotFoundError) else FileError
        raise kind(f"cannot {verb} it: {getattr(error, 'strerror', None) or error}") from None


def _chunks(stream: IO[bytes] | IO[str], what: str) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        check_limit("file_bytes", total := total + len(chunk), what)
        yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk


def load(source: Path | IO[bytes] | IO[str]) -> bytes:
    """Return the unpacked content of a file or a stream."""
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        raise InputError(f"{excerpt(source)} is neither a path nor an open file")
    with _reporting("read"):
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as stream:
                check_limit("file_bytes", os.fstat(stream.fileno()).st_size, "the size of the file")
                content = b"".join(_chunks(stream, "the number of bytes read so far"))
        else:
            content = b"".join(_chunks(source, "the number of bytes read so far"))
    packed = _PACKED.match(content)
    return _unpacked(content, str(packed.lastgroup)) if packed else content


def _unpacked(content: bytes, packer: str) -> bytes:
    """Unpack twice: first only to count, so that a file past the limit takes no memory."""
    module = import_module(packer)
    try:
        with module.open(io.BytesIO(content)) as stream:
            for _ in _chunks(stream, "the number of bytes unpacked so far"):
                pass
            stream.seek(0)
            return bytes(stream.read())
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the {packer} data are damaged: {error}") from None


def store(path: Path, content: bytes) -> None:
    """Write a file, packed if its suffix says so. It is replaced whole or not at all."""
    if packer := PACKERS.get(os.path.splitext(path)[1].lower()):
        content = import_module(packer).compress(content)
    with _reporting("write"):
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device
            with open(path, "wb") as stream:
                stream.write(content)
        else:
            _replace(os.path.realpath(path), content)


def _replace(target: str, content: bytes) -> None:
    draft = os.path.join(os.path.dirname(target), f".exalift-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if os.path.exists(target):
                os.close(os.open(target, os.O_WRONLY))  # a write-protected file stays as it is
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
