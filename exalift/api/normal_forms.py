"""Smith and Hermite forms, and solutions with the least denominator."""

from __future__ import annotations

from typing import Any, Literal, Unpack, cast, overload

from exalift.algorithms.forms.diophantine import solution_lattice
from exalift.algorithms.forms.hermite import hermite, hermite_with_transform
from exalift.algorithms.forms.smith_transform import smith_with_transforms
from exalift.algorithms.forms.triangular import diagonal_matrix
from exalift.api.invariants import rank
from exalift.api.request import MatrixLike, Options, Request, cleared
from exalift.api.solution import Solution
from exalift.api.systems import solve
from exalift.core.errors import InputError, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.problem import Problem, Quotient
from exalift.core.rings import EuclideanDomain, Field, Reconstruction


def _euclidean(request: Request, what: str) -> EuclideanDomain:
    if not isinstance(request.domain, EuclideanDomain):
        raise InputError(
            f"{what} needs division with remainder, which {request.domain} does not have; "
            "with domain=, name ZZ, a field, or the polynomials in one symbol over a field, "
            "such as QQ[x]"
        )
    return request.domain


def _factors(request: Request, options: Options) -> list[Any]:
    ring, (matrix,) = _euclidean(request, "the Smith form"), request.operands
    if isinstance(ring, Field):
        r = rank(matrix, **options)
        return [ring.one] * r + [ring.zero] * (min(matrix.shape) - r)
    A = cleared(ring, matrix).A  # the multipliers are units
    problem = Problem("invariant_factors", A, A[:, :0])
    plan = request.engine.plan(problem, request.method)
    return cast("list[Any]", request.engine.run(problem, plan))


def invariant_factors(A: MatrixLike, **options: Unpack[Options]) -> list[Any]:
    """Return the diagonal of the Smith form: min(m, n) elements, each dividing the next.

    They are positive or monic, and the zeros come last. Over a field, such as QQ, they are 1 or 0.
    """
    return _factors(Request(A, **options), options)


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
    request = Request(A, **options)
    ring, (matrix,) = _euclidean(request, "the Smith form"), request.operands
    if not transform:
        S = diagonal_matrix(ring, _factors(request, options), matrix.shape)
        return S if matrix.blocks.is_sparse else S.dense()
    named = None if request.method is None else _factors(request, options)
    entries, U, V = smith_with_transforms(ring, matrix, request.engine)
    if named is not None and named[: len(entries)] != entries:
        raise WrongResult("the method named and the transforms give different invariant factors")
    return diagonal_matrix(ring, entries, matrix.shape).dense(), U, V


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
    request = Request(A, **options)
    ring, (matrix,) = _euclidean(request, "the Hermite form"), request.operands
    if request.method is not None:  # a wrong name is an error even where no system is solved
        request.plan("solve", cleared(ring, matrix).A)
    form = hermite_with_transform if transform else hermite
    return form(ring, matrix, request.engine, request.method)


def solve_integral(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return a solution of A x = b with the least denominator, over ZZ or K[x].

    The denominator is 1 exactly when there is a Diophantine solution, and the kernel is a basis of
    the lattice of the solutions of A x = 0. Entries may be fractions: the unknowns of a system over
    QQ or K(x) are sought in ZZ or K[x]. Raises InconsistentSystem if there is no solution at all.
    """
    request = Request(A, b, **options)
    domain, ring = request.domain, request.domain.working_ring
    is_lattice = isinstance(ring, Reconstruction) and isinstance(domain, EuclideanDomain)
    if not (is_lattice or (isinstance(ring, Field) and ring.adic is None)):
        raise InputError(
            f"solve_integral needs ZZ, the polynomials in one symbol over a field, or their "
            f"fractions, not {domain}; name such a ring with domain=, or use solve"
        )
    solution = solve(*request.operands, **options)
    if solution.is_unique or not isinstance(ring, Reconstruction):
        return solution
    matrix = cleared(domain, request.operands[0]).A
    x = Quotient(solution.numerator, solution.denominator)
    lattice = solution_lattice(ring, matrix, x, request.engine, request.method)
    x = lattice.least()
    return Solution(x.numerator, x.denominator, solution.plan, lattice.kernel)
