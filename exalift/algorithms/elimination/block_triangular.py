"""Determinants and systems, from the diagonal blocks of the block triangular form.

A row or a column with one entry is a block of order 1, so this also peels singletons.
Reference: Duff, Erisman and Reid, Direct Methods for Sparse Matrices, chapter 6.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from exalift.algorithms.common.clearing import over_one_denominator
from exalift.algorithms.common.divisors import product
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.core import Engine, IntegralDomain, Matrix, Quotient, Ring, triplets
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.core.pattern import BlockForm, block_form, members
from exalift.core.sparse import as_sparse, for_elimination


def _signed(ring: Ring[E], form: BlockForm, dets: Sequence[E]) -> E:
    return product(ring, [ring.from_int(-1), *dets] if form.changes_sign else dets)


def det_by_blocks(A: Matrix[E], engine: Engine) -> E:
    """Return det A, the product of the determinants of the diagonal blocks, with its sign.

    Cost: those determinants, and a product tree.
    """
    ring, A, form = A.domain, as_sparse(A), block_form(A)
    if form is None:
        return ring.zero
    (rows, columns, values), orders = triplets(A), form.orders
    labels = form.row_blocks[rows]
    is_singleton = (labels == form.column_blocks[columns]) & (orders[labels] == 1)
    dets = values[np.flatnonzero(is_singleton).tolist(), :].entries()
    down, across = members(form.row_blocks), members(form.column_blocks)
    for k in sorted(np.flatnonzero(orders > 1).tolist(), key=lambda k: len(down[k])):
        engine.report("diagonal blocks", len(dets), len(orders))
        dets.append(engine.det(for_elimination(A[down[k], across[k]])))
        if ring.is_zero(dets[-1]):
            return ring.zero
    return _signed(ring, form, dets)


class _Row(NamedTuple, Generic[E]):
    """The nonzero numerators of a row by their columns, over the product of some `_Factors`."""

    tops: dict[int, E]
    bottom: int


class _Factors(Generic[E]):
    """The factors of the denominators so far. A product of some has a bit for each of them.

    A common multiple of two products is then the union of their bits, and needs no gcd.
    """

    def __init__(self, ring: IntegralDomain[E]) -> None:
        self._ring = ring
        self._values: list[E] = []
        self._copies: dict[E, int] = {}

    def times(self, bits: int, factor: E) -> int:
        """Return the bits of a product times one more factor, which an equal one may stand for."""
        if factor == self._ring.one:
            return bits
        copies = self._copies.get(factor, 0)
        if unused := copies & ~bits:
            return bits | unused & -unused
        self._copies[factor] = copies | (new := 1 << len(self._values))
        self._values.append(factor)
        return bits | new

    def product(self, bits: int) -> E:
        chosen = []
        while bits:
            chosen.append(self._values[place := bits.bit_length() - 1])
            bits ^= 1 << place
        return product(self._ring, chosen)

    def widened(self, row: _Row[E], bits: int) -> dict[int, E]:
        """Return the numerators of a row over a multiple of its denominator."""
        if bits == row.bottom or not row.tops:
            return row.tops
        scale = self.product(bits ^ row.bottom)
        return {c: scale * a for c, a in row.tops.items()}

    def less(self, left: _Row[E], a: E, right: _Row[E]) -> _Row[E]:
        """Return left - a right."""
        ring, bits = self._ring, left.bottom | right.bottom
        tops = dict(self.widened(left, bits))
        scale = a if bits == right.bottom else a * self.product(bits ^ right.bottom)
        for c, y in right.tops.items():
            tops[c] = tops.get(c, ring.zero) - scale * y
        tops = {c: y for c, y in tops.items() if not ring.is_zero(y)}
        return _Row(tops, bits if tops else 0)

    def over_one_denominator(self, rows: Sequence[_Row[E]], columns: int) -> Quotient[E]:
        ring, bits = self._ring, _union(rows)
        d, scales, entries = self.product(bits), {bits: ring.one}, [ring.zero] * len(rows) * columns
        for i, (tops, bottom) in enumerate(rows):
            if tops and bottom not in scales:
                is_short = 4 * bottom.bit_count() < bits.bit_count()
                scales[bottom] = (
                    ring.exact_quo(d, self.product(bottom))
                    if is_short
                    else self.product(bits ^ bottom)
                )
            for c, a in tops.items():
                entries[i * columns + c] = a if bottom == bits else scales[bottom] * a
        return Quotient(ring.blocks.pack(entries, (len(rows), columns)), d)


def _union(rows: Sequence[_Row[E]]) -> int:
    bits = 0
    for row in rows:
        bits |= row.bottom
    return bits


def _by_rows(A: Matrix[E], chosen: NDArray[np.bool_] | slice = slice(None)) -> list[dict[int, E]]:
    """Return the nonzero entries of each row by their columns, or only some of the `triplets`."""
    rows, columns, values = triplets(A)
    found: list[dict[int, E]] = [{} for _ in range(A.shape[0])]
    numbers = np.arange(len(rows))[chosen]
    entries = values[numbers.tolist(), :].entries()
    for i, j, a in zip(rows[numbers].tolist(), columns[numbers].tolist(), entries, strict=True):
        found[i][j] = a
    return found


def _solved(
    block: Matrix[E] | E, R: Matrix[E], engine: Engine, needs_det: bool
) -> tuple[Quotient[E], E]:
    """Return block^-1 R in lowest terms, and det block if that is needed."""
    ring = cast("IntegralDomain[E]", R.domain)
    if isinstance(block, Matrix):
        R, scale = over_one_denominator(R)
        x = (engine.cramer if needs_det else engine.solve)(block, R)
    else:
        x, scale = Quotient(R, block), None
    d = x.denominator if scale is None else x.denominator * scale
    return Quotient(*ring.lowest_terms(x.numerator, d)), x.denominator


def _blocks(
    A: Matrix[E], form: BlockForm, rows: list[dict[int, E]], engine: Engine
) -> Iterator[tuple[list[int], list[int], Matrix[E] | E]]:
    """Yield the rows and columns of each block, and the block or else its only entry."""
    down, across = members(form.row_blocks), members(form.column_blocks)
    for k, (I, J) in enumerate(zip(down, across, strict=True)):
        engine.report("diagonal blocks", k, len(down))
        yield I, J, rows[I[0]][J[0]] if len(I) == 1 else for_elimination(A[I, J])


def solve_by_blocks(A: Matrix[E], B: Matrix[E], engine: Engine, needs_det: bool) -> Quotient[E]:
    """Return A^-1 B, over det A if that is needed, or raise SingularMatrix.

    Each block is solved for its rows of B, less what the unknowns before it give, and cancels
    against its own denominator alone. A block that B does not reach is only proved nonsingular.

    Requires: A is n x n with n > 0, B is n x m, and their rows are cleared.
    Cost: the systems of the blocks, and m products for each entry outside of them.
    """
    ring, A, form = cast("IntegralDomain[E]", A.domain), as_sparse(A), block_form(A)
    if form is None:
        raise SingularMatrix("the matrix is singular")
    down, across, _ = triplets(A)
    labels = form.row_blocks[down]
    rows = _by_rows(A, (labels != form.column_blocks[across]) | (form.orders[labels] == 1))
    factors, given, dets = _Factors(ring), _by_rows(B), []
    X: dict[int, _Row[E]] = {}  # the unknowns that are not zero

    def residue(i: int) -> _Row[E]:
        row = _Row(given[i], 0)
        for j in sorted(rows[i].keys() & X.keys(), key=lambda j: X[j].bottom):
            row = factors.less(row, rows[i][j], X[j])
        return row

    for equations, unknowns, block in _blocks(A, form, rows, engine):
        residues = [residue(i) for i in equations]
        if columns := sorted({c for row in residues for c in row.tops}):
            bits = _union(residues)
            tops = [factors.widened(row, bits) for row in residues]
            entries = [row.get(c, ring.zero) for row in tops for c in columns]
            R = ring.blocks.pack(entries, (len(tops), len(columns)))
            x, det = _solved(block, R, engine, needs_det)
            bits = factors.times(bits, x.denominator)
            for j, line in zip(unknowns, x.numerator.tolist(), strict=True):
                pairs = zip(columns, line, strict=True)
                if nonzero := {c: a for c, a in pairs if not ring.is_zero(a)}:
                    X[j] = _Row(nonzero, bits)
            dets.append(det)
        elif needs_det:
            dets.append(engine.det(block) if isinstance(block, Matrix) else block)
            if ring.is_zero(dets[-1]):
                raise SingularMatrix("the matrix is singular")
        elif isinstance(block, Matrix):
            require_nonsingular(block, engine)
    x = factors.over_one_denominator([X.get(j, _Row({}, 0)) for j in range(len(rows))], B.shape[1])
    if not needs_det:
        return Quotient(x.numerator, x.denominator, proved=True)
    det = _signed(ring, form, dets)
    return Quotient(x.numerator * ring.exact_quo(det, x.denominator), det, proved=True)
