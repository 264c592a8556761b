"""SymPy in and out. SymPy itself is loaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from exalift.api.request import Options
from exalift.domains.names import domain as named_domain

if TYPE_CHECKING:
    import sympy


def to_sympy(value: object) -> Any:
    """Return a matrix, a solution, an element or a list of them as SymPy objects.

    Symbols that came from SymPy go back as the same objects, with their assumptions.
    """
    from exalift.interop.to_sympy import to_sympy as convert

    return convert(value)


def linsolve(equations: object, *unknowns: object, **options: Unpack[Options]) -> sympy.Set:
    """Solve linear equations, and return the set that `sympy.linsolve` returns.

    `equations` is a list of expressions, `Eq` or texts like `"2x + 3y = 5"`, a pair `(A, b)`, or an
    augmented matrix. The unknowns, symbols or names, come in one list or one by one. A matrix needs
    none, and text then takes its names in the order of their appearance. The result is empty, or
    holds one tuple in which the free unknowns stand for themselves. A nonlinear term is an
    InputError.
    """
    from exalift.api.solution_set import solution_set
    from exalift.interop.text_equations import without_text

    given, integers = options.get("domain"), options.get("integers")
    ring = None if given is None else named_domain(given)
    system, names, options["integers"] = without_text(equations, unknowns, ring, integers)
    return solution_set(system, names, **options)
