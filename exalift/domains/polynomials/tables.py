"""K[x] for a field K that keeps its own matrices in arrays, such as GF(p^k) or a number field.

A matrix of polynomials is then a table over K, with a row for each power of x and a column for
each entry. Products and values are products of such tables, in whatever way K does those.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import cast

import numpy as np

from exalift.core import Matrix
from exalift.core.blocks import Indices, positions
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.domains.polynomials.generic.element import DensePolynomial, Poly
from exalift.domains.polynomials.generic.places import GenericPlace, Place
from exalift.domains.polynomials.generic.ring import PolynomialBlocks, PolynomialRing
from exalift.kernels.arrays import Array

#: So many entries or more, none with more coefficients than the second, go into a table at once.
#: Longer ones mostly go on to gcds and divisions, which need the elements.
_MANY_ENTRIES, _SHORT = 16, 16
#: Moving a coefficient into a table or out of it takes as long as so many compiled products.
_MOVE = 3


class _Forms:
    """The elements and the table of a matrix. Each is made of the other when it is first needed."""

    def __init__(self, ring: PolynomialRing, **known: object) -> None:
        self._ring = ring
        vars(self).update(known)

    def has(self, form: str) -> bool:
        return form in vars(self)

    @cached_property
    def entries(self) -> Sequence[Poly]:
        return [self._ring.from_coefficients(line) for line in self.table.T.tolist()]

    @cached_property
    def table(self) -> Matrix:
        K, length = self._ring.base, int(self.lengths.max(initial=0))
        shape = len(self.entries), length
        check_limit("entries", shape[0] * length, "the number of coefficients in a dense matrix")
        used = [c for a in self.entries for c in a.coeffs()]
        places = np.full(shape, len(used))
        places[np.arange(length) < self.lengths[:, None]] = np.arange(len(used))
        row = K.blocks.pack([*used, K.zero], (1, len(used) + 1))
        return row[:, places.T.ravel().tolist()].reshape(length, shape[0])

    @cached_property
    def lengths(self) -> Array:
        if self.has("entries"):
            return np.array([a.degree() + 1 for a in self.entries], np.int64)
        counts = np.arange(1, self.table.shape[0] + 1)[:, None]
        return np.asarray(((self.table.blocks.sizes(self.table) > 0) * counts).max(0, initial=0))


def _forms(A: Matrix[Poly]) -> _Forms:
    return cast(_Forms, A.data)


def table_of(A: Matrix[Poly]) -> Matrix:
    """Return the coefficients: row j has those of x^j in all entries. The last row is not zero."""
    table, length = _forms(A).table, A.entry_size
    return table if table.shape[0] == length else table[:length, :]


class TableBlocks(PolynomialBlocks):
    def pack(self, entries: Sequence[Poly], shape: Shape) -> Matrix[Poly]:
        forms = _Forms(self.domain, entries=tuple(entries))
        if len(entries) >= _MANY_ENTRIES and forms.lengths.max() <= _SHORT:
            _ = forms.table
        return Matrix(self, forms, shape)

    def from_table(self, table: Matrix, shape: Shape) -> Matrix[Poly]:
        return Matrix(self, _Forms(self.domain, table=table), shape)

    def from_integers(self, integers: Array) -> Matrix[Poly]:
        table = self.domain.base.blocks.from_integers(integers.reshape(1, integers.size))
        return self.from_table(table, (integers.shape[0], integers.shape[1]))

    def unpack(self, A: Matrix[Poly]) -> list[Poly]:
        return list(_forms(A).entries)

    def entry(self, A: Matrix[Poly], i: int, j: int) -> Poly:
        forms, place = _forms(A), i * A.shape[1] + j
        if forms.has("entries"):
            return forms.entries[place]
        column = forms.table[: int(forms.lengths[place]), place : place + 1]
        return self.domain.from_coefficients(column.entries())

    def sizes(self, A: Matrix[Poly]) -> Array:
        return _forms(A).lengths.reshape(A.shape)

    def words(self, A: Matrix[Poly]) -> int:
        return max(1, A.entry_size)

    def height(self, A: Matrix[Poly]) -> int:
        return 0 if self.domain.base.characteristic else table_of(A).entry_size

    def _picked(self, A: Matrix[Poly], places: Array, shape: Shape) -> Matrix[Poly]:
        forms, chosen = _forms(A), places.ravel().tolist()
        known: dict[str, object] = {}
        if forms.has("table"):
            known["table"] = forms.table[:, chosen]
        if forms.has("entries"):
            known["entries"] = [forms.entries[k] for k in chosen]
        return Matrix(self, _Forms(self.domain, **known), shape)

    def select(self, A: Matrix[Poly], rows: Indices, columns: Indices) -> Matrix[Poly]:
        down = np.asarray(positions(rows, A.shape[0]), np.int64)
        across = np.asarray(positions(columns, A.shape[1]), np.int64)
        return self._picked(A, down[:, None] * A.shape[1] + across, (len(down), len(across)))

    def transpose(self, A: Matrix[Poly]) -> Matrix[Poly]:
        m, n = A.shape
        return self._picked(A, np.arange(m * n).reshape(m, n).T, (n, m))

    def reshape(self, A: Matrix[Poly], shape: Shape) -> Matrix[Poly]:
        return Matrix(self, _forms(A), shape)

    def _tables_pay(self, products: int, coefficients: int) -> bool:
        """Tell whether tables beat so many products of elements, if they move so many numbers."""
        is_compiled = not isinstance(self.domain.one.rep, DensePolynomial)
        return products > (_MOVE * coefficients if is_compiled else 1)

    def scale(self, A: Matrix[Poly], c: Poly) -> Matrix[Poly]:
        column = A.reshape(A.shape[0] * A.shape[1], 1)
        return self.matmul(column, self.pack([c], (1, 1))).reshape(*A.shape)

    def exact_quo(self, A: Matrix[Poly], d: Poly) -> Matrix[Poly]:
        if d.degree() > 0:
            return super().exact_quo(A, d)
        return self.scale(A, self.domain.exact_quo(self.domain.one, d))

    def matmul(self, A: Matrix[Poly], B: Matrix[Poly]) -> Matrix[Poly]:
        """Each coefficient of the shorter factor multiplies all those of the other at once."""
        (m, k), n, short, long = A.shape, B.shape[1], A.entry_size, B.entry_size
        moved = m * n * (short + long)
        moved += sum(int(_forms(M).lengths.sum()) for M in (A, B) if not _forms(M).has("table"))
        if not (short and long and self._tables_pay(m * k * n, moved)):
            return super().matmul(A, B)
        if short > long:
            return self.matmul(B.T, A.T).T
        # Transposed, a table of B has the rows of B one below the other, each with its powers.
        left, right = table_of(A), table_of(B).T.reshape(k, n * long)
        zeros, total = left.blocks.zeros, left.blocks.zeros((short + long - 1, m * n))
        for j in range(short):
            term = (left[j : j + 1, :].reshape(m, k) @ right).reshape(m * n, long).T
            total += zeros((j, m * n)).vstack(term, zeros((short - 1 - j, m * n)))
        return self.from_table(total, (m, n))


class _Point(GenericPlace):
    def reduce(self, A: Matrix[Poly]) -> Matrix:
        K, table = self._ring.base, table_of(A)
        if not (length := table.shape[0]):
            return K.blocks.zeros(A.shape)
        points = [K.zero - self._f.coeffs()[0]] * (length - 1)
        powers = list(accumulate(points, lambda a, b: a * b, initial=K.one))
        return (K.blocks.pack(powers, (1, length)) @ table).reshape(*A.shape)

    def lift(self, A: Matrix) -> Matrix[Poly]:
        blocks = cast(TableBlocks, self._ring.blocks)
        return blocks.from_table(A.reshape(1, A.shape[0] * A.shape[1]), A.shape)


class TablePolynomials(PolynomialRing):
    @cached_property
    def blocks(self) -> TableBlocks:
        return TableBlocks(self)

    def place(self, f: Poly) -> Place:
        return _Point(self, f) if f.degree() == 1 else super().place(f)
