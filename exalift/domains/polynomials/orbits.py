"""Images over GF(q)[x] for a small q = p^k, at points of an extension of degree e, in batches.

One point gives the values at all its e conjugates, and so an image modulo its minimal polynomial.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple, cast

import numpy as np

from exalift.core import Cost, ImageSystem, Matrix, Profile, Quotient
from exalift.domains.finite.extension import ExtensionField, ExtensionFieldBlocks
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.images import (
    Congruence,
    PolynomialImages,
    chinese_remainder,
    solve_modulo,
    split_ratio,
)
from exalift.domains.polynomials.tables import TableBlocks, table_of
from exalift.domains.pricing.rates import RATES
from exalift.kernels.arrays import Array
from exalift.kernels.logarithms import MOST_ELEMENTS, Extension, extension

#: The tables of a field of up to so many elements stay in cache, as do so many entries.
_CACHED_ELEMENTS, _BATCH_ENTRIES = 1 << 12, 1 << 15
#: A product and a sum of logarithms take so many passes over an array, and calls.
_PASSES, _CALLS = 6, 2
#: Taking a coefficient out of a table costs so many operations on elements.
_UNPACKING = 4


def _degree(q: int, precision: int) -> int:
    """Choose e so that the points suffice with some to spare; or return 0 if no tables reach."""
    e = 1
    while q ** (e + 1) <= _CACHED_ELEMENTS or q**e < 1.5 * precision:
        e += 1
    return e if q**e <= MOST_ELEMENTS else 0


class _Image(NamedTuple):
    """The lucky points with A^-1 B and det A there; past the last point, congruences."""

    points: Array
    solutions: Array
    dets: Array
    congruences: list[Congruence]
    unlucky: int


class _System(ImageSystem[Poly, Poly, _Image]):
    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], owner: OrbitImages, e: int) -> None:
        self._A, self._B, self._ring, self._solver = A, B, owner.ring, owner.solver
        self.modulus_size = self._e = e
        self.batch_length = max(1, _BATCH_ENTRIES // max(1, A.shape[0] * sum(B.shape)))
        self._coefficients = [self._logarithms(M) for M in (A, B)]

    @property
    def _field(self) -> Extension:
        K = cast(ExtensionField, self._ring.base)
        return extension(K.characteristic, K.f, self._e)

    def _logarithms(self, M: Matrix[Poly]) -> Array:
        digits = cast(ExtensionFieldBlocks, self._ring.base.blocks).to_digits(table_of(M))
        return np.asarray(self._field.from_digits[digits].reshape(len(digits), *M.shape))

    def solve(self, batch: range) -> _Image:
        L, every = self._field.L, self._field.points
        points = every[batch.start : batch.stop]
        values = [L.evaluate(part, points) for part in self._coefficients]
        dets, X = L.solve_stack(np.concatenate(values, axis=2))
        # The moduli past the points have distinct degrees, so they are coprime.
        degrees = [self._e + 1 + i - len(every) for i in batch[len(points) :]]
        moduli = [self._ring.irreducibles.random(d, Random(d)) for d in degrees]
        rest, lucky = solve_modulo(self._A, self._B, moduli, self._solver), dets != L.zero
        solutions = X.reshape(len(X), X.shape[1] * X.shape[2])[lucky]
        unlucky = len(points) - len(solutions) + rest.unlucky
        return _Image(points[lucky], solutions, dets[lucky, None], rest.congruences, unlucky)

    def size(self, images: Sequence[_Image]) -> int:
        points = self._e * sum(len(image.points) for image in images)
        return 1 + points + sum(c.modulus.degree() for image in images for c in image.congruences)

    def _combine(
        self,
        images: Sequence[_Image],
        at_points: Callable[[_Image], Array],
        beyond: Callable[[Congruence], Matrix[Poly]],
    ) -> tuple[Matrix[Poly], Poly]:
        field = self._field
        points = field.conjugates(np.concatenate([image.points for image in images])).ravel()
        values = np.concatenate(field.conjugates(np.concatenate(list(map(at_points, images)))))
        digits = field.to_digits[field.L.interpolate(points, values)]
        table = cast(ExtensionFieldBlocks, self._ring.base.blocks).from_digits(digits)
        row = cast(TableBlocks, self._ring.blocks).from_table(table, (1, table.shape[1]))
        rest = [(beyond(c), c.modulus) for image in images for c in image.congruences]
        return chinese_remainder([(row[:, :-1], row[:, -1:][0, 0]), *rest])

    def ratio(self, images: Sequence[_Image]) -> tuple[Quotient[Poly], Poly]:
        def at_points(image: _Image) -> Array:
            return np.hstack([self._field.L.multiply(image.solutions, image.dets), image.dets])

        row, M = self._combine(images, at_points, lambda c: c.ratio)
        return split_ratio(row, self._B), M

    def solution(self, images: Sequence[_Image]) -> tuple[Matrix[Poly], Poly]:
        return self._combine(images, lambda image: image.solutions, lambda c: c.solution)


class OrbitImages(PolynomialImages):
    """A field too large for tables has points enough, and is eliminated at one after another."""

    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, Poly]:
        bounds = self.bounds(A, B)
        precision = sum(bounds) if B.shape[1] else bounds.denominator
        if e := _degree(self.ring.base.order or 0, precision):
            return _System(A.dense(), B.dense(), self, e)
        return super().system(A, B)

    def price(self, profile: Profile, precision: int) -> Cost:
        if not (e := _degree(self.ring.base.order or 0, precision)):
            return super().price(profile, precision)
        n, length, results = profile.n, profile.size, profile.n * profile.rhs_columns + 2
        entries = n * (n + profile.rhs_columns)
        updates = precision / e * (entries * length + n**3 / 3 + n * results)
        updates += precision**2 * results
        batches = 1 + precision / e * entries / _BATCH_ENTRIES
        calls = _CALLS * (batches * (3 * n + length) + 3 * precision) + 40
        seconds = _PASSES * updates * RATES.stream + calls * RATES.call
        seconds += _UNPACKING * precision * results * RATES.value
        return Cost(
            seconds, 16 * entries * length + 40 * _BATCH_ENTRIES + 200 * precision * results
        )
