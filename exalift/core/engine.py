"""The engine: it plans a problem, runs the plugin, and proves the result."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from random import Random
from typing import TypeAlias, TypeVar, cast

from exalift.core.element import E
from exalift.core.errors import SingularMatrix, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan, Plugin, Preparing
from exalift.core.planner import choose
from exalift.core.problem import Problem, Quotient, Result
from exalift.core.profile import Profile
from exalift.core.proof import solves
from exalift.core.registry import REGISTRY, Registry
from exalift.core.runtime.limits import limit
from exalift.core.runtime.machine import usable_memory
from exalift.core.runtime.threads import (
    LEAST_SECONDS,
    capped_blas,
    in_threads,
    thread_count,
    where_it_pays,
)
from exalift.core.runtime.workers import Workers

#: A method's name, a plan to replay, or None to let the planner choose.
Method: TypeAlias = str | Plan | None
#: Called with the name of a stage, the work done in it, and its total if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], object]

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")

#: Work that is estimated below the first has products too small for BLAS to use its threads.
#: From the second on, it is long enough to go to threads untimed.
_BLAS_SECONDS, _LONG_SECONDS = 1e-3, 0.1


class _Abandoned(BaseException):
    """Ends a part whose result is no longer wanted."""


class Engine:
    """The context of one call. Algorithms hand their subproblems back to it."""

    def __init__(
        self,
        *,
        seed: int | None = None,
        progress: Progress | None = None,
        registry: Registry = REGISTRY,
        workers: Workers | None = None,
    ) -> None:
        self._workers = workers
        #: The innermost plan that is running.
        self.current_plan: Plan | None = None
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

    @property
    def threads(self) -> int:
        """How many threads the running plan is long enough to use, and has the memory for."""
        if self.current_plan is None:
            return thread_count()
        estimate = self.current_plan.estimate
        if estimate.seconds < LEAST_SECONDS or (count := thread_count()) == 1:
            return 1
        copies = (limit("memory") or usable_memory()) / max(1.0, estimate.bytes)
        return max(1, int(min(count, copies)))

    @property
    def workers(self) -> int:
        """How many tasks the caller's executor runs at once; 0 if there is none."""
        return self._workers.count if self._workers else 0

    def map(
        self, function: Callable[[_Item], _Value], items: Iterable[_Item]
    ) -> Generator[_Value, None, None]:
        """Apply a function to independent items, on threads if that pays; yield values in order.

        The function must not use this engine. Close the generator if you stop before its end.
        """
        items = list(items)
        if len(items) < 2 or (count := min(self.threads, len(items))) == 1:
            return (function(item) for item in items)
        plan = self.current_plan
        is_long = plan is not None and plan.estimate.seconds >= _LONG_SECONDS
        return where_it_pays(function, items, count, is_long)

    def spread(
        self, function: Callable[[_Item], _Value], items: Sequence[_Item]
    ) -> Generator[_Value, None, None]:
        """Like `map`, but on the caller's executor if there is one, so everything must pickle.

        The function is sent once in a run, however often it is used.
        """
        return self._workers.map(function, items) if self._workers else self.map(function, items)

    def split(
        self, work: Callable[[_Item, Engine], _Value], parts: Sequence[_Item]
    ) -> list[_Value]:
        """Run long parts side by side, each on a thread and with an engine of its own.

        Their reports are summed and passed on in this thread. Once a failure is seen, the other
        parts end at their next report.
        """
        seed = self.rng.getrandbits(64)  # one draw, so later choices do not depend on the split
        if len(parts) == 1:
            return [work(parts[0], self._child(seed, self._progress))]
        stopped = threading.Event()
        reports: dict[int, tuple[str, int, int | None]] = {}

        def run(i: int) -> _Value:
            def record(stage: str, done: int, total: int | None) -> None:
                if stopped.is_set():
                    raise _Abandoned
                reports[i] = stage, done, total

            return work(parts[i], self._child(seed + i, record))

        def relay() -> None:
            if latest := list(reports.values()):
                stages, done, totals = zip(*latest, strict=True)
                self.report(stages[0], sum(done), None if None in totals else sum(totals))

        with closing(in_threads(run, range(len(parts)), len(parts), relay, stopped.set)) as values:
            results = list(values)
        relay()
        return results

    def _child(self, seed: int, progress: Progress | None) -> Engine:
        child = Engine(seed=seed, progress=progress, registry=self._registry)
        child._running, child.current_plan = self._running, self.current_plan
        return child

    def plan(self, problem: Problem[E], method: Method = None) -> Plan:
        name = method.method if isinstance(method, Plan) else method
        return choose(self._registry, Profile.of(problem), name, self._running, self.workers)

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
        outer, around = self._running, self.current_plan
        if around is None and self._progress:
            self.report(f"starting {plugin.name}", 0)
        self.current_plan = plan
        if plan.inner or not self._registry.is_built_in(plugin):
            self._running = outer | {plugin.name}
        try:
            if plan.estimate.seconds < _BLAS_SECONDS:
                return work()
            with capped_blas(plan.profile.n, plan.profile.n + plan.profile.rhs_columns):
                return work()
        finally:
            self._running, self.current_plan = outer, around
            if self._workers and around is None:
                self._workers.release()

    def _proved(
        self, problem: Problem[E], plugin: Plugin, plan: Plan, work: Callable[[], Result[E]]
    ) -> Result[E]:
        if not self._registry.is_built_in(plugin):
            return self._audited(problem, plugin, lambda: self._inside(plugin, plan, work))
        result = self._inside(plugin, plan, work)
        if isinstance(result, Quotient) and not result.proved:
            self.report("checking", 0)
            if not solves(problem.A, problem.B, result):
                raise WrongResult(f"the method {plugin.name} failed its check over {problem.ring}")
            return Quotient(result.numerator, result.denominator, proved=True)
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
        return Quotient(result.numerator, result.denominator, proved=True)


class InnerSolver:
    """Solves the systems inside an image, in any thread or process."""

    def __call__(self, A: Matrix[E], B: Matrix[E]) -> Quotient[E]:
        return Engine(seed=0).cramer(A, B)
