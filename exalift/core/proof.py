"""The one place that decides whether a candidate solves a system."""

from __future__ import annotations

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.modular import Modular, S
from exalift.core.problem import Quotient


def solves(A: Matrix[E], B: Matrix[E], x: Quotient[E]) -> bool:
    """Check A N = d B, with d != 0, by multiplying."""
    return not A.domain.is_zero(x.denominator) and A @ x.numerator == B * x.denominator


def follows_from_congruence(
    modular: Modular[E, S], A: Matrix[E], B: Matrix[E], x: Quotient[E], modulus: S
) -> bool:
    """Tell whether A N = d B must hold, given that it does modulo `modulus`.

    It must if A N - d B is smaller than the modulus, since no nonzero multiple of that is.
    """
    d = modular.ring.blocks.pack([x.denominator], (1, 1))
    products = max(
        modular.height(A) + modular.height(x.numerator), modular.height(d) + modular.height(B)
    )
    residual = products + modular.growth(A, B) + modular.base.carry(2)
    return not d.is_zero() and residual < modular.base.size(modulus)
