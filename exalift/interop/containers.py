"""Lists, iterables, arrays and tables of any library, taken apart into entries."""

from __future__ import annotations

import io
import operator
import sys
from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain, islice
from typing import Any

import numpy as np

from exalift.core.errors import ExaliftError, InputError, excerpt
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.interop.foreign import Listed
from exalift.interop.notes import note
from exalift.kernels.arrays import Array, objects


def listed(source: Any) -> Listed:
    """Return the entries row by row. A flat container is a column."""
    if type(source) is list or type(source) is tuple:
        return _from_rows(source)
    if isinstance(source, np.ndarray):
        return _from_array(source)
    if (shape := stated_shape(source)) is not None:
        return _from_shaped(source, shape)
    if isinstance(source, str | io.IOBase) or hasattr(source, "__fspath__"):
        raise InputError(
            f"a matrix is a list of rows, not {excerpt(source)}; to read a file, use exalift.read"
        )
    if hasattr(source, "__array__") and hasattr(source, "__len__"):
        return _from_array(np.asanyarray(source))
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"a matrix is a list of rows, not {excerpt(source)}")
    if _is_unordered(source):
        raise InputError(f"a matrix is a list of rows, but a {_kind(source)} has no order")
    return _from_rows(list(source))


def integer_array(array: Array) -> Array | None:
    """Return a copy as int64 or as objects, if the entries are plainly integers."""
    if array.dtype.kind == "u" and array.max(initial=0) >= 1 << 63:
        return array.astype(object)
    if array.dtype.kind == "f":
        spelled_out = 2.0 ** min(53, np.finfo(array.dtype).nmant + 1)  # above it, `floats=` matters
        if not ((np.abs(array) < spelled_out) & (array == np.rint(array))).all():
            return None
    return array.astype(np.int64, order="C") if array.dtype.kind in "biuf" else None


def _kind(source: object) -> str:
    return type(source).__name__


def _is_unordered(source: object) -> bool:
    """SymPy's sets and dicts, like those of other libraries, are not registered as such."""
    return isinstance(source, Set) or hasattr(source, "keys") or hasattr(source, "is_subset")


def stated_shape(source: Any) -> tuple[int, ...] | None:
    """Return the sizes of a container of any library, or None if it states none."""
    if getattr(source, "is_scalar", False) is True and not getattr(source, "is_Matrix", False):
        return None  # SymPy's X[i] has the shape of X
    try:
        if hasattr(source, "shape"):
            sizes = source.shape() if callable(source.shape) else source.shape
        elif hasattr(source, "nrows") and hasattr(source, "ncols"):
            sizes = source.nrows, source.ncols
        else:
            return None
        return tuple(operator.index(n() if callable(n) else n) for n in sizes)
    except Exception:  # a symbolic or lazy size fails in its library's own way
        raise InputError(f"this {_kind(source)} has no definite shape") from None


def _matrix_shape(shape: tuple[int, ...]) -> Shape:
    if len(shape) not in (1, 2):
        raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {len(shape)}")
    return shape[0], shape[1] if len(shape) == 2 else 1


def _from_array(array: Array) -> Listed:
    shape = _matrix_shape(array.shape)
    if array.dtype.names and array.ndim == 1:
        return _from_columns([(name, array[name]) for name in array.dtype.names], len(array))
    if isinstance(array, np.ma.MaskedArray) and array.flatten().recordmask.any():
        raise InputError("the array has masked entries; fill them first")
    return Listed(np.asarray(array).reshape(shape), shape)


def _from_shaped(source: Any, stated: tuple[int, ...]) -> Listed:
    """Iterating over a table may give its labels, its columns or its entries: trust its shape."""
    m, n = shape = _matrix_shape(stated)
    check_limit("entries", m * n, "the number of entries")
    try:
        if len(stated) == 2 and (columns := _columns(source)) is not None:
            found = _from_columns(columns, m)
        elif hasattr(source, "__array__") or isinstance(source, memoryview):
            found = _from_array(np.asanyarray(source))
        else:
            items = list(islice(source, m + 1))
            if all(_is_row(item) == (len(stated) == 2) for item in items):
                found = _from_rows(items) if items or m else Listed([], shape)
            else:
                found = None
    except (ExaliftError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"this {_kind(source)} does not give its entries: {excerpt(error, 100)}"
        ) from None
    if found is None or found.shape != shape:
        raise InputError(
            f"this {_kind(source)} states the shape {stated}, but does not give rows that fit it; "
            "pass a list of its rows, or an array"
        )
    return found


def _columns(table: Any) -> list[tuple[object, Any]] | None:
    """Return a table's columns with their names. In pandas two may share one."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(table, pandas.DataFrame):
        return list(table.items())
    names = getattr(table, "column_names", None) or getattr(table, "columns", None)
    if isinstance(names, Sequence) and hasattr(table, "__getitem__"):
        return [(name, table[name]) for name in names]
    return None


def _from_columns(columns: list[tuple[object, Any]], m: int) -> Listed:
    """Each column keeps its own type: one of floats beside it would round a long integer."""
    arrays = [np.asanyarray(column) for _, column in columns]
    for (name, _), array in zip(columns, arrays, strict=True):
        if array.shape != (m,) or np.ma.is_masked(array):
            raise InputError(f"the column {excerpt(name)} does not hold one entry for each row")
    integers = [column for column in map(integer_array, arrays) if column is not None]
    if 0 < len(integers) == len(arrays):
        return Listed(np.stack(integers, axis=1), (m, len(arrays)))
    if any(array.dtype.kind in "biufc" for array in arrays):
        for (name, _), array in zip(columns, arrays, strict=True):
            if m and all(isinstance(a, str) and a.replace(" ", "_").isidentifier() for a in array):
                note(
                    "labels",
                    f"the column {excerpt(name)} holds names such as {excerpt(array[0])}, which "
                    "are read as symbols; if they are labels, drop it or make it the index",
                )
    rows = zip(*arrays, strict=True)
    return Listed(objects(list(chain.from_iterable(rows))), (m, len(arrays)))


def _is_row(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    if isinstance(value, Sequence | Iterator):
        return not isinstance(value, str | bytes)
    # A Series has a shape, and SymPy's Tuple says so. A polynomial has neither, though it iterates.
    shape = getattr(value, "shape", None) if isinstance(value, Iterable) else None
    return (isinstance(shape, tuple) and len(shape) == 1) or _kind(value) == "Tuple"


def _from_rows(rows: Sequence[Any]) -> Listed:
    if not rows or not (type(rows[0]) is list or _is_row(rows[0])):
        return Listed(list(rows), (len(rows), min(1, len(rows))))
    rows = [row if type(row) is list else _row(row, i) for i, row in enumerate(rows, 1)]
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} has {len(row)} entries, but row 1 has {len(rows[0])}")
    check_limit("entries", len(rows) * len(rows[0]), "the number of entries")
    return Listed(list(chain.from_iterable(rows)), (len(rows), len(rows[0])))


def _row(row: Any, number: int) -> Sequence[Any] | Array:
    if not _is_row(row):
        raise InputError(f"row {number} is the single value {excerpt(row)}, but row 1 is a list")
    if isinstance(row, Sequence | np.ndarray):
        return row
    return np.ravel(listed(row).entries) if hasattr(row, "__array__") else list(row)
