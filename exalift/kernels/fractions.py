"""Arrays of fractions: common denominators, and lowest terms."""

import math
from functools import reduce

import numpy as np
from flint import fmpz

from exalift.kernels.arrays import Array, objects
from exalift.kernels.integers import compact
from exalift.kernels.limbs import bit_length


def row_multiples(bottoms: Array) -> Array:
    """Return the least common multiple of each row, by halves while words hold the products."""
    while bottoms.size > 2000 and bottoms.shape[1] > 1 and bit_length(bottoms) < 32:
        half = (bottoms.shape[1] + 1) // 2
        bottoms = np.lcm(bottoms[:, :half], bottoms[:, -half:])
    return compact(objects([math.lcm(*set(row)) for row in bottoms.tolist()]))[:, None]


def lowest_terms(tops: Array, d: fmpz) -> tuple[Array, Array]:
    """Return the numerators and the denominators of the integers `tops` over a positive d.

    What an entry shares with d, the product of all nonzero entries shares too. That is mostly a
    short number, so a product modulo d takes the place of each long gcd.
    """
    if tops.dtype != object and d.bit_length() < 63:
        divisors = np.gcd(tops % int(d), int(d))
        return tops // divisors, int(d) // divisors
    entries, d = _without_content(list(map(fmpz, tops.ravel().tolist())), d)
    product = fmpz(1)
    for a in filter(None, entries):
        if not (product := product * a % d):
            break
    shared = d.gcd(product)
    common = [shared.gcd(a) if a else d for a in entries]
    rest = {g: int(d // g) for g in set(common)}
    quotients = [a if g == 1 else a // g for a, g in zip(entries, common, strict=True)]
    bottoms = objects([rest[g] for g in common], tops.shape)
    return compact(objects(quotients, tops.shape)), compact(bottoms)


def _without_content(entries: list[fmpz], d: fmpz) -> tuple[list[fmpz], fmpz]:
    """Cramer's rule may leave a long factor in d and all entries. A sample shows it."""
    content = reduce(fmpz.gcd, entries[:: 1 + len(entries) // 32], d)
    if content.bit_length() > 64:
        parts = [divmod(a, content) for a in entries]
        if not any(remainder for _, remainder in parts):
            return [quotient for quotient, _ in parts], d // content
    return entries, d
