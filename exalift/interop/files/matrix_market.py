"""Matrix Market files: coordinate or array, of any field and symmetry."""

from __future__ import annotations

import re

import numpy as np

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.interop.files.cells import checked_places, checked_shape, dense_matrix, sparse_matrix
from exalift.interop.files.context import Context, counted
from exalift.interop.files.layouts import check_count, first_cells
from exalift.interop.files.lines import Lines, records
from exalift.kernels.arrays import Array, objects

BANNER = re.compile(r"^[ \t]*+%%?[ \t]*+MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)

#: How many cells a value takes. Rational and expression are our additions to the standard.
_FIELDS = {
    **dict.fromkeys(["integer", "unsigned-integer", "real", "double", "rational", "expression"], 1),
    "complex": 2,
    "pattern": 0,
}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_NO_NUMBER = re.compile(r"[^-+0-9.eE/\n]|(?<![0-9.])[eE]|[eE](?![-+]?[0-9])|[0-9.][-+]")


def read_matrix_market(text: str, context: Context) -> Matrix:
    if not (banner := BANNER.search(text)):
        raise InputError("the line that begins with %%MatrixMarket is missing")
    above = text.count("\n", 0, banner.start())
    kind, layout, field, symmetry = _qualifiers(banner[1], above + 1)
    lines = Lines.of("\n" * above + text[banner.end() :])
    is_sparse = layout == "coordinate"
    meaning = (
        "the numbers of rows" + " and columns" * (kind == "matrix") + " and entries" * is_sparse
    )
    sizes = first_cells(lines, meaning, 1 + (kind == "matrix") + is_sparse)
    shape = m, n = checked_shape(sizes[0], sizes[1] if kind == "matrix" else 1)
    if symmetry != "general" and m != n:
        raise InputError(f"line {lines.numbers[0]}: a {symmetry} matrix cannot be {m}×{n}")
    offset = int(symmetry == "skew-symmetric")
    stored = m * n if symmetry == "general" else n * (n + 1) // 2 - offset * n
    check_count(sizes[-1] if is_sparse else stored, lines)

    body, first = lines.part(1), len(sizes) - 1 if is_sparse else 0
    width = first + _FIELDS[field]
    cells = records(body, width, counted(width))
    values = _values(cells[:, first:], field, body)

    def locate(k: int) -> str:
        return f"line {body.numbers[k]}"

    if is_sparse:
        places = cells if kind == "matrix" else cells[:, [0, 0]]
        if kind == "vector":
            places[:, 1] = "1" if cells.dtype == object else 1
        rows, columns = checked_places(places, shape, locate)
    elif symmetry == "general":
        by_rows = values.reshape(n, m).T
        return dense_matrix(by_rows, context, lambda k: locate(k % n * m + k // n))
    else:
        columns, rows = np.triu_indices(n, offset)
    if symmetry == "general":
        return sparse_matrix(rows, columns, values, shape, context, locate)
    A = _with_mirror_images(rows, columns, values, shape, symmetry, body, context)
    return A if is_sparse else A.dense()


def _qualifiers(text: str, number: int) -> list[str]:
    found = text.lower().replace(",", " ").replace(";", " ").split()
    choices = [("matrix", "vector"), ("coordinate", "array"), tuple(_FIELDS), _SYMMETRIES]
    found = [*found, "general"] if len(found) == 3 else found
    if len(found) != 4:
        raise InputError(f"line {number} must be like %%MatrixMarket matrix array integer general")
    for word, words in zip(found, choices, strict=True):
        if word not in words:
            raise InputError(f"line {number}: {excerpt(word)} is not one of {', '.join(words)}")
    if found[1:3] == ["array", "pattern"]:
        raise InputError(f"line {number}: a pattern needs coordinates")
    return found


def _values(cells: Array, field: str, body: Lines) -> Array:
    """Return one int64 or one text for each line. A complex value is `a+(b)*I`."""
    if field == "pattern":
        return np.ones(len(cells), np.int64)
    if cells.dtype == object and field != "expression":
        text = "\n".join(cells.ravel()).replace("D", "e").replace("d", "e")  # Fortran's exponent
        if wrong := _NO_NUMBER.search(text):
            i, j = divmod(text.count("\n", 0, wrong.start()), cells.shape[1])
            raise InputError(f"line {body.numbers[i]}: {excerpt(cells[i, j])} is no {field} number")
        cells = objects(text.split("\n") if cells.size else [], cells.shape)
    if field == "complex":
        return objects([f"{a}+({b})*I" for a, b in cells.tolist()])
    return cells[:, 0]


def _with_mirror_images(
    rows: Array,
    columns: Array,
    values: Array,
    shape: Shape,
    symmetry: str,
    body: Lines,
    context: Context,
) -> Matrix:
    mirrored = np.flatnonzero(rows != columns)
    twice = np.isin(rows * shape[1] + columns, (columns * shape[1] + rows)[mirrored])
    if twice.any():
        raise InputError(
            f"line {body.numbers[int(twice.argmax())]}: a {symmetry} file gives an entry or its "
            "mirror image, but this one gives both"
        )
    images = values[mirrored]
    if symmetry == "skew-symmetric" or (symmetry == "hermitian" and values.dtype == object):
        start, wanted = (1, "real") if symmetry == "hermitian" else (0, "0")
        for k in np.flatnonzero(rows == columns):
            parts = str(values[k]).lower().split("+(")[start:]
            if any(re.search("[1-9]", part.partition("e")[0]) for part in parts):
                raise InputError(
                    f"line {body.numbers[k]}: the diagonal of a {symmetry} matrix must be {wanted}"
                )
    if symmetry == "skew-symmetric":
        images = objects([f"-({a})" for a in images]) if images.dtype == object else -images
    if symmetry == "hermitian" and images.dtype == object:
        images = objects([a.replace("+(", "-(") for a in images])
    origins = np.concatenate([np.arange(len(rows)), mirrored])
    return sparse_matrix(
        np.concatenate([rows, columns[mirrored]]),
        np.concatenate([columns, rows[mirrored]]),
        np.concatenate([values, images]),
        shape,
        context,
        lambda k: f"line {body.numbers[origins[k]]}",
    )
