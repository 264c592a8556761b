"""Operands and the solution set of `expand=False`. Importing this module loads SymPy."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import add, mul
from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from exalift.core import Matrix
from exalift.domains.unexpanded.ring import FORMULAS, Formula

#: What has one of these is read in the usual way, which gives floats their meaning, or refuses.
_INEXACT = (sympy.Float, sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.Order, sympy.Lambda)


def left_as_given(source: Any) -> Any:
    """Turn SymPy's entries into formulas, so that reading them multiplies nothing out."""
    if isinstance(source, sympy.Matrix | sympy.ImmutableMatrix) and len(source):
        return left_as_given(source.tolist())
    if type(source) in (list, tuple):
        return list(map(left_as_given, source))
    if isinstance(source, sympy.Expr) and not source.is_Rational and source.is_commutative:
        return source if source.is_Matrix or source.has(*_INEXACT) else FORMULAS.of(source)
    return source


def _as_formulas(expressions: Iterable[sympy.Expr]) -> list[Formula]:
    """Find the shared sums and products in SymPy's expressions, visiting each of them once."""
    known: dict[int, Formula] = {}
    roots = list(expressions)
    pending = list(roots)
    while pending:
        e = pending[-1]
        is_power = e.is_Pow and e.exp.is_Integer and not e.base.is_Atom
        parts = [e.base] if is_power else e.args if e.is_Add or e.is_Mul else ()
        if id(e) not in known and (missing := [part for part in parts if id(part) not in known]):
            pending += missing
            continue
        if id(pending.pop()) in known:
            continue
        values = [known[id(part)] for part in parts]
        if is_power:
            known[id(e)] = values[0] ** int(e.exp)
        else:
            known[id(e)] = reduce(add if e.is_Add else mul, values) if parts else FORMULAS.of(e)
    return [known[id(e)] for e in roots]


class NestedSet(sympy.FiniteSet):  # type: ignore[misc]
    """The set of one tuple of nested expressions, which SymPy's own would walk as a tree."""

    def __new__(cls, values: sympy.Tuple, **_: object) -> NestedSet:
        made: NestedSet = sympy.Basic.__new__(cls, values)
        made._args_set = {values}
        return made

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        values = _as_formulas(self.args[0])
        return _restore, (FORMULAS.blocks.pack(values, (len(values), 1)),)

    def _sympystr(self, printer: object) -> str:
        lines, texts = FORMULAS.listing(_as_formulas(self.args[0]))
        return "\n".join([*lines, f"{{({', '.join(texts)}{',' * (len(texts) == 1)})}}"])

    _sympyrepr = _sympystr

    def _pretty(self, printer: object) -> prettyForm:
        return prettyForm(self._sympystr(printer))

    def _latex(self, printer: object) -> str:
        lines = self._sympystr(printer).splitlines()
        return (
            r"\begin{array}{l}" + r" \\ ".join(rf"\verb|{line}|" for line in lines) + r"\end{array}"
        )

    def _repr_latex_(self) -> None:
        """A notebook shows the text."""


def _restore(values: Matrix) -> NestedSet:
    """Stored pickles call this by name."""
    return NestedSet(sympy.Tuple(*map(FORMULAS.to_sympy, values.entries())))
