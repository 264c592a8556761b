"""The rank and the reduced row echelon form, from nonsingular systems.

A random image gives a nonsingular submatrix. Everything that depends on its being the largest, or
the leftmost, is then proved by exact products, so an unlucky image only costs another attempt.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Generic, NamedTuple, TypeAlias, cast

import numpy as np

from exalift.algorithms.common.clearing import over_one_denominator
from exalift.algorithms.common.column_blocks import side_by_side
from exalift.algorithms.common.indices import diagonal_matrix, others
from exalift.algorithms.elimination.bareiss import eliminate
from exalift.core import Engine, IntegralDomain, Matrix, Quotient, RankProfile, Unlucky, WrongResult
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.core.pattern import BlockForm, block_form, places, reached
from exalift.core.runtime.threads import capped_blas
from exalift.core.sparse import as_sparse, is_worth_eliminating

#: The reduced row echelon form over the field of fractions, and its pivot columns.
Rref: TypeAlias = tuple[Matrix, tuple[int, ...]]

#: So many entries of a sparse matrix's columns become right-hand sides at a time.
_GROUP_ENTRIES = 1 << 21


def rank_profiles(A: Matrix[E], engine: Engine, leftmost: bool) -> Iterator[RankProfile]:
    """Yield nonsingular submatrices without end, of which nearly all are largest."""
    ring = cast("IntegralDomain[E]", A.domain)
    find = A.blocks.rank_profile if leftmost else A.blocks.any_profile
    while True:
        engine.report("finding the rank", 0)
        with capped_blas(*A.shape) if min(A.shape) > 100 else nullcontext():
            profile = find(A, engine.rng)
        yield profile or eliminate(ring, A.tolist(), A.shape[1], engine).profile


class Fit(NamedTuple, Generic[E]):
    """The pivot columns times x match some columns on the pivot rows, but may err on the rest."""

    x: Quotient[E]
    errors: Matrix[E]

    @staticmethod
    def of(A: Matrix[E], profile: RankProfile, C: Matrix[E], engine: Engine) -> Fit[E]:
        rows, pivots = profile
        x, rest = engine.solve(A[rows, pivots], C[rows, :].dense()), others(rows, A.shape[0])
        return Fit(x, A[rest, pivots] @ x.numerator - C[rest, :].dense() * x.denominator)

    def shows_dependence(self, pivots: Sequence[int], columns: Sequence[int]) -> bool:
        """Tell whether the first columns fitted are exact, and use only pivots to their left."""
        if not self.errors[:, : len(columns)].is_zero():
            return False
        return _uses_earlier_pivots(self.x.numerator, pivots, columns)


def _uses_earlier_pivots(X: Matrix[E], pivots: Sequence[int], columns: Sequence[int]) -> bool:
    """Tell whether X is zero wherever the pivot of its row is right of the column it stands for."""
    earlier = np.searchsorted(pivots, columns)  # so many rows of each column may be used
    if not len(early := np.flatnonzero(earlier < len(pivots))):
        return True
    top, width = int(earlier.min()), int(early[-1]) + 1
    step = max(1, _GROUP_ENTRIES // width)
    for first in range(top, len(pivots), step):
        part = X[first : first + step, :width]
        is_later = np.arange(first, first + part.shape[0])[:, None] >= earlier[:width]
        if part.blocks.sizes(part)[is_later].any():
            return False
    return True


def column_groups(A: Matrix[E], columns: list[int]) -> list[list[int]]:
    """Cut columns into groups, so that a sparse matrix never becomes dense at once."""
    width = max(1, _GROUP_ENTRIES // max(1, A.shape[0]) if A.blocks.is_sparse else len(columns))
    return [columns[j : j + width] for j in range(0, len(columns), width)]


def require_nonsingular(A: Matrix[E], engine: Engine) -> None:
    """Return on seeing a nonsingular image, or raise SingularMatrix on finding a kernel vector."""
    if engine.may_give_up(A):
        raise Unlucky("the matrix is probably singular")
    for profile in rank_profiles(A, engine, leftmost=False):
        if not (free := others(profile.columns, A.shape[1])):
            return
        doubtful = A.blocks.doubtful_columns(A, profile.columns, leftmost=False)
        if len(doubtful) < len(free) or Fit.of(A, profile, A[:, free[:1]], engine).errors.is_zero():
            raise SingularMatrix("the matrix is singular")


def _peeled(A: Matrix[E], profile: RankProfile) -> tuple[Matrix[E], RankProfile]:
    """Drop the pivot rows of the diagonal blocks whose unknowns no other row needs.

    They are independent of the rest whatever its entries, and often hold most of the work.
    """
    (rows, pivots), rest = profile, others(profile.rows, A.shape[0])
    zeros = A.shape[0] * A.shape[1] - A.blocks.nonzeros(A)
    if 8 * zeros < len(rows) ** 2 or A.domain.is_field or is_worth_eliminating(A):
        return A, profile  # little to gain, or the elimination splits it anyway
    form = cast(BlockForm, block_form(square := A[rows, pivots]))
    blocks = list(reached(square, form, places(A[rest, pivots])[1].tolist()))
    kept, needed = (
        np.array(lines, int)[np.isin(labels, blocks)].tolist()
        for lines, labels in zip(profile, form, strict=True)
    )
    return A[kept + rest, :], RankProfile(list(range(len(kept))), needed)


def rank(A: Matrix[E], engine: Engine) -> int:
    """Return the rank, proved by a nonsingular minor and by the smaller of the two kernels.

    Cost: one elimination of an image, and a system with a column for each dependent line.
    """
    A = A if A.shape[0] >= A.shape[1] else A.T
    for profile in rank_profiles(A, engine, leftmost=False):
        doubtful = A.blocks.doubtful_columns(A, profile.columns, leftmost=False)
        core, square = _peeled(A, profile) if doubtful else (A, profile)
        groups = column_groups(core, doubtful)
        if all(Fit.of(core, square, core[:, group], engine).errors.is_zero() for group in groups):
            break
    return len(profile.columns)


class Dependence(NamedTuple, Generic[E]):
    """The reduced row echelon form in brief: the pivot columns times x are the free columns."""

    profile: RankProfile
    free: list[int]
    x: Quotient[E]

    def rref(self, rows: int) -> Rref:
        """Write it out, with so many rows."""
        (_, pivots), N = self.profile, self.x.numerator
        ring, r = cast("IntegralDomain[E]", N.domain), len(pivots)
        field = ring.fraction_field
        X, below = N.to(field), (rows - r, r + len(self.free))
        if self.x.denominator != ring.one:
            X = X.blocks.exact_quo(X, ring.express(self.x.denominator, field))
        if N.blocks.is_sparse:
            identity = diagonal_matrix(field, [field.one] * r, (r, r))
            zeros = diagonal_matrix(field, [], below)
        else:
            identity, zeros = field.blocks.identity(r), field.blocks.zeros(below)
        R = identity.hstack(X)[:, np.argsort(pivots + self.free).tolist()]
        return R.vstack(zeros) if rows > r else R, tuple(pivots)


def own_dependence(A: Matrix[E]) -> Dependence[E] | None:
    """Read the form off the field's own elimination of A, if it offers that, and check it.

    Cost: one elimination, and one product.
    """
    if (found := A.blocks.dependence(A)) is None:
        return None
    profile, X = found
    free = others(pivots := profile.columns, A.shape[1])
    if A[:, pivots] @ X != A[:, free] or not _uses_earlier_pivots(X, pivots, free):
        raise WrongResult(f"the echelon form that {A.domain} gave is wrong")
    return Dependence(profile, free, Quotient(X, A.domain.one, proved=True))


def prove_dependence(A: Matrix[E], engine: Engine) -> Dependence[E]:
    """Return the leftmost independent columns, and the others written in them.

    Cost: one elimination of an image, and one system with a column for each free unknown.
    """
    for profile in rank_profiles(A, engine, leftmost=True):
        free, parts = others(profile.columns, A.shape[1]), []
        for group in column_groups(A, free):
            x, _ = fit = Fit.of(A, profile, A[:, group], engine)
            if not fit.shows_dependence(profile.columns, group):
                break  # the image was unlucky
            parts.append(
                Quotient(as_sparse(x.numerator), x.denominator) if A.blocks.is_sparse else x
            )
        else:
            nothing = Quotient(A[profile.rows, :0], A.domain.one)
            return Dependence(profile, free, side_by_side(parts or [nothing]))
    raise AssertionError("the profiles never end")


def dependence(A: Matrix[E], engine: Engine | None = None) -> Dependence[E]:
    """Return the reduced row echelon form in brief, by whichever method the planner chooses.

    Requires: the rows of A are cleared of denominators.
    """
    engine = engine or Engine()
    found = engine.ask("rref", A)
    if isinstance(found, Dependence):
        return found
    R, pivots = found[0], list(found[1])  # a third party's plugin writes it out
    ring, free = cast("IntegralDomain[E]", A.domain), others(pivots, A.shape[1])
    N, d = over_one_denominator(R[: len(pivots), free].dense().to(ring.fraction_field))
    profiles = rank_profiles(A[:, pivots], engine, leftmost=False)
    rows = next(rows for rows, _ in profiles if len(rows) == len(pivots))
    x = Quotient(N.to(ring), ring.one if d is None else N.domain.express(d, ring))
    return Dependence(RankProfile(rows, pivots), free, x)
