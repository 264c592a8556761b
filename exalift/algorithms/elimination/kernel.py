"""The canonical basis of a kernel, read off the reduced row echelon form."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from exalift.algorithms.common.indices import diagonal_matrix
from exalift.algorithms.elimination.echelon import Dependence
from exalift.core import IntegralDomain, Matrix, assemble, triplets


def kernel_basis(domain: IntegralDomain, found: Dependence) -> Matrix:
    """Return a column for each free unknown, which is zero at the others and in lowest terms.

    Requires: `found` is over the working ring of the domain. If it is sparse, so is the basis.
    """
    (_, pivots), free, x = found
    top, scales = _by_columns(domain, -x.numerator, x.denominator)
    bottom = diagonal_matrix(top.domain, scales, (len(free), len(free)))
    if not x.numerator.blocks.is_sparse:
        top, bottom = top.dense(), bottom.dense()
    return top.vstack(bottom)[np.argsort(pivots + free).tolist(), :]


def _by_columns(domain: IntegralDomain, N: Matrix, d: Any) -> tuple[Matrix, list[Any]]:
    """Bring each column of N / d to lowest terms; return the numerators and the denominators."""
    ring = domain.working_ring
    if ring is domain and d == ring.one:
        return N, [d] * N.shape[1]
    columns, rows, values = triplets(N.T)
    values, d = ring.lowest_terms(values, d)  # what all columns share is taken out once
    nothing, one = domain.lowest_terms(values[:0, :], ring.one)
    tops, scales, starts = [], [one] * N.shape[1], np.flatnonzero(np.diff(columns, prepend=-1))
    for first, last in pairwise([*starts.tolist(), len(columns)]):
        top, scales[columns[first]] = domain.lowest_terms(values[first:last, :], d)
        tops.append(top)
    return assemble(rows, columns, nothing.vstack(*tops), N.shape), scales
