"""Which library a value comes from. Its converter loads only on meeting one."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

if TYPE_CHECKING:
    from exalift.core import Ring
    from exalift.core.matrix import Shape
    from exalift.domains.values import Value
    from exalift.interop.floats import Floats
    from exalift.kernels.arrays import Array
    from exalift.text.expression import Expression

_CONVERTERS = {
    "sympy": "from_sympy",
    "flint": "flint_types",
    "sage": "from_sage",
    "mpmath": "from_mpmath",
    "galois": "from_galois",
}


class Listed(NamedTuple):
    """A matrix taken apart: all its entries row by row, or those at some places."""

    entries: list[Any] | Array
    shape: Shape
    #: The domain that it had, or None if that is to be inferred.
    domain: Ring | None = None
    places: list[tuple[int, int]] | Array | None = None
    #: Whether its integers stand for elements by their digits, whatever the caller's do.
    has_digits: bool = False


class Converter(Protocol):
    """A module for one library. Each function returns None for an object of another kind."""

    def scalar(self, value: Any, floats: Floats, /) -> Expression | Value | None: ...

    def matrix(self, source: Any, /) -> Listed | None: ...

    def domain(self, source: Any, /) -> Ring | None: ...


def converter(value: object) -> Converter | None:
    kind: Any = type(value)
    return _converter(kind)


@cache
def _converter(kind: type) -> Converter | None:
    for ancestor in kind.__mro__:
        if name := _CONVERTERS.get(str(ancestor.__module__).partition(".")[0]):
            return cast(Converter, import_module(f"exalift.interop.{name}"))
    return None


def foreign_domain(source: object) -> Ring | None:
    """Return the domain that stands for one of SymPy, python-flint or Sage."""
    library = converter(source)
    return library.domain(source) if library else None
