"""Matrices and lists that are made of places."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exalift.core import Matrix, Ring, assemble
from exalift.core.element import E
from exalift.core.matrix import Shape


def others(chosen: Sequence[int], count: int) -> list[int]:
    """Return the indices below `count` that are not chosen."""
    return sorted(set(range(count)).difference(chosen))


def diagonal_matrix(ring: Ring[E], entries: Sequence[E], shape: Shape) -> Matrix[E]:
    """Return the sparse matrix whose diagonal begins with these entries."""
    places = np.arange(len(entries))
    return assemble(places, places, ring.blocks.pack(entries, (len(entries), 1)), shape)


def unit_columns(ring: Ring[E], places: Sequence[int], count: int) -> Matrix[E]:
    """Return these columns of the identity of order `count`."""
    ones = np.arange(count)[:, None] == np.array(places, np.int64)
    return ring.blocks.from_integers(ones.astype(np.int64))


def scatter(X: Matrix[E], rows: Sequence[int], count: int) -> Matrix[E]:
    """Return the matrix that has the rows of X at these places, and zeros elsewhere."""
    places = np.full(count, len(rows))
    places[list(rows)] = np.arange(len(rows))
    return X.vstack(X.blocks.zeros((1, X.shape[1])))[places.tolist(), :]
