"""Finding a modulus at which A is invertible, and lifting with plain matrices."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Generic

from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.core import Adic, Engine, Lifting, Matrix, Ring
from exalift.core.element import E
from exalift.core.modular import S, combination


def join_digits(ring: Ring[S], digits: Matrix[S], X: S) -> Matrix[S]:
    """Return the sum of row i times X^i, by halves, with each level as one product."""
    while (count := digits.shape[0]) > 1:
        pairs = digits[0 : count - 1 : 2, :] + digits[1::2, :] * X
        digits = pairs.vstack(digits[-1:, :]) if count % 2 else pairs
        X = X * X if count > 2 else X
    return digits


class MatrixLifting(Generic[E, S]):
    """The Lifting that every Adic gets: residues and digits are matrices. Needs A C = I mod X."""

    def __init__(self, adic: Adic[E, S], A: Matrix[E], C: Matrix[E], X: S) -> None:
        self._adic, self.modulus = adic, X
        self._times_a, self._times_c = A.blocks.multiplier(A), C.blocks.multiplier(C)

    def residue(self, B: Matrix[E]) -> Matrix[E]:
        return B.dense()

    def digit(self, R: Matrix[E]) -> Matrix[E]:
        reduce, X = self._adic.reduce, self.modulus
        return reduce(self._times_c(reduce(R, X)), X)

    def advance(self, R: Matrix[E], D: Matrix[E]) -> Matrix[E]:
        return self._adic.divide(R - self._times_a(D), self.modulus)

    def _rows(self, digits: Sequence[Matrix[E]]) -> Matrix[S]:
        first, *rest = (self._adic.coordinates(D) for D in digits)
        return first.vstack(*rest).reshape(len(digits), first.shape[0] * first.shape[1])

    def join(self, digits: Sequence[Matrix[E]]) -> Matrix[S]:
        row = join_digits(self._adic.base, self._rows(digits), self.modulus)
        return row.reshape(*self._adic.coordinates(digits[0]).shape)

    def probe(self, digits: Sequence[Matrix[E]], rng: Random) -> S:
        return join_digits(self._adic.base, combination(self._rows(digits), rng), self.modulus)[
            0, 0
        ]


def lucky_prime(adic: Adic[E, S], A: Matrix[E], engine: Engine) -> tuple[S, Matrix[E]]:
    """Return a prime f and A^-1 modulo f, or raise SingularMatrix."""
    rejected, base, adic = adic.base.one, adic.base, adic.using(engine.inner_solver)
    for f in adic.primes(engine.rng):
        if (C := adic.inverse(A, f)) is not None:
            break
        if base.size(rejected) <= base.margin < base.size(rejected * f):
            require_nonsingular(A, engine)
        rejected = rejected * f
    assert C is not None
    return f, C


def lucky_modulus(adic: Adic[E, S], A: Matrix[E], engine: Engine) -> tuple[S, Matrix[E]]:
    """Return X, the least power of a prime that is as large as the entries, and A^-1 modulo X."""
    f, C = lucky_prime(adic, A, engine)
    order = max(1, -(-(adic.height(A) - 1) // (adic.base.size(f) - 1)))
    return adic.base.power(f, order), newton_inverse(adic, A, C, f, order)


def find_lifting(
    adic: Adic[E, S], A: Matrix[E], columns: int, precision: int, engine: Engine | None = None
) -> Lifting[E, S]:
    """Return the domain's own lifting, or else one with matrices; or raise SingularMatrix.

    `columns` and `precision` are hints: how many columns will be lifted, and to what size.
    """
    engine = engine or Engine()
    for attempt, lifting in enumerate(adic.liftings(A, columns, precision)):
        if lifting is not None:
            return lifting
        if attempt == 0:
            require_nonsingular(A, engine)
    X, C = lucky_modulus(adic, A, engine)
    return MatrixLifting(adic, A, C, X)
