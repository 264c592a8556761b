"""The x-Hermite decomposition, and partial linearization."""

from __future__ import annotations

from typing import Unpack, overload

from flint import fmpz

from exalift.algorithms.lifting.x_hermite import has_variable
from exalift.api.request import MatrixLike, Options, Request
from exalift.api.signatures import Integers, Settings
from exalift.core import Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.errors import InputError


@overload
def x_hermite(A: Matrix[E], **options: Unpack[Settings]) -> tuple[Matrix[E], Matrix[E]]: ...
@overload
def x_hermite(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, Matrix]: ...
def x_hermite(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, Matrix]:
    """Return the unique (U, H) over K[x] with A = U H, or raise SingularMatrix.

    U(0) is invertible and deg U <= deg A. H is upper triangular, with powers of x on its diagonal
    and lower degrees above them. A matrix over ZZ[x] is decomposed over QQ[x].
    """
    request = Request("x-hermite", A, **options)
    request.spec.require(request.operands[0])
    if not has_variable(request.domain.working_ring):
        raise InputError(
            f"the x-Hermite decomposition needs polynomials in one symbol, not {request.domain}; "
            "name such a ring with domain="
        )
    request.to_working_ring()
    U, H = request.result()
    return U, H


@overload
def linearize(
    A: Integers, b: Integers, **options: Unpack[Settings]
) -> tuple[Matrix[fmpz], Matrix[fmpz]]: ...
@overload
def linearize(
    A: Matrix[E], b: Matrix[E] | Integers, **options: Unpack[Settings]
) -> tuple[Matrix[E], Matrix[E]]: ...
@overload
def linearize(
    A: MatrixLike, b: MatrixLike, **options: Unpack[Options]
) -> tuple[Matrix, Matrix]: ...
def linearize(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, Matrix]:
    """Return a larger, flatter system (D, c) whose solutions start with those of A x = b.

    Tall columns, tall rows, or both are cut down to the mean degree or bit length. A square A gives
    a D of less than twice its order, with det D = det A. Over QQ and K(x), each equation is first
    multiplied by the common denominator of its row of A.
    """
    request = Request("linearization", A, b, **options)
    problem, domain = request.pose().problem, request.domain
    if not isinstance(domain.working_ring, Reconstruction):
        raise InputError(
            f"linearize needs integers, or polynomials in one symbol, or fractions, not {domain}"
        )
    D, c = request.answer(problem).result
    return D, c
