"""Determinant, rank, reduced row echelon form and kernel."""

from __future__ import annotations

from typing import Any, Unpack, overload

from flint import fmpq, fmpz

from exalift.algorithms.common.clearing import from_working
from exalift.algorithms.elimination.echelon import Dependence
from exalift.api import tiny
from exalift.api.request import MatrixLike, Options, Request, stored_like
from exalift.api.signatures import Integers, RationalDomain, Rationals, Settings
from exalift.core import Matrix, Ring
from exalift.core.element import E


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
    if (value := tiny.det(A, options)) is not None:
        return value
    request = Request("det", A, **options)
    domain, (problem, system, _) = request.domain, request.pose()
    value = from_working(domain, request.answer(problem).result)
    if system.multipliers is None:
        return value
    return domain.exact_quo(value, system.row_product(domain))


def rank(A: MatrixLike, **options: Unpack[Options]) -> int:
    """Return the rank, proved."""
    if (found := tiny.rank(A, options)) is not None:
        return found
    return int(Request("rank", A, **options).result())


@overload
def rref(A: Rationals, **options: Unpack[Settings]) -> tuple[Matrix[fmpq], tuple[int, ...]]: ...
@overload
def rref(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, tuple[int, ...]]: ...
def rref(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, tuple[int, ...]]:
    """Return the reduced row echelon form over the field of fractions, and its pivot columns."""
    request = Request("rref", A, **options)
    found, (matrix,) = request.result(), request.operands
    R, pivots = found.rref(matrix.shape[0]) if isinstance(found, Dependence) else found
    field = request.domain.fraction_field  # its working ring may have another generator
    R = field.from_working(R) if R.domain == field.working_ring else R.to(field)
    return stored_like(matrix, R), tuple(pivots)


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
    request = Request("nullspace", A, **options)
    return stored_like(request.operands[0], request.result(domain=request.domain))
