"""Division modulo a polynomial over QQ, at a cost that follows the size of the quotient.

An extended gcd works up to the size of a resultant, in one call that no signal interrupts. The
inverse is mostly that long too, but a quotient, such as an entry of a Hermite form, need not be.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

#: Polynomials modulo a number.
_Residues = tuple[list[fmpz_poly], fmpz]

_PRIME_BITS = 62
#: Cofactors of up to so many bits in all are left to FLINT.
_LONG_COFACTOR_BITS = 1 << 25


def resultant_bits(a: fmpq_poly, b: fmpq_poly) -> int:
    """Estimate the length of the coefficients of the cofactors of gcd(a, b)."""
    left, right = (f.numer().height_bits() + 1 for f in (a, b))
    return int(max(0, a.degree()) * right + max(0, b.degree()) * left)


def is_long(a: fmpq_poly, b: fmpq_poly) -> bool:
    """Tell whether FLINT's extended gcd would hold up an interrupt."""
    return bool(resultant_bits(a, b) * max(a.degree(), b.degree()) > _LONG_COFACTOR_BITS)


def _images(tops: Sequence[fmpz_poly], b: fmpz_poly, h: fmpz_poly) -> Iterator[_Residues]:
    """Yield the quotients modulo each prime at which h keeps its degree and b stays a unit."""
    for p in range((1 << _PRIME_BITS) - 1, 0, -2):
        if fmpz(p).is_prime() and h.leading_coefficient() % p:
            modulus = nmod_poly(h, p)
            divisor, inverse, _ = (nmod_poly(b, p) % modulus).xgcd(modulus)
            if divisor.is_one():
                quotients = (nmod_poly(a, p) * inverse % modulus for a in tops)
                yield [fmpz_poly(list(map(int, t.coeffs()))) for t in quotients], fmpz(p)


def _combined(parts: Sequence[_Residues]) -> _Residues:
    """Use the Chinese remainder theorem, by halves."""
    if len(parts) == 1:
        return parts[0]
    (U, M), (V, N) = _combined(parts[: len(parts) // 2]), _combined(parts[len(parts) // 2 :])
    inverse = pow(M, -1, N)
    steps = (
        fmpz_poly([c * inverse % N for c in (v - u).coeffs()]) for u, v in zip(U, V, strict=True)
    )
    return [u + step * M for u, step in zip(U, steps, strict=True)], M * N


def _fractions(u: fmpz_poly, M: fmpz, d: fmpz) -> fmpq_poly | None:
    """Guess the polynomial with these residues, whose denominator is likely to be near d."""
    bound = (M >> 20).isqrt()  # a random residue has no such fraction, but for once in a million
    for c in u.coeffs():
        a, b, s, t = M, c * d % M, fmpz(0), fmpz(1)
        while b > bound and M - b > bound:
            q, r = divmod(a, b)
            a, b, s, t = b, r, t, s - q * t
        if (d := d * abs(t)) > bound:
            return None
    return fmpq_poly([(c * d + M // 2) % M - M // 2 for c in u.coeffs()], d)


def quotients_modulo(
    values: Sequence[fmpq_poly], b: fmpq_poly, h: fmpq_poly, most_bits: float = math.inf
) -> list[fmpq_poly] | None:
    """Return each a / b modulo h, or None if a modulus of so many bits does not reveal them.

    Requires: b and h are coprime, and h is not constant.
    Cost: an extended gcd modulo a prime for every 20 bits or so of the longest coefficient.
    """
    tops = [a.numer() for a in values]
    images = _images(tops, b.numer(), h.numer())
    U, M = next(images)
    while True:
        found, d = [], fmpz(1)
        for a, u in zip(tops, U, strict=True):
            if (t := _fractions(u, M, d)) is None or not ((t * b.numer() - a) % h).is_zero():
                break
            found.append(t)
            d = t.denom()
        else:
            return [t * b.denom() / a.denom() for t, a in zip(found, values, strict=True)]
        if M.bit_length() >= most_bits:
            return None
        more = _combined(list(islice(images, 1 + M.bit_length() // (2 * _PRIME_BITS))))
        U, M = _combined([(U, M), more])
