"""What lifting and images modulo narrow primes cost."""

import math
from functools import lru_cache

from exalift.core import Cost, Profile
from exalift.domains.pricing.rates import NARROW, PRIME_BITS, RATES, TUNING, Rates, ladder
from exalift.domains.pricing.sparse import sparse_images, sparse_lifting
from exalift.kernels.arrays import FLOAT_BITS
from exalift.kernels.limbs import LIMB_BITS

#: Residues in one batch: enough to hide the interpreter, and few enough to stay in cache.
BATCH_ENTRIES = 1 << 19
#: The most primes in a batch of images, or in the modulus of lifting.
MOST_PRIMES = 256
#: Entries of up to so many bits are their own residues, so all primes share one matrix.
_SHARED_BITS = 15
#: From this order on, lifting applies the factors of A panel by panel, and not its inverse.
_FACTORED_ORDER = 384
#: Fewer primes may cost this much more than the best count, since an early end wastes inversions.
_SLACK = 1.08


@lru_cache(maxsize=256)
def residue_lifting(n: int, d: int, size: int, columns: int, precision: int) -> tuple[int, Cost]:
    """Return the number of primes in the modulus, and the cost of lifting in a ring of degree d."""
    columns, is_factored = max(1, columns), n >= _FACTORED_ORDER
    coordinates, digits = n * d * columns, precision / PRIME_BITS
    is_shared = d == 1 and size <= _SHARED_BITS

    def cost(k: int, rates: Rates) -> Cost:
        """The modulus has k primes, and the residue has q."""
        q = math.ceil((size + math.log2(k * max(n, 1)) + 1.1) / PRIME_BITS)
        reduction = n * n * d * (6 * rates.stream + (size / LIMB_BITS + d) * rates.gemm)
        inversion = rates.elimination(n, n / 4 if is_factored else n, NARROW)
        setup = k * d * inversion + (k + q) * reduction
        products = (k + (q / 2 if is_shared else q)) * d * rates.applied(n, columns, NARROW)
        conversion = coordinates * ((k + q) * 4 * rates.stream + 2 * k * q * rates.gemm)
        if d > 1:  # to the roots and back
            conversion += coordinates * (k + q) * (2 * d * rates.gemm + 6 * rates.stream)
        panels = k * d * n / 80 if is_factored else 0
        calls = rates.step + (8 * (d > 1) + 4 * (q > 1) + panels) * rates.call
        steps = (digits / k + 0.5) * (products + conversion + calls)
        seconds = rates.setup + setup + steps + rates.recombined(coordinates, precision / 2)
        return Cost(seconds, 12 * n * n * d * (k + q + 1) + 24 * coordinates * digits)

    counts = ladder(max(1, min(MOST_PRIMES, math.ceil(digits))))
    seconds = {k: cost(k, TUNING).seconds for k in counts}
    enough = _SLACK * min(seconds.values())
    chosen = next(k for k in counts if seconds[k] <= enough)
    return chosen, cost(chosen, RATES)


def integer_lifting(profile: Profile, degree: int, size: int, precision: int) -> Cost:
    """Price `residue_lifting` in the storage that the profile names."""
    if not profile.is_sparse:
        return residue_lifting(profile.n, degree, size, profile.rhs_columns, precision)[1]
    seconds, memory = sparse_lifting(profile, degree, size, precision)
    coordinates = profile.n * degree * max(1, profile.rhs_columns)
    return Cost(seconds + RATES.recombined(coordinates, precision / 2), memory)


def prime_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, size, columns = profile.n, profile.size, profile.rhs_columns
    if profile.is_sparse:
        seconds, memory = sparse_images(profile, degree, precision)
        return Cost(seconds + RATES.recombined((n * columns + 1) * degree, precision), memory)
    primes, entries = math.ceil(precision / PRIME_BITS), n * (n + columns) * degree
    limbs = size / LIMB_BITS if size >= FLOAT_BITS else 0
    passes = 3 if degree == 1 else 1  # short coefficients go to the roots unreduced
    reduction = entries * (passes * RATES.stream + (limbs + min(degree, 600) - 1) * RATES.gemm)
    fills_lanes = primes * degree >= 8 or n <= 32
    solving = (RATES.stacked if fills_lanes else RATES.elimination)(n, columns, NARROW)
    each = reduction + degree * solving + RATES.call
    batches = 1 + primes / max(1, min(MOST_PRIMES, BATCH_ENTRIES // max(1, entries)))
    coordinates = (n * columns + 1) * degree
    splitting = entries * (limbs > 4) * RATES.object
    seconds = primes * each + RATES.recombined(coordinates, precision) + splitting
    seconds += (25 + batches * (10 + 8 * (degree > 1) + math.log2(1 + limbs))) * RATES.call
    return Cost(seconds, 8 * entries * (4 + limbs) + 32 * primes * coordinates)
