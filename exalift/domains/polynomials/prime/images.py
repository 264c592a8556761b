"""Images over GF(p)[x] at points in geometric progression, a whole batch at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exalift.core import Cost, ImageSystem, Matrix, Profile, Quotient
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.images import (
    Congruence,
    PolynomialImages,
    chinese_remainder,
    solve_modulo,
    split_ratio,
)
from exalift.domains.polynomials.prime.prices import point_images
from exalift.domains.residues.images import batch_length
from exalift.domains.residues.lifting import small_weights
from exalift.domains.residues.prices import BATCH_ENTRIES
from exalift.kernels.arrays import Array
from exalift.kernels.elimination import solve_stack
from exalift.kernels.points import Evaluator, progression, vanishing
from exalift.kernels.sparse import Pattern
from exalift.kernels.stacks import Stacks, looks_sparse

if TYPE_CHECKING:
    from exalift.domains.polynomials.prime.ring import PrimePolynomials


class PointImage(NamedTuple):
    """det A and A^-1 B at a run of points, both zero where A is singular; past the last point,
    congruences modulo irreducibles."""

    dets: Array
    solutions: Array
    congruences: list[Congruence]
    unlucky: int


class _System(ImageSystem[Poly, Poly, PointImage]):
    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], owner: PrimePolynomialImages) -> None:
        self._A, self._B, self._ring, self._solver = A.dense(), B.dense(), owner.ring, owner.solver
        p, entries = self._ring.base.p, max(1, A.shape[0] * sum(B.shape))
        points, parts, self._stacks = progression(p), (self._A, self._B), None
        if looks_sparse(A.shape[0], A.blocks.nonzeros(A)):
            rows, columns, values = A.blocks.triplets(A)
            self._stacks, parts = Stacks(Pattern(rows, columns, A.shape)), (values, self._B)
        self._evaluators = [Evaluator(points, M.data, M.blocks.sizes(M)) for M in parts]
        by_degree = min(A.entry_size, (1 << 24) // entries)
        self.batch_length = max(8, batch_length(entries, 1, BATCH_ENTRIES), by_degree)
        if self._stacks:
            self.batch_length = self._stacks.length(B.shape[1])
        self.has_even_moduli = p > A.shape[0] * A.entry_size + B.entry_size
        if not self.has_even_moduli:
            self.batch_length = min(self.batch_length, max(4, p // 2))

    def solve(self, batch: range) -> PointImage:
        ring, points = self._ring, progression(self._ring.base.p)
        count = max(0, min(batch.stop, points.limit) - batch.start)
        A, B = (evaluate(batch.start, count) for evaluate in self._evaluators)
        if self._stacks:
            dets, X = self._stacks.solve(points.F, A[:, :, 0], B)
        else:
            dets, X = solve_stack(points.F, A, B)
        moduli = [ring.irreducibles.nonlinear(i - points.limit) for i in batch[count:]]
        rest = solve_modulo(self._A, self._B, moduli, self._solver)
        unlucky = count - int(np.count_nonzero(dets)) + rest.unlucky
        solutions = X.reshape(count, math.prod(self._B.shape))
        return PointImage(dets, solutions, rest.congruences, unlucky)

    def size(self, images: Sequence[PointImage]) -> int:
        points = sum(int(np.count_nonzero(image.dets)) for image in images)
        return 1 + points + sum(c.modulus.degree() for image in images for c in image.congruences)

    def _combine(
        self,
        images: Sequence[PointImage],
        at_points: Callable[[PointImage], Array],
        beyond: Callable[[Congruence], Matrix[Poly]],
    ) -> tuple[Matrix[Poly], Poly]:
        """Interpolate at all the points, and then reduce modulo the lucky ones."""
        ring, points = self._ring, progression(self._ring.base.p)
        values = np.concatenate([at_points(image) for image in images])
        U = ring.blocks.wrap(points.interpolate(values)[:, None])
        M = ring.from_array(vanishing(points, len(values)))
        if len(missing := np.flatnonzero(np.concatenate([image.dets for image in images]) == 0)):
            roots = [pow(points.ratio, i, ring.base.p) for i in missing.tolist()]
            factors = (ring.from_coefficients([-root, 1]) for root in roots)
            unlucky = math.prod(factors, start=ring.one)
            M = ring.blocks.exact_quo(ring.blocks.pack([M], (1, 1)), unlucky)[0, 0]
            U = ring.blocks.residue(U, M)
        rest = [(beyond(c), c.modulus) for image in images for c in image.congruences]
        return chinese_remainder([(U, M), *rest])

    def ratio(self, images: Sequence[PointImage]) -> tuple[Quotient[Poly], Poly]:
        def at_points(image: PointImage) -> Array:
            dets = image.dets[:, None]
            return np.hstack([self._ring.base.arithmetic.multiply(image.solutions, dets), dets])

        row, M = self._combine(images, at_points, lambda c: c.ratio)
        return split_ratio(row, self._B), M

    def solution(self, images: Sequence[PointImage]) -> tuple[Matrix[Poly], Poly]:
        return self._combine(images, lambda image: image.solutions, lambda c: c.solution)

    def probe(self, images: Sequence[PointImage], rng: Random) -> tuple[Poly, Poly]:
        F = self._ring.base.arithmetic
        weights = small_weights(rng, math.prod(self._B.shape))[:, None]
        column, residues = self._ring.blocks.from_integers(weights), F.from_integers(weights)
        u, M = self._combine(
            images, lambda image: F.matmul(image.solutions, residues), lambda c: c.solution @ column
        )
        return u[0, 0], M


class PrimePolynomialImages(PolynomialImages):
    ring: PrimePolynomials

    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, Poly]:
        return _System(A, B, self)

    def price(self, profile: Profile, precision: int) -> Cost:
        return point_images(profile, self.ring.base.p, precision)
