"""High-order lifting where there are carries: square the residue, and take one more digit.

Each stage has A C + Y R = I for a power Y of X, and never forms C. Over ZZ, with symmetric digits
and X >= max(10000, 3.61 n^2 |A|), it keeps |R| <= 0.6001 n |A| and |C| < Y. For if they hold,
|R^2| / X < 0.1 n |A|, |A W| / X <= 0.5 n |A|, and |C R| / (X Y) < 0.17.

Reference: Pauderis and Storjohann, Deterministic unimodularity certification, ISSAC 2012, 281-288.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

from exalift.algorithms.lifting.moduli import MatrixLifting, lucky_modulus
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Adic, Engine, Matrix
from exalift.core.element import E
from exalift.core.runtime.limits import check_limit


class Stage(NamedTuple, Generic[E]):
    """The residue R of I at position 2^(i + 1) - 1, and the last digit W before it."""

    W: Matrix[E]
    R: Matrix[E]


class DoublePlusOne(Generic[E]):
    """The stages found so far. They are replaced and never changed, so threads may share it."""

    def __init__(self, radix: Radix[E]) -> None:
        self.radix = radix
        self._stages: tuple[Stage[E], ...] = ()

    def stages(self, k: int) -> tuple[Stage[E], ...]:
        """Return stages 0, ..., k. Cost: three products of n x n matrices for each."""
        radix, known = self.radix, self._stages
        while len(known) <= k:
            Q = known[-1].R @ known[-1].R if known else radix.A.blocks.identity(radix.A.shape[0])
            known += (Stage(*radix.step(Q)),)
        self._stages = known
        return known[: k + 1]

    def series(self, B: Matrix[E], count: int) -> Matrix[E]:
        """Return A^-1 B modulo X^count, by applying C' = C (I + Y R) + Y^2 W' from the top down.

        Cost: log(count) stages, and for each one product of a 2n x n matrix by the long columns.
        """
        radix, n, modulus = self.radix, B.shape[0], self.radix.power(count)
        reduce, stages = radix.adic.reduce, self.stages(count.bit_length() - 1)
        V, total = reduce(B.dense(), modulus), radix.A.blocks.zeros(B.shape)
        for i in reversed(range(len(stages) - 1)):  # A^-1 B = total + C_(i + 1) V
            position = 2 ** (i + 1) - 1
            Y = radix.power(position)
            both = stages[i].R.vstack(stages[i + 1].W) @ reduce(V, radix.power(count - position))
            V, total = V + both[:n, :] * Y, total + both[n:, :] * (Y * Y)
        return reduce(total + radix.C @ reduce(V, modulus), modulus)


def residue_at(radix: Radix[E], position: int, engine: Engine | None = None) -> Matrix[E]:
    """Return a residue of I at any position. Over K[x] it is the canonical one.

    The product of residues at a and b is one at a + b, which a further digit makes short again.
    Cost: at most five products of n x n matrices for each bit of the position.
    """
    engine, squarings = engine or Engine(), []
    while position:
        squarings.append(position % 2 == 1)
        position = position // 2 if squarings[-1] else position - 1
    R = radix.A.blocks.identity(radix.A.shape[0])
    for done, squares in enumerate(reversed(squarings)):
        if R.is_zero():
            break
        engine.report("squaring", done, len(squarings))
        digits = 2 * R.blocks.height(R) * 3 // 10  # over QQ[x], a square doubles them
        check_limit("digits", digits, "the number of digits in a coefficient of the series")
        R = radix.step(R @ R if squares else R)[1]
    return R


def has_integral_inverse(adic: Adic[E, E], A: Matrix[E], size: int, engine: Engine) -> bool:
    """Tell whether the expansion of A^-1 is seen to end before its modulus has twice this size.

    A residue of zero proves that, whatever X is. So X is no larger than the entries, and a square
    gets as many digits as it takes to become short again.

    Requires: A is nonsingular.
    Cost: about three products of n x n matrices for each doubling of the size.
    """
    ring, (X, C) = adic.base, lucky_modulus(adic, A, engine)
    lifting, short = MatrixLifting(adic, A, C, X), A.entry_size + ring.carry(2 * A.shape[0])
    R, reached = A.blocks.identity(A.shape[0]), 0
    while reached < size and not R.is_zero():
        engine.report("squaring", reached, size)
        R, reached = (R @ R if reached else R), 2 * reached
        while True:
            R, reached = lifting.advance(R, lifting.digit(R)), reached + ring.size(X) - 1
            if R.entry_size <= short or reached >= 2 * size:
                break
    return R.is_zero()
