"""Digits far out in the expansion of A^-1 B, without those before them."""

from __future__ import annotations

from exalift.algorithms.lifting.double_plus_one import residue_at
from exalift.algorithms.lifting.radix import Radix, has_carries, order_for
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E


def high_order_lift(
    radix: Radix[E], B: Matrix[E], start: int, length: int, engine: Engine
) -> Matrix[E]:
    """Return (A^-1 B div f^start) mod f^length, where X is a power of f.

    With a residue R of I at position p, A^-1 B = C B + X^p A^-1 R B, and C B overlaps the second
    term by about the size of B. So p is taken that much before `start`. Over ZZ a carry could
    still cross the gap, but only if the digits in it are nearly all 0 or all f - 1.

    Cost: O(log start) products of n x n matrices, and a series as long as B and `length` together.
    Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, section 8.
    """
    ring = radix.ring
    if not length or B.is_zero():
        return radix.A.blocks.zeros(B.shape)
    overlap = B.entry_size + ring.carry(B.shape[0])  # bounds the size of C B div X^p
    guard = order_for(ring, radix.f, overlap + ring.carry(2**64))
    if (position := (start - guard) // radix.order) < 2:
        return _window(radix, B, start, length, engine)[0]
    skipped = start - position * radix.order
    digits, gap = _window(radix, residue_at(radix, position, engine) @ B, skipped, length, engine)
    if has_carries(ring):
        distances = radix.adic.reduce(gap, ring.power(radix.f, skipped)).entries()
        if min(map(ring.size, distances)) <= overlap:
            return _periodic_digits(radix, B, start, length, engine)
    return digits


def _window(
    radix: Radix[E], B: Matrix[E], start: int, length: int, engine: Engine
) -> tuple[Matrix[E], Matrix[E]]:
    """Return the digits asked for, and those before them, from the whole series."""
    U: Matrix[E] = engine.ask(
        "series", radix.A, B, modulus=radix.f, order=start + length, radix=radix
    )
    return U.blocks.divmod(U, radix.ring.power(radix.f, start))


def _periodic_digits(
    radix: Radix[E], B: Matrix[E], start: int, length: int, engine: Engine
) -> Matrix[E]:
    """Read the digits off the exact solution N / d over ZZ.

    Once f^start > |N|, the rest of the expansion is that of M / d, where M = N / f^start modulo d.
    M lies in (-d, 0] if N >= 0, and else in [-d, 0).
    """
    ring, divide = radix.ring, radix.A.blocks.divmod
    x = engine.solve(radix.A, B.dense())
    N, d = ring.lowest_terms(x.numerator, x.denominator)
    if start < (order := order_for(ring, radix.f, N.entry_size + 1)):
        return _window(radix, B, start, length, engine)[0]
    signs = divide(N, ring.power(radix.f, order))[0]  # -1 where N is negative, and else 0
    shift = _power_modulo(ring, ring.xgcd(radix.f, d)[1], start, d)
    M = signs - divide(signs - N * shift, d)[1]
    modulus = ring.power(radix.f, length)
    return divide(M * ring.xgcd(d, modulus)[1], modulus)[1]


def _power_modulo(ring: Reconstruction[E], a: E, exponent: int, modulus: E) -> E:
    result = ring.one
    for bit in bin(exponent)[2:]:
        result = ring.residue(result * result * a if bit == "1" else result * result, modulus)
    return result
