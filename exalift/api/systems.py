"""Solving linear systems."""

from __future__ import annotations

from functools import partial
from typing import Any, Generic, Unpack, overload

import attrs
from flint import fmpz

from exalift.algorithms.common.clearing import Cleared, cleared, from_working
from exalift.api import tiny
from exalift.api.invariants import nullspace
from exalift.api.request import MatrixLike, Options, Request, fitting
from exalift.api.signatures import Integers, RationalDomain, Rationals, Settings
from exalift.api.solution import Solution, deferred
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, InputError, NoMethod, SingularMatrix
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan
from exalift.core.problem import Problem, Quotient
from exalift.core.rings import EuclideanDomain, Field, IntegralDomain, Ring


def _canonical(domain: Ring, x: Quotient, scale: Any) -> tuple[Matrix, Any]:
    if not isinstance(domain, IntegralDomain):  # there are no fractions, so d is a unit
        return x.numerator * domain.divide(domain.one, x.denominator), domain.one
    return domain.lowest_terms(
        x.numerator, x.denominator if scale is None else x.denominator * scale
    )


def _solving_plan(whole: Plan) -> Plan:
    """Return the plan of the method that solved, with the profile of the whole system."""
    plan = whole
    while plan.profile.task != "solve" and plan.inner:
        plan = plan.inner
    if plan.profile.task != "solve":
        return whole
    part, profile = plan.profile, whole.profile
    if (part.rows, part.columns) == (profile.rows, profile.columns):
        return plan
    return attrs.evolve(plan, profile=profile.for_task("solve"), part=part)


def _any_shape(
    request: Request, problem: Problem, system: Cleared, scale: Any, seed: int | None
) -> Solution:
    try:
        (x, is_unique, kernel), plan = request.answer(problem)
    except InconsistentSystem as error:
        raise InconsistentSystem(_certificate(request.domain, system, error.certificate)) from None
    if kernel is not None:
        return Solution(x.numerator, x.denominator, _solving_plan(plan), kernel)
    kernel = None if is_unique else partial(nullspace, request.operands[0], seed=seed)
    return Solution(*_canonical(request.domain, x, scale), _solving_plan(plan), kernel)


