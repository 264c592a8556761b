"""The adjugate of a matrix of any rank."""

from __future__ import annotations

from typing import cast

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.common.indices import others
from exalift.algorithms.spectral.coefficients import at_matrix
from exalift.core import Engine, IntegralDomain, Matrix
from exalift.core.element import E
from exalift.core.errors import SingularMatrix


def by_cayley_hamilton(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return (-1)^(n-1) q(A), where det(x I - A) = x q(x) + c, over any commutative ring.

    Cost: the characteristic polynomial, and 2 sqrt(n) products. Nothing is divided or tested.
    """
    value = at_matrix(engine.ask("charpoly", A)[:, 1:], A)
    return value if A.shape[0] % 2 else -value


def by_cramer(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return the adjugate over an integral domain. With rows cleared, adj(D A) D = det D adj A."""
    domain, system = cast("IntegralDomain[E]", A.domain), cleared(A)
    try:
        X = engine.cramer(system.A, system.A.domain.blocks.identity(A.shape[0])).numerator
    except SingularMatrix:
        X = _of_singular(system.A, engine)
    X = domain.from_working(X.dense())
    if system.multipliers is None:
        return X
    X = X.blocks.scale_rows(X.T, system.multipliers.dense()).T
    return X.blocks.exact_quo(X, system.row_product(domain))


def _of_singular(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Below rank n - 1 it is zero. At that rank it is a multiple of x y, where A x = 0 = y A."""
    if engine.ask("rank", A) < (n := A.shape[0]) - 1:
        return A.domain.blocks.zeros(A.shape)
    x, y = (engine.ask("nullspace", M).dense() for M in (A, A.T))
    (j, _, x_j), (i, _, y_i) = x.nonzeros()[0], y.nonzeros()[0]
    minor = engine.det(A[others([i], n), others([j], n)])
    X = x * minor @ y.T * (-1) ** (i + j)
    return cast("Matrix[E]", X.blocks.exact_quo(X, x_j * y_i))
