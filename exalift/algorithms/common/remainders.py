"""Chinese remaindering of whole matrices."""

from __future__ import annotations

from collections.abc import Sequence

from exalift.core import EuclideanDomain, Matrix
from exalift.core.element import E


def chinese_remainder(
    ring: EuclideanDomain[E], parts: Sequence[tuple[Matrix[E], E]]
) -> tuple[Matrix[E], E] | None:
    """Return (U, M) with U = U_i modulo each M_i and M their product; None unless they are coprime.

    Requires: there is at least one part, and no modulus is zero.
    Cost: O(log k) products and divisions of each entry of U, for k parts.
    """
    if len(parts) == 1:
        U, M = parts[0]
        return U.blocks.divmod(U, M)[1], M
    half = len(parts) // 2
    left, right = chinese_remainder(ring, parts[:half]), chinese_remainder(ring, parts[half:])
    if left is None or right is None:
        return None
    (U, M), (V, N) = left, right
    divisor, inverse, _ = ring.xgcd(M, N)
    if divisor != ring.one:
        return None
    return U + U.blocks.divmod((V - U) * inverse, N)[1] * M, M * N
