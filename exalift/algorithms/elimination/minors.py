"""Expansion by minors with shared subresults, over any commutative ring.

Elimination multiplies two large minors and divides by a third. This only multiplies a minor by an
entry, so it wins where minors have many terms, although there may be 2^n of them.
Reference: Gentleman and Johnson, ACM Transactions on Mathematical Software 2 (1976), 232-241.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import Generic, NamedTuple

import numpy as np

from exalift.core import Engine, Matrix, Quotient, Ring
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.core.pattern import is_odd, narrow_order
from exalift.core.runtime.limits import check_terms
from exalift.core.runtime.machine import check_memory

#: The memory is checked, and progress is reported, after so many minors, or one of this size.
_BATCH, _LARGE = 64, 10**4
#: What the tables take for a minor, and for a product that waits its turn.
_MINOR_BYTES, _PRODUCT_BYTES = 200, 72


class _Term(NamedTuple, Generic[E]):
    """A part value t^power of an entry. The symbol t numbers right-hand sides, or is a variable."""

    column: int
    power: int
    value: E


def _terms(A: Matrix[E]) -> list[list[_Term[E]]]:
    rows: list[list[_Term[E]]] = [[] for _ in range(A.shape[0])]
    for i, j, a in A.nonzeros():
        rows[i].append(_Term(j, 0, a))
    return rows


def _row_order(ring: Ring[E], rows: Sequence[Sequence[_Term[E]]]) -> list[int]:
    """Keep few columns open. Among equals, short rows and those that repeat terms go first."""
    n, values = len(rows), [[term.value for term in row] for row in rows]
    weights = [sum(map(ring.size, row)) + ring.size(reduce(add, row, ring.zero)) for row in values]
    columns = [list({term.column for term in row} - {n}) for row in rows]
    return [i for i, _ in narrow_order(columns, weights)]


def _length(ring: Ring[E], a: E) -> int:
    """Measure the room that an element takes. A third party's size may be a norm."""
    return ring.size(a) if ring.is_built_in else int(ring.size(a)).bit_length()


def _moved(a: E, source: Ring[E], target: Ring[E]) -> E:
    return a if source is target else source.express(a, target)


def _largest_minors(
    ring: Ring[E], rows: Sequence[Sequence[_Term[E]]], width: int, engine: Engine
) -> Callable[[int, int], E]:
    """Return the map from a set of n columns, as bits, and a power of t to that part of the minor.

    After k rows, `minors` holds their nonzero minors of order k, under the key columns + (power
    << width). A column in which no later row has an entry is closed. Only width - n columns can be
    left out in the end, so a minor that lacks more closed ones is not needed.
    """
    whole, ring = ring, ring.subring([term.value for row in rows for term in row])
    rows = [[term._replace(value=_moved(term.value, whole, ring)) for term in row] for row in rows]
    n, order, plan = len(rows), _row_order(ring, rows), engine.current_plan
    element_bytes = plan.profile.prices.element_bytes if plan else float
    last_rows = {term.column: i for i in order for term in rows[i]}
    closed, every = sum(1 << j for j in range(width) if j not in last_rows), (1 << width) - 1
    minors, held = {0: ring.from_int(-1 if is_odd(np.array(order, np.int64)) else 1)}, 0.0
    for k, i in enumerate(order):
        closed |= sum({1 << term.column for term in rows[i] if last_rows[term.column] == i})
        products: defaultdict[int, list[tuple[E, E]]] = defaultdict(list)
        check_memory(held + _PRODUCT_BYTES * len(rows[i]) * len(minors), "the table of minors")
        for j, power, a in rows[i]:
            bit, signed = 1 << j, (a, ring.zero - a)
            step, required, after = bit + (power << width), closed & ~bit, every >> j << j
            for key, minor in minors.items():
                if not key & bit and (required & ~key).bit_count() <= width - n:
                    products[key + step].append((signed[(key & after).bit_count() & 1], minor))
        minors, before, held, total, count = {}, held, 0.0, 0, len(products)
        while products:
            engine.report("expanding by minors", k, n)
            sizes = []
            for _ in range(min(_BATCH, len(products))):
                key, pairs = products.popitem()
                if not ring.is_zero(minor := ring.sum_of_products(pairs)):
                    minors[key] = minor
                    sizes.append(_length(ring, minor))
                    if sizes[-1] > _LARGE:
                        break
            held += len(sizes) * (_MINOR_BYTES + element_bytes(sum(sizes) / max(1, len(sizes))))
            check_memory(before + held, "the table of minors")
            if plan and plan.profile.prices.counts_terms:  # the others will hardly be much shorter
                total += sum(sizes)
                check_terms(max(total, total * count / (count - len(products)) / 2))
    return lambda bits, power: _moved(minors.get(bits + (power << width), ring.zero), ring, whole)


def det_by_minors(A: Matrix[E], engine: Engine) -> E:
    """Return det A, without a division.

    Cost: n 2^(n-1) products of an entry and a minor; about n w 2^w if w columns are open at once.
    """
    n = A.shape[0]
    return _largest_minors(A.domain, _terms(A), n, engine)((1 << n) - 1, 0)


def cramer_by_minors(A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E]:
    """Return adj(A) B over det A, which are the largest minors of [A | B (1, t, t^2, ...)].

    Raises SingularMatrix if det A is 0.
    Cost: for each column of B, about n / 2 times that of det A, and never more than n 2^n products.
    """
    ring, (n, m), rows = A.domain, B.shape, _terms(A)
    for i, c, b in B.nonzeros():
        rows[i].append(_Term(n, c, b))
    minor, every = _largest_minors(ring, rows, n + 1, engine), (2 << n) - 1
    if ring.is_zero(det := minor(every ^ 1 << n, 0)):
        raise SingularMatrix("the matrix is singular")
    entries = []
    for j in range(n):  # the last column passes n - 1 - j others on its way to place j
        line = [minor(every ^ 1 << j, c) for c in range(m)]
        entries += [ring.zero - a for a in line] if (n - 1 - j) % 2 else line
    return Quotient(ring.blocks.pack(entries, B.shape), det, proved=True)


def charpoly_by_minors(A: Matrix[E], engine: Engine) -> list[E]:
    """Return the coefficients of det(t I - A), the lowest first.

    Cost: at most n times the products of det A, on the parts of its minors.
    """
    ring, n, rows = A.domain, A.shape[0], _terms(-A)
    for i, row in enumerate(rows):
        row.append(_Term(i, 1, ring.one))
    minor = _largest_minors(ring, rows, n, engine)
    return [minor((1 << n) - 1, power) for power in range(n + 1)]
