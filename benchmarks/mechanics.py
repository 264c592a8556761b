"""The unexpanded solve of a cart with a chain of pendulums, beside SymPy's LUsolve."""

from collections.abc import Callable
from functools import partial

import sympy
from sympy.core.cache import clear_cache

import exalift as el
from benchmarks.timing import best_time, header, row, show

Solver = Callable[[sympy.Matrix, sympy.Matrix], sympy.Matrix]


def cart(links: int) -> tuple[sympy.Matrix, sympy.Matrix]:
    """Return the mass matrix and the forces."""
    q, length, mass, force = (sympy.symbols(f"{c}:{links + 1}") for c in "qlmf")
    place, M = sympy.Matrix([q[0], 0]), sympy.diag(mass[0], sympy.zeros(links))
    for i in range(1, links + 1):
        place += length[i] * sympy.Matrix([sympy.sin(q[i]), -sympy.cos(q[i])])
        M += mass[i] * place.jacobian(q).T * place.jacobian(q)
    return M, sympy.Matrix(force)


def unexpanded(M: sympy.Matrix, f: sympy.Matrix) -> sympy.Matrix:
    return el.solve(M, f, expand=False).to_sympy()


def operations(x: sympy.Matrix) -> int:
    """Count after `cse`, whose default order would walk the expressions as trees."""
    steps, (result,) = sympy.cse(x, order="none")
    return sum(sympy.count_ops(e) for e in [*result, *(e for _, e in steps)])


def _afresh(solver: Solver, links: int) -> Callable[[], object]:
    unexpanded(*cart(1))  # loads the modules
    system = cart(links)
    clear_cache()
    return partial(solver, *system)


def main() -> None:
    header("links", "exalift", "LUsolve", "ratio", "operations", "LUsolve's operations")
    solvers = unexpanded, sympy.Matrix.LUsolve
    for links in range(3, 9):
        mine, theirs = (best_time(partial(_afresh, solver, links)) for solver in solvers)
        counts = (operations(solver(*cart(links))) for solver in solvers)
        row(links, show(mine), show(theirs), f"{mine / theirs:.2g}×", *counts)


if __name__ == "__main__":
    main()
