"""A basis over ZZ for the arguments of waves, so that each wave is a polynomial in a few."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy
from flint import fmpq, fmpq_mat

#: A higher multiple would be too long a polynomial, so that argument is left unrelated.
_MOST_MULTIPLE = 100

#: The nonzero multiples of basis elements that add up to an argument.
Multiples = dict[sympy.Expr, int]


def _terms(u: sympy.Expr) -> dict[sympy.Expr, fmpq]:
    pairs = (term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(u))
    return {monomial: fmpq(c.p, c.q) for c, monomial in pairs}


def _columns(sums: Sequence[sympy.Expr]) -> tuple[fmpq_mat, list[sympy.Expr]]:
    terms = list(map(_terms, sums))
    monomials = list(dict.fromkeys(monomial for part in terms for monomial in part))
    return fmpq_mat([[part.get(m, 0) for part in terms] for m in monomials]), monomials


def _multiples(basis: Sequence[sympy.Expr], sums: Sequence[sympy.Expr]) -> list[Multiples] | None:
    """Write sums in independent ones, or return None if that takes fractions or large factors."""
    R, rank = _columns([*basis, *sums])[0].rref()
    found = [{b: R[i, len(basis) + j] for i, b in enumerate(basis)} for j in range(len(sums))]
    factors = (k for column in found for k in column.values())
    if rank > len(basis) or any(k.q != 1 or abs(k) > _MOST_MULTIPLE for k in factors):
        return None
    return [{b: int(k.p) for b, k in column.items() if k} for column in found]


def _lattice_basis(sums: Sequence[sympy.Expr]) -> list[sympy.Expr] | None:
    """Prefer some of the sums themselves, which the caller will know again."""
    M, monomials = _columns(sums)
    R, rank = M.rref()
    chosen = [sums[next(j for j in range(len(sums)) if R[i, j])] for i in range(rank)]
    if _multiples(chosen, sums) is not None:
        return chosen
    whole, scale = M.transpose().numer_denom()
    chosen = [
        sympy.Add(
            *(sympy.Rational(int(c), int(scale)) * m for c, m in zip(row, monomials, strict=True))
        )
        for row in whole.hnf().tolist()[:rank]
    ]
    return None if _multiples(chosen, sums) is None else chosen


def _simplicity(u: sympy.Expr) -> tuple[int, int, bool]:
    factors = _terms(u).values()
    return len(factors), int(sum(abs(c.p) * c.q for c in factors)), any(c < 0 for c in factors)


class Angles:
    def __init__(self, arguments: Iterable[sympy.Expr]) -> None:
        sums = sorted(dict.fromkeys(arguments), key=_simplicity)
        self._basis: list[sympy.Expr] = []
        self._unrelated: list[sympy.Expr] = []
        if sums and (basis := _lattice_basis(sums)):
            self._basis = basis
            return
        related: list[sympy.Expr] = []
        for u in sums:
            basis = _lattice_basis([*related, u])
            (related if basis else self._unrelated).append(u)
            self._basis = basis or self._basis

    def multiples(self, u: sympy.Expr) -> Multiples | None:
        if u in self._basis or u in self._unrelated:
            return {u: 1}
        found = _multiples(self._basis, [u])
        return found[0] if found else None
