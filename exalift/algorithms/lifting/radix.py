"""A base X for expansions of A^-1 B, so large that a residue is about one digit long.

A residue of B at position k is an R with A^-1 B = U + X^k A^-1 R, where U holds the digits so far.
"""

from __future__ import annotations

from typing import Generic, cast

from exalift.algorithms.common.modular_inverse import inverse_modulo
from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.algorithms.lifting.moduli import MatrixLifting, join_digits, lucky_prime
from exalift.core import Adic, Engine, IntegralDomain, Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit


def own_adic(ring: IntegralDomain[E]) -> Adic[E, E] | None:
    """Return the ring's Adic if its moduli lie in the ring itself, as for ZZ and K[x]."""
    return ring.adic if ring.adic is not None and ring.adic.base == ring else None


def has_carries(ring: Reconstruction[E]) -> bool:
    """Tell whether low digits can change high ones, as over ZZ and unlike over K[x]."""
    return ring.carry(2) > 0


def order_for(ring: Reconstruction[E], f: E, size: int) -> int:
    """Return an order >= 1, close to the least, at which the power of f has at least this size."""
    sample = 16 if has_carries(ring) and ring.size(f) < 256 else 1
    return max(1, -(-(size - 1) * sample // (ring.size(ring.power(f, sample)) - 1)))


def radix_size(ring: Reconstruction[E], n: int, entry_size: int) -> int:
    """Return a size that makes deg X >= max(deg A, 1), or X >= max(10000, 4 n^2 |A|)."""
    return max(2, 1 + ring.carry(10000), entry_size + ring.carry(4 * n * n) + ring.carry(2))


def check_series(ring: Reconstruction[E], f: E, order: int, shape: Shape) -> None:
    """Refuse a matrix modulo f^order that is past the limits, before it is made."""
    size = order * (ring.size(f) - 1)
    if has_carries(ring):
        check_limit("digits", size * 3 // 10, "the number of digits in the series")
        size //= 64
    else:
        check_limit("degree", size - 1, "the degree of the series")
    check_limit("entries", size * shape[0] * shape[1], "the size of the series")


class Radix(Generic[E]):
    """A, with X = f^order and C = A^-1 modulo X. It is made from the inverse modulo f."""

    def __init__(self, adic: Adic[E, E], A: Matrix[E], f: E, inverse: Matrix[E]) -> None:
        self.adic, self.ring, self.A, self.f = adic, adic.base, A.dense(), f
        self.order = order_for(self.ring, f, radix_size(self.ring, A.shape[0], A.entry_size))
        self.X = self.ring.power(f, self.order)
        self.C = adic.reduce(newton_inverse(adic, self.A, inverse, f, self.order), self.X)
        self.lifting = MatrixLifting(adic, self.A, self.C, self.X)

    @staticmethod
    def of(A: Matrix[E], f: E | None = None, engine: Engine | None = None) -> Radix[E]:
        """Invert a square A over ZZ or K[x] modulo f, or else modulo a prime that suits it.

        Raises SingularMatrix, or an InputError if f is not coprime to det A.
        """
        engine, adic = engine or Engine(), own_adic(cast("IntegralDomain[E]", A.domain))
        if adic is None:
            raise InputError(f"a series expansion needs integers or K[x], not {A.domain}")
        adic = adic.using(engine.inner_solver)
        if f is None:
            return Radix(adic, A, *lucky_prime(adic, A, engine))
        if (inverse := inverse_modulo(adic, A, f)) is None:
            require_nonsingular(A, engine)
            raise InputError(
                f"the modulus {excerpt(f)} is not coprime to the determinant, or to a denominator"
            )
        return Radix(adic, A, f, inverse)

    def power(self, count: int) -> E:
        return self.ring.power(self.X, count)

    def step(self, R: Matrix[E]) -> tuple[Matrix[E], Matrix[E]]:
        """Return the next digit, and the residue one position further on."""
        D = self.lifting.digit(R)
        return D, self.lifting.advance(R, D)

    def split(self, row: Matrix[E], count: int) -> Matrix[E]:
        """Return the digits of a row below each other, by halves. The last takes what is left."""
        powers, digits = [self.X], row
        while 1 << len(powers) < count:
            powers.append(powers[-1] * powers[-1])
        for level in reversed(range((count - 1).bit_length())):
            have, pairs = digits.shape[0], len(range(1 << level, count, 2 << level))
            high, low = digits.blocks.divmod(digits[:pairs, :], powers[level])
            order = [j for i in range(pairs) for j in (i, have + i)] + list(range(pairs, have))
            digits = low.vstack(digits[pairs:, :], high)[order, :]
        return digits

    def join(self, digits: Matrix[E], stride: int = 1) -> Matrix[E]:
        """Return the sum of row i times X^(stride i)."""
        return join_digits(self.ring, digits, self.power(stride))
