"""Systems of any shape and rank, reduced to nonsingular ones.

A random image gives a nonsingular submatrix. Everything that depends on its being the largest, or
the leftmost, is then proved by exact products, so an unlucky image only costs another attempt.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from contextvars import ContextVar
from itertools import takewhile
from typing import Generic, NamedTuple, cast

import numpy as np

from exalift.algorithms.common.column_blocks import side_by_side
from exalift.algorithms.elimination.bareiss import eliminate
from exalift.core.element import E
from exalift.core.engine import Engine, Method
from exalift.core.errors import InconsistentSystem, SingularMatrix
from exalift.core.factorization import RankProfile
from exalift.core.matrix import Matrix
from exalift.core.problem import Quotient
from exalift.core.proof import solves
from exalift.core.rings import IntegralDomain
from exalift.core.runtime.threads import capped_blas
from exalift.core.sparse import as_sparse

#: A matrix whose singularity need not be proved, since the caller goes on in any case.
_gamble: ContextVar[Matrix | None] = ContextVar("gamble", default=None)

#: From this order on, trying the top rows of a tall system can save a costly elimination.
_TALL_GAMBLE = 200
#: So many entries of a sparse matrix's columns become right-hand sides at a time.
_GROUP_ENTRIES = 1 << 21


class Particular(NamedTuple, Generic[E]):
    x: Quotient[E]
    is_unique: bool


def _profiles(A: Matrix[E], engine: Engine, leftmost: bool) -> Iterator[RankProfile]:
    ring, find = cast("IntegralDomain[E]", A.domain), A.blocks.rank_profile
    while True:
        engine.report("finding the rank", 0)
        with capped_blas(*A.shape) if min(A.shape) > 100 else nullcontext():
            profile = (find if leftmost else A.blocks.any_profile)(A, engine.rng)
        yield profile or eliminate(ring, A.tolist(), A.shape[1], engine).profile


def _others(chosen: Sequence[int], count: int) -> list[int]:
    return sorted(set(range(count)).difference(chosen))


def scatter(X: Matrix[E], rows: Sequence[int], count: int) -> Matrix[E]:
    """Return the matrix that has the rows of X at these places, and zeros elsewhere."""
    places = np.full(count, len(rows))
    places[list(rows)] = np.arange(len(rows))
    return X.vstack(X.blocks.zeros((1, X.shape[1])))[places.tolist(), :]


def _fit(
    A: Matrix[E], profile: RankProfile, C: Matrix[E], engine: Engine, method: Method
) -> tuple[Quotient[E], Matrix[E]]:
    """Write C in the pivot columns on the pivot rows. Return that, and the other rows' errors."""
    rows, columns = profile
    x = engine.solve(A[rows, columns], C[rows, :].dense(), method)
    rest = _others(rows, A.shape[0])
    return x, A[rest, columns] @ x.numerator - C[rest, :].dense() * x.denominator


def _depend_on_earlier(X: Matrix[E], pivots: Sequence[int], columns: Sequence[int]) -> bool:
    """Tell whether the combination X for each column uses only the pivots to its left."""
    later = np.array(pivots, int)[:, None] > np.array(columns, int)
    return not (later.any() and X.blocks.sizes(X)[later].any())


