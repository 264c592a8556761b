"""The characteristic polynomial with no division and no test for zero."""

from __future__ import annotations

from exalift.core import Engine, Matrix
from exalift.core.element import E


def berkowitz(A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return det(x I - A), over any commutative ring.

    If M has the polynomial f, then that of [[M, c], [r, a]] is the polynomial part of
    f (x - a - r c / x - r M c / x^2 - ...).

    Cost: n^2 / 2 products by a vector, which is n^4 / 4 operations.
    Reference: Berkowitz, Information Processing Letters 18 (1984), 147-150.
    """
    A, n = A.dense(), A.shape[0]
    f = one = A.blocks.identity(1)
    for k in range(n):
        engine.report("bordering", k, n)
        column, terms = A[: k + 1, [k]], []
        step = A.blocks.multiplier(A[: k + 1, :k])  # M and r together
        for i in range(k + 1):
            column = step(column[:k, :]) if i else column
            terms.append(column[[k], :])
        series = A.blocks.stack([one, -A.blocks.stack(terms)]).T
        f = _leading_part(f, series)
    return f[:, ::-1]


def _leading_part(f: Matrix[E], series: Matrix[E]) -> Matrix[E]:
    """Multiply by a series that has one term more, to as many terms. Both begin at the top."""
    length, zero = series.shape[1], f.blocks.zeros((1, 1))
    places = [j - i if j >= i else length for i in range(length - 1) for j in range(length)]
    return f @ series.hstack(zero)[:, places].reshape(length - 1, length)
