"""Popov forms and approximant bases over K[x]."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Literal, SupportsIndex, TypeAlias, Unpack, cast, overload

from exalift.api.request import MatrixLike, Options, Request
from exalift.api.signatures import Settings
from exalift.core import IntegralDomain, Matrix, Reconstruction, Task
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit

Shift: TypeAlias = Iterable[SupportsIndex] | None


def _request(task: Task, A: MatrixLike, options: Options) -> Request:
    """A matrix over ZZ[x] or K(x) is taken over QQ[x] or K[x]."""
    request = Request(task, A, **options)
    domain = request.domain
    ring = domain.working_ring if isinstance(domain, IntegralDomain) else domain
    if not isinstance(ring, Reconstruction) or ring.constants is None:
        raise InputError(
            f"{request.spec.title} needs polynomials in one symbol over a field, not "
            f"{request.domain}; name such a ring with domain="
        )
    request.to_working_ring()
    return request


def _integers(
    values: Iterable[SupportsIndex] | None, count: int, name: str, line: str
) -> tuple[int, ...]:
    try:
        found = (0,) * count if values is None else tuple(map(operator.index, values))
    except TypeError:
        raise InputError(f"the {name} must be a list of integers, not {excerpt(values)}") from None
    if len(found) != count:
        raise InputError(f"the {name} needs an integer for each {line}: {count}, not {len(found)}")
    return found


@overload
def popov_form(
    A: Matrix[E],
    shift: Shift = None,
    transform: Literal[False] = False,
    **options: Unpack[Settings],
) -> Matrix[E]: ...
@overload
def popov_form(
    A: MatrixLike,
    shift: Shift = None,
    transform: Literal[False] = False,
    **options: Unpack[Options],
) -> Matrix: ...
@overload
def popov_form(
    A: MatrixLike, shift: Shift = None, *, transform: Literal[True], **options: Unpack[Options]
) -> tuple[Matrix, Matrix]: ...
@overload
def popov_form(
    A: MatrixLike, shift: Shift, transform: bool, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix]: ...
def popov_form(
    A: MatrixLike, shift: Shift = None, transform: bool = False, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix]:
    """Return the Popov form P by rows, shaped like A; with `transform`, (P, U) with U A = P.

    `shift[j]` is added to each degree in column j, and a row's pivot is its last entry of top
    degree. Pivots are monic, move right from row to row, and have a higher degree than the rest of
    their column. Zero rows come last, and U is unimodular.
    """
    request = _request("popov", A, options)
    shift = _integers(shift, request.operands[0].shape[1], "shift", "column")
    found: Matrix | tuple[Matrix, Matrix] = request.result(shift=shift, transform=transform)
    return found


@overload
def approximant_basis(
    F: Matrix[E], order: int | Iterable[int], shift: Shift = None, **options: Unpack[Settings]
) -> Matrix[E]: ...
@overload
def approximant_basis(
    F: MatrixLike, order: int | Iterable[int], shift: Shift = None, **options: Unpack[Options]
) -> Matrix: ...
def approximant_basis(
    F: MatrixLike, order: int | Iterable[int], shift: Shift = None, **options: Unpack[Options]
) -> Matrix:
    """Return the basis, in Popov form, of all rows p with p F = 0 modulo x^order.

    `shift` has an integer for each row of F. A list of orders has one for each column.
    """
    request = _request("approximant", F, options)
    matrix = request.operands[0].dense()
    ring, (m, n) = cast(Reconstruction, matrix.domain), matrix.shape
    orders = _integers(order if isinstance(order, Iterable) else [order] * n, n, "order", "column")
    if min(orders, default=0) < 0:
        raise InputError(f"the order must not be negative, but it is {min(orders)}")
    check_limit("degree", top := max(orders, default=0), "the order")
    if len(set(orders)) > 1:
        powers = ring.blocks.pack([ring.shift(ring.one, top - k) for k in orders], (n, 1))
        request.operands = [ring.blocks.scale_rows(matrix.T, powers).T]
    return cast(Matrix, request.result(order=top, shift=_integers(shift, m, "shift", "row of F")))
