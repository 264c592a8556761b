"""Seeded problems as plain Python data, so that every contender gets the same input."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import flint

import exalift as el


@dataclass(frozen=True)
class Problem:
    """Entries are ints over ZZ and GF(p), and otherwise coefficient lists from the lowest."""

    kind: str  # "ZZ", "GF(p)", "GF(p)[x]", "QQ[x]" or "QQ(zeta)"
    parameter: int  # p, or the order of zeta
    a: list[list[Any]]
    b: list[Any]
    task: str = "solve"

    def matrices(self) -> tuple[el.Matrix, el.Matrix]:
        name = self.kind.replace("(p)", f"({self.parameter})").replace(
            "zeta", f"zeta{self.parameter}"
        )
        entry = flint.fmpz_poly if isinstance(self.b[0], list) else int
        A = el.matrix([[entry(e) for e in row] for row in self.a], name)
        return A, el.matrix([entry(e) for e in self.b], name)


def _filled(kind: str, parameter: int, n: int, entry: Callable[[], Any]) -> Problem:
    *a, b = ([entry() for _ in range(n)] for _ in range(n + 1))
    return Problem(kind, parameter, a, b)


def integers(n: int, bits: int, small_answer: bool = False) -> Problem:
    rng = random.Random(n + bits)
    problem = _filled("ZZ", 0, n, lambda: rng.getrandbits(bits) - 2 ** (bits - 1))
    x = [rng.randint(-500, 500) for _ in range(n)]
    planted = replace(problem, b=[sum(map(int.__mul__, row, x)) for row in problem.a])
    return planted if small_answer else problem


def residues(p: int, n: int) -> Problem:
    return _filled("GF(p)", p, n, partial(random.Random(n).randrange, p))


def polynomials(p: int, n: int, degree: int, first_column: int = 0) -> Problem:
    rng = random.Random(n + degree)
    problem = _filled("GF(p)[x]", p, n, lambda: [rng.randrange(p) for _ in range(degree + 1)])
    for row in problem.a if first_column else []:
        row[0] = [rng.randrange(p) for _ in range(first_column + 1)]
    return problem


def rational_polynomials(n: int, degree: int, bits: int) -> Problem:
    rng, half = random.Random(n + degree), 2 ** (bits - 1)
    return _filled("QQ[x]", 0, n, lambda: [rng.randrange(-half, half) for _ in range(degree + 1)])


def cyclotomic(k: int, n: int, bits: int, small_answer: bool = False) -> Problem:
    """The random family of Chen and Monagan (2008), or the same with a tiny planted answer."""
    rng, f = random.Random(n + bits), flint.fmpz_poly.cyclotomic(k)
    problem = _filled("QQ(zeta)", k, n, lambda: [rng.getrandbits(bits) for _ in range(f.degree())])
    if not small_answer:
        return problem
    x = [flint.fmpz_poly([rng.randint(-3, 3) for _ in range(f.degree())]) for _ in range(n)]
    sums = (sum(flint.fmpz_poly(e) * v for e, v in zip(row, x, strict=True)) for row in problem.a)
    return replace(problem, b=[[int(c) for c in (s % f).coeffs()] for s in sums])


def determinant(problem: Problem) -> Problem:
    return replace(problem, task="det")


def call(task: str, A: el.Matrix, b: el.Matrix, method: str | None = None) -> Callable[[], object]:
    """Return exalift's timed call, which ends with the entries as element objects."""
    if task == "det":
        return lambda: el.det(A, method=method, seed=1)
    return lambda: el.solve(A, b, method=method, seed=1).numerator.tolist()
