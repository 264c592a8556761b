"""Determinant, rank and kernel."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, Unpack, overload

import numpy as np
from flint import fmpz

from exalift.algorithms.elimination import echelon as shapes
from exalift.api.request import MatrixLike, Options, Request, cleared, from_working, require_square
from exalift.api.signatures import Integers, RationalDomain, Rationals, Settings
from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.problem import Quotient
from exalift.core.rings import IntegralDomain, Ring
from exalift.core.sparse import as_sparse, assemble, triplets


@overload
def det(A: Integers, **options: Unpack[Settings]) -> fmpz: ...
@overload
def det(A: Matrix[E], **options: Unpack[Settings]) -> E: ...
@overload
def det(A: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]) -> E: ...
@overload
def det(A: MatrixLike, **options: Unpack[Options]) -> Any: ...
def det(A: MatrixLike, **options: Unpack[Options]) -> Any:
    """Return the determinant, proved, as an element of the matrix's domain."""
    request = Request(A, **options)
    domain, (matrix,) = request.domain, request.operands
    require_square(matrix, "a determinant")
    system = cleared(domain, matrix)
    value = from_working(domain, request.engine.det(system.A, request.method))
    return (
        value if system.multipliers is None else domain.exact_quo(value, system.row_product(domain))
    )


def _cleared(request: Request) -> Matrix:
    matrix = cleared(request.domain, request.operands[0]).A
    if request.method is not None:  # a wrong name is an error even where no system is solved
        request.plan("solve", matrix)
    return matrix


def rank(A: MatrixLike, **options: Unpack[Options]) -> int:
    """Return the rank, proved."""
    request = Request(A, **options)
    return shapes.rank(_cleared(request), request.engine, request.method)


@overload
def nullspace(A: Rationals, **options: Unpack[Settings]) -> Matrix[fmpz]: ...
@overload
def nullspace(A: Matrix[E], **options: Unpack[Settings]) -> Matrix[E]: ...
@overload
def nullspace(
    A: MatrixLike, *, domain: RationalDomain, **options: Unpack[Settings]
) -> Matrix[fmpz]: ...
@overload
def nullspace(A: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]) -> Matrix[E]: ...
@overload
def nullspace(A: MatrixLike, **options: Unpack[Options]) -> Matrix: ...
def nullspace(A: MatrixLike, **options: Unpack[Options]) -> Matrix:
    """Return a basis of the kernel over the field of fractions, as columns in lowest terms.

    There is one column for each free unknown, and it is zero at the others.
    """
    request = Request(A, **options)
    domain, matrix = request.domain, _cleared(request)
    if matrix.blocks.is_sparse:
        matrix = matrix[np.unique(triplets(matrix).rows).tolist() or slice(1), :]  # no zero rows
    profile, free, x = shapes.dependence(matrix, request.engine, request.method)
    if matrix.blocks.is_sparse and free:
        kernel = _sparse_kernel(domain, profile.columns, free, x)
        return kernel if request.operands[0].blocks.is_sparse else kernel.dense()
    N, d = domain.working_ring.lowest_terms(-x.numerator, x.denominator)
    if d == domain.working_ring.one == domain.one and domain.working_ring is domain:
        top, bottom = N, N.blocks.identity(len(free))
    else:
        columns = [domain.lowest_terms(N[:, j : j + 1], d) for j in range(len(free))]
        top = domain.lowest_terms(N[:, :0], d)[0].hstack(*(column for column, _ in columns))
        scales = top.blocks.pack([scale for _, scale in columns], (len(free), 1))
        bottom = top.blocks.scale_rows(top.blocks.identity(len(free)), scales)
    kernel = shapes.scatter(top.vstack(bottom), [*profile.columns, *free], matrix.shape[1])
    return as_sparse(kernel) if request.operands[0].blocks.is_sparse else kernel


def _sparse_kernel(
    domain: IntegralDomain, pivots: list[int], free: list[int], x: Quotient
) -> Matrix:
    columns, rows, values = triplets(-x.numerator.T)
    nothing, one = domain.lowest_terms(values[:0, :], values.domain.one)
    tops, scales, starts = [], [one] * len(free), np.flatnonzero(np.diff(columns, prepend=-1))
    for first, last in pairwise([*starts.tolist(), len(columns)]):
        top, scales[columns[first]] = domain.lowest_terms(values[first:last, :], x.denominator)
        tops.append(top)
    entries = nothing.vstack(*tops, nothing.blocks.pack(scales, (len(free), 1)))
    down = np.concatenate([np.array(pivots, np.int64)[rows], free])
    across = np.concatenate([columns, np.arange(len(free))])
    return assemble(down, across, entries, (len(pivots) + len(free), len(free)))
