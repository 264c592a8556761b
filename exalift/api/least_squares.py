"""Least squares, and the pseudo-inverse."""

from __future__ import annotations

from functools import partial
from typing import Unpack, overload

from flint import fmpz

from exalift.api.invariants import nullspace
from exalift.api.request import MatrixLike, Options, Request
from exalift.api.signatures import Integers, Rationals, Settings
from exalift.api.solution import Solution
from exalift.core import Matrix
from exalift.core.element import E
from exalift.domains.complex_rings import is_complex
from exalift.domains.conjugation import complex_symbols
from exalift.domains.construction import function_ring


@overload
def lstsq(A: Rationals, b: Rationals, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def lstsq(A: Matrix[E], b: Matrix[E] | Integers, **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def lstsq(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def lstsq(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return the shortest x that minimizes |A x − b|, for A of any shape and rank.

    The other minimizers differ from it by its `kernel`. Numbers are conjugated, and symbols are
    real. Raises an InputError in finite characteristic.
    """
    request = _with_conjugates(Request("lstsq", A, b, **options))
    (x, is_unique, _), plan = request.answer(request.pose().problem)
    kernel = None if is_unique else partial(nullspace, request.operands[0])
    return Solution(*request.domain.lowest_terms(x.numerator, x.denominator), plan, kernel)


@overload
def pinv(A: Rationals, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def pinv(A: Matrix[E], **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def pinv(A: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def pinv(A: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return the pseudo-inverse of Moore and Penrose, which is `lstsq(A, I)`."""
    request = _with_conjugates(Request("pinv", A, **options))
    x, plan = request.answer(request.pose().problem)
    return Solution(*request.domain.lowest_terms(x.numerator, x.denominator), plan)


def _with_conjugates(request: Request) -> Request:
    """Move from a ring like QQ[exp(I*x)] to a field of functions, which can conjugate."""
    if complex_symbols(ring := request.domain) and is_complex(ring):
        request.domain = function_ring(tuple(ring.generators)).fraction_field
        request.operands = [A.to(request.domain) for A in request.operands]
    return request
