"""Determinant, rank and kernel."""

from __future__ import annotations

from typing import Any, Unpack

from exalift.algorithms import shapes
from exalift.api.request import MatrixLike, Options, Request, cleared, from_working, require_square
from exalift.core.matrix import Matrix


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


def nullspace(A: MatrixLike, **options: Unpack[Options]) -> Matrix:
    """Return a basis of the kernel over the field of fractions, as columns in lowest terms.

    There is one column for each free unknown, and it is zero at the others.
    """
    request = Request(A, **options)
    domain, matrix = request.domain, _cleared(request)
    profile, free, x = shapes.dependence(matrix, request.engine, request.method)
    N, d = domain.working_ring.lowest_terms(-x.numerator, x.denominator)
    if d == domain.working_ring.one == domain.one and domain.working_ring is domain:
        top, bottom = N, N.blocks.identity(len(free))
    else:
        columns = [domain.lowest_terms(N[:, j : j + 1], d) for j in range(len(free))]
        top = domain.lowest_terms(N[:, :0], d)[0].hstack(*(column for column, _ in columns))
        scales = top.blocks.pack([scale for _, scale in columns], (len(free), 1))
        bottom = top.blocks.scale_rows(top.blocks.identity(len(free)), scales)
    return shapes.scatter(top.vstack(bottom), [*profile.columns, *free], matrix.shape[1])
