"""What several plugins share."""

from __future__ import annotations

from collections.abc import Callable

from exalift.core import Bounds, Problem, Profile, Quotient, Result, Task
from exalift.core.element import E
from exalift.core.errors import SingularMatrix

#: Real answers are often far below their bounds, so a method that can stop early is favoured.
EARLY_END = 0.85
#: The attempts to stop early add about this much.
WITH_ATTEMPTS = 1.1
#: The interpreter's share of the update of one entry.
UPDATE_SECONDS = 5e-7


def from_ratio(problem: Problem[E], ratio: Callable[[], Quotient[E]]) -> Result[E]:
    """Answer a solve, cramer or det task from adj(A) B over det A."""
    if problem.task != "det":
        return ratio()
    try:
        return ratio().denominator
    except SingularMatrix:
        return problem.ring.zero


def leading_minor(profile: Profile, task: Task, rhs_columns: int, rhs_size: int) -> Profile:
    """Predict the profile of a system on a largest square submatrix."""
    n = profile.n
    return profile.for_task(
        task,
        rows=n,
        columns=n,
        row_sizes=profile.row_sizes[:n],
        column_sizes=profile.column_sizes[:n],
        rhs_columns=rhs_columns,
        rhs_size=rhs_size,
        nonzeros=profile.nonzeros * n // max(1, profile.rows, profile.columns),
    )


def recovery_seconds(profile: Profile, bounds: Bounds) -> float:
    """Estimate the reconstruction of one fraction, and the products that give all the others."""
    prices, entries = profile.prices, profile.n * max(1, profile.rhs_columns)
    return prices.attempt(sum(bounds)) + 3 * prices.scaling(entries, max(bounds))


def check_seconds(profile: Profile) -> float:
    """Estimate the product that proves a solution."""
    n, size = profile.n, profile.prices.minor_size(profile.n)
    mean = (size * max(1, profile.size)) ** 0.5
    return profile.prices.product(n, n, profile.rhs_columns, mean) if profile.rhs_columns else 0.0
