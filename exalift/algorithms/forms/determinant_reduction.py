"""Splitting trailing blocks off the Hermite form H of a matrix, without computing H.

H is upper triangular, and A = U H with U unimodular.
Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, sections 10 and 11.
"""

from __future__ import annotations

import numpy as np

from exalift.algorithms.common.indices import scatter
from exalift.algorithms.forms.euclid import smith_diagonal
from exalift.algorithms.lifting.integrality import certificate
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Engine, EuclideanDomain, Matrix
from exalift.core.element import E


def _bezout(ring: EuclideanDomain[E], w: Matrix[E], largest: int) -> Matrix[E]:
    """Return a column c with w^T c = 1, reduced modulo the largest entry of w. Needs gcd(w) = 1."""
    g, c = w[largest, 0], {largest: ring.one}
    for j in range(w.shape[0]):
        if g == ring.one:
            break
        if j != largest and ring.gcd(g, w[j, 0]) != g:
            g, s, t = ring.xgcd(g, w[j, 0])
            c = {k: s * a for k, a in c.items()} | {j: t}
    for j in c.keys() - {largest}:
        q, c[j] = ring.divmod(c[j], w[largest, 0])
        c[largest] = c[largest] + q * w[j, 0]
    column = w.blocks.pack([ring.exact_quo(a, g) for a in c.values()], (len(c), 1))
    return scatter(column, list(c), w.shape[0])


def reduce_determinant(
    ring: EuclideanDomain[E], A: Matrix[E], engine: Engine | None = None
) -> tuple[Matrix[E], E]:
    """Return B and the last diagonal entry h of H, or raise SingularMatrix.

    B is A with another last column, and its Hermite form is H with a unit vector as last column.
    Over K[x], deg B <= deg A.
    Cost: two solves, each with a modulus of its own, and an extended gcd.
    """
    n, engine = A.shape[0], engine or Engine()
    x = engine.solve(A.T, scatter(A.blocks.identity(1), [n - 1], n))
    w, h = ring.lowest_terms(x.numerator, x.denominator)
    largest = int(np.argmax(w.blocks.sizes(w)))
    c, left, others = _bezout(ring, w, largest), A[:, :-1], [*range(n)]
    del others[largest]
    if others:  # w^T left = 0, so adding its columns to c keeps w^T c = 1
        y = engine.solve(left[others, :], c[others, :])
        c = c - left @ c.blocks.divmod(y.numerator, y.denominator)[0]
    return left.hstack(c), h


def trailing_smith(
    transposed: Radix[E], m: int, s: E, engine: Engine | None = None
) -> list[E] | None:
    """Return the Smith diagonal of the last m rows and columns of H, given a radix of A^T.

    The result is None exactly when s is not a multiple of its last entry.
    Cost: one integrality certificate, and a Smith form with m rows and entries no larger than s.
    """
    ring, n, engine = transposed.ring, transposed.A.shape[0], engine or Engine()
    scalar = ring.blocks.identity(m) * s
    if (C := certificate(transposed, ring.blocks.identity(n)[:, n - m :], scalar, engine)) is None:
        return None
    if ring.size(s) == 1:
        return [ring.one] * m
    diagonal = smith_diagonal(ring, C.T.hstack(scalar), engine)
    return [ring.normalize(ring.exact_quo(s, d)) for d in reversed(diagonal)]
