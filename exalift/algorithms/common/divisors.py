"""Products and divisors of scalars, found without factoring."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from exalift.core import EuclideanDomain, Ring
from exalift.core.element import E


def product(ring: Ring[E], factors: Iterable[E]) -> E:
    """Multiply by halves, so that the operands stay of like size."""
    left = list(factors)
    while len(left) > 1:
        pairs = zip(left[::2], left[1::2], strict=False)
        left = [*(a * b for a, b in pairs), *left[len(left) // 2 * 2 :]]
    return left[0] if left else ring.one


def lcm(ring: EuclideanDomain[E], a: E, b: E) -> E:
    """Return the least common multiple of two normalized, nonzero elements."""
    return a * ring.exact_quo(b, ring.gcd(a, b))


def shared_part(ring: EuclideanDomain[E], d: E, a: E) -> E:
    """Return the largest divisor of d != 0 whose primes all divide a."""
    part = ring.gcd(d, a)
    while (larger := ring.gcd(d, part * part)) != part:
        part = larger
    return part


def stabilizer(ring: EuclideanDomain[E], a: E, b: E, d: E) -> E:
    """Return a divisor c of d with gcd(a + c b, d) = gcd(a, b, d).

    Each prime of d / gcd(a, b, d) divides exactly one of the two terms, once the gcd is taken out.
    """
    g = ring.gcd(ring.gcd(d, a), b)
    a, d = ring.exact_quo(a, g), ring.exact_quo(d, g)
    return ring.exact_quo(d, shared_part(ring, d, a))


def divisor_chain(
    ring: EuclideanDomain[E],
    diagonal: list[E],
    notify: Callable[[int, E, E], None] = lambda i, a, b: None,
) -> list[E]:
    """Return the invariant factors of a diagonal matrix of normalized, nonzero entries.

    The entries are sorted by size. Then `notify(i, a, b)` is told of each step that replaces the
    neighbours a and b, at i and i + 1, by their gcd and lcm.
    """
    chain: list[E] = []
    for entry in sorted(diagonal, key=ring.size):
        chain.append(entry)
        for i in reversed(range(len(chain) - 1)):
            a, b = chain[i : i + 2]
            if (g := ring.gcd(a, b)) == a:
                break
            notify(i, a, b)
            chain[i : i + 2] = g, ring.exact_quo(a, g) * b
    return chain
