"""Dictionaries of places and SciPy's sparse matrices, taken apart."""

from __future__ import annotations

import operator
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.interop.foreign import Listed


def listed(source: Any, shape: Shape | None) -> Listed | None:
    """Return the entries and their places, or None for an object of another kind."""
    scipy = sys.modules.get("scipy.sparse")
    if scipy and scipy.issparse(source):
        return _from_scipy(source)
    return _from_mapping(source, shape) if isinstance(source, Mapping) else None


def _from_scipy(source: Any) -> Listed:
    if source.ndim > 2:
        raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {source.ndim}")
    stored = (source.reshape(-1, 1) if source.ndim == 1 else source).tocoo()
    if stored.dtype == bool:  # SciPy adds repeated entries, and its True + True is True
        stored = stored.copy()
        stored.sum_duplicates()
    m, n = map(int, stored.shape)
    return Listed(stored.data, (m, n), places=np.stack([stored.row, stored.col], axis=1))


def _pair(value: Any, what: str) -> tuple[int, int]:
    try:
        i, j = map(operator.index, value)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair of integers, not {excerpt(value)}") from None
    return i, j


def checked_shape(shape: object) -> Shape:
    m, n = _pair(shape, "the shape")
    if min(m, n) < 0:
        raise InputError(f"the shape must not be negative, as {excerpt(shape)} is")
    check_limit("dimension", m, "the number of rows")
    check_limit("dimension", n, "the number of columns")
    if max(m, n) >> 31:  # so that a place, row * columns + column, fits an int64
        raise InputError("a matrix must have fewer than 2^31 rows and columns")
    return m, n


def _from_mapping(source: Mapping[Any, Any], shape: Shape | None) -> Listed:
    if source and not isinstance(key := next(iter(source)), tuple):
        raise InputError(
            f"the place of an entry must be a pair of integers, not {excerpt(key)}; "
            "for a dict of rows or columns, pass a list of its values, or a DataFrame"
        )
    if shape is None:
        raise InputError("a dict of entries needs the shape: exalift.matrix(entries, shape=(m, n))")
    m, n = shape
    places = [_pair(key, "the place of an entry") for key in source]
    for i, j in places:
        if not (0 <= i < m and 0 <= j < n):
            raise InputError(f"{excerpt((i, j))} is no place in a {m}×{n} matrix; count from 0")
    return Listed(list(source.values()), (m, n), places=places)
