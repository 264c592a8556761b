"""Lifting and images over K[x], for any field K: modulo points, and then irreducibles."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from exalift.core.engine import Engine
from exalift.core.errors import SingularMatrix
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Bounds, Images, ImageSystem, Modular
from exalift.core.prices import Cost
from exalift.core.problem import Quotient
from exalift.core.profile import Profile
from exalift.core.rings import Field
from exalift.domains import costs
from exalift.domains.polynomials import Poly, PolynomialRing


def _degree_bounds(rows: Sequence[int], columns: Sequence[int], rhs_size: int) -> Bounds:
    """A minor's degree is at most the sum of those of its rows, and of its columns."""
    sums = [[max(size - 1, 0) for size in sizes] for sizes in (rows, columns)]
    minor = min(sum(degrees) - min(degrees, default=0) for degrees in sums)
    return Bounds(minor + max(rhs_size, 1), min(map(sum, sums)) + 1)


class PolynomialBounds(Modular[Poly, Poly]):
    ring: PolynomialRing

    def bounds(self, A: Matrix[Poly], B: Matrix[Poly]) -> Bounds:
        rows, columns = A.blocks.line_sizes(A)
        return _degree_bounds(rows.tolist(), columns.tolist(), B.entry_size)

    def expected(self, profile: Profile) -> Bounds:
        n = profile.n
        return _degree_bounds(profile.row_sizes[:n], profile.column_sizes[:n], profile.rhs_size)


def _solve_over_field(A: Matrix, B: Matrix) -> tuple[Matrix, Matrix] | None:
    """Return A^-1 B, and det A as a matrix, or None if that is zero."""
    field = A.domain
    assert isinstance(field, Field)
    if field.images is not None and field.clear_rows(A.hstack(B))[1] is None:
        try:
            ratio = Engine(seed=0).cramer(A, B)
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
        found = _solve_over_field(image, image.blocks.identity(A.shape[0]))
        return found and place.lift(found[0])

    def price(self, profile: Profile, precision: int) -> Cost:
        return costs.matrix_lifting(profile, precision)


class Congruence(NamedTuple):
    """Rows of values modulo a polynomial: A^-1 B, and adj(A) B with det A at its end."""

    solution: Matrix[Poly]
    ratio: Matrix[Poly]
    modulus: Poly


class PolynomialImage(NamedTuple):
    congruences: list[Congruence]
    unlucky: int


def chinese_remainder(parts: Sequence[tuple[Matrix[Poly], Poly]]) -> tuple[Matrix[Poly], Poly]:
    """Combine matrices modulo coprime polynomials, by halves."""
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    (U, M), (V, N) = chinese_remainder(parts[:half]), chinese_remainder(parts[half:])
    ring, blocks = M.domain, U.blocks
    assert isinstance(ring, PolynomialRing)
    step = blocks.residue(blocks.residue(V - U, N) * ring.xgcd(M, N)[1], N)
    return U + step * M, M * N


def split_ratio(row: Matrix[Poly], B: Matrix[Poly]) -> Quotient[Poly]:
    return Quotient(row[:, :-1].reshape(*B.shape), row[0, -1])


def solve_modulo(A: Matrix[Poly], B: Matrix[Poly], moduli: Sequence[Poly]) -> PolynomialImage:
    ring, congruences = A.domain, []
    assert isinstance(ring, PolynomialRing)
    for f in moduli:
        place = ring.place(f)
        whole = place.reduce(A.hstack(B))
        if found := _solve_over_field(whole[:, : A.shape[0]], whole[:, A.shape[0] :]):
            X, det = found[0].reshape(1, B.shape[0] * B.shape[1]), found[1]
            congruences.append(
                Congruence(place.lift(X), place.lift((X * det[0, 0]).hstack(det)), f)
            )
    return PolynomialImage(congruences, len(moduli) - len(congruences))


class _System(ImageSystem[Poly, Poly, PolynomialImage]):
    batch_length = 8
    has_even_moduli = False

    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], ring: PolynomialRing) -> None:
        self._A, self._B, self._ring = A.dense(), B.dense(), ring

    def solve(self, batch: range) -> PolynomialImage:
        return solve_modulo(self._A, self._B, [self._ring.irreducibles[i] for i in batch])

    def size(self, images: Sequence[PolynomialImage]) -> int:
        return 1 + sum(c.modulus.degree() for image in images for c in image.congruences)

    def ratio(self, images: Sequence[PolynomialImage]) -> tuple[Quotient[Poly], Poly]:
        row, M = chinese_remainder([(c.ratio, c.modulus) for i in images for c in i.congruences])
        return split_ratio(row, self._B), M

    def solution(self, images: Sequence[PolynomialImage]) -> tuple[Matrix[Poly], Poly]:
        return chinese_remainder([(c.solution, c.modulus) for i in images for c in i.congruences])


class PolynomialImages(PolynomialBounds, Images[Poly, Poly]):
    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, Poly]:
        return _System(A, B, self.ring)

    def price(self, profile: Profile, precision: int) -> Cost:
        return costs.place_images(profile, precision)
