"""Clearing denominators, which takes a problem to the ring in which algorithms run."""

from __future__ import annotations

from typing import Any, NamedTuple

from exalift.core import IntegralDomain, Matrix, Ring, SparseBlocks
from exalift.core.sparse import for_elimination


class Cleared(NamedTuple):
    """A matrix over the working ring, whose rows were multiplied by `multipliers`, if any."""

    A: Matrix
    multipliers: Matrix | None

    def right_side(self, B: Matrix) -> tuple[Matrix, Any]:
        """Scale B like A. Return it times t over the working ring, and t, or None for 1."""
        B = B.dense()
        if self.multipliers is not None:
            B = B.blocks.scale_rows(B, self.multipliers)
        return over_one_denominator(B)

    def row_product(self, domain: Ring) -> Any:
        product = domain.one
        for multiplier in self.multipliers.entries() if self.multipliers else []:
            product = product * multiplier
        return product


def cleared(A: Matrix) -> Cleared:
    """Clear the rows of A, in the storage that eliminates it faster."""
    A, domain = for_elimination(A), A.domain
    if not isinstance(domain, IntegralDomain):
        return Cleared(A, None)
    clear_rows = A.blocks.clear_rows if isinstance(A.blocks, SparseBlocks) else domain.clear_rows
    return Cleared(*clear_rows(A))


def over_one_denominator(B: Matrix) -> tuple[Matrix, Any]:
    """Return t B over the working ring, and t, or None for 1."""
    if not isinstance(domain := B.domain, IntegralDomain):
        return B, None
    row, common = domain.clear_rows(flat := B.reshape(1, B.shape[0] * B.shape[1]))
    scale = None if common is None else common.to(domain.working_ring)[0, 0]
    return B if row is flat else row.reshape(*B.shape), scale


def from_working(domain: Ring, a: object) -> Any:
    """Bring an element of the working ring back to the domain."""
    if not isinstance(domain, IntegralDomain) or domain.working_ring is domain:
        return a
    return domain.from_working(domain.working_ring.blocks.pack([a], (1, 1)))[0, 0]
