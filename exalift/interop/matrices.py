"""Whole matrices: from whatever a user brings to a Matrix."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from flint import fmpq, fmpz

from exalift.core import Field, IntegralDomain, Matrix, NotInDomain, Ring, assemble, triplets
from exalift.core.errors import InputError, LimitExceeded, excerpt
from exalift.core.matrix import Shape
from exalift.core.operations import MatrixOperations
from exalift.domains.coercion import common_domain, enlarged
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.packed import PackedBlocks
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.integers.ring import ZZ
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop import containers, digits, sparse
from exalift.interop.digits import IntegerMeaning
from exalift.interop.foreign import Listed, converter
from exalift.interop.notes import gathered, note
from exalift.interop.scalars import Floats, convert_scalar, interpret
from exalift.kernels.arrays import Array, objects
from exalift.kernels.integers import stored
from exalift.text.expression import Expression, symbols_of
from exalift.text.functions import PI_NAMES

_T = TypeVar("_T")
_FLOAT_RULES = ("nearest", "decimal", "binary")

#: Names the place of the entry with this number, counted row by row.
Locator = Callable[[int], str]


def as_matrix(
    source: object,
    domain: Ring | None = None,
    *,
    floats: Floats = None,
    integers: IntegerMeaning = None,
    shape: Shape | None = None,
    beside: Ring | None = None,
) -> Matrix:
    """Make a Matrix over `domain` or its field of fractions, or else over the smallest domain.

    `beside` is the domain of another operand. It gives symbols and integers their meaning, but may
    be enlarged.
    """
    check_meanings(floats, integers)
    shape = None if shape is None else sparse.checked_shape(shape)
    if isinstance(source, MatrixOperations):
        A = source.to_matrix()
    else:
        A = _from_listed(_taken_apart(source, shape), domain, floats, beside, integers)
    if shape is not None and shape != A.shape:
        raise InputError(f"the matrix is {A.shape[0]}×{A.shape[1]}, but shape={shape} was given")
    if (target := domain or beside) is not None and target is not A.domain:
        A = _with_integers_as_meant(A, target, integers)
    return A if domain is None else _or_fractions(domain, A.to)


def check_meanings(floats: object, integers: object) -> None:
    if not (floats is None or (isinstance(floats, str) and floats in _FLOAT_RULES)):
        raise InputError(f'floats must be "nearest", "decimal" or "binary", not {excerpt(floats)}')
    digits.check_meaning(integers)


def _taken_apart(source: object, shape: Shape | None) -> Listed:
    library = converter(source)
    listed = library.matrix(source) if library else sparse.listed(source, shape)
    if listed is None:
        listed = containers.listed(source)
        if shape is not None and 0 in shape and type(listed.entries) is list and not listed.entries:
            return Listed([], shape)  # no rows show no width
    return listed


def _from_listed(
    listed: Listed,
    domain: Ring | None,
    floats: Floats,
    beside: Ring | None,
    integers: IntegerMeaning,
) -> Matrix:
    """A matrix keeps a domain of its own, unless that is only ZZ or QQ and another is asked for."""
    ring = listed.domain if domain is None or listed.domain not in (None, ZZ, QQ) else domain
    entries, shape = listed.entries, listed.shape
    integers = "digits" if listed.has_digits else integers
    if listed.places is None:
        return from_entries(entries, shape, ring, floats, beside, integers=integers)
    rows, columns = np.asarray(listed.places, np.int64).reshape(-1, 2).T
    return from_triplets(rows, columns, entries, shape, ring, floats, beside, integers=integers)


def _with_integers_as_meant(A: Matrix, ring: Ring, integers: IntegerMeaning) -> Matrix:
    """Read a matrix of numbers anew if it goes to GF(p^k), where an integer has two meanings."""
    matters = A.domain is ZZ or (integers == "digits" and characteristic_of(A.domain) == 0)
    if not (matters and digits.extension_under(ring)):
        return A
    rows, columns, values = triplets(A) if A.blocks.is_sparse else (None, None, A)
    entries = values.data.ravel() if values.blocks is ZZ.blocks else values.entries()
    if rows is None or columns is None:
        return from_entries(entries, A.shape, ring, integers=integers)
    return from_triplets(rows, columns, entries, A.shape, ring, integers=integers)


def from_triplets(
    rows: Array | Sequence[int],
    columns: Array | Sequence[int],
    entries: Sequence[Any] | Array,
    shape: Shape,
    domain: Ring | None = None,
    floats: Floats = None,
    beside: Ring | None = None,
    locate: Locator | None = None,
    *,
    integers: IntegerMeaning = None,
    is_reviewed: bool = False,
) -> Matrix:
    """Make a sparse matrix of entries at places that count from 0, adding those at one place."""
    sparse.checked_shape(shape)
    down, across = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
    place = locate or (lambda k: f"row {down[k] + 1}, column {across[k] + 1}")
    column = (len(entries), 1)
    values = from_entries(
        entries, column, domain, floats, beside, place, integers=integers, is_reviewed=is_reviewed
    )
    return assemble(down, across, values, shape)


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
    *,
    integers: IntegerMeaning = None,
    is_reviewed: bool = False,
) -> Matrix:
    """Make a Matrix of entries that are listed row by row. A file reviews its texts itself."""
    place = locate or (lambda k: f"row {k // shape[1] + 1}, column {k % shape[1] + 1}")
    array = None
    if isinstance(entries, np.ndarray):
        is_packed = domain is not None and isinstance(domain.blocks, PackedBlocks)
        is_read_as_it_is = is_packed and entries.dtype.kind in "biu"  # with no copy in int64
        if (array := entries if is_read_as_it_is else containers.integer_array(entries)) is None:
            entries = list(entries.flat)
    if array is None and set(map(type, entries)) <= {int, fmpz}:
        try:
            array = np.fromiter(entries, np.int64, len(entries))
        except OverflowError:
            array = stored(objects(list(entries)))
    if array is None:
        with gathered():
            entries = list(entries) if is_reviewed else _reviewed(entries, domain, beside)
            return _one_by_one(entries, shape, domain, floats, beside, place, integers)
    if domain is None and (beside is None or not digits.extension_under(beside)):
        return ZZ.blocks.from_integers(array.reshape(shape))
    return digits.from_integers(array.reshape(shape), domain or beside or ZZ, integers, place)


def _reviewed(entries: Iterable[Any], domain: Ring | None, beside: Ring | None) -> list[Any]:
    """Respell texts like `1+2j`, and tell of symbols that look like accidents."""
    if not (texts := dict.fromkeys(a for a in entries if isinstance(a, str))):
        return list(entries)
    from exalift.text.notation import Review  # its patterns are slow to compile

    review = Review(texts, (domain or beside or ZZ).generators, infers=domain is None)
    for message in review.notes:
        note(message, message)
    return [review.respelled[a] if isinstance(a, str) else a for a in entries]


def _with_pi(entries: Sequence[Any], values: list[Any]) -> list[Any]:
    """In text, pi is a symbol until a function stands in the same matrix."""
    if "sympy" not in sys.modules:
        return values
    places = [k for k, a in enumerate(entries) if isinstance(a, str | Expression)]
    if any(name in symbols_of(values[k]) for k in places for name in PI_NAMES):
        from exalift.interop.text_to_sympy import with_pi

        for k, node in zip(places, with_pi([values[k] for k in places]), strict=True):
            values[k] = node
    return values


def _one_by_one(
    entries: Sequence[Any],
    shape: Shape,
    domain: Ring | None,
    floats: Floats,
    beside: Ring | None,
    place: Locator,
    integers: IntegerMeaning,
) -> Matrix:
    def over(ring: Ring, values: Sequence[Any]) -> Matrix:
        elements = _each(values, lambda value: convert_scalar(value, ring, floats), place)
        return ring.blocks.pack(elements, shape)

    def as_meant(field: ExtensionField) -> Sequence[Any]:
        if integers == "digits":
            return _each(entries, lambda value: digits.by_digits(value, field, floats), place)
        _each(entries, lambda value: digits.note_residues(value, field, floats), place)
        return entries

    if integers != "residues" and (field := digits.extension_under(domain or beside)):
        entries, integers = as_meant(field), "residues"
    if domain is not None:
        return _or_fractions(domain, lambda ring: over(ring, entries))
    if beside is not None and beside is not ZZ:
        try:
            return _or_fractions(beside, lambda ring: over(ring, entries))
        except NotInDomain:
            pass
    values = _with_pi(entries, _each(entries, lambda value: interpret(value, floats), place))
    distinct, inferred = list({id(value): value for value in values}.values()), beside or ZZ
    for source in dict.fromkeys(value.domain for value in distinct if isinstance(value, Value)):
        inferred = common_domain(inferred, source)
    if integers != "residues" and (field := digits.extension_under(inferred)):
        return _one_by_one(as_meant(field), shape, None, floats, inferred, place, "residues")
    inferred = enlarged(inferred, (v for v in distinct if not isinstance(v, Value | fmpq)))
    return _or_fractions(inferred, lambda ring: over(ring, values))
