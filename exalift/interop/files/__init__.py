"""Matrices in files. docs/formats.md describes the formats."""

from exalift.interop.files.context import FileNote
from exalift.interop.files.reading import READ_FORMATS
from exalift.interop.files.writing import WRITE_FORMATS, render

__all__ = ["READ_FORMATS", "WRITE_FORMATS", "FileNote", "render"]
