"""Fractions from their residues: rational reconstruction over ZZ, Padé approximation over K[x]."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from exalift.core import Bounds, Matrix, Reconstruction
from exalift.core.modular import S

#: (a', b', s0, t0, s1, t1), with a' = s0 a + t0 b and b' = s1 a + t1 b.
Steps: TypeAlias = tuple[S, S, S, S, S, S]

#: Fewer digits than this are removed one division at a time.
_SHORTEST_RECURSION = 12


def half_gcd(R: Reconstruction[S], a: S, b: S, size: int) -> Steps[S]:
    """Run Euclid's algorithm up to its last remainder of more than `size` digits, or one further.

    The first quotients depend only on the leading digits. Removing h digits from the top 2 h + 4
    leaves cofactors below t^(h + 1), too small for the dropped digits to change a sign.

    Requires: a is longer than `size`; integers are not negative.
    Cost: O(M(n) log n) for n digits.
    Reference: Möller, Mathematics of Computation 77 (2008), 589-607.
    """
    if steps := R.euclid_steps(a, b, size):
        return steps
    s0, t0, s1, t1 = R.one, R.zero, R.zero, R.one
    half = (R.size(a) - size) // 2
    while R.size(b) > size:
        length = max(R.size(a), R.size(b))
        h = min(half, length - size - 2)
        if h >= _SHORTEST_RECURSION and R.size(b) > length - h:
            low = max(0, length - 2 * h - 4)
            _, _, w, x, y, z = half_gcd(R, R.shift(a, -low), R.shift(b, -low), length - h - low)
            a, b = w * a + x * b, y * a + z * b
            s0, t0, s1, t1 = w * s0 + x * s1, w * t0 + x * t1, y * s0 + z * s1, y * t0 + z * t1
            if R.size(b) <= size:
                break
        q, r = R.divmod(a, b)
        if R.size(r) <= size:
            break
        a, b, s0, t0, s1, t1 = b, r, s1, t1, s0 - q * s1, t0 - q * t1
    return a, b, s0, t0, s1, t1


def rational_reconstruction(R: Reconstruction[S], u: S, M: S, bounds: Bounds) -> tuple[S, S] | None:
    """Return (a, e) with a = e u modulo M within the bounds, and e normalized, or None.

    If size(M) >= numerator + denominator + 2, no other fraction within the bounds has residue u.
    Reference: Wang, SYMSAC 1981, 212-217.
    """
    a, e = R.residue(u, M), R.one
    if R.size(a) > bounds.numerator:
        r, a, _, t, _, e = half_gcd(R, M, R.divmod(u, M)[1], bounds.numerator)
        if R.size(a) > bounds.numerator:
            q, a = R.divmod(r, a)
            e = t - q * e
    if R.size(e) > bounds.denominator:
        return None
    return R.exact_quo(a, R.unit(e)), R.normalize(e)


def vector_reconstruction(
    R: Reconstruction[S], U: Matrix[S], M: S, bounds: Bounds, den: S
) -> tuple[Matrix[S], S] | None:
    """Return (Y, d) with Y = d U modulo M, where d is `den` times a further factor, or None.

    The bounds hold for Y and for that factor. An entry that `den` makes small costs one product,
    and only the others a reconstruction.
    Reference: Chen and Monagan (2008), section 2.2.3.
    """
    Y, extra = U.blocks.residue(U if den == R.one else U * den, M), R.one
    while Y.entry_size > bounds.numerator:
        i, j = divmod(int(np.argmax(Y.blocks.sizes(Y))), Y.shape[1])
        rest = Bounds(bounds.numerator, bounds.denominator - R.size(extra) + 1)
        if not (fraction := rational_reconstruction(R, Y[i, j], M, rest)) or fraction[1] == R.one:
            return None
        Y, extra = Y.blocks.residue(Y * fraction[1], M), extra * fraction[1]
    return Y, den * extra
