"""The Popov form over K[x], from the kernel of [A; -I].

Its rows (u, p) have u A = p. If the columns of u are shifted far enough down, the Popov basis of
this kernel is a unimodular U beside the Popov form of A.

Reference: Beckermann, Labahn and Villard, Normal forms for general polynomial matrices, Journal of
Symbolic Computation 41 (2006), 708-737.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import cast

import numpy as np

from exalift.algorithms.forms.approximants import pivots, popov_basis
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E


def _compressed(shift: Sequence[int], widest: int) -> list[int]:
    """Start at 0, and narrow each gap to `widest`. No degree that is less can tell."""
    values = sorted(set(shift))
    steps = [min(b - a, widest) for a, b in pairwise(values)]
    level = dict(zip(values, accumulate([0, *steps]), strict=False))
    return [level[s] for s in shift]


def popov(
    ring: Reconstruction[E], A: Matrix[E], shift: Sequence[int], engine: Engine
) -> tuple[Matrix[E], Matrix[E]]:
    """Return the Popov form P, shaped like A with its zero rows last, and a unimodular U, U A = P.

    The kernel has rank m, and lies among the approximants of every order. So once m rows of their
    basis lie in it, they are its basis. The order doubles until then.

    Requires: the ring has `constants`.
    Cost: approximant bases up to the order deg U + deg A + the spread of the shift.
    """
    (m, n), A, degree = A.shape, A.dense(), max(1, A.entry_size - 1)
    # The Popov and the Hermite form have no degree above that of the largest minor.
    shift = _compressed(shift, min(m, n) * degree + 1)
    F, depth = A.vstack(-ring.blocks.identity(n)), 1
    while True:
        both = [-depth] * m + shift
        basis = popov_basis(ring, F, 2 * depth + degree + max(shift, default=0) + 1, both, engine)
        errors = ring.blocks.line_sizes(basis @ F)[0]
        kernel = basis[np.flatnonzero(errors == 0).tolist(), :]
        columns = cast("list[int]", pivots(kernel, both))
        zero_rows = sum(j < m for j in columns)
        if len(columns) == m and kernel[:zero_rows, m:].is_zero():
            ordered = kernel[[*range(zero_rows, m), *range(zero_rows)], :]
            return ordered[:, m:], ordered[:, :m]
        depth = 2 * depth + degree
