"""Solving by interpolation of the solution itself, which may be far smaller than det A."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from exalift.algorithms.common.reconstruction import vector_reconstruction
from exalift.algorithms.common.remainders import chinese_remainder
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.core import Bounds, Engine, Images, Matrix, Quotient, Reconstruction, Unlucky
from exalift.core.black_box import Skeleton
from exalift.core.element import E
from exalift.core.errors import LimitExceeded
from exalift.core.modular import S
from exalift.core.proof import solves

#: After so many failures the field is taken to be too small for this answer.
_ATTEMPTS = 8


class _OverBudget(Exception):
    pass


class Budget:
    """The estimated seconds that a search may take, and the share of its bound a degree may be."""

    def __init__(self, engine: Engine, seconds: float = math.inf, share: float = math.inf) -> None:
        self._engine, self.rng, self._seconds, self._share = engine, engine.rng, seconds, share
        self._points = 0

    @property
    def is_endless(self) -> bool:
        return self._seconds == math.inf

    def spend(self, seconds: float) -> None:
        self._seconds -= seconds
        if self._seconds < 0:
            raise _OverBudget

    def spread(self, solve: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        engine, found = self._engine, []
        # A single batch is done before an executor would have it.
        with closing((engine.spread if len(batches) > 1 else engine.map)(solve, batches)) as values:
            for batch, value in zip(batches, values, strict=True):
                found.append(value)
                self._points += len(batch)
                engine.report("solving at points", self._points)
        return found

    def reach(self, share: float) -> None:
        if share > self._share:
            raise _OverBudget


def interpolate(
    images: Images[E, S], A: Matrix[E], B: Matrix[E], engine: Engine, budget: Budget
) -> Quotient[E] | None:
    """Return A^-1 B, or None if the budget or the luck runs out. It may raise SingularMatrix.

    An image proves that A is nonsingular, and the product A N = d B that N / d is the solution.

    Requires: A is n x n and B is n x m, with m > 0, and `images` has an `interpolation`.
    Cost: one elimination for each term of the answer, times its degree and its symbols.
    References: Zippel, EUROSAM 1979, 216-226; Cuyt and Lee, Theoretical Computer Science 412
    (2011), 1445-1456.
    """
    assert images.interpolation is not None
    for attempt in range(_ATTEMPTS):
        try:
            skeleton = images.interpolation.skeleton(A, B, budget, attempt)
            return _coefficients(images.base, skeleton, A, B, engine)
        except _OverBudget:
            break
        except LimitExceeded:
            if budget.is_endless:
                raise
            break
        except Unlucky:
            if attempt == 1:
                if not budget.is_endless:
                    break
                require_nonsingular(A, engine)
    return None


def _coefficients(
    R: Reconstruction[S], skeleton: Skeleton[E], A: Matrix[E], B: Matrix[E], engine: Engine
) -> Quotient[E]:
    """Add images until their fractions solve the system, or until they repeat a wrong answer."""
    (U, M), rejected = skeleton.image(), None
    while True:
        half = (R.size(M) - 2 - R.margin) // 2
        found = (
            (U, R.one)
            if skeleton.is_exact
            else vector_reconstruction(R, U, M, Bounds(half, half), R.one)
        )
        if found:
            engine.report("checking", 0)
            if solves(A, B, x := skeleton.assemble(found[0])):
                return Quotient(x.numerator, x.denominator, proved=True)
            if skeleton.is_exact or found[0] == rejected:
                raise Unlucky("the monomials were wrong")
            rejected = found[0]
        combined = chinese_remainder(R, [(U, M), skeleton.image()])
        assert combined is not None
        U, M = combined
