"""Least squares and the pseudo-inverse, from one nonsingular system."""

from __future__ import annotations

from typing import cast

from exalift.algorithms.common.clearing import cleared, over_one_denominator
from exalift.algorithms.elimination.echelon import rank_profiles
from exalift.core import Engine, IntegralDomain, Matrix, Particular, Quotient, hooks
from exalift.core.element import E
from exalift.core.errors import InputError


def adjoint(A: Matrix[E]) -> Matrix[E]:
    """Return the conjugate transpose, or raise an InputError where lengths have no meaning."""
    ring = cast("IntegralDomain[E]", A.domain)
    if p := ring.fraction_field.characteristic:
        raise InputError(
            f"least squares and the pseudo-inverse need characteristic 0, but {ring} has "
            f"characteristic {p}, where a sum of squares can vanish; solve takes any shape"
        )
    return hooks.provider.conjugate(A).T


def least_squares(A: Matrix[E], B: Matrix[E] | None, engine: Engine) -> Particular:
    """Return A^+ B over the working ring: of the X that minimize |A X - B|, the shortest.

    Where C holds a basis of the columns of A and R one of its rows, A^+ = R* (C* A R*)^-1 C*.
    A side of full rank takes I for its basis, which keeps the entries short. None stands for B = I.

    Reference: Ben-Israel and Greville, Generalized Inverses, section 1.6 (MacDuffee's formula).
    """
    (m, n), (star, _) = A.shape, over_one_denominator(adjoint(A))
    A, scale = over_one_denominator(A)
    right, common = (None, None) if B is None else over_one_denominator(B)
    rank = engine.ask("rank", A)
    profiles = rank_profiles(A, engine, leftmost=False)
    rows, columns = next(found for found in profiles if len(found.rows) == rank)
    if rank < m:
        left = star[columns, :]
        A, right = left @ A, left if right is None else left @ right
    system = cleared(A @ star[:, rows] if rank < n else A)
    right, more = system.right_side(A.domain.blocks.identity(m) if right is None else right)
    x = engine.solve(system.A, right)
    N, d = (star[:, rows] @ x.numerator if rank < n else x.numerator).dense(), x.denominator
    for divisor in common, more:
        d = d if divisor is None else d * divisor
    return Particular(Quotient(N if scale is None else N * scale, d), rank == n)
