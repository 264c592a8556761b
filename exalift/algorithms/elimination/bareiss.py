"""Fraction-free elimination over any integral domain."""

from __future__ import annotations

from typing import Generic, NamedTuple

from exalift.core import Engine, IntegralDomain, Matrix, Quotient, RankProfile
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.core.runtime.limits import check_terms


class Echelon(NamedTuple, Generic[E]):
    rows: list[list[E]]
    profile: RankProfile
    sign: int


def eliminate(
    ring: IntegralDomain[E], W: list[list[E]], columns: int, engine: Engine
) -> Echelon[E]:
    """Bring the first `columns` columns of W to echelon form in place; each entry is a minor.

    A row with a zero in the pivot column would only be rescaled, so that is put off: `divisors[i]`
    is the last pivot that row i has seen. The pivots that it skipped cancel in the next update.
    """
    order, divisors = list(range(len(W))), [ring.one] * len(W)
    pivots: list[int] = []
    previous, sign, plan = ring.one, 1, engine.current_plan
    counts_terms = plan is not None and plan.profile.prices.counts_terms
    for j in range(columns):
        engine.report("eliminating", j, columns)
        k = len(pivots)
        candidates = [i for i in range(k, len(W)) if not ring.is_zero(W[i][j])]
        if not candidates:
            continue
        if (r := min(candidates, key=lambda i: ring.size(W[i][j]))) != k:
            W[k], W[r], order[k], order[r], sign = W[r], W[k], order[r], order[k], -sign
            divisors[k], divisors[r] = divisors[r], divisors[k]
        if divisors[k] != previous:
            W[k][j:] = ring.exact_quotients([previous * a for a in W[k][j:]], divisors[k])
        previous, top = W[k][j], W[k][j + 1 :]
        for i in range(k + 1, len(W)):
            if not ring.is_zero(c := W[i][j]):
                minors = [previous * a - c * b for a, b in zip(W[i][j + 1 :], top, strict=True)]
                W[i][j + 1 :], divisors[i] = ring.exact_quotients(minors, divisors[i]), previous
                if counts_terms:  # the other rows will hardly be much shorter
                    check_terms(sum(map(ring.size, minors)) * len(candidates) / 2)
        pivots.append(j)
    return Echelon(W, RankProfile(order[: len(pivots)], pivots), sign)


def bareiss(ring: IntegralDomain[E], A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E]:
    """Return adj(A) B over det A, or raise SingularMatrix.

    Requires: A is n x n with n > 0, and B is n x m.
    Cost: n^3 / 3 + n^2 m products and exact divisions of minors.
    Reference: Bareiss, Mathematics of Computation 22 (1968), 565-578.
    """
    n = A.shape[0]
    augmented = [a + b for a, b in zip(A.tolist(), B.tolist(), strict=True)]
    W, profile, sign = eliminate(ring, augmented, n, engine)
    if len(profile.columns) < n:
        raise SingularMatrix("the matrix is singular")
    det, Y = ring.from_int(sign) * W[-1][n - 1], [row[n:] for row in W]
    for i in reversed(range(n)):
        sums = [det * b for b in Y[i]]
        for j in range(i + 1, n):
            if not ring.is_zero(W[i][j]):
                sums = [s - W[i][j] * y for s, y in zip(sums, Y[j], strict=True)]
        Y[i] = ring.exact_quotients(sums, W[i][i])
    return Quotient(ring.blocks.pack([y for row in Y for y in row], B.shape), det)
