"""Limits on input, which stop it before anything large is allocated."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from exalift.core.errors import InputError, LimitExceeded, TooManyTerms

DEFAULTS = {
    "dimension": 10**7,  # rows, or columns
    "entries": 10**9,  # numbers that one dense matrix stores, coefficients included
    "degree": 10**6,
    "exponent": 10**8,
    "digits": 10**7,  # of one number
    "expansion": 10**9,  # digits in all the coefficients of one entry
    "terms": 4 * 10**6,  # of polynomials in several symbols, held at once
    "order": 10**5,  # of a root of unity
    "nesting": 100,
    "file_bytes": 2**30,  # after unpacking
    "lines": 3 * 10**7,  # of a text file, or cells of a sheet; each takes some hundred bytes
    "memory": 0,  # bytes that a plan may need; 0 stands for the machine's memory
}

_current: ContextVar[dict[str, int]] = ContextVar("limits", default=DEFAULTS)


def limit(name: str) -> int:
    """Return the limit that is in force."""
    return _current.get()[name]


def are_default() -> bool:
    """Tell whether no `limits` block is in force."""
    return _current.get() is DEFAULTS


def check_limit(name: str, value: float, what: str) -> None:
    """Raise LimitExceeded if `value`, the measure of `what`, is past the limit `name`."""
    if value > limit(name):
        shown = f"{value:,.0f}" if value < 10**18 else "over 10^18"
        raise LimitExceeded(
            f"{what} is {shown}, past the limit of {limit(name):,}; "
            f"--limit {name}=... (exalift.limits({name}=...)) raises it"
        )


def check_terms(count: float) -> None:
    if count > limit("terms"):
        raise TooManyTerms(
            f"the expanded answer needs more terms than the limit of {limit('terms'):,}; "
            "expand=False (--no-expand) leaves it unexpanded, and --limit terms=... "
            "(exalift.limits(terms=...)) raises the limit"
        )


@contextmanager
def limits(**values: int) -> Iterator[None]:
    """Change limits for this thread or task, inside a `with` block."""
    for name, value in values.items():
        if name not in DEFAULTS:
            raise InputError(f"there is no limit {name!r}; there are: {', '.join(DEFAULTS)}")
        if not isinstance(value, int) or value < 0:
            raise InputError(f"the limit {name!r} must be a whole number, and not negative")
    token = _current.set({**_current.get(), **values})
    try:
        yield
    finally:
        _current.reset(token)
