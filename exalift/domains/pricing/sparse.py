"""Cost models of elimination and lifting in sparse storage."""

import math

from exalift.core import Cost, Profile
from exalift.domains.pricing.rates import PRIME_BITS, RATES
from exalift.kernels.backend import NATIVE
from exalift.kernels.sparse_dets import PRIMES_AT_ONCE, UPDATES_PER_FILL, most_fill
from exalift.kernels.sparse_lu import ENTRY_BYTES

#: One term of a sparse loop, in units of a pass over an array.
_TERM = 2 if NATIVE else 100


def sparse_elimination(profile: Profile) -> Cost:
    """Factor modulo one prime. Past some fill, the rest is dense and goes to BLAS."""
    n, fill = max(1, profile.n), profile.fill
    updates = min(fill * fill / n * _TERM * RATES.stream, n**3 / 3 * RATES.gemm)
    seconds = 150 * RATES.call + (profile.nonzeros + fill) * 30 * _TERM * RATES.stream
    return Cost(seconds + updates, min(ENTRY_BYTES * fill, 24 * n * n + 200 * profile.nonzeros))


def sparse_primes(size: int) -> int:
    """As many as the residue has, so that solves and products take like shares of a step."""
    return min(16, math.ceil((size + 4) / PRIME_BITS))


def sparse_lifting(profile: Profile, degree: int, size: int, precision: int) -> Cost:
    """The memory leaves out the digits: answers to sparse systems are mostly far below the bound.

    Lifting checks it as they grow.
    """
    k, columns = sparse_primes(size), max(1, profile.rhs_columns)
    factoring = sparse_elimination(profile)
    terms = (profile.fill + 2 * profile.nonzeros + 20 * profile.n) * columns
    digit = degree * (terms * _TERM * RATES.stream + 12 * RATES.call)
    memory = k * degree * (factoring.bytes + 100 * profile.n * columns)
    return Cost(k * degree * factoring.seconds + precision / PRIME_BITS * digit, memory)


def sparse_images(profile: Profile, degree: int, precision: int) -> Cost:
    primes, factoring = math.ceil(precision / PRIME_BITS), sparse_elimination(profile)
    n, fill = max(1, profile.n), profile.fill
    is_scheduled = fill <= min(most_fill(profile.nonzeros), UPDATES_PER_FILL * n)
    if is_scheduled and degree == 1 and not profile.rhs_columns:  # all primes follow one's pivots
        lanes = math.ceil(primes / PRIMES_AT_ONCE) * PRIMES_AT_ONCE
        each = (fill * fill / n + 10 * fill) * _TERM * RATES.lanes
        memory = factoring.bytes + 8 * PRIMES_AT_ONCE * (fill + profile.nonzeros)
        return Cost(2 * factoring.seconds + lanes * each, memory)
    solving = (profile.fill + 20 * profile.n) * profile.rhs_columns * _TERM * RATES.stream
    residues = primes * degree * (profile.n * profile.rhs_columns + 1)
    return Cost(primes * degree * (factoring.seconds + solving), factoring.bytes + 32 * residues)