@overload
def solve(A: Rationals, b: Rationals, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def solve(A: Matrix[E], b: Matrix[E] | Integers, **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def solve(
    A: MatrixLike, b: MatrixLike, *, domain: RationalDomain, **options: Unpack[Settings]
) -> Solution[fmpz]: ...
@overload
def solve(
    A: MatrixLike, b: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]
) -> Solution[E]: ...
@overload
def solve(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def solve(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Solve A x = b over the field of fractions, for A of any shape and any number of columns b.

    The result is in lowest terms, and the same whichever method ran. Where it is not unique, the
    pivots are the leftmost independent columns and the free unknowns are 0.
    Over Z/n the denominator is 1, and the kernel generates all other solutions.
    Raises InconsistentSystem, with a certificate, if there is no solution.
    """
    if answer := tiny.solve(A, b, options):
        return deferred(answer)
    request = Request("system", A, b, **options)
    return _any_shape(request, *request.pose(), options.get("seed"))


@overload
def solve_integral(A: Rationals, b: Rationals, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def solve_integral(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def solve_integral(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return a solution of A x = b with the least denominator, over ZZ or K[x].

    The denominator is 1 exactly when there is a Diophantine solution, and the kernel is a basis of
    the lattice of the solutions of A x = 0. Entries may be fractions: the unknowns of a system over
    QQ or K(x) are sought in ZZ or K[x]. Raises InconsistentSystem if there is no solution at all.
    """
    request = Request("diophantine", A, b, **options)
    if isinstance(domain := request.domain, IntegralDomain):
        if isinstance(ring := domain.working_ring, Field) and ring.adic is None:
            return solve(request.operands[0], request.operands[1], **options)
        if not isinstance(domain, EuclideanDomain):
            raise InputError(
                f"solve_integral needs ZZ, the polynomials in one symbol over a field, or their "
                f"fractions, not {domain}; name such a ring with domain=, or use solve"
            )
    posed = request.pose()
    return _any_shape(request, posed.balanced, posed.system, None, options.get("seed"))


def _certificate(domain: Ring, system: Cleared, y: Matrix) -> Matrix:
    """Undo the clearing of the rows, and take out a common factor."""
    if not isinstance(domain, IntegralDomain):
        return y
    column = y.T
    if system.multipliers is not None:
        column = column.blocks.scale_rows(column, system.multipliers.to(column.domain))
    last = next(a for a in reversed(column.entries()) if not column.domain.is_zero(a))
    return domain.lowest_terms(column, last)[0].T


@overload
def cramer(A: Integers, b: Integers, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def cramer(A: Matrix[E], b: Matrix[E] | Integers, **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def cramer(
    A: MatrixLike, b: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]
) -> Solution[E]: ...
@overload
def cramer(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def cramer(A: MatrixLike, b: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return the solution as adj(A) b over det A, unreduced, or raise SingularMatrix.

    Over QQ(zeta_k) this is phi(k) times shorter than the canonical form, and quicker to find.
    """
    request = Request("cramer", A, b, **options)
    domain, (problem, system, scale) = request.domain, request.pose()
    x, plan = request.answer(problem)
    N, d = domain.from_working(x.numerator), from_working(domain, x.denominator)
    if system.multipliers is not None or scale is not None:
        rows = system.row_product(domain)
        both = rows if scale is None else rows * from_working(domain, scale)
        N, d = N.blocks.exact_quo(N, both), domain.exact_quo(d, rows)
    return Solution(N, d, plan)


@overload
def inverse(A: Rationals, **options: Unpack[Settings]) -> Solution[fmpz]: ...
@overload
def inverse(A: Matrix[E], **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def inverse(
    A: MatrixLike, *, domain: RationalDomain, **options: Unpack[Settings]
) -> Solution[fmpz]: ...
@overload
def inverse(A: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]) -> Solution[E]: ...
@overload
def inverse(A: MatrixLike, **options: Unpack[Options]) -> Solution: ...
def inverse(A: MatrixLike, **options: Unpack[Options]) -> Solution:
    """Return the inverse as the solution of A X = I, or raise SingularMatrix."""
    if answer := tiny.inverse(A, options):
        return deferred(answer)
    request = Request("solve", A, **options)
    request.spec.require(matrix := request.operands[0])
    request.operands.append(request.domain.blocks.identity(matrix.shape[0]))
    problem, _, scale = request.pose()
    x, plan = request.answer(problem)
    return Solution(*_canonical(request.domain, x, scale), plan)


class Prepared(Generic[E]):
    """A matrix with the work on it done once, for many right-hand sides. Threads may share it."""

    def __init__(self, A: MatrixLike, **options: Unpack[Options]) -> None:
        request = Request("system", A, **options)
        self._options, self._domain, (self._A,) = options, request.domain, request.operands
        request.spec.require(self._A)
        self._system = cleared(self._A)
        matrix, self._solver = self._system.A, None
        problem = Problem("solve", matrix, matrix[:, :1].dense())
        self._plan = request.engine.plan(problem, request.method, keeps_work=True)
        if matrix.shape[0] == matrix.shape[1]:
            try:
                self._solver = request.engine.prepare(matrix, self._plan)
            except SingularMatrix:
                self._solver = None

    @property
    def plan(self) -> Plan:
        return self._plan

    def solve(self, b: MatrixLike, **options: Unpack[Options]) -> Solution[E]:
        """Return what `exalift.solve(A, b)` returns. Options default to those of `prepare`."""
        merged: Options = {**self._options, **options}
        request = Request("system", self._A, b, **merged)
        if self._solver and request.domain == self._domain and "method" not in options:
            B, scale = self._system.right_side(fitting(*request.operands))
            try:
                x = self._solver(B, request.engine)
            except (SingularMatrix, NoMethod):
                # A method that keeps nothing finds only now that A is singular, or b too large.
                return solve(self._A, b, **merged)
            return Solution(*_canonical(self._domain, x, scale), self._plan)
        return solve(self._A, b, **merged)


@overload
def prepare(A: Rationals, **options: Unpack[Settings]) -> Prepared[fmpz]: ...
@overload
def prepare(A: Matrix[E], **options: Unpack[Settings]) -> Prepared[E]: ...
@overload
def prepare(
    A: MatrixLike, *, domain: RationalDomain, **options: Unpack[Settings]
) -> Prepared[fmpz]: ...
@overload
def prepare(A: MatrixLike, *, domain: Ring[E], **options: Unpack[Settings]) -> Prepared[E]: ...
@overload
def prepare(A: MatrixLike, **options: Unpack[Options]) -> Prepared: ...
def prepare(A: MatrixLike, **options: Unpack[Options]) -> Prepared:
    """Factor or decompose A once; `.solve(b)` on the result then solves for each b."""
    return Prepared(A, **options)
