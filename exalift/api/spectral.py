"""Characteristic and minimal polynomials, eigenspaces, and the adjugate."""

from __future__ import annotations

from typing import Any, NamedTuple, Unpack, cast, overload

from flint import fmpz

from exalift.api.request import MatrixLike, Options, Request
from exalift.api.signatures import Integers, Settings
from exalift.core import Matrix, Polynomial, Ring
from exalift.core.element import E
from exalift.domains.construction import new_symbol, polynomials_over

#: The names for the symbol of a polynomial, of which the first free one is taken.
_SYMBOLS = "xtsz"


@overload
def charpoly(A: Integers, name: object = None, **options: Unpack[Settings]) -> Polynomial[fmpz]: ...
@overload
def charpoly(A: Matrix[E], name: object = None, **options: Unpack[Settings]) -> Polynomial[E]: ...
@overload
def charpoly(
    A: MatrixLike, name: object = None, *, domain: Ring[E], **options: Unpack[Settings]
) -> Polynomial[E]: ...
@overload
def charpoly(A: MatrixLike, name: object = None, **options: Unpack[Options]) -> Polynomial: ...
def charpoly(A: MatrixLike, name: object = None, **options: Unpack[Options]) -> Any:
    """Return det(x·I − A), proved, over any commutative ring. Its `coeffs()` lie in that ring.

    The symbol is `name`, or else x, or if the matrix uses that, the first free one of t, s and z.
    """
    return _polynomial(Request("charpoly", A, **options), name)


@overload
def minpoly(A: Integers, name: object = None, **options: Unpack[Settings]) -> Polynomial[fmpz]: ...
@overload
def minpoly(A: Matrix[E], name: object = None, **options: Unpack[Settings]) -> Polynomial[E]: ...
@overload
def minpoly(
    A: MatrixLike, name: object = None, *, domain: Ring[E], **options: Unpack[Settings]
) -> Polynomial[E]: ...
@overload
def minpoly(A: MatrixLike, name: object = None, **options: Unpack[Options]) -> Polynomial: ...
def minpoly(A: MatrixLike, name: object = None, **options: Unpack[Options]) -> Any:
    """Return the monic f of least degree with f(A) = 0, proved. `name` is as for `charpoly`."""
    return _polynomial(Request("minpoly", A, **options), name)


def _polynomial(request: Request, name: object) -> Polynomial:
    ring = polynomials_over(request.domain, new_symbol(request.domain, name, _SYMBOLS))
    return ring.from_coefficients(request.result().entries())


class Eigenspace(NamedTuple):
    """The eigenvectors of one root of an irreducible factor; its other roots have their conjugates.

    Attributes:
        factor: Monic and irreducible over K, the field of fractions of the matrix's domain.
        multiplicity: Its exponent in the characteristic polynomial.
        value: Its root, which lies in K if it is linear, and else generates K[a]/(factor).
        vectors: Columns over that field, a basis of the solutions of A v = value v.
    """

    factor: Polynomial
    multiplicity: int
    value: Any
    vectors: Matrix


def eigenspaces(A: MatrixLike, name: object = None, **options: Unpack[Options]) -> list[Eigenspace]:
    """Return an Eigenspace for each irreducible factor of the characteristic polynomial.

    They come by degree, and rational eigenvalues in increasing order. A root outside the field is
    called `name`, or else a, or the next free letter. Raises an InputError where the domain has no
    factorization.
    """
    request = Request("eigenspaces", A, **options)
    request.spec.require(request.operands[0])
    K = request.domain.fraction_field
    ring = polynomials_over(K, new_symbol(K, None, _SYMBOLS))
    return [
        Eigenspace(ring.from_coefficients(f.entries()), multiplicity, value, vectors)
        for f, multiplicity, value, vectors in request.result(name=name)
    ]


@overload
def adjugate(A: Integers, **options: Unpack[Settings]) -> Matrix[fmpz]: ...
@overload
def adjugate(A: Matrix[E], **options: Unpack[Settings]) -> Matrix[E]: ...
@overload
def adjugate(A: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]) -> Matrix[E]: ...
@overload
def adjugate(A: MatrixLike, **options: Unpack[Options]) -> Matrix: ...
def adjugate(A: MatrixLike, **options: Unpack[Options]) -> Matrix:
    """Return the transposed matrix of cofactors, for any rank and over any commutative ring."""
    return cast(Matrix, Request("adjugate", A, **options).result())
