"""From the texts of entries to a matrix. Integers are converted in bulk."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from flint import fmpz

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.core.runtime.limits import check_limit
from exalift.interop import sparse
from exalift.interop.files.context import Context
from exalift.interop.matrices import Locator, as_matrix, from_entries, from_triplets
from exalift.kernels.arrays import Array, objects
from exalift.text.notation import Review

#: What other programs write where they have no number. As entries these would be symbols.
NO_VALUE = frozenset(
    re.findall(
        r"\S+",
        "null NULL Null None NA N/A n/a NaN nan Indeterminate ComplexInfinity undefined fail "
        "true True TRUE false False FALSE",
    )
)
_ELLIPSIS = re.compile(r"\.\.\.|[…⋯⋮⋱]")

_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_INTEGER = re.compile(r"-?[0-9]+")


def integer_rows(lines: Sequence[str], delimiter: str | None) -> Array | None:
    """Return an int64 array, if the lines are equally long rows of integers below 10^18 < 2^63."""
    pattern = "\n".join(lines).encode("ascii", "replace").translate(_DIGITS_TO_ZERO)
    others = pattern.translate(None, b"0+- \t\n" + (delimiter or "").encode())
    if others or b"0" not in pattern or b"0" * 19 in pattern:
        return None
    try:
        rows = np.loadtxt(lines, np.int64, comments=None, delimiter=delimiter, ndmin=2)
    except ValueError:
        return None
    return rows if len(rows) == len(lines) else None


def integers(texts: Sequence[str]) -> Array | None:
    """Return a flat array of int64 or of fmpz, if all the texts are integers."""
    if (words := integer_rows([",".join(texts)], ",")) is not None and words.size == len(texts):
        return words.ravel()
    if not all(map(_INTEGER.fullmatch, texts)):
        return None
    check_limit(
        "digits", max((len(t) - (t[0] == "-") for t in texts), default=0), "the number of digits"
    )
    return objects(list(map(fmpz, texts)))


def whole_number(text: object, what: str) -> int:
    """Read a count. One too long for a machine word is past every limit, and is cut short."""
    digits = re.fullmatch(r"\+?([0-9]+)(?:\.0*)?", str(text).strip())
    if not digits:
        raise InputError(f"{what} must be a whole number and not negative, not {excerpt(text)}")
    return int(digits[1].lstrip("0")[:20] or "0")


def checked_shape(rows: object, columns: object) -> Shape:
    m, n = whole_number(rows, "the number of rows"), whole_number(columns, "the number of columns")
    return sparse.checked_shape((m, n))


def _values(cells: Array, context: Context, locate: Locator) -> Array:
    """Return integers as such, and else texts for the entry parser, of which none is missing."""
    if cells.dtype != object:
        return cells
    texts = cells.tolist()
    if (numbers := integers(texts)) is not None:
        return numbers
    known = context.domain.generators if context.domain else {}
    missing = {""} if known else NO_VALUE | {""}
    if not missing.isdisjoint(texts):
        k = next(k for k, text in enumerate(texts) if text in missing)
        problem = f"{excerpt(texts[k])} is no number" if texts[k] else "the entry is empty"
        raise InputError(f"{locate(k)}: {problem}; write 0 for zero")
    if context.is_stamped:
        return cells
    distinct = dict.fromkeys(texts)
    if cut := next(filter(_ELLIPSIS.search, distinct), None):
        raise InputError(
            f"{locate(texts.index(cut))}: the dots show that entries are left out; "
            "save the matrix in full"
        )
    review = Review(
        distinct, known, infers=not context.domain, in_file=True, is_singular=context.is_singular
    )
    context.notes += review.notes
    return objects([review.respelled[text] for text in texts])


def dense_matrix(cells: Array, context: Context, locate: Locator) -> Matrix:
    """Make a matrix of a 2-dimensional array of int64 or of texts."""
    shape = checked_shape(*cells.shape)
    check_limit("entries", cells.size, "the number of entries")
    values = _values(cells.ravel(), context, locate)
    if values.dtype != object:
        return as_matrix(values.reshape(shape), context.domain, integers=context.integers)
    return from_entries(
        values.tolist(),
        shape,
        context.domain,
        locate=locate,
        integers=context.integers,
        is_reviewed=True,
    )


def indices(cells: Array) -> Array:
    """Return a flat array of int64 or of texts as int64, with -1 for what is no index."""
    if cells.dtype != object:
        return cells
    texts = cells.tolist()
    if (words := integers(texts)) is not None and words.dtype != object:
        return words
    found = np.full(len(texts), -1, np.int64)
    for k, text in enumerate(texts):
        with suppress(InputError):
            found[k] = min(whole_number(text, "an index"), 1 << 62)
    return found


def checked_places(triplets: Array, shape: Shape, locate: Locator) -> tuple[Array, Array]:
    """Return the first two columns, which count from 1, as rows and columns that count from 0."""
    rows, columns = indices(triplets[:, 0]) - 1, indices(triplets[:, 1]) - 1
    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    if outside.any():
        k = int(outside.argmax())
        raise InputError(
            f"{locate(k)}: row {excerpt(triplets[k, 0])} and column {excerpt(triplets[k, 1])} is "
            f"no place in a {shape[0]}×{shape[1]} matrix; both count from 1"
        )
    return rows, columns


def sparse_matrix(
    rows: Array, columns: Array, cells: Array, shape: Shape, context: Context, locate: Locator
) -> Matrix:
    """Make a sparse matrix of a flat array of int64 or of texts, at places that count from 0."""
    values = _values(cells, context, locate)
    return from_triplets(
        rows,
        columns,
        values,
        shape,
        context.domain,
        locate=locate,
        integers=context.integers,
        is_reviewed=True,
    )
