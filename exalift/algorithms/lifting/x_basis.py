"""Solving over K[x] without random choices, and without extending K."""

from __future__ import annotations

from itertools import islice
from typing import Generic

from exalift.algorithms.common.linearization import Cover, degrees, linearize, padded
from exalift.algorithms.common.newton import newton_inverse
from exalift.algorithms.common.reconstruction import vector_reconstruction
from exalift.algorithms.lifting.dixon import expansion
from exalift.algorithms.lifting.moduli import MatrixLifting
from exalift.algorithms.lifting.x_hermite import x_hermite
from exalift.core import Adic, Engine, Matrix, Quotient, WrongResult
from exalift.core.modular import S


class XBasis(Generic[S]):
    """A = U H, where x is coprime to det U and x - 1 to det H, so both moduli are known to suit.

    Requires: A is n x n of degree d, over a ring that `has_variable`. Raises SingularMatrix.
    Cost: O(n^3 M(d)) once, and O(n^3 M(d) + n B(n d)) for each column of degree O(n d).
    Reference: Valeriote (2010), theorem 11.
    """

    def __init__(self, adic: Adic[S, S], A: Matrix[S], engine: Engine) -> None:
        ring, n, d = adic.base, A.shape[0], max(A.entry_size - 1, 1)
        self._adic = adic
        self._U, H, self._valuation, inverse = x_hermite(adic, A, engine)
        self._lift_u = MatrixLifting(adic, self._U, inverse, ring.shift(ring.one, d))
        if self._valuation:
            # H may have degree n d, but its column degrees add up to no more than that.
            cover = Cover((0,) * n, degrees(ring, H.blocks.line_sizes(H)[1].tolist()))
            D, f = linearize(ring, H, cover, d), ring.shift(ring.one, 1) - ring.one
            at_one = adic.inverse(D, f)
            assert at_one is not None
            inverse = newton_inverse(adic, D, at_one, f, d)
            self._lift_h = MatrixLifting(adic, D, inverse, ring.power(f, d))
            self._order = D.shape[0]

    def solve(self, B: Matrix[S], engine: Engine) -> Quotient[S]:
        """Return A^-1 B = H^-1 (U^-1 B), not always in lowest terms."""
        adic, ring = self._adic, self._adic.base
        if B.is_zero():
            return Quotient(B.dense(), ring.one, proved=True)
        bounds = adic.bounds(self._U, B)
        series = self._series(self._lift_u, B, sum(bounds) + 2, engine)
        if not (fractions := vector_reconstruction(ring, *series, bounds, ring.one)):
            raise WrongResult(f"the bounds or the residues that {ring} gave are wrong")
        Y, denominator = fractions
        if not self._valuation:
            return Quotient(Y, denominator)
        # det H is known, so the numerators adj(H) Y need no reconstruction.
        det, size = ring.shift(ring.one, self._valuation), Y.entry_size + self._valuation
        Z, M = self._series(self._lift_h, padded(Y, self._order), size + 1, engine)
        return Quotient(adic.reduce(Z[: B.shape[0], :] * det, M), denominator * det)

    def _series(
        self, lifting: MatrixLifting[S, S], B: Matrix[S], size: int, engine: Engine
    ) -> tuple[Matrix[S], S]:
        """Return the solution modulo M, and M, a power of the modulus with at least this size."""
        ring = self._adic.base
        count, digits = -(-(size - 1) // (ring.size(lifting.modulus) - 1)), list[Matrix[S]]()
        for digit in islice(expansion(lifting, B), count):
            engine.report("lifting", len(digits), count)
            digits.append(digit)
        return lifting.join(digits), ring.power(lifting.modulus, count)
