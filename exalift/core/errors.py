"""The errors that exalift raises."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exalift.core.matrix import Matrix


class ExaliftError(Exception):
    """The base of all errors of exalift."""


class InputError(ExaliftError, ValueError):
    """Input that cannot be used. The message names the cause and the place."""


class NotInDomain(InputError):
    """A value, such as an inexact quotient, that does not lie in the domain asked for."""


class MaybeDependent(InputError):
    """Something is proved neither zero nor nonzero. The message names the functions in it."""


class LimitExceeded(ExaliftError):
    """Input or work past a limit that `exalift.limits` can raise."""


class TooManyTerms(LimitExceeded):
    """An expansion is past the limit `terms`."""


class NoMethod(ExaliftError):
    """No method, or not the one named, can do the task. The message gives each reason."""


class WrongMethod(NoMethod, InputError):
    """The method named does not serve the task, for any input."""


class SingularMatrix(ExaliftError):
    """The matrix is proved to have no inverse."""


class Unlucky(ExaliftError):
    """A is probably singular, and the problem's option `may_give_up` spared the proof."""


class WrongResult(ExaliftError):
    """A plugin or a domain gave a result that failed its check. The message names it."""


class InconsistentSystem(ExaliftError):
    """A x = b has no solution. `certificate` is a row y with y A = 0 and y b != 0."""

    def __init__(self, certificate: Matrix) -> None:
        super().__init__(certificate)
        self.certificate = certificate

    def __str__(self) -> str:
        return "the system has no solution: the row y in .certificate has y·A = 0 and y·b ≠ 0"


def excerpt(value: object, width: int = 40) -> str:
    """Quote input in a message, however long it is."""
    try:
        text = value if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):  # past Python's limit on digits, or on nesting
        text = f"<a long {type(value).__name__}>"
    return repr(text if len(text) <= width else text[: width - 3] + "...")
