"""One call that checks a plugin against elimination on lists."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, cast

from hypothesis import strategies as st

from exalift.core.audit import recomputed
from exalift.core.engine import Engine
from exalift.core.errors import (
    InconsistentSystem,
    InputError,
    NoMethod,
    SingularMatrix,
    WrongResult,
)
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate, Plan, Plugin, Preparing
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.registry import REGISTRY
from exalift.core.rings import IntegralDomain, Ring
from exalift.core.tasks import TaskSpec
from exalift.domains.names import domain as named_domain
from exalift.testing import reference, strategies
from exalift.testing.laws import Case, Law, Trials, Vacuous, never_exercised
from exalift.testing.modular_laws import system

_DOMAINS = ("ZZ", "GF(2)", "GF(65521)", "GF(2)[x]", "GF(65521)[x]", "QQ[x]", "QQ(zeta5)")


class _Laws:
    """The laws of a plugin, for one task. It runs as the engine would run it, registered or not."""

    def __init__(self, plugin: Plugin | type[Plugin], options: Mapping[str, object]) -> None:
        self._registry, self.plugin = REGISTRY.isolating(plugin)
        self._options = options

    def named(self) -> dict[str, Law]:
        def bound(law: Callable[[Case, Task], None], task: Task) -> Law:
            @wraps(law)
            def for_task(case: Case) -> None:
                can_eliminate = isinstance(case.domain, IntegralDomain) or law == self.assess
                (law if can_eliminate else self.result)(case, task)

            return for_task

        by_reference: dict[Task, list[Callable[[Case, Task], None]]] = {
            "solve": [self.nonsingular, self.singular],
            "cramer": [self.nonsingular, self.singular],
            "det": [self.determinant],
            "invariant_factors": [self.invariants],
            "rank": [self.rank],
        }
        laws: dict[str, Law] = {}
        for task in self.plugin.tasks:
            chosen = [self.assess, *by_reference.get(task, [self.result])]
            if task == "solve" and isinstance(self.plugin, Preparing):
                chosen.append(self.prepare)
            laws |= {f"{task}.{law.__name__}": bound(law, task) for law in chosen}
        return laws

    def _problem(self, case: Case, task: Task, singular: bool) -> Problem:
        """Make a problem as the spec promises them."""
        spec, ring = self._registry.task(task), cast(IntegralDomain, case.domain)
        is_cleared = spec.clears_rows and isinstance(ring, IntegralDomain)
        given = ring.working_ring if is_cleared else ring
        if not all(
            isinstance(given, k) for k in (spec.needs, self._registry.needs(self.plugin, task))
        ):
            raise Vacuous
        A = self._matrix(case, spec, singular)
        B = case.matrix("B", A.shape[0], case.rng.randint(1, 2) if spec.has_rhs else 0)
        if is_cleared:
            A, B = (case.note(k, ring.clear_rows(M.to(ring))[0]) for k, M in [("A", A), ("B", B)])
        options = {**spec.sample(A), **self._options}
        options |= {name: A.domain(options[name]) for name in spec.scalars if name in options}
        return Problem(task, A, B, case.note("the options", options) if options else {})

    def _matrix(self, case: Case, spec: TaskSpec, singular: bool) -> Matrix:
        ring = case.domain
        if case.given is None:
            if not isinstance(ring, IntegralDomain):
                n = case.length(1)
                return case.matrix("A", n if spec.is_square else None, n)
            is_any_shape = not spec.is_square and case.rng.random() < 0.7
            if is_any_shape:
                return case.of_any_rank("A")
            if spec.clears_rows:
                return system(case, singular, 0)[0]
            n = case.length(1)  # the entries keep their denominators
            return case.of_rank("A", n, n, n - 1) if singular else case.matrix("A", n, n)
        A = case.given.to(ring)
        m, n = A.shape
        if not m or (spec.is_square and m != n):
            raise Vacuous
        if singular:
            i = case.rng.randrange(m)
            A = A[:i, :].vstack(ring.blocks.zeros((1, n)), A[i + 1 :, :])
        return case.note("A", A)

    def _planned(self, case: Case, problem: Problem) -> tuple[Engine, Plan]:
        engine = Engine(seed=case.note("seed", case.rng.getrandbits(16)), registry=self._registry)
        try:
            return engine, engine.plan(problem, self.plugin.name)
        except NoMethod:
            raise Vacuous from None

    def _run(self, case: Case, problem: Problem) -> Any:
        engine, plan = self._planned(case, problem)
        before = problem.A.entries(), problem.B.entries()
        try:
            result = engine.run(problem, plan)
        except WrongResult:  # the engine withholds the result, which its author needs to see
            with suppress(Exception):
                case.note("its result", self.plugin.run(problem, engine))
            raise
        case.same("the input afterwards", (problem.A.entries(), problem.B.entries()), before)
        return result

    def _nonsingular(self, case: Case, task: Task) -> tuple[Problem, Any]:
        problem = self._problem(case, task, singular=False)
        if problem.ring.is_zero(det := reference.det(problem.A)):
            raise Vacuous
        return problem, det

    def assess(self, case: Case, task: Task) -> None:
        """assess gives an Estimate of finite amounts, or declines with a reason."""
        problem = self._problem(case, task, case.rng.random() < 0.3)
        profile = Profile.of(problem, self._registry.task(task).hints(problem))
        verdict = case.note("verdict", self.plugin.assess(profile))
        if isinstance(verdict, Declined):
            case.require(verdict.reason, "it gives a reason")
        else:
            case.require(isinstance(verdict, Estimate), "it is an Estimate or a Declined")
            amounts = verdict.seconds, verdict.bytes
            case.require(all(0 <= x < math.inf for x in amounts), "its amounts are finite")

    def result(self, case: Case, task: Task) -> None:
        """The result passes the check of its task, and so does an error that says there is none."""
        problem = self._problem(case, task, case.rng.random() < 0.3)
        try:
            result = self._run(case, problem)
        except (InconsistentSystem, SingularMatrix):  # the engine has seen to the cause
            return
        except InputError:
            raise Vacuous from None
        if self._registry.is_built_in(self.plugin):  # the engine checks only the others
            check = self._registry.task(task).check or recomputed
            check(problem, result, Engine(seed=0, registry=self._registry))

    def rank(self, case: Case, task: Task) -> None:
        """The result is the order of a largest nonsingular submatrix."""
        problem = self._problem(case, task, case.rng.random() < 0.3)
        case.same("the result", self._run(case, problem), len(reference.pivot_columns(problem.A)))

    def nonsingular(self, case: Case, task: Task) -> None:
        """The result N / d has A N = d B, with d != 0; for the task cramer, d = det A."""
        problem, det = self._nonsingular(case, task)
        x = self._run(case, problem)
        self._require_solution(case, problem.A, x, problem.B)
        if task == "cramer":
            case.same("d", x.denominator, det)

    def _require_solution(self, case: Case, A: Matrix, x: Quotient, B: Matrix) -> None:
        N, d = case.note("N", x.numerator), case.note("d", x.denominator)
        case.require(N.domain == A.domain and d in A.domain, f"they lie in {A.domain}")
        case.require(reference.solves(A, N, d, B), "A N = d B")

    def singular(self, case: Case, task: Task) -> None:
        """A singular matrix raises SingularMatrix."""
        try:
            self._run(case, self._problem(case, task, singular=True))
        except SingularMatrix:
            return
        case.require(False, "it raises SingularMatrix")

    def prepare(self, case: Case, task: Task) -> None:
        """The solver from prepare solves for one right-hand side after another."""
        problem, _ = self._nonsingular(case, task)
        engine, plan = self._planned(case, problem)
        solver, A = engine.prepare(problem.A, plan), problem.A
        for B in problem.B, A[:, :1].dense().hstack(problem.B):
            self._require_solution(case, A, solver(case.note("B", B), engine), B)

    def determinant(self, case: Case, task: Task) -> None:
        """The result is det A, which is zero for a singular matrix."""
        problem = self._problem(case, task, case.rng.random() < 0.3)
        det = case.note("det A", reference.det(problem.A))
        case.same("the result", self._run(case, problem), det)

    def invariants(self, case: Case, task: Task) -> None:
        """The product of the first k invariant factors is the gcd of the minors of order k."""
        problem = self._problem(case, task, case.rng.random() < 0.3)
        expected = case.note("the invariant factors", reference.invariant_factors(problem.A))
        case.same("the result", self._run(case, problem), expected)


def check_plugin(
    plugin: Plugin | type[Plugin],
    domains: Iterable[Ring | str] = _DOMAINS,
    *,
    elements: Callable[[Ring], st.SearchStrategy[Any]] | None = None,
    matrices: Callable[[Ring], st.SearchStrategy[Matrix]] | None = None,
    examples: int = 12,
    order: int = 4,
    seed: int = 0,
    options: Mapping[str, object] | None = None,
) -> dict[str, int]:
    """Check each task of a plugin, by elimination on lists or by the task's own check.

    It need not be registered. It may decline some domains and problems, but every law must meet
    one that it accepts.

    Args:
        plugin: The plugin, or its class.
        domains: Where to try it; by default integers, finite fields, polynomials and QQ(zeta5).
        elements: Gives a strategy for the elements of a domain.
        matrices: Gives a strategy for square matrices over a domain, for a plugin that needs some
            structure. Singular ones are made of them by clearing a row.
        examples: How many examples each law gets in each domain, at least.
        order: The largest order of a matrix, unless `matrices` is given.
        seed: Another seed gives other examples.
        options: The options of every problem, beside those of the task's sample.

    Returns:
        The name of each law, with the number of examples that exercised it.

    Raises:
        BrokenLaw: For the first law that fails, or that no example exercised.
    """
    suite, counts = _Laws(plugin, options or {}), Counter[str]()
    subject, laws = f"The plugin {suite.plugin.name!r}", suite.named()
    for domain in map(named_domain, [domains] if isinstance(domains, str | Ring) else domains):
        trials = Trials(
            f"{subject}, over {domain},",
            domain,
            elements(domain) if elements else strategies.elements(domain, degree=2),
            matrices(domain) if matrices else None,
            examples=examples,
            order=order,
            seed=seed,
        )
        for name, law in laws.items():
            counts[name] += trials.run(name, law, insist=False)
    for name in laws:
        if not counts[name]:
            advice = "give `domains` and `matrices` that it does not decline"
            raise never_exercised(subject, name, advice)
    return dict(counts)
