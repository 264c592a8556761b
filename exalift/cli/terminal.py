"""The standard streams: results on one, and messages and the progress bar on the other."""

from __future__ import annotations

import codecs
import io
import os
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Self

#: Seconds of work before the bar appears, and between its updates.
DELAY, INTERVAL = 1.0, 0.1
_BAR_WIDTH = 24

_PLAIN = {"×": "x", "·": "*", "≠": "!=", "µ": "u", "…": "...", "−": "-", "≤": "<=", "≥": ">="}


def _respell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in characters), error.end


class Terminal:
    """While it is open, a thread draws the latest progress, if standard error is a terminal."""

    def __init__(self) -> None:
        self._state: tuple[str, int, int | None] = ("reading", 0, None)
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._painter = threading.Thread(target=self._paint, name="exalift-progress", daemon=True)
        self._drawn = 0

    def __enter__(self) -> Self:
        codecs.register_error("exalift", _respell)
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="exalift")
        return self

    def __exit__(self, *_: object) -> None:
        self._remove_bar()

    def start_bar(self) -> None:
        if sys.stderr is not None and sys.stderr.isatty() and self._painter.ident is None:
            self._painter.start()

    def progress(self, stage: str, done: int = 0, total: int | None = None) -> None:
        self._state = stage, done, total

    def say(self, message: str) -> None:
        with self._lock:
            self._draw("")
            _to_stderr(f"exalift: {message}\n")

    def show(self, lines: Iterable[str], *, aside: bool = False) -> None:
        """Print a result; or, `aside`, what must not mix with one that a program will read."""
        self._remove_bar()
        for line in lines:
            print(line, file=sys.stderr if aside else sys.stdout)

    def _remove_bar(self) -> None:
        self._closing.set()
        if self._painter.is_alive():
            self._painter.join()
        self._draw("")

    def _paint(self) -> None:
        start, pause = time.monotonic(), DELAY
        while not self._closing.wait(pause):
            with self._lock:
                self._draw(_bar(*self._state, time.monotonic() - start)[: _columns() - 1])
            pause = INTERVAL

    def _draw(self, text: str) -> None:
        if text or self._drawn:
            _to_stderr("\r" + text.ljust(self._drawn) + ("" if text else "\r"))
        self._drawn = len(text)


def _to_stderr(text: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def _bar(stage: str, done: int, total: int | None, seconds: float) -> str:
    clock = f"{int(seconds) // 60}:{int(seconds) % 60:02}"
    if not total:
        return f"{stage} {done:,} {clock}" if done else f"{stage} {clock}"
    share = min(1.0, done / total)
    return f"{stage} [{'#' * int(share * _BAR_WIDTH):{_BAR_WIDTH}}] {share:4.0%} {clock}"
