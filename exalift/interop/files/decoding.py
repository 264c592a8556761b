"""From bytes to text with plain line ends, signs and quotes."""

from __future__ import annotations

import codecs
import re

from exalift.core.errors import InputError
from exalift.interop.files.context import place
from exalift.text.parser import SPELLINGS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = {
    **SPELLINGS,
    **str.maketrans("“”„‘’\x85\u2028\u2029", '"""\'\'\n\n\n'),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060")),  # invisible
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # the full-width forms of ASCII
}
#: Windows-1252, which leaves five bytes undefined.
_WINDOWS = {n: bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(0x80, 0xA0)}
_FENCE = re.compile(r"^```[\w+-]*[ \t]*$", re.MULTILINE)  # around text that was pasted
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # of a terminal, as gp prints them
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]  # UTF-16 has a zero byte beside each digit
    if 2 * odd.count(0) > len(odd) and 2 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 2 * odd.count(0) < len(odd):
        return "utf-16-be"
    return "utf-8"


def decode(content: bytes) -> tuple[str, bool]:
    """Return the text, and whether its code page is a guess."""
    encoding, is_guess = _encoding(content), False
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"byte {error.start + 1} is not valid {encoding.upper()}") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS)
        is_guess = True
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = text.translate(_PLAIN)
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "```" in text:
        text = _FENCE.sub("", text)
    text = text.rstrip("\x00\x1a")  # padding, and the end mark of DOS
    if control := _CONTROL.search(text):
        raise InputError(
            f"{place(text, control.start())}: a control character; "
            "this is not text, .npy or .xlsx, plain or packed"
        )
    return text, is_guess
