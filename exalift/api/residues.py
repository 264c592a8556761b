"""From residues back to numbers and fractions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Unpack, overload

from flint import fmpz

from exalift.algorithms.common import remainders
from exalift.api.request import MatrixLike, Options, Request, require_modulus
from exalift.api.signatures import Integers, Settings
from exalift.api.solution import Solution
from exalift.core import Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.domains.finite.prime import PrimeField
from exalift.domains.integers.ring import ZZ
from exalift.interop.matrices import as_matrix


@overload
def reconstruct(
    R: Integers, modulus: int | fmpz, **options: Unpack[Settings]
) -> Solution[fmpz] | None: ...
@overload
def reconstruct(R: Matrix[E], modulus: E, **options: Unpack[Settings]) -> Solution[E] | None: ...
@overload
def reconstruct(R: MatrixLike, modulus: object, **options: Unpack[Options]) -> Solution | None: ...
def reconstruct(R: MatrixLike, modulus: object, **options: Unpack[Options]) -> Solution | None:
    """Return the small fraction N / d with d R = N modulo m and d coprime to m, or else None.

    Small means |N|, d <= sqrt(m / 2) over ZZ, and deg N < deg m / 2, deg d <= deg m / 2 over K[x].
    There is at most one such fraction, and None proves that there is none.
    """
    request = Request("reconstruct", R, scalars={"modulus": modulus}, **options)
    request.to_working_ring()
    problem = request.pose().problem
    require_modulus(problem.ring, problem.options["modulus"])
    x, plan = request.answer(problem)
    return x and Solution(*request.domain.lowest_terms(x.numerator, x.denominator), plan)


@overload
def chinese_remainder(
    matrices: Sequence[Integers], moduli: Sequence[int | fmpz]
) -> Matrix[fmpz]: ...
@overload
def chinese_remainder(matrices: Sequence[Matrix[E]], moduli: Sequence[E]) -> Matrix[E]: ...
@overload
def chinese_remainder(
    matrices: Sequence[MatrixLike], moduli: Sequence[object], **options: Unpack[Options]
) -> Matrix: ...
def chinese_remainder(
    matrices: Sequence[MatrixLike], moduli: Sequence[object], **options: Unpack[Options]
) -> Matrix:
    """Return the matrix that is each of these modulo its modulus. The moduli must be coprime.

    Integers lie in [0, M), and polynomials have a lower degree than M, the product of the moduli.
    A matrix over the prime field of its integer modulus stands for its residues.
    """
    if not (isinstance(matrices, Iterable) and isinstance(moduli, Iterable)):
        raise InputError("chinese_remainder takes a list of matrices and a list of moduli")
    matrices, moduli = list(matrices), list(moduli)
    if len(matrices) != len(moduli) or not moduli:
        raise InputError(
            "chinese_remainder needs one or more matrices, and a modulus for each; "
            f"it got {len(matrices)} and {len(moduli)}"
        )
    matrices = list(map(_as_residues, matrices, moduli))
    request = Request("reconstruct", *matrices, [[m] for m in moduli], **options)
    request.to_working_ring()
    *parts, column = request.operands
    if not isinstance(ring := column.domain, Reconstruction):
        raise InputError(f"Chinese remainders need ZZ or polynomials in one symbol, not {ring}")
    pairs = [(part.dense(), m) for part, m in zip(parts, column.entries(), strict=True)]
    for k, (part, m) in enumerate(pairs, 1):
        if m != ring.one:
            require_modulus(ring, m)
        if part.shape != parts[0].shape:
            raise InputError(f"matrix {k} has the shape {part.shape}, unlike {parts[0].shape}")
    if (found := remainders.chinese_remainder(ring, pairs)) is None:
        a, b = next(p for p in combinations(column.entries(), 2) if ring.gcd(*p) != ring.one)
        raise InputError(f"the moduli {excerpt(a)} and {excerpt(b)} are not coprime")
    return found[0]


def _as_residues(A: MatrixLike, modulus: object) -> MatrixLike:
    if isinstance(A, Matrix) and isinstance(A.domain, PrimeField) and A.domain.p == modulus:
        return as_matrix(A.to_python(), ZZ, shape=A.shape)
    return A
