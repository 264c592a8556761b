"""Whole matrices: from whatever a user brings to a Matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from flint import fmpq, fmpz

from exalift.core.errors import InputError, LimitExceeded, NotInDomain, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.core.rings import Field, IntegralDomain, Ring
from exalift.core.runtime.limits import check_limit
from exalift.core.sparse import assemble
from exalift.domains.coercion import common_domain, enlarged
from exalift.domains.integers.ring import ZZ
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop import sparse
from exalift.interop.foreign import Listed, converter
from exalift.interop.scalars import Floats, convert_scalar, interpret
from exalift.kernels.arrays import Array, objects
from exalift.kernels.integers import stored

_T = TypeVar("_T")

#: Names the place of the entry with this number, counted row by row.
Locator = Callable[[int], str]


def as_matrix(
    source: object,
    domain: Ring | None = None,
    *,
    floats: Floats = None,
    shape: Shape | None = None,
    beside: Ring | None = None,
) -> Matrix:
    """Make a Matrix over `domain` or its field of fractions, or else over the smallest domain.

    `beside` is the domain of another operand. It gives symbols their meaning, but may be enlarged.
    """
    if floats not in (None, "decimal", "binary"):
        raise InputError(f'floats must be "decimal" or "binary", not {excerpt(floats)}')
    shape = None if shape is None else sparse.checked_shape(shape)
    A = source if isinstance(source, Matrix) else _convert(source, domain, floats, shape, beside)
    if shape is not None and shape != A.shape:
        raise InputError(f"the matrix is {A.shape[0]}×{A.shape[1]}, but shape={shape} was given")
    return A if domain is None else _or_fractions(domain, A.to)


def _convert(
    source: object, domain: Ring | None, floats: Floats, shape: Shape | None, beside: Ring | None
) -> Matrix:
    library = converter(source)
    if listed := library.matrix(source) if library else sparse.listed(source, shape):
        return _from_listed(listed, domain, floats, beside)
    if isinstance(source, np.ndarray):
        if source.ndim not in (1, 2):
            raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {source.ndim}")
        array = source[:, None] if source.ndim == 1 else np.asarray(source)
        if np.ma.is_masked(source):
            raise InputError("the array has masked entries; fill them first")
        return from_entries(array, (len(array), array.shape[1]), domain, floats, beside)
    entries, found = _flatten(source)
    if shape is not None and not entries and 0 in shape:
        found = shape
    return from_entries(entries, found, domain, floats, beside)


def _from_listed(
    listed: Listed, domain: Ring | None, floats: Floats, beside: Ring | None
) -> Matrix:
    """A matrix keeps a domain of its own, unless that is only ZZ or QQ and another is asked for."""
    ring = listed.domain if domain is None or listed.domain not in (None, ZZ, QQ) else domain
    if listed.places is None:
        return from_entries(listed.entries, listed.shape, ring, floats, beside)
    rows, columns = np.asarray(listed.places, np.int64).reshape(-1, 2).T
    return from_triplets(rows, columns, listed.entries, listed.shape, ring, floats, beside)


def from_triplets(
    rows: Array | Sequence[int],
    columns: Array | Sequence[int],
    entries: Sequence[Any] | Array,
    shape: Shape,
    domain: Ring | None = None,
    floats: Floats = None,
    beside: Ring | None = None,
    locate: Locator | None = None,
) -> Matrix:
    """Make a sparse matrix of entries at places that count from 0, adding those at one place."""
    check_limit("dimension", max(shape), "the number of rows or columns")
    down, across = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
    place = locate or (lambda k: f"row {down[k] + 1}, column {across[k] + 1}")
    values = from_entries(entries, (len(entries), 1), domain, floats, beside, place)
    return assemble(down, across, values, shape)


def _integer_array(array: Array) -> Array | None:
    """Return a copy as int64 or as objects, if the entries are plainly integers."""
    if array.dtype.kind == "u" and array.max(initial=0) >= 1 << 63:
        return array.astype(object)
    if array.dtype.kind == "f":
        spelled_out = 2.0 ** min(53, np.finfo(array.dtype).nmant + 1)  # above it, `floats=` matters
        if not ((np.abs(array) < spelled_out) & (array == np.rint(array))).all():
            return None
    return array.astype(np.int64, order="C") if array.dtype.kind in "biuf" else None


def _is_row(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _flatten(source: object) -> tuple[list[Any], Shape]:
    if isinstance(source, str | bytes | Mapping | Set) or not isinstance(source, Iterable):
        advice = (
            "; to read a file, use exalift.read"
            if isinstance(source, str) or hasattr(source, "__fspath__")
            else ""
        )
        raise InputError(f"a matrix is a list of rows, not {excerpt(source)}{advice}")
    rows = list(source)
    if not rows or not _is_row(rows[0]):
        return rows, (len(rows), min(1, len(rows)))
    for i, row in enumerate(rows, 1):
        if not (type(row) is list or _is_row(row)):
            raise InputError(f"row {i} is the single value {excerpt(row)}, but row 1 is a list")
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} has {len(row)} entries, but row 1 has {len(rows[0])}")
    check_limit("entries", len(rows) * len(rows[0]), "the number of entries")
    return list(chain.from_iterable(rows)), (len(rows), len(rows[0]))


def _or_fractions(domain: Ring, make: Callable[[Ring], Matrix]) -> Matrix:
    try:
        return make(domain)
    except NotInDomain as error:
        if isinstance(domain, Field) or not isinstance(domain, IntegralDomain):
            raise
        try:
            return make(domain.fraction_field)
        except NotInDomain as other:
            raise (
                error if str(error).partition(":")[0] == str(other).partition(":")[0] else other
            ) from None


def _each(entries: Sequence[Any], convert: Callable[[Any], _T], locate: Locator) -> list[_T]:
    """Convert entries, and add its place to any error. Equal texts are converted once."""
    results: list[_T] = []
    known: dict[object, _T] = {}
    try:
        for value in entries:
            key = value if type(value) is str else id(value)
            if key not in known:
                known[key] = convert(value)
            results.append(known[key])
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{locate(len(results))}: {error}") from None
    return results


def from_entries(
    entries: Sequence[Any] | Array,
    shape: Shape,
    domain: Ring | None = None,
    floats: Floats = None,
    beside: Ring | None = None,
    locate: Locator | None = None,
) -> Matrix:
    """Make a Matrix of entries that are listed row by row."""
    if isinstance(entries, np.ndarray):
        if (integers := _integer_array(entries)) is not None:
            return (domain or ZZ).blocks.from_integers(integers.reshape(shape))
        entries = list(entries.flat)
    if set(map(type, entries)) <= {int, fmpz}:
        try:
            integers = np.fromiter(entries, np.int64, len(entries))
        except OverflowError:
            integers = stored(objects(list(entries)))
        return (domain or ZZ).blocks.from_integers(integers.reshape(shape))
    place = locate or (lambda k: f"row {k // shape[1] + 1}, column {k % shape[1] + 1}")

    def over(ring: Ring, values: Sequence[Any]) -> Matrix:
        elements = _each(values, lambda value: convert_scalar(value, ring, floats), place)
        return ring.blocks.pack(elements, shape)

    if domain is not None:
        return _or_fractions(domain, lambda ring: over(ring, entries))
    if beside is not None and beside is not ZZ:
        try:
            return _or_fractions(beside, lambda ring: over(ring, entries))
        except NotInDomain:
            pass
    values = _each(entries, lambda value: interpret(value, floats), place)
    distinct, inferred = list({id(value): value for value in values}.values()), beside or ZZ
    for source in dict.fromkeys(value.domain for value in distinct if isinstance(value, Value)):
        inferred = common_domain(inferred, source)
    inferred = enlarged(inferred, (v for v in distinct if not isinstance(v, Value | fmpq)))
    return _or_fractions(inferred, lambda ring: over(ring, values))
