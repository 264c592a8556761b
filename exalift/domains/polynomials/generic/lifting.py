"""Lifting over K[x], for any field K."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING, Self

from exalift.core import Adic, Bounds, Cost, Field, Matrix, Modular, Profile, Solver
from exalift.core.engine import InnerSolver
from exalift.core.errors import SingularMatrix
from exalift.core.modular import S
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.prices import matrix_lifting

if TYPE_CHECKING:
    from exalift.domains.polynomials.generic.ring import PolynomialRing


def _degree_bounds(rows: Sequence[int], columns: Sequence[int], rhs_size: int) -> Bounds:
    """A minor's degree is at most the sum of those of its rows, and of its columns."""
    sums = [[max(size - 1, 0) for size in sizes] for sizes in (rows, columns)]
    minor = min(sum(degrees) - min(degrees, default=0) for degrees in sums)
    return Bounds(minor + max(rhs_size, 1), min(map(sum, sums)) + 1)


class WithSolver(Modular[Poly, S]):
    """Its images are systems over another domain, which `solver` solves."""

    solver: Solver = InnerSolver()

    def using(self, solver: Solver) -> Self:
        other = copy.copy(self)
        other.solver = solver
        return other


class PolynomialBounds(WithSolver[Poly]):
    ring: PolynomialRing

    def bounds(self, A: Matrix[Poly], B: Matrix[Poly]) -> Bounds:
        rows, columns = A.blocks.line_sizes(A)
        return _degree_bounds(rows.tolist(), columns.tolist(), B.entry_size)

    def expected(self, profile: Profile) -> Bounds:
        n = profile.n
        return _degree_bounds(profile.row_sizes[:n], profile.column_sizes[:n], profile.rhs_size)


def solve_over_field(A: Matrix, B: Matrix, solver: Solver) -> tuple[Matrix, Matrix] | None:
    """Return A^-1 B, and det A as a matrix, or None if that is zero."""
    field = A.domain
    assert isinstance(field, Field)
    if field.images is not None and field.clear_rows(A.hstack(B))[1] is None:
        try:
            ratio = solver(A, B)
        except SingularMatrix:
            return None
        det = field.blocks.pack([ratio.denominator], (1, 1))
        return field.blocks.exact_quo(ratio.numerator, ratio.denominator), det
    factors = A.blocks.factor(A)
    if len(factors.profile.rows) < A.shape[0]:
        return None
    return factors.solve(B), field.blocks.pack([factors.det()], (1, 1))


class PolynomialAdic(PolynomialBounds, Adic[Poly, Poly]):
    def primes(self, rng: Random) -> Iterator[Poly]:
        return (self.ring.irreducibles[i] for i in itertools.count())

    def inverse(self, A: Matrix[Poly], prime: Poly) -> Matrix[Poly] | None:
        place = self.ring.place(self.ring.normalize(prime))
        image = place.reduce(A.dense())
        found = solve_over_field(image, image.blocks.identity(A.shape[0]), self.solver)
        return found and place.lift(found[0])

    def price(self, profile: Profile, precision: int) -> Cost:
        return matrix_lifting(profile, precision)
