"""What some expressions hold: their angles, roots, numbers and other atoms."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import cast

import sympy
from flint import fmpz

from exalift.domains.functions.angles import Angles
from exalift.domains.functions.atoms import Atom, I, Root, Wave, expanded, in_atoms
from exalift.domains.symbolic.independence import is_algebraic, is_variable
from exalift.domains.symbolic.radicals import RadicalField, degree_guess, radical_field
from exalift.text.expression import Symbol, leaves

#: Up to this degree, numbers that are not all plain radicals get a primitive element.
_MOST_DEGREE = 64
#: Up to this degree plain radicals get one too, since matrices over it compute in arrays.
_FEW_RADICALS = 32
_PARTS = (sympy.re, sympy.im)


def _is_plain_radical(atom: Atom) -> bool:
    """Tell i, or a root of a positive integer."""
    return atom == I or (isinstance(atom, Root) and atom.radicand.is_Integer and atom.radicand > 0)


def atoms_of(e: sympy.Expr) -> Iterator[Atom]:
    return (cast(Symbol, leaf).key for leaf in leaves(in_atoms(e)))


def needs_a_tower(numbers: Iterable[sympy.Expr]) -> bool:
    """Tell whether a primitive element for these algebraic numbers would cost too much."""
    indices: dict[sympy.Expr, int] = defaultdict(lambda: 1)
    plain, others = list[sympy.Expr](), list[sympy.Expr]()
    for number in numbers:
        atoms = list(atoms_of(number))
        is_plain = all(map(_is_plain_radical, atoms))
        (plain if is_plain else others).append(number)
        for root in cast("list[Root]", atoms) if is_plain else ():
            indices[root.radicand] = math.lcm(indices[root.radicand], root.index)
    degree = min(
        math.prod(indices.values()), degree_guess(sympy.Tuple(*plain)) * indices[I.radicand]
    )
    return degree * degree_guess(sympy.Tuple(*others)) > (256 if others else _FEW_RADICALS)


class Survey:
    """The atoms of some expressions, sorted by what is known of them."""

    def __init__(self, expressions: Iterable[sympy.Expr]) -> None:
        #: The atoms that stand for themselves, under their expanded form.
        self.free: dict[sympy.Basic, sympy.Expr] = {}
        #: The index of each root, under Root(radicand, 0). Those inside a radicand come first.
        self.roots: dict[Atom, int] = {}
        #: The square of each absolute value that is related to its argument.
        self.squares: dict[sympy.Expr, sympy.Expr] = {}
        self._numbers: dict[sympy.Expr, None] = {}
        self._waves: dict[Wave, None] = {}
        expressions = list(expressions)
        conjugates = (a for e in expressions for a in e.atoms(sympy.conjugate, *_PARTS))
        self._conjugated = set().union(*(a.free_symbols for a in conjugates))
        for e in expressions:
            self._visit(e)
        self.angles = {
            kind: Angles(w.argument for w in self._waves if w.is_circular == kind)
            for kind in (True, False)
        }
        #: For each basis angle, circular or not, the functions whose arguments hold it.
        self.uses: dict[tuple[bool, sympy.Expr], set[str]] = defaultdict(set)
        for wave in self._waves:
            for angle in self.angles[wave.is_circular].multiples(wave.argument) or ():
                self.uses[wave.is_circular, angle].add(wave.function)
        if any("cis" in functions and len(functions) > 1 for functions in self.uses.values()):
            self._visit(sympy.I)
        #: What is written as its real part plus i times its imaginary part.
        wholes = {a.args[0] for a in self.free.values() if isinstance(a, _PARTS)}
        self.in_parts = {z for z in wholes if is_variable(z)}
        for z in sorted(self.in_parts, key=sympy.default_sort_key):
            self._visit(sympy.re(z) + sympy.I * sympy.im(z))
        if (i := Root(I.radicand, 0)) in self.roots:  # any radicand may turn out to need it
            self.roots = {i: self.roots[i]} | self.roots
        self.ground = self._ground()

    def _visit(self, e: sympy.Expr) -> None:
        for atom in atoms_of(e):
            if isinstance(atom, Wave):
                self._waves[atom] = None
            elif isinstance(atom, Root):
                self._visit(atom.radicand)
                key = Root(atom.radicand, 0)
                self.roots[key] = math.lcm(self.roots.get(key, 1), atom.index)
            elif isinstance(atom, sympy.Abs) and (square := self._square(atom)) is not None:
                self._visit(square)
                self.roots[atom], self.squares[atom] = 2, square
            elif is_algebraic(atom):
                self._numbers[atom] = None
            else:
                self.free.setdefault(expanded(atom), atom)

    def _square(self, modulus: sympy.Abs) -> sympy.Expr | None:
        """Bring in no conjugate that the caller has not written."""
        (u,) = modulus.args
        if u.is_extended_real:
            return sympy.Pow(u, 2, evaluate=False)
        if u.free_symbols & self._conjugated:
            return sympy.Mul(u, sympy.conjugate(u), evaluate=False)
        return None

    def _ground(self) -> RadicalField | None:
        """Move numbers to a field with a primitive element, where only that decides zero."""
        radicals = {
            key: Root(key.radicand, index)
            for key, index in self.roots.items()
            if isinstance(key, Root) and is_algebraic(key.radicand)
        }
        numbers = list(self._numbers)
        if not numbers and all(map(_is_plain_radical, radicals.values())):
            return None
        everything = [*numbers, *(root.meaning for root in radicals.values())]
        if degree_guess(sympy.Tuple(*everything)) > _MOST_DEGREE:
            return radical_field(numbers) if numbers else None
        self.roots = {key: index for key, index in self.roots.items() if key not in radicals}
        return radical_field(everything)

    def is_independent_radical(self, root: Root) -> bool:
        """Tell a plain radical that has its full degree over all the other plain ones.

        Roots of coprime integers that are no powers have (Besicovitch, Journal of the London
        Mathematical Society 15 (1940), 3-6). Their field is real, so i doubles it.
        """
        if self.ground is not None or not _is_plain_radical(root):
            return False
        n = fmpz(root.radicand.p)
        others = (a.radicand for a in self.roots if isinstance(a, Root) and a.radicand.is_Integer)
        return root == I or (
            not n.is_perfect_power() and all(m.p == n or n.gcd(m.p) == 1 for m in others)
        )
