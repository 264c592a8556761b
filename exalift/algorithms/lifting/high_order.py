"""Series solutions over K[x] from the high-order components of the inverse.

Digits are X-adic, with d = deg X >= deg A, and A^-1 = C_0 + C_1 X + ... Without carries, a residue
depends only on the digit before it, and a digit of A^-1 R on two digits of A^-1 if deg R <= d.

Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, sections 5 to 7.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Generic

import numpy as np

from exalift.algorithms.common.indices import scatter
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Matrix
from exalift.core.element import E


class HighOrder(Generic[E]):
    """The components found so far. They are replaced and never changed, so threads may share it."""

    def __init__(self, radix: Radix[E]) -> None:
        self.radix = radix
        self._components: tuple[Matrix[E], ...] = ()

    def _high(self, F: Matrix[E]) -> Matrix[E]:
        return F.blocks.divmod(F, self.radix.X)[0]

    def _residue_after(self, digit: Matrix[E]) -> Matrix[E]:
        return -self._high(self.radix.A @ digit)

    def _middle(self, component: Matrix[E], R: Matrix[E]) -> Matrix[E]:
        return self.radix.adic.reduce(self._high(component @ R), self.radix.X)

    def _jump(self, component: Matrix[E], R: Matrix[E]) -> Matrix[E]:
        """Return the residue of R at position 2^i, given component i."""
        return self._residue_after(self._middle(component, R))

    def components(self, k: int) -> tuple[Matrix[E], ...]:
        """HighOrderComp: return C_(2^i - 2) + C_(2^i - 1) X for i = 1, ..., k.

        Cost: two products of an n x n by an n x 2n matrix for each i.
        """
        radix, known, n = self.radix, self._components, self.radix.A.shape[0]
        if not known:
            known = (radix.C + radix.lifting.digit(self._residue_after(radix.C)) * radix.X,)
        while len(known) < k:
            H, L = known[-1].blocks.divmod(known[-1], radix.X)
            both = self._middle(known[-1], self._residue_after(L.hstack(H)))
            known += (both[:, :n] + both[:, n:] * radix.X,)
        self._components = known
        return known[:k]

    def series(self, B: Matrix[E], count: int) -> Matrix[E]:
        """SeriesSolution: return A^-1 B modulo X^count, for count >= 1.

        Only the positions that hold a residue are kept. So for deg B <= d their number doubles at
        each level, and this is SeriesSolutionSmallRHS.

        Cost: log(count) components, and one jump for each of all the residues side by side.
        """
        radix, (n, m), modulus = self.radix, B.shape, self.radix.power(count)
        B, d = radix.adic.reduce(B.dense(), modulus), radix.ring.size(radix.X) - 1
        components = self.components(max(1, (count - 1).bit_length() - 1))

        def side_by_side(function: Callable[[Matrix[E]], Matrix[E]], R: Matrix[E]) -> Matrix[E]:
            return function(R.reshape(R.shape[0] * m, n).T).T.reshape(*R.shape)

        positions = np.arange(max(1, -(-(B.entry_size - 1) // d)))
        R = radix.split(B.T.reshape(1, m * n), len(positions))  # a row for each position
        for i in range((count - 1).bit_length() - 1, 0, -1):
            targets = positions[positions + 2**i < count] + 2**i
            J = side_by_side(partial(self._jump, components[i - 1]), R[: len(targets), :])
            merged = np.union1d(positions, targets)
            old, new = (merged.searchsorted(p).tolist() for p in (positions, targets))
            R, positions = scatter(R, old, len(merged)) + scatter(J, new, len(merged)), merged
        pairs = radix.adic.reduce(side_by_side(components[0].__matmul__, R), radix.power(2))
        row = radix.join(pairs, 1 if len(positions) > 1 and positions[1] == 1 else 2)
        return radix.adic.reduce(row, modulus).reshape(m, n).T
