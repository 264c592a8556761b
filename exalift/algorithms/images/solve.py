"""Solving from homomorphic images: multimodular, Cramer's rule, and the race between them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Generic, TypeVar

import attrs

from exalift.algorithms.common.recovery import Recovery, tiny_precision
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.core import Bounds, Engine, Image, Images, ImageSystem, Matrix, Quotient, WrongResult
from exalift.core.element import E
from exalift.core.modular import S

_Value = TypeVar("_Value")

#: Over ZZ this makes 64 bits, which a wrong value matches by chance once in 2^64 times.
_CONFIRMING_MARGINS = 8


class Collection(Generic[E, S]):
    """The images of a system so far. Unlucky moduli are skipped; a singular A has no others."""

    def __init__(
        self, images: Images[E, S], system: ImageSystem[E, S], A: Matrix[E], engine: Engine
    ) -> None:
        self.system, self._images, self._A, self._engine = system, images, A, engine
        self.found: list[Image] = []
        self._tried = self._unlucky = self.size = 0
        self._patience: float = images.base.margin

    def extend(self, size: int, final: int) -> None:
        """Add images until their modulus has this size, or raise SingularMatrix."""
        system, total = self.system, max(size, final)
        while self.size < max(size, 2):
            # Moduli may grow, or be unlucky, so their yield so far predicts best.
            each = max(system.modulus_size, (self.size - 1) / max(1, self._tried))
            count = math.ceil((size - max(self.size, 1)) / each) or 1
            if not system.has_even_moduli:
                count = min(count, max(system.batch_length, self._tried // 4))
            count = math.ceil(count / system.period) * system.period
            batches = self._batches(range(self._tried, self._tried + count))
            with closing(self._engine.spread(system.solve, batches)) as images:
                for batch, image in zip(batches, images, strict=True):
                    self.found.append(image)
                    self._tried, self._unlucky = batch.stop, self._unlucky + image.unlucky
                    if self._unlucky == self._tried and self._tried * each >= self._patience:
                        require_nonsingular(self._A, self._engine)
                        self._patience = math.inf
                    done = int((self._tried - self._unlucky) * each)
                    self._engine.report("solving images", min(done, total), total)
            self.size = system.size(self.found)

    def _batches(self, moduli: range) -> list[range]:
        shared = math.ceil(len(moduli) / max(1, self._engine.workers))
        length = min(self.system.batch_length, shared)
        return [moduli[i : i + length] for i in range(0, len(moduli), length)]

    def attempt(self, recovery: Recovery, congruent: bool = True) -> Quotient[E] | None:
        probes = (self.system.probe(self.found, self._engine.rng) for _ in itertools.count())
        first, M = next(probes)
        combinations = itertools.chain([first], (u for u, _ in probes))
        scaled = self.system.scaled_solution
        return recovery.attempt(
            lambda: next(combinations), M, lambda d, _: scaled(self.found, d), congruent
        )

    def ratio(self, size: int) -> Quotient[E]:
        """Return adj(A) B over det A, which a modulus of this size determines."""
        x = self.determined(size, size, lambda ratio, M: (ratio.numerator, ratio.denominator))
        return Quotient(*x, proved=True)

    def determined(self, size: int, final: int, read: Callable[[Quotient[E], S], _Value]) -> _Value:
        """Read a value off the images. A third party's bound is confirmed by further ones."""
        self.extend(size, final)
        self._engine.report("combining images", 0)
        value = read(*self.system.ratio(self.found))
        if not (ring := self._images.ring).is_built_in:
            self.extend(self.size + _CONFIRMING_MARGINS * self._images.base.margin, final)
            if read(*self.system.ratio(self.found)) != value:
                raise WrongResult(f"the bounds or the images that {ring} gave are wrong")
        return value


def _cramer_size(images: Images[E, S], bounds: Bounds, B: Matrix[E]) -> int:
    """A modulus of this size is over twice the bounds, so the smallest residues are the values."""
    return max(bounds.numerator * bool(B.shape[1]), bounds.denominator) + images.base.carry(2) + 1


def cramer(images: Images[E, S], A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E]:
    """Return adj(A) B over det A, or raise SingularMatrix. Hadamard's bound proves it.

    Requires: A is n x n and B is n x m, with their rows cleared.
    Cost: one elimination for each modulus, up to the size of the bound on det A.
    Reference: Chen and Monagan (2008), algorithms 3 and 4.
    """
    collection = Collection(images, images.system(A, B), A, engine)
    return collection.ratio(_cramer_size(images, images.bounds(A, B), B))


def multimodular(
    images: Images[E, S], A: Matrix[E], B: Matrix[E], engine: Engine, race: bool = False
) -> Quotient[E]:
    """Return A^-1 B by Chinese remaindering and reconstruction, or raise SingularMatrix.

    In a `race`, Cramer's rule takes over the same images if they reach its bound first.

    Requires: A is n x n and B is n x m, with their rows cleared.
    Cost: one elimination for each modulus, up to the size of the answer.
    Reference: Chen and Monagan (2008), algorithm 1, and the close of section 3.
    """
    if not B.shape[1]:
        return cramer(images, A, B, engine)
    if x := guess(images, A, B, engine):
        return x
    system, bounds = images.system(A, B), images.bounds(A, B)
    recovery, collection = Recovery.of(images, A, B, bounds), Collection(images, system, A, engine)
    goal = _cramer_size(images, bounds, B) if race else recovery.precision
    first, plan = system.modulus_size, engine.current_plan
    sizes: Iterable[int] = recovery.precisions(first, plan)
    if race:
        pause = images.price(attrs.evolve(plan.profile, rhs_columns=1), 1).seconds if plan else 0
        sizes = recovery.early_precisions(first, goal, plan, pause)
    for precision in sizes:
        if precision > collection.size:
            collection.extend(precision, goal)
            if x := collection.attempt(recovery):
                return x
    return collection.ratio(goal)


def guess(images: Images[E, S], A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E] | None:
    """Return A^-1 B if the domain's shortcut finds it.

    Those images may not belong to the solution, so only a product proves it.
    """
    if not (B.shape[1] and (system := images.shortcut(A, B))):
        return None
    recovery, collection = _roughly(images, A, B), Collection(images, system, A, engine)
    precision = math.ceil(1.5 * system.modulus_size)
    while precision < 2 * recovery.precision:
        collection.extend(precision, precision)
        if x := collection.attempt(recovery, congruent=False):
            return x
        precision *= 3
    return None


def tiny_answer(
    images: Images[E, S], A: Matrix[E], B: Matrix[E], engine: Engine, further: int = 0
) -> Quotient[E] | None:
    """Return A^-1 B if the first few images reveal it, or raise SingularMatrix.

    If they do not, images of a `further` size are added for one more look.
    """
    recovery, system = _roughly(images, A, B), images.system(A, B)
    collection = Collection(images, system, A, engine)
    collection.extend(tiny_precision(images.base, system.modulus_size), 0)
    if (x := collection.attempt(recovery)) or not further:
        return x
    collection.extend(collection.size + further, 0)
    return collection.attempt(recovery)


def _roughly(images: Images[E, S], A: Matrix[E], B: Matrix[E]) -> Recovery:
    """Spare the true bounds, which only say when an attempt must succeed."""
    size = A.shape[0] * (images.height(A) + images.growth(A, B)) + images.height(B)
    return Recovery(images, A, B, Bounds(size, size))
