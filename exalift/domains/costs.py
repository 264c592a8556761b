"""What elimination, lifting and images cost in the built-in domains, in the units of `rates`."""

from __future__ import annotations

import math
from functools import lru_cache

from exalift.core.prices import Cost, Prices
from exalift.core.profile import Profile
from exalift.domains import sparse_costs
from exalift.domains.rates import PRIME_BITS, RATES
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import NATIVE
from exalift.kernels.elimination import LANE_ENTRIES

_NARROW = NARROW_LIMIT - 1
#: The compiled loops are about this much faster than their NumPy twins.
_TWIN = 1 if NATIVE else 12


def integer_product(bits: float) -> float:
    return float(RATES["object"] + RATES["limb"] * (bits / 64) ** 1.5)


def term(p: int, narrow: str) -> float:
    """One multiplication and addition modulo p, in the loop whose narrow rate has this name."""
    if p < NARROW_LIMIT:
        return RATES[narrow] * (1 if narrow in ("gemm", "stream") else math.sqrt(_TWIN))
    if p >> 64 or not NATIVE:
        return integer_product(p.bit_length()) / (8 if narrow == "gemm" else 1)
    return RATES["word"] * {"gemm": 0.6, "lanes": 2, "stream": 4, "transform": 100}.get(narrow, 1)


def blocked_elimination(n: float, columns: float, p: int) -> float:
    """Eliminate one matrix, and solve for some columns."""
    panels = n * n * (RATES["panel"] * _TWIN if p < NARROW_LIMIT else 10 * term(p, "lanes"))
    return (
        (10 + n / (20 if p < NARROW_LIMIT and NATIVE else 6 / _TWIN)) * RATES["call"]
        + panels
        + n * n * (n / 3 + columns) * term(p, "gemm")
    )


def _stacked(n: float, columns: float, p: int) -> float:
    """The same for one of many matrices."""
    if n * (n + columns) > (LANE_ENTRIES if p < NARROW_LIMIT and NATIVE else 2500):
        return blocked_elimination(n, columns, p)
    terms = n * n * (n / 3 + columns) * term(p, "lanes") * math.sqrt(_TWIN)
    return terms + n * (n + columns + 20) * term(p, "stream")


def _applied(n: float, columns: float, p: int) -> float:
    """Multiply one matrix by some columns."""
    if columns <= 1:
        return n * (n + 32) * term(p, "matvec")
    return n * n * (columns + 8) * term(p, "gemm") + 4 * n * columns * term(p, "stream")


def _recombined(count: float, bits: float) -> float:
    """Turn the residues or digits of so many numbers into integers."""
    primes = bits / PRIME_BITS
    each = primes * (min(primes, 256) * 1.5 * RATES["gemm"] + 20 * RATES["stream"])
    return count * (
        each + 5 * RATES["object"] + (1.5 * integer_product(bits) if primes > 256 else 0)
    )


def _ladder(most: int) -> list[int]:
    return sorted({min(most, round(1.5**i)) for i in range(2 + int(math.log(most, 1.5)))})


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
            k * degree * blocked_elimination(n, n if n < 384 else n / 4, _NARROW)
            + (k + q) * reduction
        )
        products = (k + (q / 2 if shared else q)) * degree * _applied(n, columns, _NARROW)
        conversion = coordinates * ((k + q) * 4 * RATES["stream"] + 2 * k * q * RATES["gemm"])
        if degree > 1:  # to the roots and back
            conversion += coordinates * (k + q) * (2 * degree * RATES["gemm"] + 6 * RATES["stream"])
        panels = k * degree * n / 80 if n >= 384 else 0
        calls = RATES["step"] + (8 * (degree > 1) + 4 * (q > 1) + panels) * call
        steps = (digits / k + 0.5) * (products + conversion + calls)
        seconds = RATES["setup"] + setup + steps + _recombined(coordinates, precision / 2)
        return Cost(seconds, 12 * n * n * degree * (k + q + 1) + 24 * coordinates * digits)

    options = [(cost(k), k) for k in _ladder(max(1, min(256, math.ceil(digits))))]
    # The fewest primes that come close to the best, since an early end wastes inversions.
    best = min(option.seconds for option, _ in options)
    return next((k, option) for option, k in options if option.seconds <= 1.08 * best)


def integer_lifting(profile: Profile, degree: int, size: int, precision: int) -> Cost:
    """Price `residue_lifting` in the storage that the profile names."""
    if not profile.is_sparse:
        return residue_lifting(profile.n, degree, size, profile.rhs_columns, precision)[1]
    seconds, memory = sparse_costs.lifting(profile, degree, size, precision)
    coordinates = profile.n * degree * max(1, profile.rhs_columns)
    return Cost(seconds + _recombined(coordinates, precision / 2), memory)


