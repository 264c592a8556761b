"""Nested lists, as JSON, Python, NumPy, MATLAB and the computer algebra systems write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.core.runtime.limits import check_limit
from exalift.domains.names import domain
from exalift.interop.files.brackets import SPACE, Group, skip, without_comments
from exalift.interop.files.cells import (
    checked_places,
    checked_shape,
    dense_matrix,
    integer_rows,
    sparse_matrix,
)
from exalift.interop.files.context import AS_COLUMN, Context, counted, place
from exalift.interop.files.dialects import plain_entries
from exalift.interop.files.headings import is_prose
from exalift.interop.files.lines import words
from exalift.kernels.arrays import objects

_PREAMBLE = re.compile(
    r"(?:\s|(?:from [\w.]+ )?import .*|local [\w, ]*+;|\w++ *+:= *+(?:Indeterminate|X)\(.*?\) *+;+"
    r"|[\w, ]++= *+(?:\w+\.)?(?:symbols|Symbol|var)\(.*)*+"
)
_OPENING = re.compile(
    r"(?:return\b|%?\w++\s*+(?::?=|:(?=\s*+matrix\()))?(?:\s|\\\n)*+"
    r"(?:(?P<list>[\[{]|\((?=\s*+\(?(?:[^(),;\n]|\([^()]*+\))*+,))|(?:\w+\.)?"
    r"(?P<call>\w*Matrix|matrix|Mat|[aA]rray|[vV]ector(?:\[column\])?)\s*+\()"
)
_ENDING = re.compile(r"[\s;:$]*+")
_BETWEEN_ROWS = re.compile(r"\s*+,?(?:\s|\\\n)*+")
_RANGE = re.compile(r"\s*+(-?\d{1,18})\s*+(?:,\s*+(-?\d{1,18})\s*+)?\.\.\s*+(-?\d{1,18})\s*+")
_ARGUMENTS = re.compile(r"(?<=\w)\([^()]*+\)")
_FACTOR = re.compile(r"\s*+\*\s*+(Mod\(1, ?\d+\)|One\(GF\([\d^]+\)\)|Z\([\d^]+\)\^0)")
_PLACED = re.compile(r"\(\s*+(\w+)\s*+,\s*+(\w+)\s*+\)\s*+=(.*)", re.DOTALL)
#: Maple's options that change the entries.
_MEANINGFUL = re.compile(r"(?:shape|scan|fill)\s*=(?!\s*(?:\[\s*\]|rectangular|0)$)")


class _Row(NamedTuple):
    """Entries, and their places in the text."""

    cells: Sequence[str | Group]
    group: Group
    first: int = 0

    def offset(self, j: int) -> int:
        offsets = self.group.offsets
        return offsets[min(self.first + j, len(offsets) - 1)]


def _opening(text: str, is_stamped: bool) -> re.Match[str] | None:
    if is_stamped:  # what we write for GAP begins by making the domain
        return _OPENING.match(text, skip(SPACE, text, text.rfind(";;") + 2 * (";;" in text)))
    start = skip(_PREAMBLE, text, 0)
    below = text.find("\n", start) + 1
    if (found := _OPENING.match(text, start)) or not is_prose(text[start:below]):
        return found
    return _OPENING.match(text, skip(SPACE, text, below))


def is_list(text: str) -> bool:
    return bool(_opening(without_comments(text[:100_000]), False))


def _has_commas(text: str) -> bool:
    """Tell whether commas part the entries. Those of a call, like `Mod(2, 7)`, do not count."""
    if "(" in text and text.lstrip().startswith("["):
        text = _ARGUMENTS.sub("(", text)
    return bool(re.search(r"[,{]|:=|\bE\(", text))


def _comma(bar: re.Match[str]) -> str:
    return ",".ljust(len(bar[0]))


def _range(found: re.Match[str]) -> list[str]:
    """Spell out GAP's `[1 .. 3]` or `[2, 4 .. 8]`."""
    first, last = int(found[1]), int(found[3])
    step = int(found[2]) - first if found[2] else 1
    if not step or (last - first) % step:
        raise InputError(f"the range {excerpt(found[0].strip())} does not reach its end")
    check_limit("dimension", (last - first) // step + 1, "the length of a range")
    return list(map(str, range(first, last + step, step)))


def _check_tuples(text: str, groups: list[Group]) -> None:
    """Rows stand each on a line, or all on one with commas. Other pairs may be complex numbers."""
    gaps = [text[left.end : right.start] for left, right in pairwise(groups)]
    if not (all("\n" in gap for gap in gaps) or all(gap.strip(" ") == "," for gap in gaps)):
        groups[0].fail(
            groups[0].start, "these may be rows or complex numbers; write [1, 2] or 1 + 2*I"
        )


def read_list(text: str, context: Context) -> Matrix:
    text = without_comments(text)
    is_spaced = not (context.is_stamped or _has_commas(text))
    if has_bar := "|" in text:  # the bar of an augmented matrix
        text = text.replace("|", " ") if is_spaced else re.sub(r",? *+\|(?: *+,)?", _comma, text)
    if not (opening := _opening(text, context.is_stamped)):
        start = skip(_PREAMBLE, text, 0)
        raise InputError(f"{place(text, start)}: a list or a Matrix(...) must begin here")
    groups = [Group(text, opening.end() - 1)]
    while opening["list"] in ("[", "(") and text.startswith(
        opening["list"], at := skip(_BETWEEN_ROWS, text, groups[-1].end)
    ):
        groups.append(Group(text, at))  # a row a line, as we and Sage print it
    if opening["list"] == "(":
        _check_tuples(text, groups)
    end = groups[-1].end
    factor = _FACTOR.match(text, end := end + text.startswith("~", end))
    end = skip(_ENDING, text, factor.end() if factor else end)
    if end < len(text) and not (context.is_stamped and text.startswith("*", end)):
        raise InputError(
            f"{place(text, end)}: unexpected {excerpt(text[end : end + 30])} after the matrix; "
            "a file holds one matrix"
        )
    reader = _Reader(text, context, is_spaced, factor[1] if factor else "")
    if opening["call"]:
        return reader.call(opening["call"], groups[0])
    is_of_gp = is_spaced and re.fullmatch(r" *\n\[.*\]\n\n", text)  # its display of one row
    is_line = (is_spaced or has_bar) and reader.is_one_line(groups[0])
    if len(groups) > 1 or (is_line and (has_bar or is_of_gp)):
        return reader.matrix([reader.row(group) for group in groups])
    A = reader.listed(groups[0])
    if is_line and A.shape[0] > 1:
        context.notes.append(AS_COLUMN)
    return A


class _Reader(NamedTuple):
    text: str
    context: Context
    #: Whether white space separates entries, as in NumPy's and MATLAB's lists.
    is_spaced: bool
    #: A factor after the matrix, which is 1 in the domain.
    factor: str

    def row(self, group: Group, first: int = 0, stop: int | None = None) -> _Row:
        if group.breaks and stop is None:
            group.fail(group.start, "a row cannot hold a semicolon")
        if found := _RANGE.fullmatch(group.flat or ""):
            return _Row(_range(found), group)
        cells = group.items[first:stop]
        if self.is_spaced and len(cells) == 1 and isinstance(cells[0], str):
            return _Row(words(cells[0]), group, first)
        return _Row(cells, group, first)

    def rows(self, group: Group) -> list[_Row] | None:
        """Return the rows of a list, or None if it is flat."""
        if group.breaks:
            cuts = pairwise([0, *group.breaks, len(group.items)])
            rows = [self.row(group, first, stop) for first, stop in cuts]
            return [row for row in rows if any(row.cells)]
        if self.is_spaced and group.flat and "\n" in group.flat.strip():
            lines = [_Row(words(line), group) for line in group.flat.split("\n") if line.strip()]
            return lines if len({len(line.cells) for line in lines}) == 1 else None
        if group.flat is not None:
            return None
        items = [
            self._as_tuple(item, at) for item, at in zip(group.items, group.offsets, strict=False)
        ]
        if not any(isinstance(item, Group) for item in items):
            return None
        for item, offset in zip(items, group.offsets, strict=False):
            if isinstance(item, str):
                group.fail(offset, f"{excerpt(item)} stands among the rows, but is no list")
        return [self.row(item) for item in items if isinstance(item, Group)]

    def is_one_line(self, group: Group) -> bool:
        return self.text.find("\n", group.start, group.end) < 0 and self.rows(group) is None

    def _as_tuple(self, item: str | Group, offset: int) -> str | Group:
        if isinstance(item, str) and item.startswith("(") and "," in item:
            inner = Group(self.text, offset)
            is_tuple = len(inner.items) > 1 or item.endswith(",)")
            if is_tuple and inner.end == offset + len(item):
                return inner
        return item

    def listed(self, group: Group) -> Matrix:
        """A flat list is a column."""
        if (bulk := self._in_bulk(group)) is not None:
            return bulk
        if (rows := self.rows(group)) is not None:
            return self.matrix(rows)
        column = self.matrix([row := self.row(group)]).T
        return column if row.cells else column.reshape(0, 0)

    def _in_bulk(self, group: Group) -> Matrix | None:
        if group.flat is not None or group.breaks or self.factor:
            return None
        lines = [item.flat if isinstance(item, Group) else None for item in group.items]
        rows = integer_rows([(line or "?").replace("\n", " ") for line in lines], ",")
        return None if rows is None else dense_matrix(rows, self.context, str)

    def matrix(self, rows: list[_Row], padded: Shape | None = None) -> Matrix:
        if self.context.header and not self.context.is_stamped:
            rows = rows[1:]
        m, n = padded or (len(rows), len(rows[0].cells) if rows else 0)
        check_limit("entries", m * n, "the number of entries")
        for i, row in enumerate(rows):
            if len(row.cells) > n or i >= m or (len(row.cells) < n and not padded):
                expected = f"the matrix is {m}×{n}" if padded else f"row 1 has {n}"
                problem = f"row {i + 1} has {counted(len(row.cells))}, but {expected}"
                row.group.fail(row.offset(0), problem)
        cells = list(chain.from_iterable(row.cells for row in rows))
        lengths = np.array([len(row.cells) for row in rows], np.int64)
        down = np.repeat(np.arange(len(rows)), lengths)
        across = np.arange(len(cells)) - np.repeat(lengths.cumsum() - lengths, lengths)

        def locate(k: int) -> str:
            return place(self.text, rows[down[k]].offset(int(across[k])))

        texts = [cell for cell in cells if isinstance(cell, str)]
        if len(texts) < len(cells):
            inner = next(cell for cell in cells if isinstance(cell, Group))
            inner.fail(inner.start, "the lists are nested too deep for a matrix")
        texts = plain_entries(texts, self.factor, self.context, locate)
        if len(texts) < m * n:
            return sparse_matrix(down, across, objects(texts), (m, n), self.context, locate)
        return dense_matrix(objects(texts, (m, n)), self.context, locate)

    def call(self, name: str, arguments: Group) -> Matrix:
        """Read `Matrix([rows, [columns,]] [entries,] options)`, or PARI's and Maxima's forms."""
        data = [item for item in arguments.items if isinstance(item, Group)]
        if name == "Mat" and not data:
            return self.matrix([self.row(arguments)])
        is_flat = all(self.rows(row) is None for row in data[:1])
        if (
            name == "matrix"
            and data == arguments.items
            and ((is_flat and data) or self.context.is_stamped)
        ):
            return self.matrix([self.row(row) for row in data])  # Maxima's arguments are rows
        sizes = []
        for item, offset in zip(arguments.items, arguments.offsets, strict=False):
            if isinstance(item, Group):
                is_understood = item is data[0]
            elif item.isdecimal():
                sizes.append(item)
                is_understood = len(sizes) <= 2 and not (data and offset > data[0].start)
            elif re.fullmatch(r"GF\(\d+\)", item):  # of Sage, or SymPy's DomainMatrix
                self.context.domain, is_understood = domain(item), True
            else:
                is_shape = name == "DomainMatrix" and item.startswith("(")
                is_option = re.match(r"\w+\s*=", item) and not _MEANINGFUL.match(item)
                is_understood = is_shape or bool(is_option) or item in ("ZZ", "QQ", "int", "object")
            if not is_understood:
                shown = excerpt(self.text[offset : offset + 30])
                arguments.fail(offset, f"this argument of {name} is not supported: {shown}")
        is_vector = "ector" in name
        shape = checked_shape(sizes[0], 1 if is_vector else sizes[-1]) if sizes else None
        if not data or data[0].bracket == "{":
            if shape is None:
                arguments.fail(arguments.start, f"{name} needs a list of rows, or its shape")
            return self._placed(data[0] if data else None, shape)
        rows = self.rows(data[0])
        if rows is not None and name == "Matrix":  # Maple fills up short rows with zeros
            longest = max((len(row.cells) for row in rows), default=0)
            return self.matrix(rows, shape or (len(rows) - bool(self.context.header), longest))
        A = self.listed(data[0])
        if shape is None:
            return A.T if name == "Mat" and rows is None else A
        if A.shape != shape and (rows or A.shape[0] != shape[0] * shape[1]):
            arguments.fail(data[0].start, f"these are not {shape[0]}×{shape[1]} entries")
        return A.reshape(*shape)

    def _placed(self, group: Group | None, shape: Shape) -> Matrix:
        """Read Maple's `{(row, column) = entry, ...}`."""
        triplets: list[str] = []
        offsets = group.offsets if group else []
        for item, offset in zip(group.items if group else [], offsets, strict=False):
            found = _PLACED.fullmatch(item) if isinstance(item, str) else None
            if not found:
                raise InputError(f"{place(self.text, offset)}: expected (row, column) = entry")
            triplets += [found[1], found[2], found[3].strip()]

        def locate(k: int) -> str:
            return place(self.text, offsets[k])

        rows, columns = checked_places(objects(triplets, (len(triplets) // 3, 3)), shape, locate)
        texts = plain_entries(triplets[2::3], self.factor, self.context, locate)
        return sparse_matrix(rows, columns, objects(texts), shape, self.context, locate)
