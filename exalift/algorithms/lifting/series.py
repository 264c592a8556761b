"""The series of A^-1 B by quadratic or high-order lifting, and the solver built on either."""

from __future__ import annotations

from itertools import islice
from typing import Generic, Protocol

from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.common.recovery import Recovery
from exalift.algorithms.lifting.dixon import expansion
from exalift.algorithms.lifting.double_plus_one import DoublePlusOne
from exalift.algorithms.lifting.high_order import HighOrder
from exalift.algorithms.lifting.radix import Radix, has_carries, order_for
from exalift.core import Engine, Matrix, Quotient
from exalift.core.element import E
from exalift.core.modular import combination


class Expander(Protocol[E]):
    """A way to expand A^-1 B, which keeps its work on A."""

    @property
    def radix(self) -> Radix[E]: ...

    def series(self, B: Matrix[E], count: int) -> Matrix[E]:
        """Return a matrix that is A^-1 B modulo X^count, for count >= 1 and B not empty."""


class Linear(Generic[E]):
    """One digit at a time."""

    def __init__(self, radix: Radix[E]) -> None:
        self.radix = radix

    def series(self, B: Matrix[E], count: int) -> Matrix[E]:
        lifting = self.radix.lifting
        return lifting.join(list(islice(expansion(lifting, B), count)))


class Quadratic(Generic[E]):
    """Newton's iteration. Its last doubling is done on B alone, which is narrower than A."""

    def __init__(self, radix: Radix[E]) -> None:
        self.radix, self._inverse = radix, (1, radix.C)

    def series(self, B: Matrix[E], count: int) -> Matrix[E]:
        radix, (known, C) = self.radix, self._inverse
        adic, A, half = radix.adic, radix.A, (count + 1) // 2
        if known < half:
            factor = -(-half // known)
            C = newton_inverse(adic, A, C, radix.power(known), factor)
            self._inverse = known * factor, C
        Y = radix.power(half)
        C = adic.reduce(C, Y)
        low = adic.reduce(C @ adic.reduce(B, Y), Y)
        return low + adic.reduce(C @ adic.reduce(adic.divide(B - A @ low, Y), Y), Y) * Y


def high_order(radix: Radix[E]) -> Expander[E]:
    return DoublePlusOne(radix) if has_carries(radix.ring) else HighOrder(radix)


def series_solution(expander: Expander[E], B: Matrix[E], order: int) -> Matrix[E]:
    """Return A^-1 B modulo f^order, where X is a power of f. Integers are not negative."""
    radix = expander.radix
    if not order or 0 in B.shape:
        return radix.A.blocks.zeros(B.shape)
    U = expander.series(B.dense(), -(-order // radix.order))
    return U.blocks.divmod(U, radix.ring.power(radix.f, order))[1]


def solve_by_series(expander: Expander[E], B: Matrix[E], engine: Engine) -> Quotient[E]:
    """Return A^-1 B, from ever longer series. Each goes on from the residue of the one before.

    Cost: a series as long as the numerator and the denominator together, and one reconstruction.
    Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, corollary 12.
    """
    radix, B = expander.radix, B.dense()
    adic, ring, A = radix.adic, radix.ring, radix.A
    if not B.shape[1]:
        return Quotient(B, ring.one, proved=True)
    recovery, U, R, done = Recovery.of(adic, A, B), B.blocks.zeros(B.shape), B, 0

    def residues(d: E, size: int) -> tuple[Matrix[E], E]:
        modulus = radix.power(min(done, order_for(ring, radix.X, size)))
        return adic.reduce(U, modulus) * d, modulus

    def probe() -> E:
        return combination(U.reshape(1, B.shape[0] * B.shape[1]), engine.rng)[0, 0]

    for precision in recovery.precisions(2 * ring.size(radix.X), None):
        if (count := order_for(ring, radix.X, precision) - done) <= 0:
            continue
        engine.report("lifting", done, max(done, order_for(ring, radix.X, recovery.precision)))
        part = expander.series(R, count)
        U, done = U + part * radix.power(done), done + count
        if x := recovery.attempt(probe, radix.power(done), residues):
            break
        R = adic.divide(R - A @ part, radix.power(count))
    assert x is not None
    return x
