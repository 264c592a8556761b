"""One call that checks a plugin against elimination on lists."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import wraps
from typing import Any, cast

from hypothesis import strategies as st

from exalift.core.engine import Engine
from exalift.core.errors import InputError, NoMethod, SingularMatrix, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate, Plan, Plugin, Preparing
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.registry import REGISTRY
from exalift.core.rings import IntegralDomain, Ring
from exalift.domains.names import domain as named_domain
from exalift.testing import reference, strategies
from exalift.testing.laws import Case, Law, Trials, Vacuous, never_exercised
from exalift.testing.modular_laws import system

_DOMAINS = ("ZZ", "GF(2)", "GF(65521)", "GF(2)[x]", "GF(65521)[x]", "QQ[x]", "QQ(zeta5)")


class _Laws:
    """The laws of a plugin, for one task. It runs as the engine would run it, registered or not."""

    def __init__(self, plugin: Plugin | type[Plugin]) -> None:
        self._registry, self.plugin = REGISTRY.isolating(plugin)

    def named(self) -> dict[str, Law]:
        def bound(law: Callable[[Case, Task], None], task: Task) -> Law:
            return wraps(law)(lambda case: law(case, task))

        laws: dict[str, Law] = {}
        for task in self.plugin.tasks:
            if task == "invariant_factors":
                chosen = [self.assess, self.invariants]
            elif task == "det":
                chosen = [self.assess, self.determinant]
            else:
                chosen = [self.assess, self.nonsingular, self.singular]
            if task == "solve" and isinstance(self.plugin, Preparing):
                chosen.append(self.prepare)
            laws |= {f"{task}.{law.__name__}": bound(law, task) for law in chosen}
        return laws

    def _problem(self, case: Case, task: Task, singular: bool) -> Problem:
        ring = cast(IntegralDomain, case.domain)
        columns = None if task in ("solve", "cramer") else 0
        if case.given is None:
            A, B = system(case, singular, columns)
            return Problem(task, A, B)
        A = case.given.to(ring)
        n = A.shape[0]
        if A.shape != (n, n) or not n:
            raise Vacuous
        if singular and not ring.is_zero(reference.det(A)):
            i = case.rng.randrange(n)
            A = A[:i, :].vstack(ring.blocks.zeros((1, n)), A[i + 1 :, :])
        B = case.matrix("B", n, case.rng.randint(1, 2) if columns is None else 0)
        return Problem(
            task, *(case.note(k, ring.clear_rows(M)[0]) for k, M in [("A", A), ("B", B)])
        )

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
        profile = Profile.of(self._problem(case, task, case.rng.random() < 0.3))
        verdict = case.note("verdict", self.plugin.assess(profile))
        if isinstance(verdict, Declined):
            case.require(verdict.reason, "it gives a reason")
        else:
            case.require(isinstance(verdict, Estimate), "it is an Estimate or a Declined")
            amounts = verdict.seconds, verdict.bytes
            case.require(all(0 <= x < math.inf for x in amounts), "its amounts are finite")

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
) -> dict[str, int]:
    """Check each task of a plugin against elimination on lists. It need not be registered.

    The plugin may decline some domains and problems, but every law must meet one that it accepts.

    Args:
        plugin: The plugin, or its class.
        domains: Where to try it; by default integers, finite fields, polynomials and QQ(zeta5).
        elements: Gives a strategy for the elements of a domain.
        matrices: Gives a strategy for square matrices over a domain, for a plugin that needs some
            structure. Singular ones are made of them by clearing a row.
        examples: How many examples each law gets in each domain, at least.
        order: The largest order of a matrix, unless `matrices` is given.
        seed: Another seed gives other examples.

    Returns:
        The name of each law, with the number of examples that exercised it.

    Raises:
        BrokenLaw: For the first law that fails, or that no example exercised.
    """
    suite, counts = _Laws(plugin), Counter[str]()
    subject, laws = f"The plugin {suite.plugin.name!r}", suite.named()
    for domain in map(named_domain, [domains] if isinstance(domains, str | Ring) else domains):
        if not isinstance(domain, IntegralDomain):
            raise InputError(f"a plugin works over an integral domain, and {domain} is only a ring")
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
