"""What every public function does first: it reads its options, and brings operands to one ring."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from exalift.api.signatures import Settings
from exalift.core.engine import Engine, Method, Progress
from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.core.plan import Plan
from exalift.core.problem import Problem, Task
from exalift.core.rings import IntegralDomain, Ring
from exalift.core.runtime.workers import ExecutorWorkers, Workers
from exalift.core.sparse import SparseBlocks, for_elimination
from exalift.domains.coercion import common_domain
from exalift.domains.names import domain as named_domain
from exalift.interop.dask import DaskClient, DaskWorkers
from exalift.interop.matrices import as_matrix
from exalift.interop.scalars import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: A Matrix, or anything that `exalift.matrix` takes.
MatrixLike: TypeAlias = object


class Options(Settings, total=False):
    """The keyword arguments that the public functions share."""

    domain: Ring | str | None


class Request:
    """One call: its engine, its method, and its operands over their common domain."""

    def __init__(
        self,
        *operands: MatrixLike,
        domain: Ring | str | None = None,
        method: Method = None,
        seed: int | None = None,
        floats: Floats = None,
        progress: Progress | None = None,
        executor: Executor | DaskClient | None = None,
        shape: Shape | None = None,
        **unknown: object,
    ) -> None:
        if unknown:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"there is no option {min(unknown)!r}; there are: {known}")
        if not (seed is None or hasattr(seed, "__index__")):
            raise InputError(f"the seed must be an integer, not {excerpt(seed)}")
        if not (progress is None or callable(progress)):
            raise InputError("progress must be a function of (stage, done, total)")
        self.method = method
        self.engine = Engine(
            seed=None if seed is None else int(seed),
            progress=progress,
            workers=None if executor is None else _workers(executor),
        )
        named = None if domain is None else named_domain(domain)
        if shape is not None:
            operands = (as_matrix(operands[0], named, floats=floats, shape=shape), *operands[1:])
        self.operands = _coerce(operands, named, floats)
        ring = self.operands[0].domain
        if not isinstance(ring, IntegralDomain):
            raise InputError(f"linear algebra needs an integral domain, and {ring} is only a ring")
        self.domain: IntegralDomain = ring

    def plan(self, task: Task, A: Matrix, B: Matrix | None = None) -> Plan:
        return self.engine.plan(Problem(task, A, A[:, :0] if B is None else B), self.method)


def _workers(executor: object) -> Workers:
    from concurrent.futures import Executor

    if isinstance(executor, Executor):
        return ExecutorWorkers(executor)
    if isinstance(executor, DaskClient):
        return DaskWorkers(executor)
    raise InputError(
        f"executor must be a concurrent.futures.Executor or a Dask client, not {excerpt(executor)}"
    )


def _coerce(operands: tuple[MatrixLike, ...], domain: Ring | None, floats: Floats) -> list[Matrix]:
    first = operands[0]
    if isinstance(first, Matrix) and domain is None is floats:
        ready = [A for A in operands if isinstance(A, Matrix) and A.blocks is first.blocks]
        if len(ready) == len(operands):
            return ready
    known = next((A.domain for A in operands if isinstance(A, Matrix)), None)
    matrices = []
    for source in operands:
        matrices.append(A := as_matrix(source, domain, floats=floats, beside=known))
        known = A.domain if known is None else common_domain(known, A.domain)
    assert known is not None
    return [A.to(known) for A in matrices]


def require_square(A: Matrix, what: str) -> None:
    if A.shape[0] != A.shape[1]:
        raise InputError(f"{what} needs a square matrix, but this one is {A.shape[0]}×{A.shape[1]}")


def fitting(A: Matrix, B: Matrix) -> Matrix:
    """Return B if it has a row for each row of A. An empty list is a column of no entries."""
    if A.shape[0] != B.shape[0]:
        raise InputError(
            f"the matrix has {A.shape[0]} rows, but the right-hand side has {B.shape[0]}"
        )
    return B


class Cleared(NamedTuple):
    """A matrix over the working ring, whose rows were multiplied by `multipliers`, if any."""

    A: Matrix
    multipliers: Matrix | None

    def right_side(self, domain: IntegralDomain, B: Matrix) -> tuple[Matrix, Any]:
        """Scale B like A. Return it times t over the working ring, and t, or None for 1."""
        B = B.dense()
        if self.multipliers is not None:
            B = B.blocks.scale_rows(B, self.multipliers)
        if domain.working_ring is domain and type(domain).clear_rows is IntegralDomain.clear_rows:
            return B, None
        row, common = domain.clear_rows(B.reshape(1, B.shape[0] * B.shape[1]))
        scale = None if common is None else common.to(domain.working_ring)[0, 0]
        return row.reshape(*B.shape), scale

    def row_product(self, domain: IntegralDomain) -> Any:
        product = domain.one
        for multiplier in self.multipliers.entries() if self.multipliers else []:
            product = product * multiplier
        return product


def cleared(domain: IntegralDomain, A: Matrix) -> Cleared:
    A = for_elimination(A)
    clear_rows = A.blocks.clear_rows if isinstance(A.blocks, SparseBlocks) else domain.clear_rows
    return Cleared(*clear_rows(A))


def from_working(domain: IntegralDomain, a: object) -> Any:
    """Bring an element of the working ring back to the domain."""
    if domain.working_ring is domain:
        return a
    return domain.from_working(domain.working_ring.blocks.pack([a], (1, 1)))[0, 0]
