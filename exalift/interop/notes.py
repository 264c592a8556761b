"""Warnings that input may not mean what its author thinks: one of each kind for a whole matrix."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_OURS = ("exalift.", "contextlib")

_notes: ContextVar[dict[str, str] | None] = ContextVar("notes", default=None)


def note(kind: str, message: str) -> None:
    if (notes := _notes.get()) is None:
        _warn(message)
    else:
        notes.setdefault(kind, message)


def _warn(message: str) -> None:
    """Blame the caller's line, since Python shows a warning once for each place."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def gathered(tell: Callable[[str], object] = _warn) -> Iterator[None]:
    """Keep the first note of each kind, and tell them if the outermost such block succeeds."""
    if _notes.get() is not None:
        yield
        return
    notes: dict[str, str] = {}
    token = _notes.set(notes)
    try:
        yield
    finally:
        _notes.reset(token)
    for message in notes.values():
        tell(message)
