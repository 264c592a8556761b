"""What lifting and images modulo narrow primes cost."""

from __future__ import annotations

import math
from functools import lru_cache

from exalift.core.prices import Cost
from exalift.core.profile import Profile
from exalift.domains.pricing.operations import (
    NARROW,
    applied,
    blocked_elimination,
    ladder,
    recombined,
    stacked,
)
from exalift.domains.pricing.rates import PRIME_BITS, RATES
from exalift.domains.pricing.sparse import sparse_images, sparse_lifting


@lru_cache(maxsize=256)
def residue_lifting(
    n: int, degree: int, size: int, columns: int, precision: int
) -> tuple[int, Cost]:
    """Return the best number of primes in the modulus, and the cost of lifting with them."""
    columns, call = max(1, columns), RATES["call"]
    coordinates, digits = n * degree * columns, precision / PRIME_BITS
    shared = degree == 1 and size <= 15

    def cost(k: int) -> Cost:
        q = math.ceil((size + math.log2(k * max(n, 1)) + 1.1) / PRIME_BITS)
        reduction = n * n * degree * (6 * RATES["stream"] + (size / 16 + degree) * RATES["gemm"])
        setup = (
            k * degree * blocked_elimination(n, n if n < 384 else n / 4, NARROW)
            + (k + q) * reduction
        )
        products = (k + (q / 2 if shared else q)) * degree * applied(n, columns, NARROW)
        conversion = coordinates * ((k + q) * 4 * RATES["stream"] + 2 * k * q * RATES["gemm"])
        if degree > 1:  # to the roots and back
            conversion += coordinates * (k + q) * (2 * degree * RATES["gemm"] + 6 * RATES["stream"])
        panels = k * degree * n / 80 if n >= 384 else 0
        calls = RATES["step"] + (8 * (degree > 1) + 4 * (q > 1) + panels) * call
        steps = (digits / k + 0.5) * (products + conversion + calls)
        seconds = RATES["setup"] + setup + steps + recombined(coordinates, precision / 2)
        return Cost(seconds, 12 * n * n * degree * (k + q + 1) + 24 * coordinates * digits)

    options = [(cost(k), k) for k in ladder(max(1, min(256, math.ceil(digits))))]
    # The fewest primes that come close to the best, since an early end wastes inversions.
    best = min(option.seconds for option, _ in options)
    return next((k, option) for option, k in options if option.seconds <= 1.08 * best)


def integer_lifting(profile: Profile, degree: int, size: int, precision: int) -> Cost:
    """Price `residue_lifting` in the storage that the profile names."""
    if not profile.is_sparse:
        return residue_lifting(profile.n, degree, size, profile.rhs_columns, precision)[1]
    seconds, memory = sparse_lifting(profile, degree, size, precision)
    coordinates = profile.n * degree * max(1, profile.rhs_columns)
    return Cost(seconds + recombined(coordinates, precision / 2), memory)


def prime_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, size, columns = profile.n, profile.size, profile.rhs_columns
    if profile.is_sparse:
        seconds, memory = sparse_images(profile, degree, precision)
        return Cost(seconds + recombined((n * columns + 1) * degree, precision), memory)
    primes, entries = math.ceil(precision / PRIME_BITS), n * (n + columns) * degree
    limbs = size / 16 if size >= 52 else 0
    passes = 3 if degree == 1 else 1  # short coefficients go to the roots unreduced
    reduction = entries * (
        passes * RATES["stream"] + (limbs + min(degree, 600) - 1) * RATES["gemm"]
    )
    solving = (
        stacked if primes * degree >= 8 or n <= 32 else blocked_elimination
    )  # few leave lanes idle
    each = reduction + degree * solving(n, columns, NARROW) + RATES["call"]
    batches = 1 + primes / max(1, min(256, 2**19 // max(1, entries)))
    coordinates = (n * columns + 1) * degree
    seconds = (
        primes * each
        + recombined(coordinates, precision)
        + entries * (limbs > 4) * 3 * RATES["object"]
    )
    seconds += (25 + batches * (10 + 8 * (degree > 1) + math.log2(1 + limbs))) * RATES["call"]
    return Cost(seconds, 8 * entries * (4 + limbs) + 32 * primes * coordinates)
