"""Equations and unknowns that `linsolve` is given as text. Importing this module loads SymPy."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import sympy

from exalift.core import Ring
from exalift.core.errors import InputError, excerpt
from exalift.interop.digits import IntegerMeaning, extension_under, respelling
from exalift.interop.notes import note
from exalift.interop.text_to_sympy import PI, sympy_expression
from exalift.text.equations import NotLinear, TextEquations, statements, unknown_names

_LISTS = (list, tuple, set, frozenset)


def without_text(
    system: Any, unknowns: Sequence[Any], ring: Ring | None, integers: IntegerMeaning
) -> tuple[Any, Sequence[Any], IntegerMeaning]:
    """Return both as SymPy's objects. A name means the caller's symbol of that name, if any.

    The last result is what the integers of these objects mean.
    """
    system = [system] if isinstance(system, str) else system
    system = list(system) if isinstance(system, Iterator) else system
    items = system if isinstance(system, _LISTS) else [system]
    given = unknowns[0] if len(unknowns) == 1 and isinstance(unknowns[0], _LISTS) else unknowns
    if str not in {*map(type, items), *map(type, given)}:
        return system, unknowns, integers
    objects = [x for x in (*items, *given) if isinstance(x, sympy.Basic | sympy.MatrixBase)]
    symbols = {symbol.name: symbol for x in objects for symbol in x.atoms(sympy.Symbol)}
    listed = [x for item in given for x in _named(item, symbols)]
    lines = [line for x in items if isinstance(x, str) for line in x.splitlines()]
    if not (texts := [text for line in lines for text in _equations_in(line)]):
        return system, [listed], integers
    others = [x for x in items if not isinstance(x, str)]
    if others and not listed:
        raise InputError("equations need their unknowns, unless all of them are text")
    if others and integers == "digits":
        raise InputError('with integers="digits", either all of the equations are text or none')
    constants, respell = None if ring is None else ring.generators, respelling(ring, integers)
    if integers == "digits" and extension_under(ring):
        integers = "residues"
    try:
        parsed = TextEquations(
            texts, list(map(str, listed)), lambda i: f"equation {i + 1}", constants, respell
        )
    except NotLinear as error:
        advice = "" if listed else "; if some names are parameters, list the unknowns"
        raise InputError(f"{error}{advice}") from None
    for message in parsed.notes:
        note(message, message)
    listed = listed or list(map(sympy.Symbol, parsed.unknowns))
    symbols |= {str(x): x for x in listed}
    read = [sympy_expression(node, symbols) for node in parsed.equations]
    if any(e.has(sympy.Function, sympy.pi) for e in read):
        read = [sympy_expression(node, PI | symbols) for node in parsed.equations]
    return [*read, *others], [listed], integers


def _equations_in(line: str) -> list[str]:
    """An expression may stand for an equation, but not the 000 of `x = 1,000`."""
    texts = statements(line.partition("#")[0])
    if len(texts) > 1 and any("=" in text for text in texts):
        for text in texts:
            if "=" not in text:
                raise InputError(
                    f"{excerpt(text)} in {excerpt(line.strip())} is no equation; "
                    "a comma separates equations, so write numbers without one"
                )
    return texts


def _named(item: object, symbols: dict[str, sympy.Expr]) -> Collection[object]:
    if not isinstance(item, str):
        return [item]
    return [symbols.get(name, sympy.Symbol(name)) for name in unknown_names(item)]
