"""From matrices of polynomials to arrays of integer terms, and back, in bulk.

A field's generator becomes one more symbol, the last, and residues become integers. Determinants
commute with the map back, which reduces modulo the defining polynomial and the characteristic.
"""

from __future__ import annotations

import math
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
from flint import fmpz_mpoly, fmpz_mpoly_ctx

from exalift.core import Matrix, Quotient, Ring
from exalift.core.matrix import Shape
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import PrimeField, characteristic_of
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.sparse import Exponents
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.rationals.ring import QQ
from exalift.kernels.arrays import Array, objects
from exalift.kernels.integers import INTEGERS, compact, symmetric
from exalift.kernels.limbs import bit_length
from exalift.kernels.polynomial_systems import TermList

if TYPE_CHECKING:
    from exalift.domains.multivariate.generic import MultiPoly, Multivariate
    from exalift.domains.multivariate.ring import _InFlint

#: So many polynomials go into FLINT as one, if they have so many monomials, each of which is
#: shared by so many of them.
_PACKED, _LEAST_PACKED, _PACKING_GAIN = 31, 20, 3


class Ground(NamedTuple):
    """Coefficients as integer polynomials in a root of the monic f, modulo p unless that is 0.

    The root is `lead` times the field's own generator. A prime field, QQ and ZZ have no f.
    """

    p: int
    f: tuple[int, ...] = ()
    lead: int = 1

    @staticmethod
    def of(base: Ring) -> Ground | None:
        if base is ZZ or base is QQ or isinstance(base, PrimeField):
            return Ground(characteristic_of(base) or 0)
        if isinstance(base, ExtensionField):
            return Ground(base.characteristic, base.f)
        if isinstance(base, AlgebraicField):
            f = tuple(map(int, base.working_ring.polynomial.coeffs()))
            return Ground(0, f, int(base.polynomial.leading_coefficient()))
        return None

    @property
    def degree(self) -> int:
        return max(1, len(self.f) - 1)

    def powers(self, count: int) -> Array:
        """Row j has the coefficients of the j-th power of the root, reduced."""
        rows = [[1] + [0] * (self.degree - 1)]
        while len(rows) < count:
            *lower, top = rows[-1]
            row = [a - top * c for a, c in zip([0, *lower], self.f, strict=False)]
            rows.append([a % self.p for a in row] if self.p else row)
        return INTEGERS.array(list(chain(*rows))).reshape(count, self.degree)


def _spread(ring: Multivariate, a: MultiPoly) -> tuple[list[Any], list[Any]]:
    """Return the exponents and the coefficients, with the generator as a symbol."""
    if not isinstance(field := ring.base, ExtensionField):
        return a.rep.monoms(), a.rep.coeffs()
    terms = {(*m, j): c for m, z in a.terms() for j, c in enumerate(field.to_plain(z)) if c}
    return list(terms), list(terms.values())


def rational_terms(A: Matrix[MultiPoly]) -> tuple[TermList, Array | None]:
    """Return the terms with the numerators of their coefficients, and the denominators if any."""
    return A.derived(_rational_terms)


def _rational_terms(A: Matrix[Any]) -> tuple[TermList, Array | None]:
    ring: Any = A.domain
    (rows, columns, values), ground = A.blocks.triplets(A), ring.ground
    entries = [_spread(ring, a) for a in values.entries()]
    counts, width = [len(c) for _, c in entries], len(ring.symbols) + bool(ground.f)
    flat = chain.from_iterable(chain.from_iterable(monomials for monomials, _ in entries))
    exponents = np.fromiter(map(int, flat), np.int64).reshape(-1, width)
    coefficients, bottoms = list(chain.from_iterable(c for _, c in entries)), None
    if not (ground.p or ring.base is ZZ):
        if ground.lead != 1:
            powers = exponents[:, -1].tolist()
            coefficients = [q / ground.lead**j for q, j in zip(coefficients, powers, strict=True)]
        bottoms = INTEGERS.array([int(q.q) for q in coefficients])
        coefficients, bottoms = (
            [q.p for q in coefficients],
            None if (bottoms == 1).all() else bottoms,
        )
    tops = INTEGERS.array(list(map(int, coefficients)))
    tops = symmetric(tops, ground.p) if ground.p else tops
    return TermList(rows.repeat(counts), columns.repeat(counts), exponents, tops), bottoms


