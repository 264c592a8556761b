"""The base cases of the half-gcd: many Euclidean steps in one call."""

from exalift.kernels import twins
from exalift.kernels.arrays import Array, trim
from exalift.kernels.backend import loops
from exalift.kernels.moduli import Big, Modulus


def integer_steps(a: int, b: int, size: int) -> tuple[int, int, int, int, int, int]:
    """Run Euclid on a, b > 0 while remainders have over `size` bits, by Lehmer's method.

    Returns (a', b', s0, t0, s1, t1) with a' = s0 a + t0 b and b' = s1 a + t1 b.
    """
    s0, t0, s1, t1 = 1, 0, 0, 1
    while b.bit_length() > size:
        # Remainders of 62-bit tops that reach 2^33 have cofactors below 2^29. Dropping the low
        # bits then changes them by under a sixteenth, so they stay positive and long enough.
        low = max(0, max(a, b).bit_length() - 62)
        floor = 1 << max(33 if low else 0, size - low + 1)
        w, x, y, z = loops.lehmer(a >> low, b >> low, floor) if floor < 1 << 62 else (1, 0, 0, 1)
        if not x:
            q, r = divmod(a, b)
            if r.bit_length() <= size:
                break
            w, x, y, z = 0, 1, 1, -q
        a, b = w * a + x * b, y * a + z * b
        s0, t0, s1, t1 = w * s0 + x * s1, w * t0 + x * t1, y * s0 + z * s1, y * t0 + z * t1
    return a, b, s0, t0, s1, t1


def _run(F: Modulus, a: Array, b: Array, stop: int, parts: int) -> Array:
    rows = F.zeros((2, parts, max(len(a), len(b), 1)))
    rows[0, 0, : len(a)], rows[1, 0, : len(b)] = a, b
    if parts == 3:
        rows[0, 1, 0] = rows[1, 2, 0] = 1
    (twins if isinstance(F, Big) else loops).euclid(rows, stop, F.p)
    return rows


def polynomial_steps(F: Modulus, a: Array, b: Array, size: int) -> list[Array]:
    """Run Euclid until b has at most `size` coefficients; the result is as for integers."""
    (a, s0, t0), (b, s1, t1) = _run(F, a, b, size, 3)
    return [trim(part) for part in (a, b, s0, t0, s1, t1)]


def polynomial_gcd(F: Modulus, a: Array, b: Array) -> Array:
    """Return a greatest common divisor, not monic."""
    return trim(_run(F, a, b, 0, 1)[0, 0])
