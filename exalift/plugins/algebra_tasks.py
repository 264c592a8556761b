"""The tasks about polynomials of a matrix and about least squares, each with its check."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exalift.algorithms.common.clearing import cleared, from_working
from exalift.algorithms.elimination.least_squares import adjoint
from exalift.algorithms.spectral.coefficients import at_matrix, product
from exalift.algorithms.spectral.eigenvectors import shifted
from exalift.algorithms.spectral.splitting import largest_component
from exalift.core.audit import recomputed
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import InputError, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.problem import Particular, Problem, Quotient
from exalift.core.rings import Field, Ring
from exalift.core.tasks import TaskSpec


def _rank(A: Matrix, engine: Engine) -> int:
    return int(engine.ask("rank", cleared(A).A))


def _require_matrix(found: object, ring: Ring, rows: int, what: str) -> None:
    if not (isinstance(found, Matrix) and found.domain == ring and found.shape[0] == rows):
        raise WrongResult(f"it must give {what} over {ring}")


def check_polynomial(problem: Problem[E], f: Matrix[E], engine: Engine) -> Matrix[E]:
    """That f(A) = 0 would prove neither polynomial, and costs more than finding it again."""
    _require_matrix(f, problem.ring, 1, "one row of coefficients, lowest first,")
    return recomputed(problem, f, engine)


def check_adjugate(problem: Problem[E], X: Matrix[E], engine: Engine) -> Matrix[E]:
    """Over a field, A X = det A I leaves no choice unless A is singular."""
    A, ring, n = problem.A, problem.ring, problem.A.shape[0]
    _require_matrix(X, ring, n, "a matrix like A")
    if not isinstance(ring, Field):
        return recomputed(problem, X, engine)
    det = engine.ask("charpoly", A)[0, 0]
    if ring.is_zero(det):
        return recomputed(problem, X, engine)
    if X.shape != A.shape or A @ X * (-1) ** n != ring.blocks.identity(n) * det:
        raise WrongResult("A·X is not det A·I")
    return X


def check_eigenspaces(problem: Problem[E], spaces: Sequence[Any], engine: Engine) -> Sequence[Any]:
    """Where no built-in method factors, the plugin is believed that its factors are irreducible."""
    A, K = problem.A, problem.ring.fraction_field
    for f, _, value, V in spaces:
        _require_matrix(f, K, 1, "each factor as one row of coefficients")
        M, root = shifted(A, V.domain, value), V.blocks.pack([value], (1, 1))
        if f[0, -1] != K.one or not at_matrix(f.to(V.domain), root).is_zero():
            raise WrongResult("a value is no root of its monic factor")
        nullity = A.shape[0] - _rank(M, engine)
        if not ((M @ V).is_zero() and V.shape[1] == _rank(V, engine) == nullity):
            raise WrongResult("some vectors are no basis of their eigenspace")
    powers = [f for f, multiplicity, _, _ in spaces for _ in range(multiplicity)]
    is_distinct = len({tuple(space[0].entries()) for space in spaces}) == len(spaces)
    if not is_distinct or product(powers) != engine.ask("charpoly", A):
        raise WrongResult("the factors do not make up the characteristic polynomial")
    try:
        own: Sequence[Any] = engine.run(problem, engine.plan(problem))
    except InputError:
        return spaces
    if len(own) != len(spaces):
        raise WrongResult("a factor is reducible")
    return own


def _require_least(problem: Problem[E], B: Matrix[E], x: Quotient, engine: Engine) -> None:
    """The residual is orthogonal to the columns of A, and x lies in the span of those of A*."""
    A, domain = problem.A, problem.ring
    _require_matrix(x.numerator, domain.working_ring, A.shape[1], "a Quotient")
    N, d, star = domain.from_working(x.numerator), from_working(domain, x.denominator), adjoint(A)
    if domain.is_zero(d) or not (star @ (A @ N - B * d)).is_zero():
        raise WrongResult("it does not solve the normal equations")
    if _rank(star.hstack(N), engine) > _rank(A, engine):
        raise WrongResult("it is not the solution of least norm")


def check_lstsq(problem: Problem[E], found: Particular, engine: Engine) -> Particular:
    _require_least(problem, problem.B, found.x, engine)
    return Particular(found.x, _rank(problem.A, engine) == problem.A.shape[1])


def check_pinv(problem: Problem[E], x: Quotient, engine: Engine) -> Quotient:
    _require_least(problem, problem.ring.blocks.identity(problem.A.shape[0]), x, engine)
    return x


def _polynomial_one(problem: Problem[E]) -> Matrix[E] | None:
    return None if problem.A.shape[0] else problem.ring.blocks.identity(1)


def _small_adjugate(problem: Problem[E]) -> Matrix[E] | None:
    return problem.ring.blocks.identity(n) if (n := problem.A.shape[0]) < 2 else None


def _largest_component(problem: Problem) -> int:
    return largest_component(problem.A)


BUILT_IN: list[TaskSpec] = [
    TaskSpec(
        "charpoly",
        Ring,
        clears_rows=False,
        trivial=_polynomial_one,
        hints=_largest_component,
        check=check_polynomial,
        title="a characteristic polynomial",
        reads_pattern=True,
    ),
    TaskSpec(
        "minpoly",
        clears_rows=False,
        trivial=_polynomial_one,
        hints=_largest_component,
        check=check_polynomial,
        title="a minimal polynomial",
        subtasks=("charpoly",),
    ),
    TaskSpec(
        "eigenspaces",
        clears_rows=False,
        trivial=lambda problem: None if problem.A.shape[0] else [],
        hints=_largest_component,
        check=check_eigenspaces,
        title="an eigenspace",
        subtasks=("charpoly",),
    ),
    TaskSpec(
        "adjugate",
        Ring,
        clears_rows=False,
        trivial=_small_adjugate,
        hints=_largest_component,
        check=check_adjugate,
        title="an adjugate",
        subtasks=("charpoly", "cramer"),
    ),
    TaskSpec(
        "lstsq",
        is_square=False,
        has_rhs=True,
        clears_rows=False,
        check=check_lstsq,
        title="least squares",
        subtasks=("solve",),
    ),
    TaskSpec(
        "pinv",
        is_square=False,
        clears_rows=False,
        check=check_pinv,
        title="a pseudo-inverse",
        subtasks=("solve",),
    ),
]
