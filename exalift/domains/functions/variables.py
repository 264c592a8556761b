"""The variables in which some functions are written, and the value of an expression in them."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn, cast

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_poly

from exalift.core import NotInDomain, hooks
from exalift.core.errors import excerpt
from exalift.domains.fractions import Ratio
from exalift.domains.functions.atoms import Atom, I, Root, Wave, expanded, in_atoms
from exalift.domains.functions.survey import Survey
from exalift.domains.functions.tower import Tower
from exalift.domains.multivariate.generic import MultiPoly
from exalift.domains.multivariate.ring import FlintMultivariate
from exalift.domains.rationals.ring import QQ
from exalift.domains.symbolic.independence import is_algebraic, stays_apart
from exalift.domains.symbolic.radicals import radical_field
from exalift.text.expression import Expression, Power, Sum, Symbol, children, in_pairs

if TYPE_CHECKING:
    from exalift.domains.functions.ring import FunctionField

_FEW_TERMS = 8
#: A basis angle, and whether it is circular.
_Angle = tuple[bool, sympy.Expr]


def _functions_for(is_circular: bool, used: set[str]) -> tuple[str, ...]:
    """Keep to the caller's kind of function. Of a pair, the first is the one never squared."""
    if "exp" in used or (len(used) == 1 and used <= {"cis", "tan", "tanh"}):
        return ("exp",) if "exp" in used else tuple(used)
    sine, cosine = ("sin", "cos") if is_circular else ("sinh", "cosh")
    return (sine, cosine) if used == {cosine} else (cosine, sine)


def _meaning(function: str, angle: sympy.Expr) -> sympy.Expr:
    if function not in ("exp", "cis"):
        return getattr(sympy, function)(angle)
    factors = []
    for term in sympy.Add.make_args(angle):
        parts = [sympy.I] * (function == "cis") + list(sympy.Mul.make_args(term))
        logarithm = next((f for f in parts if isinstance(f, sympy.log)), None)
        if logarithm is not None:
            parts.remove(logarithm)
        factors.append(
            sympy.Pow(sympy.E if logarithm is None else logarithm.args[0], sympy.Mul(*parts))
        )
    return sympy.Mul(*factors)


