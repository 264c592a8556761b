"""The engine: it plans a problem, runs the plugin, and proves the result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import TypeAlias, TypeVar, cast

import attrs

from exalift.core.errors import SingularMatrix, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan, Plugin, Preparing
from exalift.core.planner import choose
from exalift.core.problem import Problem, Quotient, Result
from exalift.core.profile import Profile
from exalift.core.proof import solves
from exalift.core.registry import REGISTRY, Registry
from exalift.core.rings import E

#: A method's name, a plan to replay, or None to let the planner choose.
Method: TypeAlias = str | Plan | None
#: Called with the name of a stage, the work done in it, and its total if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], object]

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Engine:
    """The context of one call. Algorithms hand their subproblems back to it."""

    def __init__(
        self,
        *,
        seed: int | None = None,
        progress: Progress | None = None,
        registry: Registry = REGISTRY,
    ) -> None:
        self._seed, self._progress, self._registry = seed, progress, registry
        self._rng: Random | None = None
        self._running: frozenset[str] = frozenset()  # methods that subproblems must not reenter
        #: The plan of the run that ended last, which after a call is the outermost one.
        self.last_plan: Plan | None = None

    @property
    def rng(self) -> Random:
        """The only source of random choices, which never decide whether a result is right."""
        if self._rng is None:
            self._rng = Random(self._seed)
        return self._rng

    def report(self, stage: str, done: int, total: int | None = None) -> None:
        if self._progress:
            self._progress(stage, done, total)

    def map(self, function: Callable[[_Item], _Value], items: Iterable[_Item]) -> Iterator[_Value]:
        """Apply a function to independent items, and yield the values in order."""
        return map(function, items)

    def plan(self, problem: Problem[E], method: Method = None) -> Plan:
        name = method.method if isinstance(method, Plan) else method
        return choose(self._registry, Profile.of(problem), name, self._running)

    def solve(self, A: Matrix[E], B: Matrix[E], method: Method = None) -> Quotient[E]:
        """Return A^-1 B, not always in lowest terms, or raise SingularMatrix."""
        problem = Problem("solve", A, B)
        return cast("Quotient[E]", self.run(problem, self.plan(problem, method)))

    def cramer(self, A: Matrix[E], B: Matrix[E], method: Method = None) -> Quotient[E]:
        """Return adj(A) B over det A, or raise SingularMatrix."""
        problem = Problem("cramer", A, B)
        return cast("Quotient[E]", self.run(problem, self.plan(problem, method)))

    def det(self, A: Matrix[E], method: Method = None) -> E:
        problem = Problem("det", A, A[:, :0])
        return cast(E, self.run(problem, self.plan(problem, method)))

    def run(self, problem: Problem[E], plan: Plan) -> Result[E]:
        """Carry out a plan that was made for this problem, and return its proved result."""
        plugin = self._registry.plugins[plan.method]
        if problem.A.shape == (0, 0) and problem.task != "invariant_factors":
            one = problem.ring.one
            result: Result[E] = one if problem.task == "det" else Quotient(problem.B, one, True)
        else:
            result = self._proved(problem, plugin, plan, lambda: plugin.run(problem, self))
        self.last_plan = plan
        return result

    def prepare(self, A: Matrix[E], plan: Plan) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        """Return a solver for a square A, which keeps what the plan's method can keep."""
        plugin = self._registry.plugins[plan.method]
        if not (isinstance(plugin, Preparing) and A.shape[0]):
            return lambda B, engine: engine.solve(A, B, plan)
        solver = self._inside(plugin, plan, lambda: plugin.prepare(A, self))

        def solve(B: Matrix[E], engine: Engine) -> Quotient[E]:
            result = engine._proved(Problem("solve", A, B), plugin, plan, lambda: solver(B, engine))
            return cast("Quotient[E]", result)

        return solve

    def _inside(self, plugin: Plugin, plan: Plan, work: Callable[[], _Value]) -> _Value:
        outer = self._running
        if plan.inner or not self._registry.is_built_in(plugin):
            self._running = outer | {plugin.name}
        try:
            return work()
        finally:
            self._running = outer

    def _proved(
        self, problem: Problem[E], plugin: Plugin, plan: Plan, work: Callable[[], Result[E]]
    ) -> Result[E]:
        if not self._registry.is_built_in(plugin):
            return self._audited(problem, plugin, lambda: self._inside(plugin, plan, work))
        result = self._inside(plugin, plan, work)
        if isinstance(result, Quotient) and not result.proved:
            if not solves(problem.A, problem.B, result):
                raise WrongResult(f"the method {plugin.name} failed its check over {problem.ring}")
            return attrs.evolve(result, proved=True)
        return result

    def _audited(
        self, problem: Problem[E], plugin: Plugin, work: Callable[[], Result[E]]
    ) -> Result[E]:
        """Believe nothing that a third party says: not its result, nor that there is none."""
        A, B, ring = problem.A, problem.B, problem.ring
        own = Engine(seed=self.rng.getrandbits(64), registry=self._registry)
        plugins = self._registry.plugins.items()
        own._running = frozenset(name for name, p in plugins if not self._registry.is_built_in(p))

        def is_nonsingular() -> bool:
            profile = A.blocks.rank_profile(A, own.rng)
            full = profile is not None and len(profile.rows) == A.shape[0]
            return full or not ring.is_zero(own.det(A))

        wrong = f"the plugin {plugin.name!r} gave a wrong answer to the task {problem.task}"
        try:
            result = work()
        except SingularMatrix:
            if problem.task not in ("solve", "cramer") or is_nonsingular():
                raise WrongResult(f"{wrong}: it raised SingularMatrix without cause") from None
            raise
        if problem.task in ("det", "invariant_factors"):
            expected = own.run(problem, own.plan(problem))
            if result != expected:
                raise WrongResult(wrong)
            return expected
        if not (
            isinstance(result, Quotient)
            and isinstance(result.numerator, Matrix)
            and (result.numerator.domain, result.numerator.shape) == (ring, B.shape)
            and result.denominator in ring
        ):
            raise WrongResult(f"{wrong}: it must return a Quotient over {ring}, shaped like B")
        if not solves(A, B, result):
            raise WrongResult(f"{wrong}: A·N is not d·B")
        if problem.task == "cramer" and result.denominator != own.det(A):
            raise WrongResult(f"{wrong}: the denominator is not det A")
        if not is_nonsingular():
            raise SingularMatrix("the matrix is singular")
        return attrs.evolve(result, proved=True)
