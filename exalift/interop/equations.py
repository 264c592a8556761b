"""Linear equations in each form that `sympy.linsolve` takes. Importing this module loads SymPy."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import sympy

from exalift.core.errors import InputError, excerpt
from exalift.interop import containers
from exalift.interop.foreign import converter
from exalift.interop.matrices import as_matrix
from exalift.interop.to_sympy import to_sympy


def _is_matrix(source: object) -> bool:
    return len(containers.stated_shape(source) or ()) == 2


def _sympy_matrix(source: Any) -> sympy.MatrixBase:
    """Floats stay floats, until `floats=` gives them their meaning."""
    if isinstance(source, sympy.MatrixBase):
        return source
    if _is_matrix(source) and (converter(source) or hasattr(source, "tocoo")):
        source = as_matrix(source)
    if hasattr(source, "to_sympy"):
        return to_sympy(source)
    entries, shape, _, _, _ = containers.listed(source)
    flat = entries.flat if isinstance(entries, np.ndarray) else entries
    convert = (sympy.Float(a) if isinstance(a, float | np.floating) else to_sympy(a) for a in flat)
    return sympy.Matrix(*shape, list(convert))


class Equations:
    """The terms of equations `... = 0`, where the last column holds the constants."""

    def __init__(self, system: Any, unknowns: Sequence[Any]) -> None:
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.coefficients: list[sympy.Expr] = []
        #: The names for free unknowns, if the caller gave none.
        self.spare_names: Iterator[sympy.Symbol] | None = None
        given: Any = unknowns
        if len(unknowns) == 1 and not isinstance(unknowns[0], sympy.Expr | str):
            given = unknowns[0]
        elif len(unknowns) == 1 and isinstance(unknowns[0], sympy.MatrixBase):
            given = unknowns[0].flat()
        if not (isinstance(given, Iterable) or hasattr(given, "__len__")):
            raise InputError(f"the unknowns must be symbols, not {excerpt(given)}")
        if _is_matrix(system):
            self._read_matrix(_sympy_matrix(system), given)
            return
        is_single = isinstance(system, sympy.Expr | sympy.Poly | sympy.logic.boolalg.Boolean | str)
        system = list(system) if isinstance(system, Iterable) and not is_single else [system]
        if len(system) == 2 and _is_matrix(system[0]):
            A, b = map(_sympy_matrix, system)
            if len(b) != A.rows or min(b.shape) > 1:
                raise InputError(f"the right-hand side must be a column of {A.rows} entries")
            self._read_matrix(A.row_join(b.reshape(A.rows, 1)), given)
        else:
            self._read_equations(system, given)

    def _set_unknowns(self, given: Iterable[Any]) -> None:
        self.unknowns = list(given)
        for x in self.unknowns:
            if not isinstance(x, sympy.Expr) or x.is_Add or x.is_Mul or x.is_Number:
                raise InputError(f"an unknown must be a SymPy symbol, not {excerpt(x)}")
        self._column = {x: j for j, x in enumerate(self.unknowns)}
        self._set = set(self._column)
        if len(self._column) < len(self.unknowns):
            twice = next(x for j, x in enumerate(self.unknowns) if self._column[x] != j)
            raise InputError(f"duplicate symbols given: {excerpt(twice)}")

    def _read_matrix(self, M: sympy.MatrixBase, given: Any) -> None:
        """Read the augmented matrix [A | b]."""
        n = max(M.cols - 1, 0)
        if M.cols == 1:
            self._read_equations(M.flat(), given)
            return
        self._set_unknowns(itertools.islice(given, n) if isinstance(given, Iterator) else given)
        if not self.unknowns:
            taken, name = {x.name.rstrip("0123456789") for x in M.atoms(sympy.Symbol)}, "tau"
            while name in taken:
                name += "0"
                taken |= {name} if M.has(sympy.Symbol(f"{name}0")) else set()
            self.spare_names = sympy.numbered_symbols(name)
            self._set_unknowns(sympy.Dummy() for _ in range(n))
        if len(self.unknowns) != n:
            raise InputError(f"the matrix is for {n} unknowns, but {len(self.unknowns)} are given")
        self.count = M.rows if M.cols else 0
        for (i, j), c in M.todok().items():
            if c.has_xfree(self._set):
                raise InputError(
                    f"row {i + 1} is not linear: its entry {excerpt(c)} has an unknown"
                )
            self._note(i, j, -c if j == n else c)

    def _read_equations(self, system: list[Any], given: Any) -> None:
        self.count = len(system)
        self._set_unknowns([] if isinstance(given, Iterator) else given)
        if system and not self.unknowns:
            raise InputError("equations need their unknowns, as a list of symbols")
        for i, equation in enumerate(system):
            for e, sign in self._sides(equation, i):
                self._collect(i, e, sign)

    def _sides(self, equation: Any, i: int) -> Iterable[tuple[sympy.Expr, sympy.Expr]]:
        one = sympy.S.One
        if type(equation) is sympy.Add:
            return [(equation, one)]
        if isinstance(equation, bool | sympy.logic.boolalg.BooleanAtom):
            return [] if equation else [(one, one)]
        if isinstance(equation, sympy.Equality):
            sides = [(equation.lhs, one), (equation.rhs, sympy.S.NegativeOne)]
        elif isinstance(equation, sympy.Poly):
            if equation.domain.is_FiniteField:
                raise InputError(f"equation {i + 1} is modulo a prime; use exalift.solve for that")
            sides = [(equation.as_expr(), one)]
        else:
            sides = [
                (sympy.Float(equation) if type(equation) is float else to_sympy(equation), one)
            ]
        if not all(isinstance(e, sympy.Expr) and not e.is_Matrix for e, _ in sides):
            raise InputError(f"equation {i + 1}, {excerpt(equation)}, is no linear equation")
        return sides

    def _note(self, i: int, j: int, c: sympy.Expr) -> None:
        self.rows.append(i)
        self.columns.append(j)
        self.coefficients.append(c)

    def _collect(self, i: int, e: sympy.Expr, factor: sympy.Expr) -> None:
        """Add factor * e to equation i."""
        for term in sympy.Add.make_args(e):
            c, rest = term.as_coeff_Mul()
            c = c if factor is sympy.S.One else -c if factor is sympy.S.NegativeOne else c * factor
            if rest is sympy.S.One:
                self._note(i, len(self._column), c)
            elif (j := self._column.get(rest)) is not None:
                self._note(i, j, c)
            else:
                parts = sympy.sift(sympy.Mul.make_args(rest), lambda f: f.has_xfree(self._set))
                c, varying = sympy.Mul(c, *parts[False]), parts[True]
                if not varying:
                    self._note(i, len(self._column), c)
                elif len(varying) == 1 and (varying[0].is_Add or varying[0] in self._column):
                    self._collect(i, varying[0], c)
                else:
                    raise InputError(f"equation {i + 1} has the nonlinear term {excerpt(term)}")
