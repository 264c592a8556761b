"""One call that checks a domain against the laws of every protocol that it claims."""

from __future__ import annotations

from typing import cast

from hypothesis import strategies as st

from exalift.algorithms.common.clearing import from_working
from exalift.api.invariants import det, nullspace, rank
from exalift.api.systems import cramer, inverse, prepare, solve
from exalift.api.tasks import plan
from exalift.core.element import E
from exalift.core.errors import InconsistentSystem, InputError, excerpt
from exalift.core.matrix import Matrix
from exalift.core.plan import Estimate
from exalift.core.registry import REGISTRY
from exalift.core.rings import EuclideanDomain, Field, IntegralDomain, Reconstruction, Ring
from exalift.domains.fractions import FractionField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.values import BuiltIn
from exalift.testing import block_laws, modular_laws, reference, scalar_laws, strategies
from exalift.testing.laws import Case, Suite, Trials, Vacuous, never_exercised

SYSTEMS = Suite("Systems")

#: A scalar law is so cheap that each sample tries it this many times.
_SCALAR_REPEATS = 4


@SYSTEMS
def clear_rows(case: Case[E]) -> None:
    """clear_rows multiplies each row by a nonzero factor, and from_working brings it back."""
    ring, A = cast("IntegralDomain[E]", case.domain), case.matrix("A")
    cleared, factors = case.note("cleared, factors", ring.clear_rows(A))
    case.same("the domain of the cleared matrix", cleared.domain, ring.working_ring)
    if factors is not None:
        case.require(ring.zero not in factors.entries(), "no factor is zero")
        A = A.blocks.scale_rows(A, factors)
    case.same("from_working(cleared)", ring.from_working(cleared), A)


@SYSTEMS
def lowest_terms(case: Case[E]) -> None:
    """lowest_terms keeps the value; given a gcd, it does not depend on a common factor."""
    ring = cast("IntegralDomain[E]", case.domain)
    N = case.note("N", ring.clear_rows(case.matrix("N"))[0])
    pair = ring.blocks.pack([case.draw_nonzero(), case.draw_nonzero()], (2, 1))
    d, c = case.note("d, c", ring.clear_rows(pair)[0].entries())
    top, bottom = case.note("lowest terms", ring.lowest_terms(N, d))
    left = ring.from_working(N) * top.domain.express(bottom, ring)
    case.same("N times the new denominator", left, top.to(ring) * from_working(ring, d))
    if type(ring.working_ring).gcd is not IntegralDomain.gcd:
        case.same("lowest_terms(c N, c d)", ring.lowest_terms(N * c, d * c), (top, bottom))


@SYSTEMS
def determinant(case: Case[E]) -> None:
    """exalift.det agrees with elimination on lists."""
    n = case.length()
    A = case.matrix("A", n, n)
    case.same("det A", det(A, seed=case.rng.getrandbits(30)), reference.det(A))


@SYSTEMS
def kernel(case: Case[E]) -> None:
    """exalift.rank agrees with elimination on lists, and exalift.nullspace with the rank."""
    A, seed = case.of_any_rank("A"), case.rng.getrandbits(30)
    r, K = len(reference.pivot_columns(A)), case.note("K", nullspace(A, seed=seed).to(A.domain))
    case.same("the rank", rank(A, seed=seed), r)
    case.require((A @ K).is_zero(), "A K = 0")
    case.same("the rank of K", len(reference.pivot_columns(K)), A.shape[1] - r)


@SYSTEMS
def inconsistency(case: Case[E]) -> None:
    """A system without a solution is refused, with a row y for which y A = 0 and y B != 0."""
    m, n = case.length(1), case.length(1)
    A, B = case.of_rank("A", m, n, min(m - 1, n)), case.matrix("B", m, 1)
    if n not in reference.pivot_columns(A.hstack(B)):
        raise Vacuous
    try:
        case.note("x", solve(A, B, seed=case.rng.getrandbits(30)))
    except InconsistentSystem as error:
        y = case.note("y", error.certificate.to(A.domain))
        case.require((y @ A).is_zero() and not (y @ B).is_zero(), "y is such a row")
    else:
        case.require(False, "it raises InconsistentSystem")


@SYSTEMS
def ratios(case: Case[E]) -> None:
    """exalift.cramer gives adj(A) B over det A, and inverse and prepare solve their systems."""
    ring, n, seed = case.domain, case.length(1), case.rng.getrandbits(30)
    A, B = case.of_rank("A", n, n, n), case.matrix("B", n, 1)
    x = cramer(A, B, seed=seed)
    case.same("the denominator", x.denominator, reference.det(A))
    case.same("the numerator", x.numerator, reference.adjugate_times(A, B))
    for x, C in (inverse(A, seed=seed), A.blocks.identity(n)), (prepare(A, seed=seed).solve(B), B):
        N, d = case.note("N, d", _over(ring, x.numerator, x.denominator))
        case.require(reference.solves(A, N, d, case.note("C", C)), "A N = d C")


