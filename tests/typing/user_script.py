"""A user's script. It runs, and under `mypy --strict` every element type in it is inferred."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar, assert_type

from flint import fmpq, fmpz

import exalift as el
from exalift.core import (
    Declined,
    Element,
    Engine,
    Estimate,
    Field,
    Polynomial,
    Problem,
    Result,
    Task,
)

E = TypeVar("E", bound=Element)

# Integers and fractions. A solution over QQ has its numerator and denominator in ZZ.
Z = assert_type(el.matrix([[2, 1], [1, 3]], el.ZZ), el.Matrix[fmpz])
Q = assert_type(el.matrix([["1/2", 1], [1, 3]], el.QQ), el.Matrix[fmpq])
assert_type(Z[0, 1], fmpz)
assert_type((Q @ Q.T - 2 * Q).tolist(), list[list[fmpq]])
assert_type(el.det(Z), fmpz)
assert_type(el.det(Q, seed=1), fmpq)
assert_type(el.det([[1, 2], [3, 4]]), fmpz)
assert_type(el.det([[1, 2], [3, 4]], domain=el.QQ), fmpq)
assert_type(el.rank(Q), int)
assert_type(el.nullspace(Q), el.Matrix[fmpz])
assert_type(el.solve(Z, Z).denominator, fmpz)
assert_type(el.solve(Q, [1, 2], method="dixon").numerator, el.Matrix[fmpz])
halves = [[Fraction(1, 2), Fraction(3, 2)]]
assert_type(el.solve(halves, [1]).kernel, el.Matrix[fmpz])
assert_type(el.solve([["1/2"]], ["3"], domain=el.QQ), el.Solution[fmpz])
assert_type(el.solve(Z, [1, 2]).to_python(), list[list[int | Fraction]])
assert_type(el.cramer(Q, [1, 2]), el.Solution[fmpq])
assert_type(el.inverse(Q), el.Solution[fmpz])
assert_type(el.prepare(Q), el.Prepared[fmpz])
assert_type(el.prepare(Q).solve([1, 2]), el.Solution[fmpz])

# With no domain named, integers stay integers.
N = assert_type(el.matrix([[2, 1], [1, 3]]), el.Matrix[fmpz])
assert_type(N.nonzeros(), list[tuple[int, int, fmpz]])
assert_type(el.rref(N), tuple[el.Matrix[fmpq], tuple[int, ...]])
assert_type(el.invariant_factors(N), list[fmpz])
assert_type(el.smith_form(N), el.Matrix[fmpz])
assert_type(el.hermite_form(N, transform=True), tuple[el.Matrix[fmpz], el.Matrix[fmpz]])
assert_type(el.solve_integral(N, [1, 0]), el.Solution[fmpz])
assert_type(el.reconstruct(N, 101), el.Solution[fmpz] | None)
assert_type(el.chinese_remainder([N, N], [7, 9]), el.Matrix[fmpz])

# Polynomials.
R = el.QQ["x"]
P = assert_type(el.matrix([["x", 1], [1, "x + 1"]], R), el.Matrix[Polynomial[fmpq]])
assert_type(R("x^2 + 1").coeffs(), list[fmpq])
assert_type(el.ZZ["x"]("x^2 + 1").coeffs(), list[fmpz])
assert_type(el.det(P).coeffs(), list[fmpq])
assert_type(el.solve(P, [1, 0]), el.Solution[Polynomial[fmpq]])
assert_type(el.solve([["x"]], [1], domain=R).denominator.degree(), int)
assert_type(el.nullspace(P), el.Matrix[Polynomial[fmpq]])
assert_type(el.prepare(P).solve(P), el.Solution[Polynomial[fmpq]])

# Number fields.
assert_type(el.det([["E(5)"]], domain=el.CyclotomicField(5)).coeffs(), list[fmpq])
assert_type(
    el.solve([["a"]], [1], domain=el.NumberField("a^3 - 2")).denominator.coeffs(), list[fmpq]
)

# A domain that only text names, or that the other operand may enlarge, is not known in advance.
assert_type(el.det([["x"]], domain="GF(7)[x]"), Any)
assert_type(el.solve(Z, ["x", "1"]), el.Solution[Any])


def inverse_of(K: Field[E], rows: list[list[int]]) -> el.Matrix[E]:
    """Code that is generic in the field stays so."""
    return assert_type(el.inverse(el.matrix(rows, K)).numerator, el.Matrix[E])


assert_type(el.charpoly([[1, 2], [3, 4]]).coeffs(), list[fmpz])
assert_type(el.minpoly(Z, "t").coeffs(), list[fmpz])
assert_type(el.adjugate(Z) + el.identity(2) - el.diagonal([1, 2]) @ el.zeros(2, 2), el.Matrix[fmpz])
assert_type(el.identity(2, el.QQ).trace(), fmpq)
assert_type(Z.det(), fmpz)
assert_type(el.lstsq(Z, [1, 2]).to_matrix(), el.Matrix[fmpq])
assert_type(el.pinv(Z)[0, 0], fmpq)
assert_type(el.solve(Z, [1, 2])[0], fmpq)
assert_type(el.eigenspaces(Z)[0].multiplicity, int)


def ignore(stage: str, done: int, total: int | None) -> None:
    pass


report: Callable[[str, int, int | None], None] = ignore
plan = assert_type(el.plan(Z, [1, 2]), el.Plan)
with el.limits(degree=10):
    el.solve(Z, [1, 2], method=plan, progress=report)
try:
    el.solve([[0]], [1])
except el.InconsistentSystem as error:
    assert_type(error.certificate.shape, tuple[int, int])


@el.register
class Idle:
    name = "idle"
    tasks: tuple[Task, ...] = ("det",)

    def assess(self, profile: el.Profile) -> Estimate | Declined:
        return Declined("it is only an example")

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        return assert_type(engine.det(problem.A), E)
