"""The built-in tasks. `docs/writing-a-plugin.md` says what each takes and returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from random import Random
from typing import cast

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.problem import Problem, Quotient
from exalift.core.rings import EuclideanDomain, IntegralDomain, Reconstruction, ResidueRing, Ring
from exalift.core.tasks import TaskSpec
from exalift.plugins import checks


def _empty_solution(problem: Problem[E]) -> Quotient[E] | None:
    return None if problem.A.shape[0] else Quotient(problem.B, problem.ring.one, proved=True)


def _transform(problem: Problem) -> bool:
    return bool(problem.options.get("transform"))


def _size_of(digits: str) -> Callable[[Problem], int]:
    """Give the size of as many digits as this option names."""

    def size(problem: Problem) -> int:
        return int(problem.options[digits] * (problem.ring.size(problem.options["modulus"]) - 1))

    return size


def _spread_of_the_shift(problem: Problem) -> int:
    """A shift has no more effect once its gaps pass the degree of a minor."""
    shift, A = problem.options.get("shift") or [0], problem.A
    return int(min(max(shift) - min(shift), A.shape[1] * min(A.shape) * A.entry_size))


def _no_digits(problem: Problem[E]) -> Matrix[E] | None:
    return None if problem.A.shape[0] else problem.B


def _with_modulus(power: int = 1, **others: int) -> Callable[[Matrix], Mapping[str, object]]:
    def sample(A: Matrix) -> Mapping[str, object]:
        ring = cast(Reconstruction, cast(IntegralDomain, A.domain).working_ring)
        prime = next(ring.adic.primes(Random(0))) if ring.adic else ring.shift(ring.one, 1)
        return {"modulus": ring.power(prime, power), **others}

    return sample


_SOLVERS = ("solve", "cramer")

BUILT_IN: list[TaskSpec] = [
    TaskSpec(
        "solve",
        (IntegralDomain, ResidueRing),
        has_rhs=True,
        trivial=_empty_solution,
        check=checks.check_solve,
        prove=checks.prove_solution,
        title="an inverse",
        reads_pattern=True,
    ),
    TaskSpec(
        "cramer",
        has_rhs=True,
        trivial=_empty_solution,
        check=checks.check_cramer,
        prove=checks.prove_solution,
        title="Cramer's rule",
        reads_pattern=True,
    ),
    TaskSpec(
        "det",
        Ring,
        trivial=lambda problem: None if problem.A.shape[0] else problem.ring.one,
        title="a determinant",
        reads_pattern=True,
    ),
    TaskSpec(
        "system",
        (IntegralDomain, ResidueRing),
        is_square=False,
        has_rhs=True,
        check=checks.check_particular,
        title="solving",
        reads_pattern=True,
        subtasks=("solve",),
    ),
    TaskSpec("rank", is_square=False, title="the rank", subtasks=("solve",)),
    TaskSpec(
        "rref",
        is_square=False,
        check=checks.check_rref,
        title="the reduced row echelon form",
        subtasks=("solve",),
    ),
    TaskSpec(
        "nullspace",
        (IntegralDomain, ResidueRing),
        is_square=False,
        check=checks.check_nullspace,
        title="the kernel",
        subtasks=("rref", "solve"),
    ),
    TaskSpec("invariant_factors", EuclideanDomain, is_square=False, title="the Smith form"),
    TaskSpec(
        "smith",
        EuclideanDomain,
        is_square=False,
        clears_rows=False,
        hints=_transform,
        check=checks.check_smith,
        title="the Smith form",
        subtasks=("invariant_factors", "hermite", "rank", *_SOLVERS),
    ),
    TaskSpec(
        "hermite",
        (EuclideanDomain, ResidueRing),
        is_square=False,
        clears_rows=False,
        hints=_transform,
        check=checks.check_row_form,
        prove=checks.prove_pivots,
        title="the Hermite form",
        subtasks=("rref", *_SOLVERS),
    ),
    TaskSpec(
        "unimodular",
        Ring,
        clears_rows=False,
        trivial=lambda problem: None if problem.A.shape[0] else True,
        title="unimodularity",
        subtasks=("det",),
    ),
    TaskSpec(
        "diophantine",
        Reconstruction,
        is_square=False,
        has_rhs=True,
        check=checks.check_particular,
        title="solve_integral",
        subtasks=("system", "rref", "solve"),
    ),
    TaskSpec(
        "series",
        Reconstruction,
        has_rhs=True,
        trivial=_no_digits,
        hints=_size_of("order"),
        title="a series expansion",
        scalars=("modulus",),
        sample=_with_modulus(order=10),
    ),
    TaskSpec(
        "digits",
        Reconstruction,
        has_rhs=True,
        trivial=_no_digits,
        hints=lambda problem: (problem.options["start"].bit_length(), _size_of("length")(problem)),
        title="a series expansion",
        subtasks=("series",),
        scalars=("modulus",),
        sample=_with_modulus(start=30, length=2),
    ),
    TaskSpec(
        "integrality",
        Reconstruction,
        has_rhs=True,
        title="an integrality certificate",
        subtasks=("series",),
        scalars=("modulus",),
    ),
    TaskSpec(
        "reconstruct",
        Reconstruction,
        is_square=False,
        clears_rows=False,
        hints=lambda problem: problem.ring.size(problem.options["modulus"]),
        check=checks.check_fraction,
        title="reconstruction",
        scalars=("modulus",),
        sample=_with_modulus(power=8),
    ),
    TaskSpec(
        "approximant",
        Reconstruction,
        is_square=False,
        clears_rows=False,
        hints=lambda problem: problem.options["order"],
        title="an approximant basis",
        sample=lambda A: {"order": 10},
    ),
    TaskSpec(
        "popov",
        Reconstruction,
        is_square=False,
        clears_rows=False,
        hints=_spread_of_the_shift,
        check=checks.check_row_form,
        title="the Popov form",
    ),
    TaskSpec("x-hermite", clears_rows=False, title="the x-Hermite decomposition"),
    TaskSpec("linearization", is_square=False, has_rhs=True, clears_rows=False, title="linearize"),
]
