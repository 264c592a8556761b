"""The one small fraction N / d that a matrix of residues modulo M stands for, if there is any.

Small means |N|, d <= sqrt(M / 2) over ZZ, and deg N < deg M / 2, deg d <= deg M / 2 over K[x].
Two such fractions with one residue are equal, since their cross difference is smaller than M.
"""

from __future__ import annotations

import numpy as np

from exalift.algorithms.common.reconstruction import half_gcd, rational_reconstruction
from exalift.core import Bounds, Engine, Matrix, Quotient, Reconstruction
from exalift.core.modular import S, combination

#: So many random combinations are reconstructed together by lattice reduction.
_JOINTLY = 3


def _is_small_numerator(R: Reconstruction[S], a: S, M: S) -> bool:
    """Tell whether 2 a^2 <= M, or deg(x a^2) <= deg M."""
    return R.is_zero(a) or not R.is_zero(R.divmod(M, R.shift(a * a, 1))[0])


def _is_small_denominator(R: Reconstruction[S], d: S, M: S) -> bool:
    """Tell whether 2 d^2 <= M, or deg(d^2) <= deg M."""
    return not R.is_zero(R.divmod(M, R.shift(d * d, R.carry(2)))[0])


def _a_large_entry(R: Reconstruction[S], Y: Matrix[S], M: S) -> S | None:
    """Only entries of about half the size of M, or more, need the exact test."""
    doubtful = np.argwhere(2 * Y.blocks.sizes(Y) >= R.size(M) - 1).tolist()
    return next((Y[i, j] for i, j in doubtful if not _is_small_numerator(R, Y[i, j], M)), None)


def _denominator(R: Reconstruction[S], u: S, M: S) -> S:
    """Return the cofactor of the first small remainder. No other fraction can be small."""
    a, b, s, t = M, R.divmod(u, M)[1], R.zero, R.one
    if R.size(b) > (near := R.size(M) // 2 + 2):
        a, b, _, s, _, t = half_gcd(R, a, b, near)
    while not _is_small_numerator(R, b, M):
        q, r = R.divmod(a, b)
        a, b, s, t = b, r, t, s - q * t
    return R.normalize(t)


def small_fraction(R: Reconstruction[S], U: Matrix[S], M: S, d: S) -> Quotient[S] | None:
    """Return the small N / e with e U = N modulo M, for a multiple e of d that is coprime to M.

    With d = 1, None proves that there is none: d stays a divisor of its denominator, so d times
    each entry is a small fraction too. An entry that d makes small needs no reconstruction.

    Cost: a product for each entry, and a half-gcd, for each factor that d gains.
    Reference: Wang, SYMSAC 1981, 212-217.
    """
    while _is_small_denominator(R, d, M) and R.gcd(d, M) == R.one:
        N = U.blocks.residue(U if d == R.one else U * d, M)
        if (u := _a_large_entry(R, N, M)) is None:
            return Quotient(*R.lowest_terms(N, d), proved=True)
        if (factor := _denominator(R, u, M)) == R.one:
            break
        d = d * factor
    return None


def denominator_of_a_combination(R: Reconstruction[S], U: Matrix[S], M: S, engine: Engine) -> S:
    """Guess the common denominator from one random combination of the entries, or return 1."""
    u = combination(U.reshape(1, U.shape[0] * U.shape[1]), engine.rng)[0, 0]
    numerator = min(R.size(M) - 2, R.size(M) // 2 + R.margin + R.carry(U.shape[0] * U.shape[1]))
    bounds = Bounds(numerator, R.size(M) - numerator - 2)
    fraction = rational_reconstruction(R, u, M, bounds) if min(bounds) > 0 else None
    return fraction[1] if fraction else R.one


def denominator_from_a_lattice(R: Reconstruction[S], U: Matrix[S], M: S, engine: Engine) -> S:
    """Guess it from a short vector in the lattice of a few combinations, or return 1.

    Reference: Bright and Storjohann, ISSAC 2011, 51-58.
    """
    row = U.reshape(1, U.shape[0] * U.shape[1])
    d = R.common_denominator(
        [combination(row, engine.rng)[0, 0] for _ in range(_JOINTLY)], M, R.margin
    )
    return R.one if d is None or R.is_zero(d) else R.normalize(d)
