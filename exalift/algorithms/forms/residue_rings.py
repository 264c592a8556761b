"""Linear algebra modulo any d, which is never factored: all of it from Howell's form.

Matrices are over the covering ring, and stand for their residues.
Reference: Howell, Spans in the module (Z_m)^s, Linear and Multilinear Algebra 19 (1986), 67-77.
"""

from __future__ import annotations

import numpy as np

from exalift.algorithms.common.indices import others
from exalift.algorithms.forms.howell import eliminate_modulo, hermite_modulo
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E


def howell_form(
    ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine
) -> tuple[Matrix[E], list[int]]:
    """Return the nonzero rows of Howell's form, and their pivot columns.

    Pivots divide d, the entries above them are reduced, and the rows from each one on generate
    every combination of the rows of A that begins with as many zeros. So the form is unique.
    Cost: O(m n^2) operations modulo d.
    """
    T = hermite_modulo(ring, A, d, engine)
    vanishing = [j for j, pivot in zip(T.essential, T.pivots, strict=True) if pivot == d]
    pivots = others(vanishing, T.order)
    return T.columns(range(T.order))[pivots, :], pivots


def determinant(ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine) -> E:
    """Return det A modulo d, for a square A. Cost: O(n^3) operations modulo d."""
    T, _, unit = eliminate_modulo(ring, A, A.shape[0], d, engine, saturate=False)
    det = ring.xgcd(unit, d)[1]
    for i in range(A.shape[0]):
        det = ring.residue(det * T[i, i], d)
    return det


def _relations(
    ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine
) -> tuple[Matrix[E], list[int]]:
    """Return Howell's form of the rows v with A v^T = 0."""
    m, n = A.shape
    if m > n:  # fewer equations say the same
        A = howell_form(ring, A, d, engine)[0]
    rest = eliminate_modulo(ring, A.T.hstack(ring.blocks.identity(n)), A.shape[0], d, engine).rest
    return howell_form(ring, rest, d, engine)


def kernel(ring: Reconstruction[E], A: Matrix[E], d: E, engine: Engine) -> Matrix[E]:
    """Return canonical columns that generate the solutions of A x = 0.

    The unknowns are taken from the last, so that modulo a prime each column is 1 at a free one.
    Cost: O((m + n) n^2) operations modulo d.
    """
    return _relations(ring, A[:, ::-1], d, engine)[0][::-1, ::-1].T


def solve(
    ring: Reconstruction[E], A: Matrix[E], B: Matrix[E], d: E, engine: Engine
) -> tuple[Matrix[E], Matrix[E]] | None:
    """Return X with A X = B, reduced by the kernel, and that kernel; None if there is no X.

    The pairs (t, x) with A x = B t have a Howell form that begins with the identity in t exactly
    when every column can be solved. The other rows have t = 0.
    Cost: that of the kernel of [B | A].
    """
    k = B.shape[1]
    H = _relations(ring, (-B).hstack(A[:, ::-1]), d, engine)[0]
    if H[:k, :k] != ring.blocks.identity(k):
        return None
    unknowns = H[:, k:][:, ::-1]
    return unknowns[:k, :].T, unknowns[k:, :][::-1, :].T


def obstruction(
    ring: Reconstruction[E], A: Matrix[E], B: Matrix[E], d: E, engine: Engine
) -> Matrix[E]:
    """Return a row y with y A = 0 and y B != 0, given that A X = B has no solution.

    One exists, since modulo d a module is the annihilator of its annihilator.
    """
    (m, n), k = A.shape, B.shape[1]
    rest = eliminate_modulo(ring, A.hstack(B, ring.blocks.identity(m)), n, d, engine).rest
    row = int(np.argmax(ring.blocks.line_sizes(rest[:, :k])[0]))
    return rest[row : row + 1, k:]
