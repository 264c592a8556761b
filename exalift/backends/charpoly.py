"""The methods `hessenberg` and `hessenberg-images`, which run on the domains' arrays."""

from __future__ import annotations

import math
from contextlib import closing
from typing import Any

from exalift.backends.charpoly_grids import HessenbergGrid
from exalift.backends.charpoly_images import (
    AtPoints,
    AtRoots,
    AtRootsOfUnity,
    OfIntegers,
    OfPolynomials,
    PrimeImages,
    count_of_points,
    often_splits,
)
from exalift.core import Declined, Engine, Estimate, Matrix, Plugin, Problem, Profile, Task
from exalift.domains.finite.prime import PrimeField
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.prime.ring import PrimePolynomials
from exalift.domains.polynomials.rational.ring import RationalPolynomials
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES
from exalift.domains.rationals.ring import QQ
from exalift.domains.storage.arrays import lengths_of
from exalift.kernels.arrays import NARROW_LIMIT, Array
from exalift.kernels.backend import NATIVE
from exalift.kernels.charpoly import charpoly_stack
from exalift.kernels.integers import compact
from exalift.kernels.points import progression

#: About this much of the price of images is for finding them, which workers can share.
_SHARED = 0.9


def _hessenberg_seconds(n: int, p: int) -> float:
    if NATIVE and p < NARROW_LIMIT:
        return n * (n + 32) * (n + 100) * RATES.lanes
    return 2 * RATES.call + n * n * (RATES.object / 3 + n * RATES.term(max(p, 1 << 32), "gemm"))


class Hessenberg:
    name = "hessenberg"
    tasks: tuple[Task, ...] = ("charpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(field := profile.domain, PrimeField):
            return Declined("it takes only matrices over GF(p)")
        seconds = 5 * RATES.call + _hessenberg_seconds(profile.n, field.p)
        memory = profile.n**2 * (24 if field.p < NARROW_LIMIT else 100)
        return Estimate(seconds, memory, "reduce it to Hessenberg form in one compiled loop")

    def run(self, problem: Problem, engine: Engine) -> Matrix:
        field: Any = problem.ring
        row: Matrix = field.blocks.wrap(charpoly_stack(field.arithmetic, problem.A.data[None]))
        return row


class HessenbergImages:
    name = "hessenberg-images"
    tasks: tuple[Task, ...] = ("charpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        ring, n, p = profile.domain, profile.n, NARROW
        slices = 1 + n * max(0.0, profile.mean_size - 1)
        bits = n * (profile.height + math.log2(1 + n * profile.size) / 2)
        if ring is ZZ or ring is QQ:
            slices, bits = 1, n * (profile.mean_size - 1 + math.log2(1 + n) / 2)
        elif isinstance(ring, AlgebraicField) and ring.is_monic:
            slices = ring.degree * (1 if isinstance(ring, Cyclotomic) or ring.degree < 5 else n)
            bits = profile.prices.minor_size(n)
        elif isinstance(ring, PrimePolynomials):
            p, bits = (
                (ring.base.p, 1) if slices < ring.base.p else (p, bits + n * math.log2(ring.base.p))
            )
        elif not isinstance(ring, RationalPolynomials):
            return Declined("it takes only ZZ, QQ, number fields, QQ[x] and GF(p)[x]")
        primes, coordinates = math.ceil(max(1, bits) / PRIME_BITS), slices * (n + 1)
        each = slices * (_hessenberg_seconds(n, p) + 3 * n * n * RATES.stream)
        seconds = primes * (each + RATES.call * (1 if slices == 1 else 30)) + 40 * RATES.call
        seconds += RATES.recombined(coordinates, max(1, bits))
        memory = 64 * n * n * max(1, profile.size / 16) + 32 * primes * coordinates
        return Estimate(seconds, memory, "find it modulo many primes or at many points")

    def spread_seconds(self, profile: Profile) -> float:
        verdict = self.assess(profile)
        return _SHARED * verdict.seconds if isinstance(verdict, Estimate) else 0.0

    def run(self, problem: Problem, engine: Engine) -> Matrix:
        ring, A = problem.ring, problem.A.dense()
        if ring is ZZ:
            return ZZ.blocks.from_integers(_recombined(OfIntegers(A.data[None], None), engine)[0])
        if isinstance(ring, PrimePolynomials):
            return _over_prime_polynomials(ring, A, engine)
        return _over_rationals(ring, A, engine)


def _over_prime_polynomials(ring: PrimePolynomials, A: Matrix, engine: Engine) -> Matrix:
    """A field with too few points leaves the work to ZZ[x]."""
    F, lengths = ring.base.arithmetic, A.blocks.sizes(A)
    if count_of_points(lengths) <= progression(F.p).limit:
        return ring.blocks.wrap(_recombined(AtPoints(F.p, A.data, lengths), engine))
    lifted = OfPolynomials(F.to_integers(A.data), None, lengths)
    return ring.blocks.wrap(F.from_integers(_recombined(lifted, engine)))


def _over_rationals(ring: Any, A: Matrix, engine: Engine) -> Matrix:
    """Serve QQ, QQ[x] and the number fields, whose entries are integer planes over integers."""
    N, column = ring.blocks.cleared(A)
    D = None if column is None else [int(d) for d in column.ravel()]
    images: PrimeImages
    if ring is QQ:
        images = OfIntegers(N.data[None], D)
    elif isinstance(ring, Cyclotomic):
        images = AtRootsOfUnity(N.data, D, ring)
    elif isinstance(ring, AlgebraicField) and often_splits(ring, A.shape[0] ** 2 // 8):
        images = AtRoots(N.data, D, ring)
    else:
        images = OfPolynomials(N.data, D, lengths_of(N.data))
    planes, inner = _recombined(images, engine), ring.blocks.inner
    top = inner.from_integers(planes[0]) if ring is QQ else inner.wrap(compact(planes))
    f: Matrix = ring.blocks.wrap(ring.blocks.reduced(top))
    return f if D is None else f.blocks.exact_quo(f, ring(images.det_of_denominators))


def _recombined(images: PrimeImages | AtPoints, engine: Engine) -> Array:
    batches: list[Any] = images.batches(engine.workers)
    found: list[Any] = []
    with closing(engine.spread(images.image, batches)) as results:
        for image in results:
            found.append(image)
            engine.report("solving images", len(found), len(batches))
    return images.combine(found)


BUILT_IN: list[Plugin] = [Hessenberg(), HessenbergImages(), HessenbergGrid()]
