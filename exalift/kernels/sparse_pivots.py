"""Exact sparse elimination in words. Its twin is the generic one, in `core/pivots.py`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np

from exalift.core.pivots import Rule, check_fill
from exalift.core.runtime.limits import limit
from exalift.core.runtime.machine import allowed_memory
from exalift.kernels.arrays import Array
from exalift.kernels.backend import loops
from exalift.kernels.sparse_lu import starts_of

#: The most bytes held at once for an entry: in its row and its column, and as it is handed over.
_ENTRY_BYTES = 96


def split_words(
    entries: tuple[Array, Array, Array],
    shape: tuple[int, int],
    rule: Rule,
    report: Callable[[int], object],
    order: Sequence[int] = (),
) -> tuple[list[Array], bool]:
    """Return the three lists of a `Split`, each as an array of rows, columns and values.

    No pivot is taken that might carry an entry to 2^63; the flag tells whether any was passed over.
    Requires: the native loops, and sorted entries above -2^63.
    """
    rows, columns, values = map(np.ascontiguousarray, entries)
    most = int(min(limit("entries"), allowed_memory() / _ENTRY_BYTES, 1 << 62))
    *lists, overflowed, stored = cast(Any, loops).sparse_pivots(
        starts_of(rows, shape[0]),
        columns,
        values,
        shape[1],
        rule,
        np.array(order, np.int64),
        most,
        report,
    )
    if stored > most:  # it gave up
        check_fill(stored, _ENTRY_BYTES)
    return [np.frombuffer(flat, np.int64).reshape(-1, 3).T for flat in lists], bool(overflowed)
