"""What every public function does first: it reads its options, and brings operands to one ring."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import attrs

from exalift.algorithms.common.clearing import Cleared, cleared
from exalift.api.signatures import Settings
from exalift.core.engine import Answer, Engine, Method, Progress
from exalift.core.errors import InputError, NotInDomain, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.core.problem import Problem, Task
from exalift.core.registry import REGISTRY
from exalift.core.rings import IntegralDomain, Reconstruction, Ring
from exalift.core.runtime.workers import ExecutorWorkers, Workers
from exalift.core.sparse import as_sparse
from exalift.domains.coercion import common_domain
from exalift.domains.complex_rings import may_be_long
from exalift.domains.construction import formulas
from exalift.domains.names import domain as named_domain
from exalift.interop.dask import DaskClient, DaskWorkers
from exalift.interop.digits import IntegerMeaning, note_if_unused
from exalift.interop.matrices import as_matrix
from exalift.interop.scalars import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: A Matrix, or anything that `exalift.matrix` takes.
MatrixLike: TypeAlias = object


class Options(Settings, total=False):
    """The keyword arguments that the public functions share."""

    domain: Ring | str | None


class Posed(NamedTuple):
    """A problem whose rows were cleared as `system` says, and whose B was then scaled."""

    problem: Problem
    system: Cleared
    scale: Any = None

    @property
    def balanced(self) -> Problem:
        """The problem with A multiplied by the same, so that its solutions are the caller's."""
        problem, scale = self.problem, self.scale
        return problem if scale is None else attrs.evolve(problem, A=problem.A * scale)


class Request:
    """One call: its task, its engine, its method, and its operands over their common domain."""

    def __init__(
        self,
        task: Task,
        *operands: MatrixLike,
        scalars: Mapping[str, object] | None = None,
        domain: Ring | str | None = None,
        method: Method = None,
        seed: int | None = None,
        floats: Floats = None,
        integers: IntegerMeaning = None,
        progress: Progress | None = None,
        executor: Executor | DaskClient | None = None,
        shape: Shape | None = None,
        expand: bool | None = None,
        **unknown: object,
    ) -> None:
        if unknown:
            known = ", ".join(Options.__annotations__)
            raise TypeError(f"there is no option {min(unknown)!r}; there are: {known}")
        if not (seed is None or hasattr(seed, "__index__")):
            raise InputError(f"the seed must be an integer, not {excerpt(seed)}")
        if not (progress is None or callable(progress)):
            raise InputError("progress must be a function of (stage, done, total)")
        if expand not in (None, True, False):
            raise InputError(f"expand must be True or False, not {excerpt(expand)}")
        self.spec, self.method = REGISTRY.task(task), method
        self.engine = Engine(
            seed=None if seed is None else int(seed),
            progress=progress,
            workers=None if executor is None else _workers(executor),
        )
        named = None if domain is None else named_domain(domain)
        if expand is False and named is None and "sympy" in sys.modules:
            from exalift.interop.unexpanded import left_as_given

            operands = tuple(map(left_as_given, operands))
        if shape is not None:
            first = as_matrix(operands[0], named, floats=floats, integers=integers, shape=shape)
            operands = (first, *operands[1:])
        self.operands = _coerce(operands, named, floats, integers)
        if expand is False and may_be_long(self.operands[0].domain):
            self.operands = [A.to(formulas()) for A in self.operands]
        note_if_unused(integers, self.operands[0].domain)
        #: The options that are elements, as 1×1 matrices. Their symbols may enlarge the domain.
        self.scalars: dict[str, Matrix] = {}
        for name, value in (scalars or {}).items():
            try:
                *self.operands, self.scalars[name] = _coerce(
                    (*self.operands, [[value]]), named, floats, integers
                )
            except InputError as error:
                reason = str(error).removeprefix("row 1, column 1: ")
                raise InputError(f"the {name}: {reason}") from None
        self.domain = cast(IntegralDomain, self.operands[0].domain)

    def to_working_ring(self) -> None:
        """Take operands such as those of QQ or ZZ[x] to ZZ or QQ[x] as they are, unscaled."""
        if isinstance(self.domain, IntegralDomain):
            if (ring := self.domain.working_ring).is_field:  # at most its generator is rescaled
                return
            try:
                self.operands = [A.to(ring) for A in self.operands]
            except NotInDomain as error:
                raise InputError(f"{self.spec.title} needs entries in {ring}: {error}") from None

    def pose(self, **options: object) -> Posed:
        """Bring the first operands into the form that the task's spec promises its plugins."""
        spec, (A, *others) = self.spec, self.operands
        spec.require(A)
        system = cleared(A) if spec.clears_rows else Cleared(A, None)
        B, scale = fitting(A, others[0]).dense() if spec.has_rhs else system.A[:, :0], None
        if spec.has_rhs and spec.clears_rows:
            B, scale = system.right_side(B)
        for name, value in self.scalars.items():
            try:
                options[name] = value.to(system.A.domain)[0, 0]
            except NotInDomain as error:
                raise InputError(f"the {name}: {error}") from None
        return Posed(Problem(spec.name, system.A, B, options), system, scale)

    def answer(self, problem: Problem) -> Answer:
        return self.engine.answer(problem, self.engine.plan(problem, self.method))

    def result(self, **options: object) -> Any:
        """Pose the problem, and return its proved result."""
        return self.answer(self.pose(**options).balanced).result


def require_modulus(ring: Ring, f: Any) -> None:
    """Refuse what is no modulus over ZZ or K[x]."""
    ring = cast(Reconstruction, ring)
    has_signs = ring.carry(2) > 0
    if ring.size(f) < 2 or (has_signs and ring.normalize(f) != f):
        kind = "an integer above 1" if has_signs else "a polynomial of positive degree"
        raise InputError(f"the modulus must be {kind}, not {excerpt(f)}")


def _workers(executor: object) -> Workers:
    from concurrent.futures import Executor

    if isinstance(executor, Executor):
        return ExecutorWorkers(executor)
    if isinstance(executor, DaskClient):
        return DaskWorkers(executor)
    raise InputError(
        f"executor must be a concurrent.futures.Executor or a Dask client, not {excerpt(executor)}"
    )


def _coerce(
    operands: tuple[MatrixLike, ...], domain: Ring | None, floats: Floats, integers: IntegerMeaning
) -> list[Matrix]:
    first = operands[0]
    if isinstance(first, Matrix) and domain is None and floats is None and integers is None:
        ready = [A for A in operands if isinstance(A, Matrix) and A.blocks is first.blocks]
        if len(ready) == len(operands):
            return ready
    known = next((A.domain for A in operands if isinstance(A, Matrix)), None)
    matrices = []
    for source in operands:
        matrices.append(
            A := as_matrix(source, domain, floats=floats, integers=integers, beside=known)
        )
        known = A.domain if known is None else common_domain(known, A.domain)
    assert known is not None
    return [A if A.domain is known else as_matrix(A, known, integers=integers) for A in matrices]


def stored_like(A: Matrix, result: Matrix) -> Matrix:
    """Return a result in sparse storage exactly if the input was."""
    return as_sparse(result) if A.blocks.is_sparse else result.dense()


def fitting(A: Matrix, B: Matrix) -> Matrix:
    """Return B if it has a row for each row of A. An empty list is a column of no entries."""
    if A.shape[0] != B.shape[0]:
        raise InputError(
            f"the matrix has {A.shape[0]} rows, but the right-hand side has {B.shape[0]}"
        )
    return B