def prime_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, size, columns = profile.n, profile.size, profile.rhs_columns
    if profile.is_sparse:
        seconds, memory = sparse_costs.images(profile, degree, precision)
        return Cost(seconds + _recombined((n * columns + 1) * degree, precision), memory)
    primes, entries = math.ceil(precision / PRIME_BITS), n * (n + columns) * degree
    limbs = size / 16 if size >= 52 else 0
    passes = 3 if degree == 1 else 1  # short coefficients go to the roots unreduced
    reduction = entries * (
        passes * RATES["stream"] + (limbs + min(degree, 600) - 1) * RATES["gemm"]
    )
    solving = (
        _stacked if primes * degree >= 8 or n <= 32 else blocked_elimination
    )  # few leave lanes idle
    each = reduction + degree * solving(n, columns, _NARROW) + RATES["call"]
    batches = 1 + primes / max(1, min(256, 2**19 // max(1, entries)))
    coordinates = (n * columns + 1) * degree
    seconds = (
        primes * each
        + _recombined(coordinates, precision)
        + entries * (limbs > 4) * 3 * RATES["object"]
    )
    seconds += (25 + batches * (10 + 8 * (degree > 1) + math.log2(1 + limbs))) * RATES["call"]
    return Cost(seconds, 8 * entries * (4 + limbs) + 32 * primes * coordinates)


def algebra_elimination(n: float, columns: float, degree: int, p: int) -> float:
    terms = n * n * (n / 3 + columns) * degree * min(2 * degree, 30) * term(p, "gemm")
    return (30 + 60 * n) * RATES["call"] + terms + 100 * n * n * degree * term(p, "stream")


def algebra_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, primes = profile.n, profile.rhs_columns, math.ceil(precision / PRIME_BITS)
    coordinates = (n * columns + 1) * degree
    seconds = primes * algebra_elimination(n, columns, degree, _NARROW)
    return Cost(
        seconds + _recombined(coordinates, precision),
        64 * n * n * degree + 32 * primes * coordinates,
    )


def algebra_lifting(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, size = profile.n, max(1, profile.rhs_columns), max(profile.size, PRIME_BITS)
    step = 2 * profile.prices.product(n, n, columns, size) + 20 * RATES["call"]
    setup = algebra_elimination(n, n, degree, _NARROW)
    setup += 3 * profile.prices.product(n, n, n, size) * (size > PRIME_BITS)
    joining = (
        n
        * columns
        * degree
        * (precision / size * 4 * RATES["object"] + 2 * integer_product(precision))
    )
    return Cost(
        setup + precision / size * step + joining,
        n * degree * (n * (64 + size) + columns * precision),
    )


def _newton_and_steps(prices: Prices, n: int, d: int, columns: int, precision: int) -> Cost:
    setup = (
        prices.factor_constant()
        + 2 * prices.product(n, n, n, d)
        + 50 * math.log2(2 * d) * RATES["call"]
    )
    step = (
        2 * prices.product(n, n, columns, d)
        + 10 * RATES["call"]
        + 2 * prices.product(1, 1, n * columns, d)
    )
    joining = prices.product(1, 1, n * columns, precision / 2)
    memory = 4 * n * n * prices.element_bytes(d) + 4 * n * columns * prices.element_bytes(precision)
    return Cost(setup + precision / d * step + joining, memory)


def matrix_lifting(profile: Profile, precision: int) -> Cost:
    d, columns = max(1, profile.size - 1), max(1, profile.rhs_columns)
    cost = _newton_and_steps(profile.prices, profile.n, d, columns, precision)
    swell = (
        1 + profile.height * precision * profile.n / 3000
    )  # of the digits' rational coefficients
    return Cost(cost.seconds * swell, cost.bytes * swell)


def convolution(rows: float, inner: float, columns: float, length: float, p: int) -> float:
    entries = rows * inner + inner * columns + rows * columns
    direct = (
        2
        * length
        * length
        * (rows * inner * columns * term(p, "gemm") + min(rows, columns) * inner * RATES["stream"])
    )
    primes = 1 + (2 * p.bit_length() + math.log2(1 + length * inner)) // 22
    each = entries * RATES["transform"] * _TWIN / 2 + 3 * rows * inner * columns * RATES["gemm"]
    return 6 * RATES["call"] + min(
        direct + entries * length * RATES["stream"], primes * (length * each + 12 * RATES["call"])
    )


@lru_cache(maxsize=256)
def polynomial_lifting(n: int, p: int, d: int, columns: int, precision: int) -> tuple[int, Cost]:
    """Return the best number of points in the modulus, or 0 to lift by a power, and the cost."""
    columns, call = max(1, columns), RATES["call"]
    joining = (1 + math.log2(1 + precision / d) / 3) * convolution(
        1, 1, n * columns, precision / 4, p
    )
    joining += 25 * math.log2(2 + precision / d) * call

    def cost(k: int) -> Cost:
        evaluation = (k + d) * n * n * ((d + 1) * term(p, "gemm") + 4 * term(p, "stream"))
        setup = k * (_stacked(n, n, p) if n <= 80 else blocked_elimination(n, n, p)) + evaluation
        setup += (k**3 + d**3) * term(p, "gemm")
        step = (k + d) * _applied(n, columns, p) + RATES["step"] * (1 if p < NARROW_LIMIT else 3)
        step += n * columns * (2 * k * d * term(p, "gemm") + 3 * (k + d) * term(p, "stream"))
        memory = 20 * n * n * (k + d) + 64 * n * columns * precision
        return Cost(RATES["setup"] + setup + (precision / k + 0.5) * step + joining, memory)

    step = convolution(n, n, columns, d, p) + 2 * convolution(1, 1, n * columns, d, p) + 20 * call
    setup = (
        2 * blocked_elimination(n, n, p)
        + 3 * convolution(n, n, n, d, p)
        + 60 * math.log2(2 * d) * call
    )
    memory = 100 * n * n * d + 64 * n * columns * precision
    options = [(Cost(RATES["setup"] + setup + precision / d * step + joining, memory), 0)]
    if d <= 1024 and p > d + 1:
        options += [(cost(k), k) for k in _ladder(min(1024, p - 1 - d, precision))]
    best, k = min(options)
    return k, best


def forget() -> None:
    """Drop what was worked out under other rates."""
    residue_lifting.cache_clear()
    polynomial_lifting.cache_clear()


def point_images(profile: Profile, p: int, precision: int) -> Cost:
    n, columns, length = profile.n, profile.rhs_columns, profile.size
    entries, points = n * (n + columns), min(precision, p - 1)
    evaluation = entries * min(
        min(length, 2 * profile.mean_size) * term(p, "gemm") + 2 * term(p, "stream"),
        term(p, "transform"),
    )
    seconds = points * (evaluation + _stacked(n, columns, p))
    seconds += 2 * convolution(1, 1, n * columns + 1, points, p) + 60 * RATES["call"]
    seconds += points * entries / 2**19 * 20 * RATES["call"]
    if rest := precision - points:
        degree = max(2, math.ceil(math.log(precision, p)))
        seconds += (
            rest / degree * (algebra_elimination(n, columns, degree, p) + 300 * RATES["call"])
        )
    return Cost(seconds, 24 * entries * length + 2**24 + 100 * precision * (n * columns + 1))


def place_images(profile: Profile, precision: int) -> Cost:
    n, columns, prices = profile.n, profile.rhs_columns, profile.prices
    each = n * (n + columns) * profile.size * 2 * RATES["value"] + prices.factor_constant() / 4
    crt = (n * columns + 4) * (4 * prices.element(precision / 2) + precision * 20 * RATES["value"])
    return Cost(
        precision * (each + 50 * RATES["call"]) + crt,
        4 * n * (columns + 1) * prices.element_bytes(precision),
    )


def polynomial_prime_images(profile: Profile, length: int, precision: int) -> Cost:
    n, columns, primes = profile.n, profile.rhs_columns, math.ceil(precision / PRIME_BITS)
    lifted = polynomial_lifting(n, _NARROW, max(1, profile.size - 1), columns, 2 * length)[1]
    each = min(point_images(profile, _NARROW, length), Cost(1.5 * lifted.seconds, lifted.bytes))
    coordinates = length * (n * columns + 1)
    seconds = primes * (each.seconds + 150 * RATES["call"]) + _recombined(coordinates, precision)
    return Cost(seconds, each.bytes + 40 * primes * coordinates)


def flint(profile: Profile) -> Cost:
    n, columns, bits = profile.n, profile.rhs_columns, profile.prices.minor_size(profile.n)
    terms = (
        n * n * (n / 3 + columns) * (RATES["flint"] + integer_product(0.5 * bits) - RATES["object"])
    )
    longer = max(0, profile.rhs_size - profile.size)  # what a long right-hand side adds
    terms += n * n * columns * longer / 64 * (1 + bits / 64) * RATES["word"]
    bits += longer
    words = bits / 60
    lifted = (
        3 * n**3 * RATES["word"]
        + n * n * words * max(1, columns) * (6 + profile.size / 12) * RATES["word"]
    )
    lifted += 3 * n * max(1, columns) * (words * RATES["object"] + 4 * integer_product(bits))
    converting = (
        n * (n + 3 * columns) * RATES["object"]
        + profile.prices.gcd(bits - longer) * n * columns / 3
    )
    # Up to order 15 FLINT eliminates, and beyond that it lifts.
    work = min(terms, lifted) if not longer else terms if n <= 15 else 3 * lifted
    return Cost(10 * RATES["call"] + work + converting, n * (n + columns) * (16 + bits / 8))