class Variables:
    """In FLINT's order: roots from the outermost, waves, other atoms, and a primitive element."""

    def __init__(self, generators: Sequence[sympy.Expr]) -> None:
        self._survey = survey = Survey(generators)
        self._functions = {
            angle: _functions_for(angle[0], used) for angle, used in survey.uses.items()
        }
        waves = [Wave(f, angle[1]) for angle, names in self._functions.items() for f in names]
        atoms = [*reversed(survey.roots), *waves, *survey.free]
        self._places: dict[Atom, int] = {atom: place for place, atom in enumerate(atoms)}
        meanings = [
            *(
                Root(a.radicand, k).meaning if isinstance(a, Root) else a
                for a, k in reversed(survey.roots.items())
            ),
            *(_meaning(wave.function, wave.argument) for wave in waves),
            *survey.free.values(),
            sympy.S.One if survey.ground is None else survey.ground.symbol,
        ]
        #: What each variable stands for. Those that stand for 1 are not used.
        self.meanings: tuple[sympy.Expr, ...] = (*meanings, *[sympy.S.One] * (not atoms))
        names = tuple(f"g{place}" for place in range(len(self.meanings)))
        self.cover = cast(FlintMultivariate, hooks.provider.free_polynomials(QQ, names))
        self.tower, self._last = Tower(self.cover.context), len(atoms)
        self._known: dict[Atom, Ratio] = {}

    @property
    def are_numbers(self) -> bool:
        return self.tower.numbers >= set(self._places.values())

    def relate(self, field: FunctionField) -> None:
        """Build the tower from below. Each radicand is read with the relations found so far."""
        self._field, survey, tower = field, self._survey, self.tower
        if survey.ground is not None:
            tower.add_number(self._last, fmpq_poly(survey.ground.polynomial))
        for (is_circular, angle), names in self._functions.items():
            if len(names) == 2:
                first, second = (self._places[Wave(name, angle)] for name in names)
                square = tower.context.gen(second) ** 2
                other = 1 - square if is_circular else square + (1 if names[0] == "cosh" else -1)
                tower.add_root(first, 2, other)
        for atom, index in survey.roots.items():
            self._add_root(atom, index)

    def _add_root(self, atom: Atom, index: int) -> None:
        """For r^k = a / b the variable is b r, whose relation is monic."""
        place, survey = self._places[atom], self._survey
        u = self.read(atom.radicand if isinstance(atom, Root) else survey.squares[atom])
        if u in (0, 1):
            self._known[atom] = u
            return
        a, b = u.numerator, u.denominator
        is_new = isinstance(atom, Root) and survey.is_independent_radical(
            Root(atom.radicand, index)
        )
        self.tower.add_root(place, index, (a * b ** (index - 1)).rep, is_new)
        meaning = self.meanings[place] * self.expression(b.rep)
        self.meanings = (*self.meanings[:place], meaning, *self.meanings[place + 1 :])
        self._known[atom] = self._variable(atom) / self._field.fraction(b)

    def _variable(self, atom: Atom) -> Ratio:
        return self._field.of_polynomial(self.tower.context.gen(self._places[atom]))

    @cached_property
    def _in_meanings(self) -> FlintMultivariate:
        """The same polynomials under other names, for their quick way to SymPy."""
        return FlintMultivariate(QQ, tuple(x if stays_apart(x) else "_" for x in self.meanings))

    def expression(self, a: fmpq_mpoly) -> sympy.Expr:
        used = [(i, self.meanings[i]) for i, degree in enumerate(a.degrees()) if degree > 0]
        if len(a) > _FEW_TERMS and all(stays_apart(x) for _, x in used):
            return hooks.provider.to_sympy(MultiPoly(self._in_meanings, a))
        terms = []
        for exponents, c in a.terms():
            factors = [x ** int(exponents[i]) for i, x in used if exponents[i] and i != self._last]
            for number in self._number(c, int(exponents[self._last])):
                terms.append(sympy.Mul(number, *factors))
        return sympy.Add(*terms)

    def _number(self, c: fmpq, exponent: int) -> Sequence[sympy.Expr]:
        """Return the terms of c times a power of the primitive element."""
        if not exponent or (ground := self._survey.ground) is None:
            return [sympy.Rational(int(c.p), int(c.q))]
        value = ground.to_sympy(ground.from_coefficients([*[0] * exponent, c]))
        return cast("Sequence[sympy.Expr]", sympy.Add.make_args(value))

    def read(self, e: sympy.Expr) -> Ratio:
        return self._evaluated(in_atoms(e))

    def _evaluated(self, node: Expression) -> Ratio:
        if isinstance(node, fmpq):
            return self._field.from_rational(node)
        if isinstance(node, Symbol):
            if node.key not in self._known:
                self._known[node.key] = self._atom(node.key)
            return self._known[node.key]
        parts = map(self._evaluated, children(cast(Sum, node)))
        if isinstance(node, Power):
            return next(parts) ** node.exponent
        return in_pairs(operator.add if isinstance(node, Sum) else operator.mul, parts)

    def _atom(self, atom: Atom) -> Ratio:
        survey = self._survey
        if isinstance(atom, Wave):
            return self._wave(atom)
        if isinstance(atom, Root):
            root = Root(atom.radicand, 0)
            if root in survey.roots and survey.roots[root] % atom.index == 0:
                return self._known[root] ** (survey.roots[root] // atom.index)
            atom = atom.meaning
        if survey.ground is not None and is_algebraic(atom):
            own = survey.ground if atom in survey.ground.generators else radical_field([atom])
            number = own.generators[atom]
            number = number if own is survey.ground else own.express(number, survey.ground)
            theta, zero = self.tower.context.gen(self._last), self.tower.one * 0
            return self._field.of_polynomial(
                sum((c * theta**j for j, c in enumerate(number.coeffs())), zero)
            )
        is_conjugate = isinstance(atom, sympy.conjugate)
        if (z := atom.args[0] if is_conjugate else atom) in survey.in_parts:
            return self.read(sympy.re(z) + (-1 if is_conjugate else 1) * sympy.I * sympy.im(z))
        if expanded(atom) not in survey.free:
            self._lacks(atom)
        return self._variable(expanded(atom))

    def _lacks(self, e: sympy.Expr) -> NoReturn:
        raise NotInDomain(f"{excerpt(e)} is not in {self._field}")

    def _wave(self, wave: Wave) -> Ratio:
        """Add up multiples of the basis angles, as points (c, s) on a circle or a hyperbola."""
        is_circular, name, one = wave.is_circular, wave.function[:3], self._field.one
        multiples = self._survey.angles[is_circular].multiples(wave.argument)
        kinds = [self._functions.get((is_circular, angle), ()) for angle in multiples or ()]
        if multiples is None or (name != "tan" and {("tan",), ("tanh",)} & set(kinds)):
            self._lacks(_meaning(wave.function, wave.argument))
        if name in ("exp", "cis"):
            powers = (self._exponential((is_circular, u)) ** k for u, k in multiples.items())
            return math.prod(powers, start=one)
        c, s = one, self._field.zero
        for angle, count in multiples.items():
            x, y = self._pair((is_circular, angle))
            y = y if count > 0 else -y
            for _ in range(abs(count)):
                c, s = c * x - s * y if is_circular else c * x + s * y, s * x + c * y
        return s / c if name == "tan" else s if name == "sin" else c

    def _unit(self, angle: _Angle) -> Ratio:
        return self.read(I.meaning) if angle[0] else self._field.one

    def _exponential(self, angle: _Angle) -> Ratio:
        if (name := self._functions[angle][0]) in ("exp", "cis"):
            return self._variable(Wave(name, angle[1]))
        c, s = self._pair(angle)
        return c + self._unit(angle) * s

    def _pair(self, angle: _Angle) -> tuple[Ratio, Ratio]:
        """Return the cosine and the sine, or where only tangents occur, 1 and their quotient."""
        values = {name[:3]: self._variable(Wave(name, angle[1])) for name in self._functions[angle]}
        if "tan" in values:
            return self._field.one, values["tan"]
        if "sin" in values:
            return values["cos"], values["sin"]
        z = self._exponential(angle)
        return (z + 1 / z) / 2, (z - 1 / z) / (2 * self._unit(angle))
