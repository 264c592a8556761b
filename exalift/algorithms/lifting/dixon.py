"""Linear lifting, one digit at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from exalift.algorithms.common.recovery import Recovery
from exalift.algorithms.lifting.moduli import find_lifting
from exalift.core import Adic, Engine, Lifting, Matrix, Quotient, Reconstruction
from exalift.core.element import E
from exalift.core.modular import Digit, Residue, S


def expansion(lifting: Lifting[E, S, Residue, Digit], B: Matrix[E]) -> Iterator[Digit]:
    """Yield the digits D_0, D_1, ... of an X-adic expansion of A^-1 B.

    Cost: two products of an n x n by an n x m matrix for each digit.
    """
    R = lifting.residue(B)
    while True:  # after k digits, B = A (D_0 + ... + D_(k-1) X^(k-1)) + X^k R
        D = lifting.digit(R)
        yield D
        R = lifting.advance(R, D)


def size_of_digit(base: Reconstruction[S], X: S) -> float:
    """Return an s for which X^k has a size of at least k s."""
    return base.size(X) - 1 if base.size(X) > 256 else (base.size(base.power(X, 16)) - 1) / 16


def dixon(
    adic: Adic[E, S],
    A: Matrix[E],
    B: Matrix[E],
    engine: Engine,
    lifting: Lifting[E, S] | None = None,
) -> Quotient[E]:
    """Return A^-1 B, or raise SingularMatrix. A `lifting` of A is found unless one is given.

    Requires: A is n x n and B is n x m, with their rows cleared.
    Cost: one inversion modulo X, and a step of `expansion` for each digit of the answer.
    References: Dixon, Numerische Mathematik 40 (1982), 137-141; Chen and Monagan (2008),
    algorithm 2.
    """
    base, recovery = adic.base, Recovery.of(adic, A, B)
    lifting = lifting or find_lifting(adic, A, B.shape[1], recovery.likely_precision, engine)
    if not B.shape[1]:
        return Quotient(B, adic.ring.one, proved=True)
    X, source = lifting.modulus, expansion(lifting, B)
    digit_size = size_of_digit(base, X)
    digits: list[Any] = []

    def residues(d: S, size: int) -> tuple[Matrix[S], S]:
        low = digits[: math.ceil(size / digit_size)]
        U = lifting.join(low)
        return U if d == base.one else U * d, base.power(X, len(low))

    def probe() -> S:
        return lifting.probe(digits, engine.rng)

    expected = math.ceil(recovery.likely_precision / digit_size)
    for precision in recovery.precisions(digit_size, engine.current_plan):
        if (count := math.ceil(precision / digit_size)) > len(digits):
            while len(digits) < count:
                engine.report("lifting", len(digits), max(count, expected))
                digits.append(next(source))
            if x := recovery.attempt(probe, base.power(X, count), residues):
                break
    assert x is not None
    return x
