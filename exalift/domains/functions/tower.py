"""Polynomials over QQ modulo a tower: each relation is monic in its own variable.

The variable of a relation comes before those of its other terms in FLINT's order, so remainders
are a normal form. The tower need not be irreducible: |x|^2 = x^2 makes |x| - x a zero divisor.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

#: Up to this many terms, fractions are also shortened by trying conjugates.
_WORTH_SHORTENING = 400
#: Up to this degree, a denominator that is an algebraic number is made rational.
_WORTH_RATIONALIZING = 256


class Relation(NamedTuple):
    place: int
    polynomial: fmpq_mpoly
    #: The traces of the variable's powers from the 0th on; the rest are 0.
    traces: Sequence[fmpq]
    #: Whether it is not known to be irreducible over those before it.
    is_doubtful: bool

    @property
    def degree(self) -> int:
        return int(self.traces[0].p)


class Tower:
    def __init__(self, context: fmpq_mpoly_ctx) -> None:
        self.context, self.one = context, context.constant(1)
        #: Each is over those after it.
        self.relations: list[Relation] = []
        #: The places of the variables that are algebraic numbers.
        self.numbers: set[int] = set()
        self._ramified: list[fmpq_mpoly] = []
        self._last_norm = self.one, (self.one, self.one)

    def add_number(self, place: int, f: fmpq_poly) -> None:
        """Adjoin a root of an irreducible polynomial, as the first relation."""
        f, x, n = f / f.leading_coefficient(), self.context.gen(place), f.degree()
        traces = [fmpq(n)]
        for k in range(1, n):  # Newton's identities
            traces.append(
                -k * f[n - k] - sum((f[n - i] * traces[k - i] for i in range(1, k)), fmpq())
            )
        polynomial = sum((c * x**j for j, c in enumerate(f.coeffs())), self.one * 0)
        self.relations.insert(0, Relation(place, polynomial, traces, False))
        self.numbers.add(place)

    def add_root(self, place: int, index: int, radicand: fmpq_mpoly, is_new: bool = False) -> None:
        """Adjoin x with x^index = radicand. `is_new` vouches that this is irreducible."""
        if self.is_number(radicand):
            self.numbers.add(place)
        is_doubtful = not (self._ramifies_anew(radicand) or is_new)
        polynomial = self.context.gen(place) ** index - radicand
        self.relations.insert(0, Relation(place, polynomial, [fmpq(index)], is_doubtful))

    def _ramifies_anew(self, radicand: fmpq_mpoly) -> bool:
        """Eisenstein's criterion, at a simple factor in free variables that no other root has."""
        if radicand.is_constant() or self._used(radicand):
            return False
        earlier, self._ramified = self._ramified, [*self._ramified, radicand]
        for simple in (f for f, count in radicand.factor_squarefree()[1] if count == 1):
            for other in earlier:
                simple = simple / simple.gcd(other)
            if not simple.is_constant():
                return True
        return False

    def _used(self, a: fmpq_mpoly) -> list[Relation]:
        degrees = a.degrees()
        return [relation for relation in self.relations if degrees[relation.place] > 0]

    def is_number(self, a: fmpq_mpoly) -> bool:
        return all(d <= 0 or place in self.numbers for place, d in enumerate(a.degrees()))

    def reduced(self, a: fmpq_mpoly) -> fmpq_mpoly:
        degrees = a.degrees()
        for relation in self.relations:
            if degrees[relation.place] >= relation.degree:
                a = a % relation.polynomial
                degrees = a.degrees()
        return a

    def _trace(self, a: fmpq_mpoly, relation: Relation) -> fmpq_mpoly:
        total = self.one * 0
        for j, trace in enumerate(relation.traces):
            total += trace * a.subs({relation.place: 0})
            a = a.derivative(relation.place) / (j + 1)
        return total

    def _conjugates(self, a: fmpq_mpoly, relation: Relation) -> fmpq_mpoly:
        """Return b for which a b lacks the variable, by the recurrence of Faddeev and Leverrier."""
        b = self.one
        for i in range(1, relation.degree):
            product = self.reduced(a * b)
            b = product - self._trace(product, relation) / i
        return b

    def norm(self, a: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Return a b, which holds only free variables, and b."""
        cofactor = self.one
        for relation in self.relations:
            if a.degrees()[relation.place] > 0:
                b = self._conjugates(a, relation)
                a, cofactor = self.reduced(a * b), self.reduced(cofactor * b)
        return a, cofactor

    def kept_norm(self, a: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Elimination divides row after row by one pivot."""
        known, norm = self._last_norm
        if known is not a:
            self._last_norm = a, (norm := self.norm(a))
        return norm

    def is_regular(self, a: fmpq_mpoly) -> bool:
        """Tell whether a is surely no zero divisor.

        The relations that are not doubtful give an integral domain. The norm of a over that is
        not zero if it is not zero for some numbers in place of the free variables.
        """
        if not any(relation.is_doubtful for relation in self._used(a)):
            return not a.is_zero()
        rng, bound = Random(0), {relation.place for relation in self.relations}
        point: dict[str | int, int] = {
            i: rng.getrandbits(30) for i in range(self.context.nvars()) if i not in bound
        }
        image = Tower(self.context)
        image.relations = [r._replace(polynomial=r.polynomial.subs(point)) for r in self.relations]
        a = a.subs(point)
        for relation in image.relations:
            if relation.is_doubtful and a.degrees()[relation.place] > 0:
                a = image.reduced(a * image._conjugates(a, relation))
        return not a.is_zero()

    def cancelled(self, values: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """Scale values by a quotient of regular elements, to make them short and the last monic."""
        if not values[-1].is_constant():
            values = self._without_common_factor(values)
            values = self._rationalized(values) or self._shortened(values)
        lead = values[-1].leading_coefficient()
        return values if lead == 1 else [a / lead for a in values]

    def _without_common_factor(self, values: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        common = values[-1]
        for a in sorted(values[:-1], key=len):
            if (common := common.gcd(a)).is_constant():
                return values
        return [a / common for a in values] if self.is_regular(common) else values

    def _rationalized(self, values: list[fmpq_mpoly]) -> list[fmpq_mpoly] | None:
        degree = 1
        for relation in self._used(values[-1]):
            degree *= relation.degree
        if degree > _WORTH_RATIONALIZING or not self.is_number(values[-1]):
            return None
        norm, cofactor = self.norm(values[-1])
        return None if norm.is_zero() else [self.reduced(a * cofactor) for a in values]

    def _shortened(self, values: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """A common factor may show only after a product, as sin in sin / (1 - cos^2)."""
        for relation in self.relations:
            if relation.degree > 3 or _length(values)[0] > _WORTH_SHORTENING:
                continue
            shortest = min((a for a in values[:-1] if not a.is_zero()), key=len, default=self.one)
            having = [a for a in (values[-1], shortest) if a.degrees()[relation.place] > 0]
            for a in [self.context.gen(relation.place), *having] if having else []:
                b = self._conjugates(a, relation)
                if self.is_regular(b):
                    others = self._without_common_factor([self.reduced(v * b) for v in values])
                    values = min(values, others, key=_length)
        return values


def _length(values: list[fmpq_mpoly]) -> tuple[int, int]:
    return sum(map(len, values)), sum(int(a.total_degree()) for a in values)
