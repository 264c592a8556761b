"""Systems over a ring of functions, where balls prove nonzero and relations prove zero.

A sample point gives a nonsingular submatrix. That the other columns depend on it is an identity,
which is found without the relations and then checked with them. What is neither is refused.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import cast

from exalift.algorithms.common.indices import others, scatter
from exalift.algorithms.elimination.echelon import Dependence, Fit, rank_profiles
from exalift.algorithms.elimination.systems import relation_of_a_row
from exalift.core import Engine, Matrix, Particular, Quotient, RankProfile
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, SingularMatrix
from exalift.core.sampled import Presented

#: So many minors are worked out, where a zero divisor spoils the shorter proof of a rank.
_MOST_MINORS = 400


def _ring(A: Matrix[E]) -> Presented[E]:
    return cast("Presented[E]", A.domain)


def _better_profiles(A: Matrix[E], engine: Engine) -> Iterator[RankProfile]:
    """Yield each profile that is larger, or further left, than those before it."""
    best: tuple[int, list[int]] = (1, [])
    for profile in _ring(A).profiles(A):
        engine.report("finding the rank", 0)
        if (merit := (-len(profile.columns), profile.columns)) < best:
            best = merit
            yield profile
    if _ring(A).decides_zero:
        yield from rank_profiles(A, engine, leftmost=True)


def _fit(A: Matrix[E], profile: RankProfile, C: Matrix[E], engine: Engine) -> Fit[E]:
    if C.shape[1]:
        return Fit.of(A, profile, C, engine)
    return Fit(Quotient(C[profile.rows, :].dense(), A.domain.one), C.dense())


def _bounds_the_rank(A: Matrix[E], rank: int, fit: Fit[E], engine: Engine) -> bool:
    """Tell whether no point has a larger rank, given the fit of all the other columns.

    A fit says nothing where its denominator vanishes, which a zero divisor does on an open set.
    """
    (m, n), k = A.shape, rank + 1
    if not fit.errors.is_zero():
        return False
    if rank == min(m, n) or _ring(A).is_regular(fit.x.denominator):
        return True
    return math.comb(m, k) * math.comb(n, k) <= _MOST_MINORS and all(
        A.domain.is_zero(engine.det(A[list(rows), list(columns)]))
        for rows in combinations(range(m), k)
        for columns in combinations(range(n), k)
    )


def rank(A: Matrix[E], engine: Engine) -> int:
    """Return the largest rank at any allowed point, or raise MaybeDependent."""
    A = A if A.shape[0] >= A.shape[1] else A.T
    for profile in _better_profiles(A, engine):
        r, free = len(profile.columns), others(profile.columns, A.shape[1])
        if _bounds_the_rank(A, r, fit := _fit(A, profile, A[:, free], engine), engine):
            return r
    raise _ring(A).refusal(A.entries() if fit.errors.is_zero() else fit.errors.entries())


def dependence(A: Matrix[E], engine: Engine) -> Dependence[E]:
    """Return the leftmost independent columns and the others in them, or raise MaybeDependent."""
    for profile in _better_profiles(A, engine):
        pivots, free = profile.columns, others(profile.columns, A.shape[1])
        fit = _fit(A, profile, A[:, free], engine)
        if fit.shows_dependence(pivots, free) and _bounds_the_rank(A, len(pivots), fit, engine):
            return Dependence(profile, free, fit.x)
    raise _ring(A).refusal(A.entries() if fit.errors.is_zero() else fit.errors.entries())


def require_nonsingular(A: Matrix[E], engine: Engine) -> None:
    if rank(A, engine) < A.shape[0]:
        raise SingularMatrix("the matrix is singular")


def solve_any(A: Matrix[E], B: Matrix[E], engine: Engine) -> Particular[E]:
    """Solve with the leftmost independent columns as pivots, and the other unknowns 0.

    Raises InconsistentSystem if [A | B] has a larger rank than A, or else MaybeDependent.
    """
    ring, (m, n), profile = _ring(A), A.shape, dependence(A, engine).profile
    x, errors = Fit.of(A, profile, B, engine)
    if errors.is_zero():
        solution = Quotient(scatter(x.numerator, profile.columns, n), x.denominator)
        return Particular(solution, is_unique=len(profile.columns) == n)
    for i, _, error in errors.nonzeros():
        if ring.is_nonzero(error):
            y = relation_of_a_row(A, profile, others(profile.rows, m)[i], engine)
            if (y @ A).is_zero() and any(map(ring.is_nonzero, (y @ B).entries())):
                raise InconsistentSystem(y)
    raise ring.refusal(errors.entries())