def _groups(A: Matrix[E], columns: list[int]) -> list[list[int]]:
    """Cut columns into one or more groups, so that a sparse matrix never becomes dense at once."""
    width = max(1, _GROUP_ENTRIES // max(1, A.shape[0]) if A.blocks.is_sparse else len(columns))
    return [columns[j : j + width] for j in range(0, max(1, len(columns)), width)]


def _combinations(
    A: Matrix[E], profile: RankProfile, groups: list[list[int]], engine: Engine, method: Method
) -> Iterator[Quotient[E] | None]:
    """Write each group in the pivot columns to its left, or yield None where that fails."""
    for columns in groups:
        x, errors = _fit(A, profile, A[:, columns], engine, method)
        is_proved = errors.is_zero() and _depend_on_earlier(x.numerator, profile.columns, columns)
        yield x if is_proved else None


def require_nonsingular(A: Matrix[E], engine: Engine) -> None:
    """Return on seeing a nonsingular image, or raise SingularMatrix on finding a kernel vector."""
    if _gamble.get() is A:
        raise SingularMatrix("the matrix is probably singular")
    for profile in _profiles(A, engine, leftmost=False):
        if not (free := _others(profile.columns, A.shape[1])):
            return
        is_plain = len(A.blocks.doubtful_columns(A, profile.columns, leftmost=False)) < len(free)
        if is_plain or _fit(A, profile, A[:, free[:1]], engine, None)[1].is_zero():
            raise SingularMatrix("the matrix is singular")


def _try_square(A: Matrix[E], B: Matrix[E], engine: Engine, method: Method) -> Quotient[E] | None:
    token = _gamble.set(A)
    try:
        return engine.solve(A, B, method)
    except SingularMatrix:
        return None
    finally:
        _gamble.reset(token)


def solve_any(A: Matrix[E], B: Matrix[E], engine: Engine, method: Method = None) -> Particular[E]:
    """Solve with the leftmost independent columns as pivots, and the other unknowns 0.

    Raises InconsistentSystem if there is no solution.
    Cost: one elimination of an image, and one nonsingular system, which has a further right-hand
    side for each dependent column to the left of the last pivot.
    """
    m, n = A.shape
    if m == n and (x := _try_square(A, B, engine, method)):
        return Particular(x, True)
    if m > n >= _TALL_GAMBLE:
        x = _try_square(A[:n, :], B[:n, :], engine, method)
        if x and solves(A[n:, :], B[n:, :], x):
            return Particular(x, True)
    for profile in _profiles(A, engine, leftmost=True):
        pivots, free = profile.columns, _others(profile.columns, n)
        unproved = A.blocks.doubtful_columns(A, pivots, leftmost=True)
        # A wide matrix surely has a kernel. Any other must show one dependent column.
        witness = free[: m >= n and unproved == free]
        *groups, doubtful = _groups(
            A, [j for j in unproved if pivots and j < pivots[-1]] or witness
        )
        if not all(_combinations(A, profile, groups, engine, method)):
            continue
        k = len(doubtful)
        x, errors = _fit(
            A, profile, A[:, doubtful].dense().hstack(B.dense()) if k else B, engine, method
        )
        if not (
            errors[:, :k].is_zero() and _depend_on_earlier(x.numerator[:, :k], pivots, doubtful)
        ):
            continue
        if errors.is_zero():
            return Particular(
                Quotient(scatter(x.numerator[:, k:], pivots, n), x.denominator), not free
            )
        row = _others(profile.rows, m)[int(np.argmax(errors.blocks.line_sizes(errors)[0]))]
        y = engine.solve(A[profile.rows, pivots].T, A[[row], pivots].T.dense(), method)
        minus_d = y.numerator.blocks.pack([A.domain.zero - y.denominator], (1, 1))
        certificate = scatter(y.numerator.vstack(minus_d), [*profile.rows, row], m)
        if (A.T @ certificate).is_zero():
            break
    raise InconsistentSystem(certificate.T)


class Dependence(NamedTuple, Generic[E]):
    """The pivot columns times x are the free columns, and both lists are proved."""

    profile: RankProfile
    free: list[int]
    x: Quotient[E]


def dependence(A: Matrix[E], engine: Engine, method: Method = None) -> Dependence[E]:
    """Return the reduced row echelon form. Cost: one system with a column for each free unknown."""
    for profile in _profiles(A, engine, leftmost=True):
        if not (free := _others(profile.columns, A.shape[1])):
            return Dependence(
                profile, free, Quotient(A.domain.blocks.zeros((A.shape[1], 0)), A.domain.one)
            )
        groups, parts = _groups(A, free), []
        for x in takewhile(bool, _combinations(A, profile, groups, engine, method)):
            assert x is not None
            parts.append(
                Quotient(as_sparse(x.numerator), x.denominator) if A.blocks.is_sparse else x
            )
        if len(parts) == len(groups):
            break
    return Dependence(profile, free, side_by_side(parts))


def rank(A: Matrix[E], engine: Engine, method: Method = None) -> int:
    """Return the rank, proved by a nonsingular minor and by the smaller of the two kernels."""
    A = A if A.shape[0] >= A.shape[1] else A.T
    for profile in _profiles(A, engine, leftmost=False):
        doubtful = A.blocks.doubtful_columns(A, profile.columns, leftmost=False)
        errors = (
            _fit(A, profile, A[:, group], engine, method)[1] for group in _groups(A, doubtful)
        )
        if not doubtful or all(error.is_zero() for error in errors):
            break
    return len(profile.columns)
