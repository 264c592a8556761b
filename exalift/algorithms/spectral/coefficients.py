"""Arithmetic on polynomials that are rows of coefficients."""

from __future__ import annotations

import math
from collections.abc import Sequence

from exalift.core import Matrix, Polynomial, hooks
from exalift.core.element import E


def monic(lower: Matrix[E]) -> Matrix[E]:
    """Return x^d less the polynomial whose d coefficients are this column."""
    return (-lower).vstack(lower.domain.blocks.identity(1)).T


def product(factors: Sequence[Matrix[E]]) -> Matrix[E]:
    """Multiply one or more monic polynomials, by halves."""
    if len(factors) == 1:
        return factors[0]
    ring = factors[0].domain
    polynomial = hooks.provider.polynomial_maker(ring)

    def by_halves(rows: Sequence[Matrix[E]]) -> Polynomial[E]:
        if half := len(rows) // 2:
            return by_halves(rows[:half]) * by_halves(rows[half:])
        return polynomial(rows[0].entries())

    coefficients = by_halves(factors).coeffs()
    return ring.blocks.pack(coefficients, (1, len(coefficients)))


def at_matrix(f: Matrix[E], A: Matrix[E]) -> Matrix[E]:
    """Return f(A), as a polynomial in A^s whose coefficients are polynomials of degree below s.

    Cost: about 2 s products, where s^2 is the degree.
    Reference: Paterson and Stockmeyer, SIAM J. Comput. 2 (1973), 60-66.
    """
    A, n, length = A.dense(), A.shape[0], f.shape[1]
    s = length if length <= 3 else math.isqrt(length)
    powers = [A.blocks.identity(n), A]
    while len(powers) < s + (s < length):
        powers.append(A @ powers[-1])
    table = A.blocks.stack([power.reshape(1, n * n) for power in powers[:s]])
    parts = (f[:, start : start + s] for start in reversed(range(0, length, s)))
    values = ((part @ table[: part.shape[1], :]).reshape(n, n) for part in parts)
    total = next(values)
    for value in values:
        total = total @ powers[s] + value
    return total
