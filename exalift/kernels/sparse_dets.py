"""Determinants of one sparse integer matrix modulo many primes, with one choice of pivots.

One elimination chooses them, and all the other primes follow it side by side, in vector lanes.
A prime at which one of those pivots vanishes is left out, like one that divides the determinant.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exalift.core.pattern import is_odd
from exalift.core.runtime.limits import limit
from exalift.core.runtime.machine import allowed_memory
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Narrow
from exalift.kernels.sparse_lu import loops, starts_of

#: So many primes go together, and each holds a float for each entry of the factors.
PRIMES_AT_ONCE = 32
#: Past this much fill, or so many updates for each of its entries, a dense tail on BLAS is faster.
_FILL, _FILL_PER_ENTRY, UPDATES_PER_FILL = 1 << 18, 12, 150
#: No more updates than this, since Ctrl-C waits for one pass over them.
_MOST_UPDATES = 1 << 28
#: An inversion costs about as much as scaling so many entries.
_INVERSION_ENTRIES = 40
#: The prime that chooses the pivots. It is wide, so that a minor seldom vanishes by chance.
_PRIME = 2**61 - 1


class Schedule(NamedTuple):
    """The arguments of `sparse_twins.sparse_dets` that all primes share, and the order's sign."""

    starts: Array
    columns: Array
    sources: Array
    divides: Array
    sign: int

    def dets(self, F: Narrow, residues: Array) -> Array:
        """Return det A modulo each prime, or 0 where a pivot vanishes.

        `residues` has the entries modulo each prime in a slice, or one slice that suits them all.
        """
        values = np.ascontiguousarray(residues.reshape(len(residues), -1))
        return F.reduce(self.sign * np.frombuffer(loops.sparse_dets(*self[:4], values, F.moduli)))


def most_fill(nonzeros: int) -> int:
    fitting = allowed_memory() / (16 * PRIMES_AT_ONCE)
    return int(min(_FILL + _FILL_PER_ENTRY * nonzeros, limit("entries"), fitting))


def schedule(rows: Array, columns: Array, integers: Array, n: int) -> Schedule | None:
    """Plan for these sorted entries. Returns None if A seems singular, or fills in too much."""
    words, most = (integers.ravel() % _PRIME).astype(np.uint64), most_fill(len(rows))
    flat = loops.sparse_eliminate(
        starts_of(rows, n), np.ascontiguousarray(columns), words, n, _PRIME, False, 0, most
    )[0]
    pivots = np.frombuffer(flat, np.int64).reshape(-1, 3)
    if len(pivots) < n:
        return None
    i, j = pivots[:, 0].argsort()[rows], pivots[:, 1].argsort()[columns]  # pivots on the diagonal
    order, starts = (i * n + j).argsort(), np.empty(n + 1, np.int64)
    updates = min(UPDATES_PER_FILL * most, _MOST_UPDATES)
    found = loops.sparse_fill(starts_of(i, n), j[order], starts, most, updates)
    if found is None:
        return None
    across, lengths = np.frombuffer(found, np.int64), np.diff(starts)
    down, sources = np.repeat(np.arange(n), lengths), np.full(len(across), -1)
    sources[(down * n + across).searchsorted((i * n + j)[order])] = order
    is_lower = across < down
    if np.bincount(down[across > down], minlength=n)[
        across[is_lower]
    ].sum() > UPDATES_PER_FILL * len(across):
        return None
    scaled = np.bincount(across[is_lower], lengths[down[is_lower]], n)
    sign = -1 if is_odd(pivots[:, 0]) != is_odd(pivots[:, 1]) else 1
    return Schedule(starts, across, sources, scaled > _INVERSION_ENTRIES, sign)
