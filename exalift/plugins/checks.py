"""How the answers to the built-in tasks are proved, where that is cheaper than finding them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import attrs

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.elimination.echelon import Dependence, Rref, dependence
from exalift.core.audit import recomputed
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import SingularMatrix, WrongResult
from exalift.core.matrix import Matrix
from exalift.core.problem import Particular, Problem, Quotient
from exalift.core.proof import solves
from exalift.core.rings import IntegralDomain, ResidueRing, Ring
from exalift.core.sampled import Sampled, undecided


def prove_solution(problem: Problem[E], x: Quotient[E], engine: Engine) -> Quotient[E]:
    """Multiply out, unless a built-in method has proved it from the bounds of a built-in ring."""
    if isinstance(ring := problem.ring, Sampled) and not ring.is_nonzero(x.denominator):
        raise ring.refusal([x.denominator])
    if x.proved and problem.ring.is_built_in:
        return x
    engine.report("checking", 0)
    if not solves(problem.A, problem.B, x):
        raise WrongResult("A·N is not d·B")
    return Quotient(x.numerator, x.denominator, proved=True)


def prove_pivots(problem: Problem[E], found: Any, engine: Engine) -> Any:
    """Euclid's steps trust `is_zero`, which over a field of functions proves no pivot."""
    if ring := undecided(problem.ring):
        H = found[0] if isinstance(found, tuple) else found
        leading = {i: j for i, j, _ in reversed(H.nonzeros())}
        if sorted(leading.values()) != dependence(cleared(problem.A).A, engine).profile.columns:
            raise ring.refusal(cleared(problem.A).A.entries())
    return found


def _require_solution(problem: Problem[E], x: Quotient[E], engine: Engine) -> Quotient[E]:
    ring, shape = problem.ring, (problem.A.shape[1], problem.B.shape[1])
    if not (
        isinstance(x, Quotient)
        and isinstance(x.numerator, Matrix)
        and (x.numerator.domain, x.numerator.shape) == (ring, shape)
        and x.denominator in ring
    ):
        raise WrongResult(f"it must give a Quotient over {ring}, with a row for each unknown")
    return prove_solution(problem, Quotient(x.numerator, x.denominator), engine)


def check_solve(problem: Problem[E], x: Quotient[E], engine: Engine) -> Quotient[E]:
    x = _require_solution(problem, x, engine)
    if isinstance(problem.A.domain, ResidueRing):
        return cast("Quotient[E]", engine.run(problem, engine.plan(problem)))  # or it is singular
    if engine.ask("rank", problem.A) < problem.A.shape[0]:
        raise SingularMatrix("the matrix is singular")
    return x


def check_cramer(problem: Problem[E], x: Quotient[E], engine: Engine) -> Quotient[E]:
    x = _require_solution(problem, x, engine)
    if x.denominator != engine.det(problem.A):
        raise WrongResult("the denominator is not det A")
    return x


def check_particular(problem: Problem[E], found: Particular[E], engine: Engine) -> Particular[E]:
    """Any solution is right, but callers are promised the canonical one."""
    _require_solution(problem, found.x, engine)
    own: Particular[E] = engine.run(problem, engine.plan(problem))
    if found.is_unique != own.is_unique:
        raise WrongResult("it errs on whether the solution is unique")
    return own


def check_rref(problem: Problem[E], found: Dependence[E] | Rref, engine: Engine) -> Rref:
    """R is reduced, its rows give those of A, and the pivot columns of A are independent."""
    A, field = problem.A, problem.ring.fraction_field
    R, pivots = found.rref(A.shape[0]) if isinstance(found, Dependence) else found
    R, columns, r = R.to(field), list(pivots), len(pivots)
    if not (
        R.shape == A.shape
        and columns == sorted(set(columns))
        and R[r:, :].is_zero()
        and R[:r, columns] == field.blocks.identity(r)
        and all(columns[i] <= j for i, j, _ in R.nonzeros())
    ):
        raise WrongResult("that is no reduced row echelon form with these pivots")
    if A[:, columns].to(field) @ R[:r, :] != A or engine.ask("rank", A[:, columns]) < r:
        raise WrongResult("its rows do not span those of A")
    return R, tuple(columns)


def check_nullspace(problem: Problem[E], K: Matrix[E], engine: Engine) -> Matrix[E]:
    """Any basis is right, but callers are promised the canonical one."""
    own: Matrix[E] = engine.run(problem, engine.plan(problem))
    if K == own:
        return own
    if isinstance(problem.A.domain, ResidueRing):
        raise WrongResult("over a ring of residues, the generators must be the canonical ones")
    is_basis = K.shape == own.shape and engine.ask("rank", cleared(K).A) == K.shape[1]
    if not (is_basis and (problem.A @ K).is_zero()):
        raise WrongResult("its columns are no basis of the kernel")
    return own


def check_row_form(problem: Problem[E], found: Any, engine: Engine) -> Any:
    """The form is unique, and its transform is not."""
    if not problem.options.get("transform"):
        return recomputed(problem, found, engine)
    H, U = found
    recomputed(attrs.evolve(problem, options={**problem.options, "transform": False}), H, engine)
    has_zero_divisors = not isinstance(problem.ring, IntegralDomain)  # then U need not be square
    if U @ problem.A != H or not (has_zero_divisors or _are_invertible(problem.ring, [U], engine)):
        raise WrongResult("U is no unimodular matrix with U·A = H")
    return H, U


def check_smith(problem: Problem[E], found: Any, engine: Engine) -> Any:
    if not problem.options.get("transform"):
        return recomputed(problem, found, engine)
    S, U, V = found
    recomputed(Problem("smith", problem.A, problem.B), S, engine)
    if U @ problem.A @ V != S or not _are_invertible(problem.ring, [U, V], engine):
        raise WrongResult("U and V are no unimodular matrices with U·A·V = S")
    return S, U, V


def _are_invertible(ring: Ring, matrices: Sequence[Matrix], engine: Engine) -> bool:
    return all(M.domain == ring and engine.ask("unimodular", M) for M in matrices)


def check_fraction(
    problem: Problem[E], x: Quotient[E] | None, engine: Engine
) -> Quotient[E] | None:
    own: Quotient[E] | None = engine.run(problem, engine.plan(problem))
    if x is None or own is None:
        is_same = x is own
    else:
        is_same = x.numerator * own.denominator == own.numerator * x.denominator
    if not is_same:
        raise WrongResult("the built-in methods give another result")
    return own