@SYSTEMS
def methods(case: Case[E]) -> None:
    """A built-in method that accepts a system of any shape gives the one canonical solution."""
    ring, n, seed = case.domain, case.length(1), case.rng.getrandbits(30)
    A = case.of_any_rank("A") if case.rng.random() < 0.5 else case.of_rank("A", n, n, n)
    B = case.note("B", A @ case.matrix("B", A.shape[1], 1))
    if len(reference.pivot_columns(A)) == A.shape[0]:
        B = case.matrix("B", A.shape[0], 1)
    x = solve(A, B, seed=seed)
    N, d = case.note("N, d", _over(ring, x.numerator, x.denominator))
    case.require(reference.solves(A, N, d, B), "A N = d B")
    able = [
        name
        for name, verdict in plan(A, B).candidates
        if isinstance(verdict, Estimate) and REGISTRY.is_built_in(REGISTRY.plugins[name])
    ]
    y = solve(A, B, seed=seed, method=case.note("method", case.rng.choice(able)))
    case.require(reference.solves(A, *_over(ring, y.numerator, y.denominator), B), "it solves too")
    if type(cast(IntegralDomain, ring).working_ring).gcd is not IntegralDomain.gcd:
        case.same("its solution", (y.numerator, y.denominator), (x.numerator, x.denominator))


def _over(ring: Ring[E], N: Matrix, d: object) -> tuple[Matrix[E], E]:
    return N.to(ring), N.domain.express(d, ring)


def _has_text(domain: Ring) -> bool:
    """Tell whether text reads back in it, which does not hold for what SymPy spells."""
    if isinstance(domain, FractionField):
        return _has_text(domain.ring)
    if isinstance(domain, WithSymbols):
        return all(isinstance(name, str) for name in domain.symbols) and _has_text(domain.base)
    return isinstance(domain, BuiltIn) and not hasattr(domain, "to_sympy")


def _suites(domain: Ring) -> list[tuple[Suite, int]]:
    """List the suites so that each relies only on those before it: the first failure is a cause."""
    levels = [
        (Ring, scalar_laws.RING, block_laws.RING),
        (Field, scalar_laws.FIELD, block_laws.FIELD),
        (EuclideanDomain, scalar_laws.EUCLIDEAN, block_laws.EUCLIDEAN),
        (IntegralDomain, scalar_laws.INTEGRAL, block_laws.INTEGRAL),
        (Reconstruction, scalar_laws.RECONSTRUCTION, block_laws.RECONSTRUCTION),
    ]
    claimed = [level for level in levels if isinstance(domain, level[0])]
    whole = [blocks for _, _, blocks in claimed] + [scalar_laws.TEXT] * _has_text(domain)
    if isinstance(domain, IntegralDomain):
        if domain.working_ring is domain:  # otherwise no method ever sees this domain
            whole += [modular_laws.ADIC] * (domain.adic is not None)
            whole += [modular_laws.IMAGES] * (domain.images is not None)
        whole.append(SYSTEMS)
    return [(scalars, _SCALAR_REPEATS) for _, scalars, _ in claimed] + [(s, 1) for s in whole]


def check_domain(
    domain: Ring[E],
    elements: st.SearchStrategy[E] | None = None,
    *,
    examples: int = 20,
    order: int = 3,
    seed: int = 0,
) -> dict[str, int]:
    """Check a domain against the laws of each protocol that it claims.

    These are its scalar protocols, its Blocks against the generic ones, its Adic and Images, and
    whole systems against elimination on lists. The same arguments try the same examples.

    Args:
        domain: The domain to check.
        elements: A strategy for its elements; by default `elements(domain)`.
        examples: How many examples each law gets, at least.
        order: The most rows or columns of a matrix.
        seed: Another seed gives other examples.

    Returns:
        The name of each law, with the number of examples that exercised it.

    Raises:
        BrokenLaw: For the first law that fails, or that no example exercised.
    """
    if not isinstance(domain, Ring):
        raise InputError(f"check_domain needs an instance of Ring, not {excerpt(domain)}")
    subject = f"The domain {domain}"
    strategy = strategies.elements(domain) if elements is None else elements
    trials = Trials(subject, domain, strategy, examples=examples, order=order, seed=seed)
    if all(a == domain.zero for sample in trials.samples for a in sample.pool):
        raise never_exercised(subject, "Ring.multiplication", "the strategy gave only zeros")
    counts = {}
    for suite, repeats in _suites(domain):
        for name, law in suite.laws.items():
            counts[name] = trials.run(name, law, repeats)
            if not counts[name]:
                raise never_exercised(subject, name, "give more examples, or more varied elements")
    return counts
