"""Smith and Hermite forms."""

from __future__ import annotations

from typing import Any, Literal, Unpack, overload

from flint import fmpz

from exalift.api.request import MatrixLike, Options, Request, stored_like
from exalift.api.signatures import Integers, Settings
from exalift.core import Matrix, triplets
from exalift.core.element import E


@overload
def invariant_factors(A: Integers, **options: Unpack[Settings]) -> list[fmpz]: ...
@overload
def invariant_factors(A: Matrix[E], **options: Unpack[Settings]) -> list[E]: ...
@overload
def invariant_factors(A: MatrixLike, **options: Unpack[Options]) -> list[Any]: ...
def invariant_factors(A: MatrixLike, **options: Unpack[Options]) -> list[Any]:
    """Return the diagonal of the Smith form: min(m, n) elements, each dividing the next.

    They are positive or monic, and the zeros come last. Over a field, such as QQ, they are 1 or 0.
    """
    S: Matrix = Request("smith", A, **options).result()
    factors = triplets(S).values.entries()
    return factors + [S.domain.zero] * (min(S.shape) - len(factors))


@overload
def smith_form(
    A: Integers, *, transform: Literal[False] = False, **options: Unpack[Settings]
) -> Matrix[fmpz]: ...
@overload
def smith_form(
    A: Integers, *, transform: Literal[True], **options: Unpack[Settings]
) -> tuple[Matrix[fmpz], Matrix[fmpz], Matrix[fmpz]]: ...
@overload
def smith_form(
    A: Matrix[E], *, transform: Literal[False] = False, **options: Unpack[Settings]
) -> Matrix[E]: ...
@overload
def smith_form(
    A: Matrix[E], *, transform: Literal[True], **options: Unpack[Settings]
) -> tuple[Matrix[E], Matrix[E], Matrix[E]]: ...
@overload
def smith_form(
    A: MatrixLike, *, transform: Literal[False] = False, **options: Unpack[Options]
) -> Matrix: ...
@overload
def smith_form(
    A: MatrixLike, *, transform: Literal[True], **options: Unpack[Options]
) -> tuple[Matrix, Matrix, Matrix]: ...
@overload
def smith_form(
    A: MatrixLike, *, transform: bool, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix, Matrix]: ...
def smith_form(
    A: MatrixLike, *, transform: bool = False, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix, Matrix]:
    """Return the Smith form S, shaped like A; with `transform`, (S, U, V) with U A V = S.

    U and V are unimodular. They are not unique, but the same seed gives the same ones.
    """
    request = Request("smith", A, **options)
    found = request.result(transform=transform)
    return found if transform else stored_like(request.operands[0], found)


@overload
def hermite_form(
    A: Integers, *, transform: Literal[False] = False, **options: Unpack[Settings]
) -> Matrix[fmpz]: ...
@overload
def hermite_form(
    A: Integers, *, transform: Literal[True], **options: Unpack[Settings]
) -> tuple[Matrix[fmpz], Matrix[fmpz]]: ...
@overload
def hermite_form(
    A: Matrix[E], *, transform: Literal[False] = False, **options: Unpack[Settings]
) -> Matrix[E]: ...
@overload
def hermite_form(
    A: Matrix[E], *, transform: Literal[True], **options: Unpack[Settings]
) -> tuple[Matrix[E], Matrix[E]]: ...
@overload
def hermite_form(
    A: MatrixLike, *, transform: Literal[False] = False, **options: Unpack[Options]
) -> Matrix: ...
@overload
def hermite_form(
    A: MatrixLike, *, transform: Literal[True], **options: Unpack[Options]
) -> tuple[Matrix, Matrix]: ...
@overload
def hermite_form(
    A: MatrixLike, *, transform: bool, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix]: ...
def hermite_form(
    A: MatrixLike, *, transform: bool = False, **options: Unpack[Options]
) -> Matrix | tuple[Matrix, Matrix]:
    """Return the Hermite form H, shaped like A; with `transform`, (H, U) with U A = H.

    H is in row echelon form, its pivots are positive or monic, and the entries above them are
    reduced. U is unimodular. Over a field, such as QQ, H is the reduced row echelon form.
    """
    request = Request("hermite", A, **options)
    found = request.result(transform=transform)
    return found if transform else stored_like(request.operands[0], found)
