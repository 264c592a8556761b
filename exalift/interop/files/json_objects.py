"""JSON with objects: the files that we write, a named matrix, or a list of records."""

from __future__ import annotations

import json
import re
from itertools import chain
from typing import Any

from exalift.core import Matrix
from exalift.core.errors import InputError, LimitExceeded, excerpt
from exalift.domains import names
from exalift.interop.files.brackets import without_comments
from exalift.interop.files.cells import checked_places, checked_shape, dense_matrix, sparse_matrix
from exalift.interop.files.context import Context, counted
from exalift.interop.files.lists import read_list
from exalift.interop.files.stamp import Stamp, check_version
from exalift.kernels.arrays import Array, objects

_OBJECT = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"(?:[^"\\]|\\.)*+"\s*+:')
_MATRIX_KEYS = ("rows", "matrix", "data", "entries", "values")
_OTHER_KEYS = ("shape", "columns", "index")


def has_objects(text: str) -> bool:
    return bool(_OBJECT.match(without_comments(text[:100_000])))


def read_json(text: str, context: Context) -> Matrix:
    if not has_objects(text):
        return read_list(text, context)
    try:  # numbers stay text, and so exact
        document = json.loads(
            without_comments(text), parse_int=str, parse_float=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise LimitExceeded("the JSON is nested past the limit of Python's stack") from None
    if isinstance(document, list):
        return _rows_matrix(document, context)
    if "exalift" in document:
        return _stored(document, context)
    keys = [k for k, value in document.items() if isinstance(value, list) and k not in _OTHER_KEYS]
    if len(keys) != 1:
        found = f"has lists under {excerpt(', '.join(keys))}" if keys else "has none"
        raise InputError(f"a JSON object must have one list of rows, but this one {found}")
    if len(document) > 1 and keys[0] not in _MATRIX_KEYS:
        context.notes.append(f"the matrix is taken from the key {excerpt(keys[0])}")
    if isinstance(domain := document.get("domain"), str):
        context.domain = names.domain(domain)
    A = _rows_matrix(document[keys[0]], context)
    if isinstance(shape := document.get("shape"), list) and len(shape) == 2:
        return Stamp("json", checked_shape(*_texts(shape)), A.domain).confirm(A)
    return A


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise InputError("a JSON object has the same key twice")
    return found


def _stored(document: dict[str, Any], context: Context) -> Matrix:
    check_version(document["exalift"])
    shape, name = document.get("shape"), document.get("domain")
    rows = document.get("rows", document.get("triplets"))
    if not (isinstance(shape, list) and len(shape) == 2 and isinstance(name, str)):
        raise InputError('the field "shape" or "domain" is missing or damaged')
    if not isinstance(rows, list):
        raise InputError('the field "rows" is missing or damaged')
    stamp = Stamp("json", checked_shape(*_texts(shape)), names.stored_domain(name))
    context.domain, context.is_stamped = stamp.domain, True
    if "rows" in document:
        return stamp.confirm(_rows_matrix(rows, context))
    cells = _cells(rows) if rows else objects([], (0, 3))
    if cells.shape[1] != 3:
        raise InputError("a triplet needs a row, a column and a value")

    def locate(k: int) -> str:
        return f"triplet {k + 1}"

    down, across = checked_places(cells, stamp.shape, locate)
    return sparse_matrix(down, across, cells[:, 2], stamp.shape, context, locate)


def _texts(values: list[Any]) -> list[str]:
    """What is no number or string becomes text that the entry parser refuses."""
    spelled = {type(None): "", list: "[...]", dict: "{...}", bool: "<boolean>", float: "nan"}
    return [a.strip() if type(a) is str else spelled[type(a)] for a in values]


def _cells(rows: list[Any]) -> Array:
    if rows and all(isinstance(row, dict) for row in rows):
        for i, row in enumerate(rows, 1):
            if row.keys() != rows[0].keys():
                raise InputError(f"record {i} has other keys than record 1")
        rows = [[row[key] for key in rows[0]] for row in rows]
    if not any(isinstance(row, list) for row in rows):
        return objects(_texts(rows), (len(rows), min(1, len(rows))))
    for i, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise InputError(f"row {i} is no list")
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} has {counted(len(row))}, but row 1 has {len(rows[0])}")
    return objects(_texts(list(chain.from_iterable(rows))), (len(rows), len(rows[0])))


def _rows_matrix(rows: list[Any], context: Context) -> Matrix:
    cells = _cells(rows)
    n = cells.shape[1]
    return dense_matrix(cells, context, lambda k: f"row {k // n + 1}, column {k % n + 1}")
