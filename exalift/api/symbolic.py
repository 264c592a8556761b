"""SymPy in and out. SymPy itself is loaded on first use."""

from __future__ import annotations

from typing import Any

from exalift.core.services import service


def to_sympy(value: object) -> Any:
    """Return a matrix, a solution, an element or a list of them as SymPy objects."""
    return service("to_sympy")(value)
