"""The functions of SymPy that exalift can stand in for. Importing this module loads SymPy.

Only those are here whose results have one right form. Each stand-in returns None to leave a call
to SymPy, which then also raises its own errors.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, cast

import sympy
from sympy.polys.domains import Domain, FractionField, PolynomialRing
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM

from exalift.api.invariants import det, rank, rref
from exalift.api.request import Request
from exalift.api.systems import inverse, solve
from exalift.core import Matrix
from exalift.core.errors import ExaliftError
from exalift.interop.sympy_elements import Bridge, bridge, given_back, taken

#: The releases of SymPy whose private functions are known to be as they are used here.
TESTED_VERSIONS = ("1.13", "1.14")


class Orders(NamedTuple):
    """The least orders at which exalift gains, over each kind of domain."""

    rational: int
    finite: int
    algebraic: int
    symbolic: int

    def over(self, K: Domain) -> int:
        if K.is_ZZ or K.is_QQ:
            return self.rational
        if K.is_FiniteField:
            return self.finite
        return self.symbolic if K.is_Composite else self.algebraic


#: With python-flint installed, SymPy leaves most dense work on numbers to FLINT.
_BESIDE_FLINT, _BESIDE_PYTHON = Orders(250, 10**9, 12, 5), Orders(14, 40, 12, 5)


class Route(NamedTuple):
    """A function of SymPy whose first argument is a matrix, and what stands in for it."""

    owner: object
    name: str
    stand_in: Callable[..., Any]
    least: Orders
    #: Wraps the routed function, for calls so short that the routing itself would show.
    shortcut: Callable[[Callable[..., Any]], Callable[..., Any]] | None = None


def _short_det(routed: Callable[..., Any]) -> Callable[..., Any]:
    least = _BESIDE_FLINT.rational

    def det(self: DomainMatrix) -> Any:
        m, n = self.shape
        return self.rep.rep.det() if m == n < least and type(self.rep) is DFM else routed(self)

    return det


def _short_inv(routed: Callable[..., Any]) -> Callable[..., Any]:
    least = _BESIDE_FLINT.rational

    def inv(self: DomainMatrix) -> Any:
        m, n = self.shape
        is_flints = m == n < least and type(self.rep) is DFM and self.domain.is_Field
        return self.from_rep(self.rep.inv()) if is_flints else routed(self)

    return inv


def is_worthwhile(M: Any, least: Orders) -> bool:
    """Tell whether so many rows begin in the same column as another, and so need eliminating."""
    if min(M.shape) < (order := least.over(M.domain)):
        return False
    rep = getattr(M, "rep", M)
    has_terms = isinstance(M.domain, PolynomialRing | FractionField)
    is_borderline = has_terms and min(M.shape) < order + 2
    if is_borderline and all(len(getattr(a, "numer", a)) == 1 for a in rep.iter_values()):
        return False  # monomials make SymPy's work shorter
    if rep.fmt == "sparse":
        starts = [min(row) for row in rep.values() if row]
    else:
        rows, columns = map(range, M.shape)
        found = (next((j for j in columns if rep.getitem(i, j)), None) for i in rows)
        starts = [j for j in found if j is not None]
    return 2 * (len(starts) - len(set(starts)) + 1) > order


def _ours(M: DomainMatrix) -> Matrix:
    return taken(M, cast(Bridge, bridge(M.domain)))


def _scalar(a: object, K: Domain) -> Any:
    return cast(Bridge, bridge(K)).back(a)


def _det(M: DomainMatrix) -> Any:
    return _scalar(det(_ours(M)), M.domain)


def _inv(M: DomainMatrix) -> DomainMatrix | None:
    return given_back(inverse(_ours(M)).to_matrix(), M.domain, M) if M.domain.is_Field else None


def _lu_solve(M: DomainMatrix, rhs: DomainMatrix) -> DomainMatrix | None:
    if not (
        M.domain.is_Field and M.is_square and (rhs.domain, rhs.rep.fmt) == (M.domain, M.rep.fmt)
    ):
        return None
    x = solve(_ours(M), _ours(rhs))
    return given_back(x.to_matrix(), M.domain, M) if x.is_unique else None


def _rank(M: DomainMatrix) -> int:
    return rank(_ours(M))


def _rref(M: DomainMatrix, *, method: str = "auto") -> tuple[DomainMatrix, tuple[int, ...]] | None:
    if method != "auto":
        return None
    R, pivots = rref(_ours(M))
    return given_back(R, M.domain if M.domain.is_Field else M.domain.get_field(), M), pivots


def _charpoly(M: DomainMatrix) -> list[Any]:
    coefficients = Request("charpoly", _ours(M)).result().entries()
    return [_scalar(c, M.domain) for c in reversed(coefficients)]


def _matrix_inverse(M: DomainMatrix, cancel: bool = True) -> sympy.Matrix | None:
    """For `Matrix.inv`, which otherwise finds a denominator that has no one form."""
    found = _inv(M.to_field()) if cancel else None
    return None if found is None else found.to_Matrix()


def _matrix_rref(M: DomainMatrix) -> tuple[sympy.Matrix, tuple[int, ...]]:
    """For `Matrix.rref` and `Matrix.nullspace`, likewise."""
    R, pivots = rref(_ours(M))
    return given_back(R, sympy.QQ, M).to_Matrix(), pivots


def _sparse_rref(rows: Any) -> tuple[dict[int, Any], list[int], dict[int, set[int]]]:
    """For `linsolve`: the rows, the pivots, and the rows that use each other column."""
    M = DomainMatrix.from_rep(rows)
    R, pivots = rref(_ours(M))
    reduced, users = dict(given_back(R, M.domain, M).rep), dict[int, set[int]]()
    for i, row in reduced.items():
        for j in row.keys() - {pivots[i]}:
            users.setdefault(j, set()).add(i)
    return reduced, list(pivots), users


def routes() -> list[Route]:
    if ".".join(sympy.__version__.split(".")[:2]) not in TESTED_VERSIONS:
        return []
    return [
        Route(DomainMatrix, "det", _det, _BESIDE_FLINT, _short_det),
        Route(DomainMatrix, "inv", _inv, _BESIDE_FLINT, _short_inv),
        Route(DomainMatrix, "lu_solve", _lu_solve, _BESIDE_FLINT),
        Route(DomainMatrix, "charpoly_base", _charpoly, _BESIDE_FLINT),
        Route(DomainMatrix, "rank", _rank, _BESIDE_PYTHON),
        Route(DomainMatrix, "rref", _rref, _BESIDE_PYTHON),
        Route(import_module("sympy.matrices.inverse"), "_inv_DM", _matrix_inverse, _BESIDE_PYTHON),
        Route(import_module("sympy.matrices.reductions"), "_rref_dm", _matrix_rref, _BESIDE_PYTHON),
        Route(
            import_module("sympy.polys.matrices.linsolve"),
            "sdm_irref",
            _sparse_rref,
            _BESIDE_PYTHON,
        ),
    ]


def attempt(
    route: Route, always: bool, M: Any, arguments: Sequence[Any], options: Mapping[str, Any]
) -> Any:
    """Return what SymPy would, or None if the call is to stay with SymPy."""
    is_taken = (
        hasattr(M, "domain") and 0 not in M.shape and (always or is_worthwhile(M, route.least))
    )
    if not is_taken or bridge(M.domain) is None:
        return None
    try:
        return route.stand_in(M, *arguments, **options)
    except ExaliftError:
        return None
