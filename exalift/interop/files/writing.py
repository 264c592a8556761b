"""The formats that are written, and the data formats among them."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial

from exalift.core import Matrix, triplets
from exalift.core.errors import ExaliftError, InputError, excerpt
from exalift.domains.names import stored_domain
from exalift.interop.display import latex_entry, latex_matrix, table
from exalift.interop.files import languages
from exalift.interop.files.context import FileNote
from exalift.interop.files.languages import texts
from exalift.interop.files.stamp import VERSION, Stamp
from exalift.interop.files.storage import PACKERS

#: A sparse matrix of more places than this is written as triplets, in place of a table.
_LARGEST_TABLE = 10**6
_INTEGER = re.compile(r"-?[0-9]+")
#: A spreadsheet would take these cells for a formula, and for a date.
_MISLEADING = re.compile(r"[-+=@].*|[^\W\d]{3}[-/][0-9]+")


def _stamp(A: Matrix, format: str) -> Stamp:
    return Stamp(format, A.shape, A.domain)


def _triplets(A: Matrix) -> Iterator[tuple[int, int, str]]:
    rows, columns, values = triplets(A)
    cells = (row[0] for row in texts(values))
    return zip((rows + 1).tolist(), (columns + 1).tolist(), cells, strict=True)


def _guarded(cell: str) -> str:
    if "," in cell:
        return f'"({cell})"'
    return f"({cell})" if _MISLEADING.fullmatch(cell) and not _INTEGER.fullmatch(cell) else cell


def _table(format: str, delimiter: str | None, A: Matrix) -> Iterator[str]:
    (m, n), between = A.shape, delimiter or " "
    if A.blocks.is_sparse and m * n > _LARGEST_TABLE:
        yield f"# {_stamp(A, 'triplets')}"
        yield between.join(map(str, (m, n, A.blocks.nonzeros(A))))
        yield from (f"{i}{between}{j}{between}{_guarded(a)}" for i, j, a in _triplets(A))
    else:
        yield f"# {_stamp(A, format)}"
        yield from (between.join(map(_guarded, row)) for row in texts(A)) if delimiter else table(A)


def _json(A: Matrix) -> Iterator[str]:
    def value(cell: str) -> str:
        """Many readers of JSON hold numbers in floats, which are exact below 10^15 < 2^53."""
        return cell if len(cell) <= 15 and _INTEGER.fullmatch(cell) else json.dumps(cell)

    if A.blocks.is_sparse:
        key, rows = "triplets", (f"[{i}, {j}, {value(a)}]" for i, j, a in _triplets(A))
    else:
        key, rows = "rows", (f"[{', '.join(map(value, row))}]" for row in texts(A))
    head = json.dumps({"exalift": VERSION, "shape": A.shape, "domain": str(A.domain)})
    yield f'{head[:-1]}, "{key}": ['
    yield ",\n".join(f"  {row}" for row in rows)
    yield "]}"


def _matrix_market(A: Matrix) -> Iterator[str]:
    sizes = f"{A.shape[0]} {A.shape[1]}"
    if A.blocks.is_sparse:
        layout, lines = "coordinate", [f"{i} {j} {a}" for i, j, a in _triplets(A)]
        sizes += f" {len(lines)}"
    else:
        layout, lines = "array", [cell for column in texts(A.T) for cell in column]
    body = "\n".join(lines)
    is_rational = not re.search(r"[^-0-9/ \n]", body)
    field = "expression" if not is_rational else "rational" if "/" in body else "integer"
    yield f"%%MatrixMarket matrix {layout} {field} general"
    yield from (f"% {_stamp(A, 'matrix-market')}", sizes, *lines)


def _latex(A: Matrix) -> Iterator[str]:
    yield latex_matrix([[latex_entry(a, A.domain) for a in row] for row in A.tolist()])


_WRITERS: dict[str, Callable[[Matrix], Iterator[str]]] = {
    "text": partial(_table, "text", None),
    "csv": partial(_table, "csv", ","),
    "tsv": partial(_table, "tsv", "\t"),
    "json": _json,
    "latex": _latex,
    "matrix-market": _matrix_market,
    "mtx": _matrix_market,
    "sympy": languages.sympy,
    "mathematica": languages.mathematica,
    "maple": languages.maple,
    "maxima": languages.maxima,
    "pari": languages.pari,
    "gap": languages.gap,
}
WRITE_FORMATS = tuple(_WRITERS)

_SUFFIXES = {
    **{f".{name}": name for name in WRITE_FORMATS},
    ".mm": "mtx",
    ".tex": "latex",
    ".py": "sympy",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".mpl": "maple",
    ".mac": "maxima",
    ".gp": "pari",
    ".g": "gap",
    ".npy": "npy",
    ".npz": "npz",
    ".xlsx": "xlsx",
    ".xls": "xls",  # refused, so that no name belies its file
}


def format_for(name: str) -> str:
    """Return the format that the suffix of a file's name implies; by default text."""
    stem, suffix = os.path.splitext(name.lower())
    return _SUFFIXES.get(os.path.splitext(stem)[1] if suffix in PACKERS else suffix, "text")


def render(A: Matrix, format: str) -> str:
    if format not in _WRITERS:
        known = ", ".join(WRITE_FORMATS)
        raise InputError(f"cannot write the format {excerpt(format)}; there are: {known}")
    if format != "latex":
        _check_domain_has_name(A)
    return "".join(f"{line}\n" for line in _WRITERS[format](A) if line)


def _check_domain_has_name(A: Matrix) -> None:
    try:
        named = stored_domain(str(A.domain))
    except ExaliftError:
        named = None
    if str(named) != str(A.domain) or any(
        str(k).lower() in ("nan", "inf") for k in A.domain.generators
    ):
        raise InputError(
            f"a matrix over {excerpt(A.domain, 80)} could not be read back, since exalift.domain "
            "does not know that name; register the domain, pickle the matrix, or write LaTeX"
        )
    if "I" in map(str, A.domain.generators) and "zeta4" in A.domain.generators:
        raise InputError("the symbol I could not be told from the square root of -1; rename it")
    if named != A.domain:
        message = f"the matrix will read back over {named} with plain symbols, without assumptions"
        warnings.warn(message, FileNote, stacklevel=4)
