"""The x-Hermite decomposition, and partial linearization."""

from __future__ import annotations

from typing import Unpack, overload

from flint import fmpz

from exalift.algorithms.common import linearization
from exalift.algorithms.lifting.x_hermite import has_variable
from exalift.algorithms.lifting.x_hermite import x_hermite as decompose
from exalift.api.request import MatrixLike, Options, Request, fitting, require_square
from exalift.api.signatures import Integers, Settings
from exalift.core.element import E
from exalift.core.errors import InputError, NotInDomain
from exalift.core.matrix import Matrix
from exalift.core.rings import Reconstruction


def _without_method(request: Request, function: str) -> None:
    if request.method is not None:
        raise InputError(f"{function} has one algorithm, so it takes no method")


@overload
def x_hermite(A: Matrix[E], **options: Unpack[Settings]) -> tuple[Matrix[E], Matrix[E]]: ...
@overload
def x_hermite(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, Matrix]: ...
def x_hermite(A: MatrixLike, **options: Unpack[Options]) -> tuple[Matrix, Matrix]:
    """Return the unique (U, H) over K[x] with A = U H, or raise SingularMatrix.

    U(0) is invertible and deg U <= deg A. H is upper triangular, with powers of x on its diagonal
    and lower degrees above them. A matrix over ZZ[x] is decomposed over QQ[x].
    """
    request = Request(A, **options)
    ring, (matrix,) = request.domain.working_ring, request.operands
    _without_method(request, "x_hermite")
    require_square(matrix, "the x-Hermite decomposition")
    if ring.adic is None or not has_variable(ring):
        raise InputError(
            f"the x-Hermite decomposition needs polynomials in one symbol, not {request.domain}; "
            "name such a ring with domain="
        )
    try:
        matrix = matrix.to(ring)
    except NotInDomain as error:
        raise InputError(f"the x-Hermite decomposition needs polynomial entries: {error}") from None
    U, H, _, _ = decompose(ring.adic, matrix, request.engine)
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
    request = Request(A, b, **options)
    domain, ring, (matrix, B) = request.domain, request.domain.working_ring, request.operands
    _without_method(request, "linearize")
    B = fitting(matrix, B).dense()
    if not isinstance(ring, Reconstruction):
        raise InputError(
            f"linearize needs integers, or polynomials in one symbol, or fractions, not {domain}"
        )
    if ring is not domain:
        matrix, multipliers = domain.clear_rows(matrix)
        B = B if multipliers is None else B.blocks.scale_rows(B, multipliers)
    cover = linearization.find_cover(ring, matrix)
    D = linearization.linearize(ring, matrix, cover, cover.mean)
    return domain.from_working(D), linearization.padded(B, D.shape[0])
