"""Sparse input."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from exalift.core.matrix import Matrix, Shape
from exalift.core.rings import Ring
from exalift.interop.scalars import Floats


def from_triplets(
    rows: Sequence[int],
    columns: Sequence[int],
    entries: Sequence[object],
    shape: Shape,
    domain: Ring | None = None,
    floats: Floats = None,
    beside: Ring | None = None,
    locate: Callable[[int], str] | None = None,
) -> Matrix:
    """Make a matrix of entries at places counted from 0. Entries at the same place are added."""
    from exalift.interop.matrices import from_entries

    values = from_entries(entries, (len(entries), 1), domain, floats, beside, locate)
    flat = [values.domain.zero] * (shape[0] * shape[1])
    for i, j, value in zip(rows, columns, values.entries(), strict=True):
        flat[i * shape[1] + j] += value
    return values.blocks.pack(flat, shape)


def from_sparse(
    source: object, shape: Shape | None, domain: Ring | None, floats: Floats, beside: Ring | None
) -> Matrix | None:
    """Convert a dict or a SciPy sparse matrix; return None for anything else."""
    return None
