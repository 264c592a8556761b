"""The command as a process: its signals, its messages and its exit status."""

from __future__ import annotations

import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import exalift as el
from exalift.cli.arguments import parser
from exalift.cli.commands import COMMANDS, Job
from exalift.cli.terminal import Terminal
from exalift.interop.dask import connect

NO_ANSWER, REFUSED, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141
_BOTH_FORMS = re.compile(r"(--[\w-]+(?: \S+)?) \((?:exalift\.limits\(\S+\)|\w+=\S+)\)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. No failure ends in a traceback."""
    with _ended_by_interrupt(), Terminal() as terminal, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: terminal.say(f"note: {_in_flags(message)}")
        try:
            status = _run(argv, terminal)
            sys.stdout.flush()
            return status
        except el.SingularMatrix:
            terminal.say("the matrix is singular, so it has no inverse")
            return NO_ANSWER
        except KeyboardInterrupt:
            return INTERRUPTED
        except BrokenPipeError:
            _discard_output()
            return BROKEN_PIPE
        except Exception as error:
            terminal.say(f"error: {_explain(error)}")
            try:
                sys.stdout.flush()
            except (OSError, AttributeError):
                _discard_output()
            return REFUSED


def _run(argv: Sequence[str] | None, terminal: Terminal) -> int:
    try:
        arguments = parser().parse_args(argv)
    except SystemExit as stop:
        return REFUSED if stop.code else 0
    with ExitStack() as stack:
        stack.enter_context(el.limits(**dict(arguments.limit)))
        client = stack.enter_context(connect(arguments.scheduler)) if arguments.scheduler else None
        try:
            COMMANDS[arguments.command](Job(arguments, terminal, client))
        except el.InconsistentSystem:
            return NO_ANSWER
    return 0


def _in_flags(message: object) -> str:
    """Name options as the command does. Where a message has both forms, drop Python's."""
    text = _BOTH_FORMS.sub(r"\1", str(message))
    text = re.sub(r"(?:exalift|el)\.limits\((\w+)=\.\.\.\)", r"--limit \1=...", text)
    text = re.sub(r'\b(floats|integers|method|domain|format)="([^"]*)"', r"--\1 \2", text)
    return re.sub(r"\b(floats|integers|method|domain|format|seed)=(?=[\s,.;]|$)", r"--\1", text)


def _explain(error: Exception) -> str:
    if isinstance(error, el.ExaliftError):
        return _in_flags(error)
    if isinstance(error, MemoryError):
        return "the work is past the limit of this machine's memory"
    if isinstance(error, RecursionError):
        return "the input is nested past the limit of Python's stack"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"an unexpected {type(error).__name__}: {str(error)[:500]}"


def _discard_output() -> None:
    """Python flushes standard output as it exits, and would report the same failure again."""
    if (stream := sys.__stdout__) is not None and stream is sys.stdout:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _ended_by_interrupt() -> Iterator[None]:
    """Let the system end the process on Ctrl-C. Python's handler would wait for a native call."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
