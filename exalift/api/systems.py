"""Solving linear systems."""

from __future__ import annotations

from functools import partial
from typing import Any, Generic, Unpack, overload

from flint import fmpz

from exalift.algorithms.elimination import echelon as shapes
from exalift.api.invariants import nullspace
from exalift.api.request import (
    Cleared,
    MatrixLike,
    Options,
    Request,
    cleared,
    fitting,
    from_working,
    require_square,
)
from exalift.api.signatures import Integers, RationalDomain, Rationals, Settings
from exalift.api.solution import Solution
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, SingularMatrix
from exalift.core.matrix import Matrix
from exalift.core.plan import Estimate, Plan, Preparing
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.registry import REGISTRY
from exalift.core.rings import IntegralDomain, Ring


def _operands(request: Request) -> tuple[Cleared, Matrix, Any]:
    A, B = request.operands
    system = cleared(request.domain, A)
    return system, *system.right_side(request.domain, fitting(A, B))


def _canonical(domain: IntegralDomain, x: Quotient, scale: Any) -> tuple[Matrix, Any]:
    return domain.lowest_terms(
        x.numerator, x.denominator if scale is None else x.denominator * scale
    )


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
    Raises InconsistentSystem, with a certificate, if there is no solution.
    """
    request = Request(A, b, **options)
    domain, engine = request.domain, request.engine
    system, B, scale = _operands(request)
    try:
        x, is_unique = shapes.solve_any(system.A, B, engine, request.method)
    except InconsistentSystem as error:
        raise InconsistentSystem(_certificate(domain, system, error.certificate)) from None
    kernel = (
        None if is_unique else partial(nullspace, request.operands[0], seed=options.get("seed"))
    )
    assert engine.last_plan is not None
    return Solution(*_canonical(domain, x, scale), engine.last_plan, kernel)


def _certificate(domain: IntegralDomain, system: Cleared, y: Matrix) -> Matrix:
    """Undo the clearing of the rows, and take out a common factor."""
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
    request = Request(A, b, **options)
    domain = request.domain
    require_square(request.operands[0], "Cramer's rule")
    system, B, scale = _operands(request)
    x = request.engine.cramer(system.A, B, request.method)
    N, d = domain.from_working(x.numerator), from_working(domain, x.denominator)
    if system.multipliers is not None or scale is not None:
        rows = system.row_product(domain)
        both = rows if scale is None else rows * from_working(domain, scale)
        N, d = N.blocks.exact_quo(N, both), domain.exact_quo(d, rows)
    assert request.engine.last_plan is not None
    return Solution(N, d, request.engine.last_plan)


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
    request = Request(A, **options)
    domain, (matrix,) = request.domain, request.operands
    require_square(matrix, "an inverse")
    system = cleared(domain, matrix)
    identity, scale = system.right_side(domain, domain.blocks.identity(matrix.shape[0]))
    x = request.engine.solve(system.A, identity, request.method)
    assert request.engine.last_plan is not None
    return Solution(*_canonical(domain, x, scale), request.engine.last_plan)


def plan(
    A: MatrixLike, b: MatrixLike = None, *, task: Task = "solve", **options: Unpack[Options]
) -> Plan:
    """Return the plan for a task, without running it. With no b, it assumes one like a column."""
    request = Request(*([A] if b is None else [A, b]), **options)
    if b is not None:
        system, B, _ = _operands(request)
        return request.plan(task, system.A, B)
    matrix = cleared(request.domain, request.operands[0]).A
    return request.plan(task, matrix, matrix[:, : task in ("solve", "cramer")].dense())


class Prepared(Generic[E]):
    """A matrix with the work on it done once, for many right-hand sides. Threads may share it."""

    def __init__(self, A: MatrixLike, **options: Unpack[Options]) -> None:
        request = Request(A, **options)
        self._options, self._domain, (self._A,) = options, request.domain, request.operands
        self._system = cleared(self._domain, self._A)
        matrix, self._solver = self._system.A, None
        problem = Problem("solve", matrix, matrix[:, :1].dense())
        self._plan = request.engine.plan(problem, request.method)
        if request.method is None and (keeping := _best_to_keep(self._plan)) != self._plan.method:
            self._plan = request.engine.plan(problem, keeping)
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
        request = Request(self._A, b, **merged)
        if self._solver and request.domain == self._domain and "method" not in options:
            B, scale = self._system.right_side(self._domain, fitting(*request.operands))
            try:
                x = self._solver(B, request.engine)
            except SingularMatrix:  # a method that keeps nothing finds that out only now
                return solve(self._A, b, **merged)
            return Solution(*_canonical(self._domain, x, scale), self._plan)
        return solve(self._A, b, **merged)


def _best_to_keep(plan: Plan) -> str:
    """Prefer a method that keeps its work, unless even one right-hand side takes it far longer.

    One that only hands the problem on may keep nothing, so it stands only if it won outright.
    """
    for name, verdict in plan.candidates:
        close = isinstance(verdict, Estimate) and verdict.seconds <= 2 * plan.estimate.seconds
        own = isinstance(verdict, Estimate) and (verdict.delegate is None or name == plan.method)
        if close and own and isinstance(REGISTRY.plugins[name], Preparing):
            return name
    return plan.method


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
