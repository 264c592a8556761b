"""The structure of bracketed lists, in any language. Their entries are left as text."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import accumulate
from typing import NoReturn

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.context import place

_CLOSING = {"[": "]", "{": "}", "(": ")"}
_STRING = r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_COMMENT = re.compile(
    rf"({_STRING})|#.*|//.*|\\\\.*|^[ \t]*+%(?!(?:i|e|pi)\b).*"
    r"|\(\*(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)",
    re.MULTILINE,
)
_MARK = re.compile(rf"{_STRING}|[][{{}}(),;]")
#: The inside of a list that can be split at every comma.
_FLAT = re.compile(r"""(?:[^][{}();"']++|\([^][{}(),;"']*+\)|"[^][{},;"\\]*+")*+""")
SPACE = re.compile(r"(?:\s|\\\n)*+")
#: A call, holding a list, holding lists.
_DEEPEST = 3


def without_comments(text: str) -> str:
    """Put spaces in place of comments, so that everything else keeps its line and column."""
    if not any(mark in text for mark in ("#", "//", "\\\\", "%", "(*", "/*")):
        return text
    return _COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)


class Group:
    """What stands between a bracket at `start` and its partner before `end`."""

    def __init__(self, text: str, start: int, depth: int = 1) -> None:
        self.text, self.start, self.bracket = text, start, text[start]
        #: The numbers of the items that follow a semicolon.
        self.breaks: list[int] = []
        #: The inside, if it is only entries and commas.
        self.flat: str | None = None
        if depth > _DEEPEST:
            opening = re.compile(r"[\[{\s]*").match(text, start)
            run = len("".join(opening[0].split())) if opening else 1
            check_limit("nesting", depth - 1 + run, "the depth of nesting")
            self.fail(start, "the lists are nested too deep for a matrix")
        stop = skip(_FLAT, text, start + 1)
        if text.startswith(_CLOSING[self.bracket], stop):
            self.flat, self.end = text[start + 1 : stop], stop + 1
        else:
            self._scan(depth)

    def fail(self, offset: int, problem: str) -> NoReturn:
        raise InputError(f"{place(self.text, offset)}: {problem}")

    @cached_property
    def items(self) -> list[str | Group]:
        """A comma may follow the last item."""
        items = list(map(str.strip, (self.flat or "").replace("\\\n", "").split(",")))
        return [*(items if items[-1] else items[:-1])]

    @cached_property
    def offsets(self) -> list[int]:
        lengths = (len(item) + 1 for item in (self.flat or "").split(","))
        return [skip(SPACE, self.text, at) for at in accumulate(lengths, initial=self.start + 1)]

    def _scan(self, depth: int) -> None:
        text, at = self.text, self.start
        self.items, self.offsets = [], []
        while True:
            self.offsets.append(at := skip(SPACE, text, at + 1))
            if text.startswith(("[", "{"), at):
                self.items.append(inner := Group(text, at, depth + 1))
                at = skip(SPACE, text, inner.end)
                if text.startswith("[", at):  # NumPy prints no commas
                    at -= 1
                    continue
            else:
                stop = self._end_of_entry(at)
                self.items.append(text[at:stop].replace("\\\n", "").strip())
                at = stop
            if at == len(text):
                self.fail(self.start, f"this {self.bracket} is never closed")
            if text[at] == _CLOSING[self.bracket]:
                break
            if text[at] not in ",;":
                self.fail(at, f"unexpected {excerpt(text[at])}")
            if text[at] == ";":
                self.breaks.append(len(self.items))
        if not self.items[-1]:
            self.items.pop()
        self.end = at + 1

    def _end_of_entry(self, start: int) -> int:
        depth = 0
        for mark in _MARK.finditer(self.text, start):
            if mark[0] in _CLOSING:
                depth += 1
            elif depth == 0 and mark[0] in ",;)]}":
                return mark.start()
            elif mark[0] in ")]}":
                depth -= 1
        return self.fail(start if depth else self.start, "a bracket is never closed")


def skip(pattern: re.Pattern[str], text: str, start: int) -> int:
    """Return where a match that begins at `start` ends, or `start` if there is none."""
    found = pattern.match(text, start)
    return found.end() if found else start
