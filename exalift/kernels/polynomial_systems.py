"""A system whose entries are integer polynomials in several symbols: its bounds, and its values."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.limbs import bit_length
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.sparse import Pattern
from exalift.kernels.stacks import Stacks

#: Gathering one term costs as much as so many terms of a matrix product.
_GATHER = 60
#: The points of one call have at most about so many values of monomials or of terms.
_MONOMIAL_VALUES = 1 << 21


class TermList(NamedTuple):
    """The terms of a matrix, sorted by row and then by column. `exponents` has a row for each."""

    rows: Array
    columns: Array
    exponents: Array
    coefficients: Array

    def where(self, chosen: Array) -> TermList:
        return TermList(*(part[chosen] for part in self))


class _Entries:
    """The nonzero entries of a matrix, as sums over a common list of monomials."""

    def __init__(self, terms: TermList) -> None:
        self.terms = terms
        is_first = (np.diff(terms.rows, prepend=-1) | np.diff(terms.columns, prepend=-1)) != 0
        self.starts, self.owners = np.flatnonzero(is_first), is_first.cumsum() - 1
        self.rows, self.columns = terms.rows[self.starts], terms.columns[self.starts]
        order = np.lexsort(terms.exponents.T)
        is_new = np.diff(terms.exponents[order], axis=0, prepend=-1).any(axis=1)
        self.monomials, self.kinds = terms.exponents[order[is_new]], np.empty_like(order)
        self.kinds[order] = is_new.cumsum() - 1

    def largest(self, of_terms: Array) -> Array:
        return np.asarray(np.maximum.reduceat(of_terms, self.starts))

    def norms(self) -> Array:
        """Bound each entry wherever all symbols lie on the unit circle."""
        coefficients = self.terms.coefficients
        if bit_length(coefficients) + len(coefficients).bit_length() >= 63:
            coefficients = coefficients.astype(object)
        return np.asarray(np.add.reduceat(np.abs(coefficients), self.starts))


def monomial_values(F: Modulus, points: Array, exponents: Array) -> Array:
    """Return a row for each point, and a column for each row of exponents."""
    values: Array = np.ones((len(points), len(exponents)), F.dtype)
    for axis in np.flatnonzero(exponents.any(axis=0)).tolist():
        base, rest = points[:, axis], exponents[:, axis]
        while rest.any():  # by digits, so that a high power needs no long table
            table = F.powers(base, min(int(rest.max()), 64) + 1)
            values = F.multiply(values, table.take(rest % 64, axis=1))
            base, rest = table[:, -1], rest // 64
    return values


class _Evaluator:
    def __init__(self, F: Modulus, entries: _Entries) -> None:
        self._F, self._entries = F, entries
        self._coefficients = F.from_integers(entries.terms.coefficients)
        shape, terms = (len(entries.monomials), len(entries.starts)), len(entries.kinds)
        # A float adds up 2^29 residues exactly.
        self._gathers = isinstance(F, Narrow) and shape[0] * shape[1] > _GATHER * terms < 1 << 29
        #: How many numbers it makes for each point.
        self.width = terms if self._gathers else shape[0]
        if not self._gathers:
            self._table = F.zeros(shape)
            self._table[entries.kinds, entries.owners] = self._coefficients

    def __call__(self, points: Array) -> Array:
        F, entries = self._F, self._entries
        if not len(entries.starts):
            return F.zeros((len(points), 0))
        monomials = monomial_values(F, points, entries.monomials)
        if not (self._gathers and isinstance(F, Narrow)):
            return F.matmul(monomials, self._table)
        terms = F.multiply(monomials.take(entries.kinds, axis=1), self._coefficients)
        return F.reduce(np.add.reduceat(terms, entries.starts, axis=1))


def _dual_bounds(lines: Array, others: Array, degrees: Array, n: int) -> tuple[Array, Array]:
    """Return u and v with degrees <= u[lines] + v[others]. Each u is the largest of its line."""
    u = np.zeros((n, degrees.shape[1]), np.int64)
    np.maximum.at(u, lines, degrees)
    v = np.tile(-u.max(axis=0), (n, 1))
    np.maximum.at(v, others, degrees - u[lines])
    return u, v


class PolynomialSystem:
    """A X = B, given by the terms of [A | B], for an A of order n and a B of so many columns."""

    def __init__(self, terms: TermList, n: int, sides: int) -> None:
        self.n, self.sides, self.symbols = n, sides, terms.exponents.shape[1]
        self.entries = _Entries(terms)
        self._in_A = self.entries.columns < n
        rows, columns = self.entries.rows[self._in_A], self.entries.columns[self._in_A]
        self.stacks = Stacks(Pattern(rows, columns, (n, n)))

    @cached_property
    def bits(self) -> tuple[int, int]:
        """Bound the coefficients of adj(A) B and of det A, by their maxima on the unit torus."""
        entries, in_B, norms = self.entries, ~self._in_A, self.entries.norms()
        B = np.zeros((self.n, self.sides), norms.dtype)
        B[entries.rows[in_B], entries.columns[in_B] - self.n] = norms[in_B]
        return self.stacks.pattern.cramer_bits(norms[self._in_A], B)

    def degrees(self, counted: int) -> tuple[list[int], int]:
        """Bound the degrees of adj(A) B and det A in each symbol, and in the first few together.

        If entry (i, j) has at most the degree u[i] + v[j], then det A has at most the sum of all u
        and v. In Cramer's numerators, the v of a column of B takes the place of another.
        """
        entries, pattern, in_B = self.entries, self.stacks.pattern, ~self._in_A
        exponents = entries.terms.exponents
        degrees = entries.largest(np.column_stack([exponents, exponents[:, :counted].sum(axis=1)]))
        by_rows = _dual_bounds(pattern.rows, pattern.columns, degrees[self._in_A], self.n)
        by_columns = _dual_bounds(pattern.columns, pattern.rows, degrees[self._in_A], self.n)
        bounds = []
        for u, v in by_rows, by_columns[::-1]:
            excess = degrees[in_B] - u[entries.rows[in_B]] - v.min(axis=0)
            bounds.append(u.sum(axis=0) + v.sum(axis=0) + excess.max(axis=0, initial=0))
        *partial, total = np.maximum(np.minimum(*bounds), 0).tolist()
        return [min(d, total) for d in partial[:counted]] + partial[counted:], total

    def _split(self, F: Modulus, values: Array) -> tuple[Array, Array]:
        entries, in_B = self.entries, np.flatnonzero(~self._in_A)
        B = F.zeros((len(values), self.n, self.sides))
        B[:, entries.rows[in_B], entries.columns[in_B] - self.n] = values[:, in_B]
        return values.compress(self._in_A, axis=1) if len(in_B) else values, B

    def _in_parts(self, F: Modulus, points: Array) -> Iterator[tuple[Array, Array]]:
        evaluate, start = _Evaluator(F, self.entries), 0
        while start < len(points):
            most = max(8, _MONOMIAL_VALUES // max(1, evaluate.width))
            stop = start + min(most, self.stacks.length(self.sides))
            yield self._split(F, evaluate(points[start:stop]))
            start = stop

    def is_lucky_at(self, F: Modulus, point: Array) -> bool:
        """Tell whether this point proves what `ratios` takes for granted: that det A is not 0."""
        return self.solutions(F, point[None]) is not None

    def ratios(self, F: Modulus, points: Array) -> Array:
        """For each point return a row of adj(A) B, and det A at its end."""
        return np.concatenate([self.stacks.ratios(F, *part) for part in self._in_parts(F, points)])

    def solutions(self, F: Modulus, points: Array) -> Array | None:
        """For each point return a row of A^-1 B; or None if A is singular at any of them."""
        rows = []
        for part in self._in_parts(F, points):
            dets, X = self.stacks.solve(F, *part)
            if not dets.all():
                return None
            rows.append(X.reshape(len(X), self.n * self.sides))
        return np.concatenate(rows)
