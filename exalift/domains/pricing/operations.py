"""What the operations that several families share cost, in the units of `rates`."""

from __future__ import annotations

import math

from exalift.domains.pricing.rates import PRIME_BITS, RATES
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import NATIVE
from exalift.kernels.elimination import LANE_ENTRIES

NARROW = NARROW_LIMIT - 1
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


def stacked(n: float, columns: float, p: int) -> float:
    """The same for one of many matrices."""
    if n * (n + columns) > (LANE_ENTRIES if p < NARROW_LIMIT and NATIVE else 2500):
        return blocked_elimination(n, columns, p)
    terms = n * n * (n / 3 + columns) * term(p, "lanes") * math.sqrt(_TWIN)
    return terms + n * (n + columns + 20) * term(p, "stream")


def applied(n: float, columns: float, p: int) -> float:
    """Multiply one matrix by some columns."""
    if columns <= 1:
        return n * (n + 32) * term(p, "matvec")
    return n * n * (columns + 8) * term(p, "gemm") + 4 * n * columns * term(p, "stream")


def recombined(count: float, bits: float) -> float:
    """Turn the residues or digits of so many numbers into integers."""
    primes = bits / PRIME_BITS
    each = primes * (min(primes, 256) * 1.5 * RATES["gemm"] + 20 * RATES["stream"])
    return count * (
        each + 5 * RATES["object"] + (1.5 * integer_product(bits) if primes > 256 else 0)
    )


def ladder(most: int) -> list[int]:
    return sorted({min(most, round(1.5**i)) for i in range(2 + int(math.log(most, 1.5)))})


def algebra_elimination(n: float, columns: float, degree: int, p: int) -> float:
    terms = n * n * (n / 3 + columns) * degree * min(2 * degree, 30) * term(p, "gemm")
    return (30 + 60 * n) * RATES["call"] + terms + 100 * n * n * degree * term(p, "stream")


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
