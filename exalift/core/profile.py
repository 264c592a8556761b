"""What the planner knows of a problem."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import attrs

from exalift.core.pattern import Structure
from exalift.core.prices import Prices
from exalift.core.problem import Problem, Task
from exalift.core.rings import IntegralDomain
from exalift.core.sparse import is_worth_eliminating

#: Up to this many entries and this size, the largest entry speaks for every row and column.
_TINY_ENTRIES, _TINY_SIZE = 256, 64


@attrs.frozen(slots=False, cache_hash=True)
class Profile:
    """The shape of a problem, and bounds on the sizes of its entries.

    A size is a bit length or a number of coefficients; `height` is the bit length of those
    coefficients, if they can grow. The domain's abilities are those of `domain` itself.
    """

    task: Task
    domain: IntegralDomain
    rows: int
    columns: int
    rhs_columns: int
    row_sizes: tuple[int, ...]
    column_sizes: tuple[int, ...]
    rhs_size: int
    height: int
    nonzeros: int
    #: Whether A will be eliminated in sparse storage, and a guess at the entries of its factors.
    is_sparse: bool = False
    fill: int = 0
    #: What the task's spec makes of the problem's options.
    hints: Hashable = None
    #: What the pattern of a square A shows, where the work is long enough to pay for a look.
    structure: Structure | None = None
    #: What else the domain needs for its prices; see `Blocks.outline`.
    outline: Hashable = None

    @staticmethod
    def of(problem: Problem, hints: Hashable = None) -> Profile:
        A, B = problem.A, problem.B
        blocks, (m, n) = A.blocks, A.shape
        if m * n <= _TINY_ENTRIES and A.entry_size <= _TINY_SIZE:
            rows, columns = (A.entry_size,) * m, (A.entry_size,) * n
        else:
            rows, columns = (tuple(sizes.tolist()) for sizes in blocks.line_sizes(A))
        height = max(blocks.height(A), B.blocks.height(B))
        is_sparse = blocks.is_sparse and is_worth_eliminating(A)
        return Profile(
            problem.task,
            problem.ring,
            m,
            n,
            B.shape[1],
            rows,
            columns,
            B.entry_size,
            height,
            blocks.nonzeros(A),
            is_sparse,
            problem.ring.blocks.sparse.fill(A) if is_sparse else 0,
            hints,
            outline=problem.ring.blocks.outline(A, B),
        )

    def for_task(self, task: Task, hints: Hashable = None, **changes: Any) -> Profile:
        """Return the profile of a subproblem on such a matrix, with its rows cleared."""
        ring = self.domain.working_ring if isinstance(self.domain, IntegralDomain) else self.domain
        if "rows" in changes:  # it is another matrix
            changes = {"structure": None, **changes}
        return attrs.evolve(self, **{"task": task, "hints": hints, "domain": ring, **changes})

    @property
    def n(self) -> int:
        """The order of the largest square submatrix, which is what a method will be given."""
        return min(self.rows, self.columns)

    @cached_property
    def size(self) -> int:
        """The size of the largest entry of A."""
        return max(self.column_sizes, default=0)

    @cached_property
    def mean_size(self) -> float:
        """The mean size of a row or of a column, whichever is less. It bounds the minors."""
        rows, columns = max(1, self.rows), max(1, self.columns)
        return min(sum(self.row_sizes) / rows, sum(self.column_sizes) / columns)

    @cached_property
    def prices(self) -> Prices:
        return self.domain.prices(self)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles are stored, so they hold the fields in order and nothing that is cached."""
        return Profile, attrs.astuple(self, recurse=False)

    def __str__(self) -> str:
        text = f"a {'sparse ' * self.is_sparse}{self.rows}×{self.columns} matrix over {self.domain}"
        text += f" with {self.nonzeros:,} nonzero entries{self.prices.describe_entries()}"
        if self.rhs_columns:
            text += f", and {self.rhs_columns} right-hand side{'s' * (self.rhs_columns > 1)}"
        return text
