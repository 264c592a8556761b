"""Systems of any shape and rank, reduced to nonsingular ones."""

from __future__ import annotations

import numpy as np

from exalift.algorithms.common.indices import others, scatter
from exalift.algorithms.elimination.echelon import Fit, column_groups, rank_profiles
from exalift.core import Engine, Matrix, Particular, Quotient, RankProfile, Unlucky
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, SingularMatrix
from exalift.core.proof import solves

#: From this order on, trying the top rows of a tall system can save a costly elimination.
_WORTH_TRYING_THE_TOP = 200


def solve_any(A: Matrix[E], B: Matrix[E], engine: Engine) -> Particular[E]:
    """Solve with the leftmost independent columns as pivots, and the other unknowns 0.

    Raises InconsistentSystem if there is no solution.
    Cost: one elimination of an image, and one nonsingular system, which has a further right-hand
    side for each dependent column to the left of the last pivot.
    """
    m, n = A.shape
    if m == n and (x := _if_nonsingular(A, B, engine)):
        return Particular(x, is_unique=True)
    if m > n >= _WORTH_TRYING_THE_TOP:
        x = _if_nonsingular(A[:n, :], B[:n, :], engine)
        if x and solves(A[n:, :], B[n:, :], x):
            return Particular(x, is_unique=True)
    for profile in rank_profiles(A, engine, leftmost=True):
        if not (fit := _fit_on_true_pivots(A, B, profile, engine)):
            continue
        if fit.errors.is_zero():
            x = Quotient(scatter(fit.x.numerator, profile.columns, n), fit.x.denominator)
            return Particular(x, is_unique=len(profile.columns) == n)
        # A row that errs, less the pivot rows that give its pivot entries, has y B != 0.
        worst = int(np.argmax(fit.errors.blocks.line_sizes(fit.errors)[0]))
        y = relation_of_a_row(A, profile, others(profile.rows, m)[worst], engine)
        if (y @ A).is_zero():
            break
    raise InconsistentSystem(y)


def _if_nonsingular(A: Matrix[E], B: Matrix[E], engine: Engine) -> Quotient[E] | None:
    try:
        x: Quotient[E] = engine.ask("solve", A, B, may_give_up=True)
    except (SingularMatrix, Unlucky):
        return None
    return x


def _columns_to_prove(A: Matrix[E], pivots: list[int]) -> list[int]:
    """List the free columns whose dependence makes the pivots leftmost, and shows a kernel.

    Those after the last pivot cannot change a solution that the pivots give.
    """
    (m, n), doubtful = A.shape, A.blocks.doubtful_columns(A, pivots, leftmost=True)
    if between := [j for j in doubtful if pivots and j < pivots[-1]]:
        return between
    surely_has_a_kernel = m < n or len(doubtful) < n - len(pivots)
    return [] if surely_has_a_kernel else doubtful[:1]


def _fit_on_true_pivots(
    A: Matrix[E], B: Matrix[E], profile: RankProfile, engine: Engine
) -> Fit[E] | None:
    """Write B in the pivot columns, or return None if the image that gave them was unlucky."""
    pivots = profile.columns
    *groups, last = column_groups(A, _columns_to_prove(A, pivots)) or [[]]
    if not all(Fit.of(A, profile, A[:, g], engine).shows_dependence(pivots, g) for g in groups):
        return None
    both = A[:, last].dense().hstack(B.dense()) if last else B  # one system serves for both
    (x, errors), k = (fit := Fit.of(A, profile, both, engine)), len(last)
    if not fit.shows_dependence(pivots, last):
        return None
    return Fit(Quotient(x.numerator[:, k:], x.denominator), errors[:, k:])


def relation_of_a_row(A: Matrix[E], profile: RankProfile, wrong: int, engine: Engine) -> Matrix[E]:
    """Return a row y that uses one row with an error, and has y A = 0 in the pivot columns."""
    (rows, pivots), m = profile, A.shape[0]
    y = engine.solve(A[rows, pivots].T, A[[wrong], pivots].T.dense())
    minus_d = y.numerator.blocks.pack([A.domain.zero - y.denominator], (1, 1))
    return scatter(y.numerator.vstack(minus_d), [*rows, wrong], m).T
