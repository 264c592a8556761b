"""Deciding whether A^-1 B T is integral from a few digits of A^-1 B.

Write A^-1 B = U + f^h t, with U the first h digits. For a large h, A^-1 B T is integral exactly
when t T is, and then t T is about as small as T. Conversely, A t is integral and about as small as
A, so a small C that agrees with t T in enough digits has A C = A t T.

Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, proposition 14.
"""

from __future__ import annotations

from typing import NamedTuple

from exalift.algorithms.common.modular_inverse import det_modulo
from exalift.algorithms.lifting.double_plus_one import residue_at
from exalift.algorithms.lifting.far_digits import high_order_lift
from exalift.algorithms.lifting.radix import Radix, check_series, order_for
from exalift.core import Adic, Engine, Matrix
from exalift.core.element import E


class Window(NamedTuple):
    """A range of digits."""

    start: int
    length: int


def deciding_window(radix: Radix[E], B: Matrix[E], T: Matrix[E]) -> Window:
    """Return a start and a length that decide integrality, as all larger ones do."""
    ring, A = radix.ring, radix.A
    small = T.entry_size + ring.carry(T.shape[0])
    solution = max(B.entry_size, radix.adic.bounds(A, B).numerator)
    products = A.entry_size + ring.carry(A.shape[0]) + small + ring.carry(2)
    return Window(
        order_for(ring, radix.f, solution + small + ring.carry(2)),
        order_for(ring, radix.f, products + 1),
    )


def certificate(
    radix: Radix[E], B: Matrix[E], T: Matrix[E], engine: Engine, window: Window | None = None
) -> Matrix[E] | None:
    """Return t T if A^-1 B T is integral, and else None.

    Requires: `window`, if given, is at least the deciding one.
    Cost: one high-order lift, of as many digits as A and T have together.
    """
    ring = radix.ring
    start, length = window or deciding_window(radix, B, T)
    H = high_order_lift(radix, B, start, length, engine)
    C = radix.adic.reduce(H @ T.dense(), ring.power(radix.f, length))
    return C if C.entry_size <= T.entry_size + ring.carry(T.shape[0]) else None


def evidence(
    radix: Radix[E], B: Matrix[E], T: Matrix[E], engine: Engine, window: Window | None = None
) -> tuple[Matrix[E], E, int, int] | None:
    """Return the certificate modulo f^length, with f, start and length; or None if there is none.

    A `window` that is too near or too short to decide gives None.
    """
    least = deciding_window(radix, B, T)
    start, length = window = window or least
    if start < least.start or length < least.length:
        return None
    check_series(radix.ring, radix.f, length, B.shape)
    if (C := certificate(radix, B, T, engine, window)) is None:
        return None
    return C.blocks.divmod(C, radix.ring.power(radix.f, length))[1], radix.f, start, length


def is_unimodular(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> bool:
    """Tell whether A^-1 is integral, which it is exactly when its expansion ends.

    Requires: A is n x n with n >= 1.
    Cost: O(log n) products of n x n matrices; usually one elimination if the answer is no.
    Reference: Pauderis and Storjohann, ISSAC 2012, 281-288.
    """
    ring, primes = adic.base, adic.primes(engine.rng)
    f, g = next(primes), next(primes)
    det = det_modulo(adic, A, f)
    if ring.size(det) != 1 or det_modulo(adic, A, g) != det:  # the units are those of size 1
        return False
    inverse = adic.inverse(A, f)
    assert inverse is not None
    radix = Radix(adic, A, f, inverse)
    # Y R = I - A C makes A^-1 - C a multiple of Y, and both are too small for it to be nonzero:
    # over ZZ, |C| < 0.7 Y and |A^-1| < Y / 4.
    size = adic.bounds(radix.A, radix.A.blocks.identity(A.shape[0])).numerator + ring.carry(8) + 1
    return residue_at(radix, 2 ** order_for(ring, radix.X, size).bit_length() - 1, engine).is_zero()
