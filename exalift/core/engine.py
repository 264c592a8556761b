"""The engine: it plans a problem, runs the plugin, and proves the result."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from random import Random
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, cast, overload

import attrs

from exalift.core.audit import audited
from exalift.core.element import E
from exalift.core.errors import WrongResult
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan, Plugin, Preference, Preparing
from exalift.core.planner import Exclusions, choose, choose_by_pattern, require_method
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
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
from exalift.core.tasks import R, TaskSpec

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


class Answer(NamedTuple, Generic[R]):
    """A proved result, and the plan as it was carried out."""

    result: R
    plan: Plan


@attrs.define
class _Run:
    """What the subproblems of a running plan need to know of it."""

    problem: Problem | None = None
    plan: Plan | None = None
    excluded: Exclusions = frozenset()
    #: The plan of the last subproblem that had the task of the plan's delegate.
    inner: Plan | None = None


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
        self._seed, self._progress, self._registry = seed, progress, registry
        self._workers, self._run = workers, _Run()
        self._rng: Random | None = None
        self._latest_report: tuple[str, int, int | None] = ("working", 0, None)
        #: The plan of the run that ended last. `answer` returns it with the result.
        self.last_plan: Plan | None = None

    @property
    def current_plan(self) -> Plan | None:
        """The innermost plan that is running."""
        return self._run.plan

    @property
    def inner_solver(self) -> InnerSolver:
        """What to give `Adic.using` and `Images.using`."""
        return InnerSolver(self)

    @property
    def rng(self) -> Random:
        """The only source of random choices, which never decide whether a result is right."""
        if self._rng is None:
            self._rng = Random(self._seed)
        return self._rng

    def report(self, stage: str, done: int, total: int | None = None) -> None:
        if self._progress:
            self._latest_report = stage, done, total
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
        child._run = attrs.evolve(self._run)
        return child

    def plan(self, problem: Problem[E], method: Method = None, *, keeps_work: bool = False) -> Plan:
        """Plan with a method, or else with the one that the caller of the running plan named.

        `keeps_work` favours a method that `prepare` can keep for many right-hand sides.
        """
        registry, running = self._registry, self._run.plan
        hints = registry.task(problem.task).hints(problem)
        if method is not None:
            names = method.methods if isinstance(method, Plan) else (method,)
            require_method(registry, problem.task, names[0])
            preference = Preference(names, True, keeps_work)
        elif running is None:
            preference = Preference((), False, keeps_work)
        elif running.inner and self._was_foreseen(problem, hints, running.inner.profile):
            return running.inner
        else:
            preference = Preference(*running.handed_on[:2], keeps_work)
        profile = Profile.of(problem, hints)
        asked = preference, self._run.excluded, self.workers
        if registry.task(problem.task).reads_pattern:
            return choose_by_pattern(registry, problem.A, profile, *asked)
        return choose(registry, profile, *asked)

    def _was_foreseen(self, problem: Problem[E], hints: object, delegate: Profile) -> bool:
        """Tell whether this is the delegate, on the very matrices of the running problem."""
        outer, B = self._run.problem, problem.B
        return (
            outer is not None
            and outer.A is problem.A
            and (outer.B is B or outer.B.shape[1] == 0 == B.shape[1])
            and (delegate.task, delegate.hints) == (problem.task, hints)
            and (delegate.rows, delegate.rhs_columns) == B.shape
        )

    @overload
    def ask(
        self,
        spec: TaskSpec[R],
        A: Matrix,
        B: Matrix | None = None,
        method: Method = None,
        **options: object,
    ) -> R: ...
    @overload
    def ask(
        self,
        spec: Task,
        A: Matrix,
        B: Matrix | None = None,
        method: Method = None,
        **options: object,
    ) -> Any: ...
    def ask(
        self,
        spec: TaskSpec | Task,
        A: Matrix,
        B: Matrix | None = None,
        method: Method = None,
        **options: object,
    ) -> Any:
        """Plan and run any task, on matrices that are already as its spec requires."""
        task = spec if isinstance(spec, str) else spec.name
        problem = Problem(task, A, A[:, :0] if B is None else B, options)
        return self.answer(problem, self.plan(problem, method)).result

    def solve(self, A: Matrix[E], B: Matrix[E], method: Method = None) -> Quotient[E]:
        """Return A^-1 B, not always in lowest terms, or raise SingularMatrix."""
        return cast("Quotient[E]", self.ask("solve", A, B, method))

    def cramer(self, A: Matrix[E], B: Matrix[E], method: Method = None) -> Quotient[E]:
        """Return adj(A) B over det A, or raise SingularMatrix."""
        return cast("Quotient[E]", self.ask("cramer", A, B, method))

    def det(self, A: Matrix[E], method: Method = None) -> E:
        return cast(E, self.ask("det", A, method=method))

    def hand_on(self, problem: Problem[E]) -> Any:
        """Run the problem that the running plan declared as its delegate, by the inner plan."""
        plan = self._run.plan
        return self.run(problem, plan.inner if plan and plan.inner else self.plan(problem))

    def fall_back(self, problem: Problem[E]) -> Any:
        """Leave a problem to the method that the running plan declared as its fallback."""
        if not (self._run.plan and (fallback := self._run.plan.estimate.fallback)):
            raise WrongResult("a method fell back, but its estimate declares no fallback")
        return self.run(problem, self.plan(problem, fallback.method))

    def may_give_up(self, A: Matrix[E]) -> bool:
        """Tell whether the running problem lets Unlucky stand for a proof that A is singular."""
        problem = self._run.problem
        return problem is not None and problem.A is A and "may_give_up" in problem.options

    def run(self, problem: Problem[E], plan: Plan) -> Any:
        """Carry out a plan that was made for this problem, and return its proved result."""
        return self.answer(problem, plan).result

    def answer(self, problem: Problem[E], plan: Plan) -> Answer:
        """Do the same, and also return the plan with the inner plan that really ran."""
        if (result := self._registry.task(problem.task).trivial(problem)) is None:
            plugin = self._registry.plugins[plan.method]
            run = self._new_run(problem, plugin, plan)
            result = self._proved(problem, plugin, run, lambda: plugin.run(problem, self))
            plan = plan if run.inner is plan.inner else attrs.evolve(plan, inner=run.inner)
        outer = self._run.plan
        if outer and (delegate := outer.estimate.delegate) and delegate.task == problem.task:
            self._run.inner = plan
        self.last_plan = plan
        return Answer(result, plan)

    def prepare(self, A: Matrix[E], plan: Plan) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        """Return a solver for a square A, which keeps what the plan's method can keep."""
        plugin = self._registry.plugins[plan.method]
        if not (isinstance(plugin, Preparing) and A.shape[0]):
            return lambda B, engine: engine.solve(A, B, plan)
        solver = self._inside(self._new_run(None, plugin, plan), lambda: plugin.prepare(A, self))

        def solve(B: Matrix[E], engine: Engine) -> Quotient[E]:
            problem = Problem("solve", A, B)
            run = engine._new_run(problem, plugin, plan)
            return engine._proved(problem, plugin, run, lambda: solver(B, engine))

        return solve

    def _new_run(self, problem: Problem[E] | None, plugin: Plugin, plan: Plan) -> _Run:
        """Bar the method from its own subproblems, wherever it might take them without end."""
        excluded, task = self._run.excluded, plan.profile.task
        if not self._registry.is_built_in(plugin):
            excluded |= {(plugin.name, served) for served in plugin.tasks}
        elif (delegate := plan.estimate.delegate) and delegate.task == task:
            excluded |= {(plugin.name, task)}
        return _Run(problem, plan, excluded, plan.inner)

    def _inside(self, run: _Run, work: Callable[[], _Value]) -> _Value:
        outer, plan = self._run, cast(Plan, run.plan)
        if self._progress and (outer.plan is None or outer.plan.inner is plan):
            self.report(f"starting {plan.method}", 0)
        self._run = run
        try:
            if plan.estimate.seconds < _BLAS_SECONDS or plan.estimate.may_shrink:
                return work()
            with capped_blas(plan.profile.n, plan.profile.n + plan.profile.rhs_columns):
                return work()
        finally:
            self._run = outer
            if self._workers and outer.plan is None:
                self._workers.release()

    def _proved(
        self, problem: Problem[E], plugin: Plugin, run: _Run, work: Callable[[], _Value]
    ) -> _Value:
        registry = self._registry
        spec: TaskSpec[_Value] = registry.task(problem.task)
        if registry.is_built_in(plugin):
            result = self._inside(run, work)
            try:
                return spec.prove(problem, result, self) if spec.prove else result
            except WrongResult as error:
                where = f"the method {plugin.name} failed its check over {problem.ring}"
                raise WrongResult(f"{where}: {error}") from None
        if registry.is_trusted(plugin):
            return self._inside(run, work)
        auditor = Engine(seed=self.rng.getrandbits(64), registry=registry)
        foreign = (p for p in registry.plugins.values() if not registry.is_built_in(p))
        unchecked = (p for p in foreign if not registry.is_trusted(p))
        auditor._run.excluded = frozenset((p.name, task) for p in unchecked for task in p.tasks)
        return audited(spec, problem, plugin.name, lambda: self._inside(run, work), auditor)


class InnerSolver:
    """Solves the systems inside an image with an engine's seed, registry and exclusions.

    In the engine's thread it repeats the engine's latest report, so that the caller can still stop
    the work. In another process it uses that process's registry.
    """

    def __init__(self, engine: Engine | None = None) -> None:
        self._engine, self._thread = engine, threading.get_ident()
        self._seed = engine._seed if engine else None
        self._excluded: Exclusions = engine._run.excluded if engine else frozenset()

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_engine": None}

    def __call__(self, A: Matrix[E], B: Matrix[E]) -> Quotient[E]:
        outer = self._engine
        own = Engine(seed=self._seed, registry=outer._registry if outer else REGISTRY)
        own._run.excluded = self._excluded
        if outer and outer._progress and threading.get_ident() == self._thread:
            own._progress = lambda *_: outer.report(*outer._latest_report)
        return own.cramer(A, B)