def integer_terms(A: Matrix[MultiPoly], B: Matrix[MultiPoly]) -> tuple[TermList, int]:
    """Return the terms of [A | B] with its rows cleared, and the product of their multipliers."""
    (left, under_left), (right, under_right) = rational_terms(A), rational_terms(B)
    right = right._replace(columns=right.columns + A.shape[1])
    terms = TermList(*map(np.concatenate, zip(left, right, strict=True)))
    common = np.ones(A.shape[0], object)
    if under_left is not None or under_right is not None:
        parts = (left, under_left), (right, under_right)
        bottoms = np.concatenate([np.ones_like(t.rows) if b is None else b for t, b in parts])
        for i, d in set(zip(terms.rows.tolist(), bottoms.tolist(), strict=True)):
            common[i] = math.lcm(common[i], d)
        cleared = INTEGERS.multiply(terms.coefficients, compact(common[terms.rows] // bottoms))
        terms = terms._replace(coefficients=cleared)
    return terms.where(terms.rows.argsort(kind="stable")), math.prod(common.tolist())


def flattened(terms: TermList, ground: Ground, n: int) -> TermList:
    """Return the system without a generator that the coordinates of the unknowns satisfy."""
    d, rows, columns = ground.degree, terms.rows, terms.columns
    table, parts = ground.powers(2 * d - 1), []
    for t in range(d):  # column j d + t is column j times the t-th power of the root
        factors = table[terms.exponents[:, -1] + t]
        k, s = np.nonzero((factors != 0) & ((columns < n) | (t == 0))[:, None])
        across = np.where(columns[k] < n, columns[k] * d + t, columns[k] + n * (d - 1))
        products = INTEGERS.multiply(terms.coefficients[k], factors[k, s])
        parts.append(TermList(rows[k] * d + s, across, terms.exponents[k, :-1], products))
    whole = TermList(*map(np.concatenate, zip(*parts, strict=True)))
    keys = np.column_stack([whole.rows, whole.columns, whole.exponents])
    order = np.lexsort(keys.T[::-1])
    starts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=-1).any(axis=1))
    sums = np.add.reduceat(whole.coefficients[order].astype(object), starts)
    return whole.where(order[starts])._replace(coefficients=compact(sums))


def quotient(
    ring: Multivariate, exponents: Array, coefficients: Array, shape: Shape
) -> Quotient[MultiPoly]:
    """Make the numerators and the denominator, which have a column of coefficients each.

    These have a row for each monomial and, within that, for each power of the root.
    """
    ground = ring.ground
    assert ground is not None
    if ground.p:
        coefficients = (
            coefficients if ground.p < 1 << 63 else coefficients.astype(object)
        ) % ground.p
    if ground.f:
        powers = np.tile(np.arange(ground.degree), len(exponents))
        exponents = np.column_stack([exponents.repeat(ground.degree, axis=0), powers])
        if ground.lead != 1:
            coefficients = coefficients * ground.lead ** powers.astype(object)[:, None]
    is_used = coefficients.astype(bool)
    rows = np.flatnonzero(is_used.any(axis=1))[::-1]
    keys = objects(list(map(tuple, exponents[rows].tolist())))
    coefficients, is_used = coefficients[rows], is_used[rows]
    if not ground.p and len(rows) >= _LEAST_PACKED and is_used.sum() >= _PACKING_GAIN * len(rows):
        polynomials: list[MultiPoly] = []
        for first in range(0, coefficients.shape[1], _PACKED):
            some = is_used[:, first : first + _PACKED].any(axis=1)
            part = coefficients[some, first : first + _PACKED]
            polynomials += map(
                cast("_InFlint", ring).from_integral,
                _unpacked(keys[some].tolist(), part, exponents.shape[1]),
            )
    else:
        polynomials = [
            ring.from_spread(dict(zip(keys[used].tolist(), column[used].tolist(), strict=True)))
            for column, used in zip(coefficients.T, is_used.T, strict=True)
        ]
    return Quotient(ring.blocks.pack(polynomials[:-1], shape), polynomials[-1])


def _unpacked(monomials: list[Exponents], coefficients: Array, symbols: int) -> list[fmpz_mpoly]:
    """Return a polynomial for each column, from one whose coefficients have theirs for digits.

    FLINT takes in a term at several times the cost of dividing it. Division by a constant acts on
    each coefficient, with a remainder of the same sign, so the digits are first made positive.
    """
    context, width = fmpz_mpoly_ctx.get(("x", symbols), "lex"), bit_length(coefficients) + 1
    # A last digit of 1 gives the sum of all the monomials, by which the others were raised.
    digits = np.column_stack([coefficients.astype(object), np.zeros(len(monomials), object)])
    count, half = digits.shape[1], 1 << width - 1
    raised = sum(half << width * j for j in range(count - 1)) + (1 << width * (count - 1))
    packed = _joined(digits, width) + raised

    def split(whole: fmpz_mpoly, count: int) -> list[fmpz_mpoly]:
        if count == 1:
            return [whole]
        high, low = divmod(whole, context.constant(1 << width * (count // 2)))
        return split(low, count // 2) + split(high, count - count // 2)

    *columns, ones = split(context.from_dict(dict(zip(monomials, packed, strict=True))), count)
    offset = ones * half
    return [column - offset for column in columns]


def _joined(digits: Array, width: int) -> Array:
    """Return the sum of the columns, each shifted by `width` bits more than the last."""
    if (low := digits.shape[1] // 2) == 0:
        return digits[:, 0]
    return np.asarray(
        _joined(digits[:, :low], width) + (_joined(digits[:, low:], width) << width * low)
    )
