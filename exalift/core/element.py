"""What an entry of a matrix must offer, and the type variables that stand for one."""

from __future__ import annotations

from typing import Any, Protocol, Self

from typing_extensions import TypeVar


class Element(Protocol):
    """An immutable member of a ring. It also has `==`, `hash` and `str`."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=Element, default=Any)
F = TypeVar("F", bound=Element, default=Any)


class Polynomial(Element, Protocol[E]):
    """An element of K[x], or of an extension of K, with coefficients of type E."""

    def coeffs(self) -> list[E]:
        """Return the coefficients, lowest degree first, without trailing zeros."""

    def degree(self) -> int:
        """Return the degree, which is -1 for zero."""
