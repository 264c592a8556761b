"""SymPy in and SymPy out, beside the best of SymPy's own routes."""

import random
from collections.abc import Callable
from functools import partial

import sympy
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix

import exalift as el
from benchmarks.peers import Timed
from benchmarks.timing import best_time, compare, header

System = tuple[sympy.Matrix, sympy.Matrix]
LIMIT = 30


def one_symbol(n: int = 20) -> System:
    rng, x = random.Random(n), sympy.Symbol("x")
    M = sympy.Matrix(n, n + 1, lambda *_: sum(rng.randint(-9, 9) * x**k for k in range(3)))
    return M[:, :n], M[:, n]


def ladder(n: int = 8) -> System:
    """The nodal equations of resistors in series, with a capacitor from each node to ground."""
    R, C, s = sympy.symbols(f"R:{n}"), sympy.symbols(f"C:{n}"), sympy.Symbol("s")
    A = sympy.diag(*(s * c + 1 / r for r, c in zip(R, C, strict=True)))
    for i in range(1, n):
        A[i - 1, i - 1] += 1 / R[i]
        A[i - 1, i] = A[i, i - 1] = -1 / R[i]
    return A, sympy.Matrix([1 / R[0], *[0] * (n - 1)])


def _fraction_free(A: sympy.Matrix, b: sympy.Matrix) -> object:
    M = DomainMatrix.from_Matrix(A.row_join(b))
    M = M.clear_denoms_rowwise(convert=True)[1] if M.domain.is_Field else M
    N, d = M[:, :-1].solve_den(M[:, -1:])
    return N.to_Matrix() / M.domain.to_sympy(d)


def _over_the_field(A: sympy.Matrix, b: sympy.Matrix) -> object:
    M = DomainMatrix.from_Matrix(A.row_join(b)).to_field()
    return M[:, :-1].lu_solve(M[:, -1:]).to_Matrix()


#: Matrix.LUsolve is left out: it returns nested fractions, and cancelling them takes far longer.
ROUTES: dict[str, Callable[[sympy.Matrix, sympy.Matrix], object]] = {
    "solve_den": _fraction_free,
    "lu_solve": _over_the_field,
    "linsolve": lambda A, b: sympy.linsolve((A, b)),
}


def _afresh(function: Callable[..., object], *arguments: object) -> Timed:
    clear_cache()
    return partial(function, *arguments)


def short_equations(terms: int, n: int = 1000) -> tuple[list[sympy.Expr], list[sympy.Symbol]]:
    rng, xs = random.Random(terms), list(sympy.symbols(f"x:{n}"))
    rows = ([x, *rng.sample(xs, terms - 1)] for x in xs)
    return [sum(rng.randint(1, 9) * x for x in row) - rng.randint(1, 9) for row in rows], xs


def main() -> None:
    header("problem", "exalift", "SymPy's best", "speed-up")
    for name, system in ("20×20 in one symbol", one_symbol()), ("RC ladder, 8 nodes", ladder()):
        mine = best_time(partial(_afresh, lambda A, b: el.solve(A, b).to_sympy(), *system), 60, 3)
        best = min(
            (best_time(partial(_afresh, f, *system), LIMIT, 3), r) for r, f in ROUTES.items()
        )
        compare(name, mine, best[1], best[0], LIMIT)
    for terms in 2, 3:
        arguments = short_equations(terms)
        mine, theirs = (
            best_time(partial(_afresh, linsolve, *arguments), LIMIT)
            for linsolve in (el.linsolve, sympy.linsolve)
        )
        compare(f"1000 equations of {terms} terms", mine, "linsolve", theirs, LIMIT)


if __name__ == "__main__":
    main()
