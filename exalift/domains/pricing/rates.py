"""Seconds on the reference machine: for unit operations, and for those that families share."""

import math

from exalift.kernels.algebra import MOST_PLANES
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import NATIVE, SHORT_PRODUCTS
from exalift.kernels.elimination import LANE_ENTRIES, WORD_ORDER
from exalift.kernels.remainders import BLOCK
from exalift.kernels.wide import WIDE_BITS

#: What one narrow prime adds to a modulus, and a number that is priced as such a prime.
PRIME_BITS, NARROW = 22.9, NARROW_LIMIT - 1
#: The compiled loops are about this much faster than their NumPy twins.
_TWIN_SLOWDOWN = 1 if NATIVE else 12
#: What a term costs in each loop, modulo a prime of up to 64 bits, in units of the rate `word`.
_WORD_TERMS = {"gemm": 0.25, "matvec": 0.4, "lanes": 0.6, "stream": 3, "transform": 50}
#: Without vector lanes, systems of up to so many entries are still solved by the stack.
_STACKED_ENTRIES = 2500


class Rates:
    """A factor before a rate counts how often the code that is priced does that operation."""

    call = 5.3e-06  # one array operation on little data
    step = 7.4e-05  # the calls of one step of lifting
    setup = 0.00062  # and those before its first step and after its last
    object = 3.9e-07  # one operation on one FLINT number
    value = 7.2e-07  # one operation on one of our element objects
    limb = 8.3e-09  # a product of two integers of L words takes this times L^1.5
    gcd = 1.8e-07  # and their gcd this times L^1.5
    coefficient = 5.2e-08  # a product of two polynomials of L terms takes this times L^1.3
    stream = 1.6e-09  # one pass over one number of an array
    gemm = 6e-11  # one term of a matrix product on BLAS
    matvec = 2e-10  # one term of a matrix-vector product
    lanes = 1e-10  # one term of the elimination of many small systems at once
    panel = 7.6e-09  # blocked elimination takes this for each entry, beside its products
    word = 2.2e-09  # one term modulo a prime of up to 64 bits
    transform = 4.1e-08  # one coefficient of a product of polynomial arrays
    flint = 1.7e-08  # one step of FLINT's fraction-free elimination on short integers

    def __init__(self, **fitted: float) -> None:
        vars(self).update(fitted)

    def integer_product(self, bits: float) -> float:
        return float(self.object + self.limb * (bits / 64) ** 1.5)

    def term(self, p: int, loop: str) -> float:
        """One multiplication and addition modulo p, in the loop whose narrow rate has this name."""
        if p < NARROW_LIMIT:
            slowdown = 1 if loop in ("gemm", "stream") else math.sqrt(_TWIN_SLOWDOWN)
            return float(getattr(self, loop) * slowdown)
        if p >> 64 or not NATIVE:
            return self.integer_product(p.bit_length()) / (8 if loop == "gemm" else 1)
        return self.word * _WORD_TERMS[loop]

    def elimination(self, n: float, columns: float, p: int) -> float:
        """Eliminate one matrix by blocks, and solve for some columns."""
        if NATIVE and p >= NARROW_LIMIT and p.bit_length() <= WIDE_BITS:
            return self._wide_elimination(n, columns, p.bit_length())
        entry = self.panel * _TWIN_SLOWDOWN if p < NARROW_LIMIT else 10 * self.term(p, "lanes")
        columns_per_call = 20 if p < NARROW_LIMIT and NATIVE else 6 / _TWIN_SLOWDOWN
        products = n * n * (n / 3 + columns) * self.term(p, "gemm")
        return (10 + n / columns_per_call) * self.call + n * n * entry + products

    def _wide_elimination(self, n: float, columns: float, bits: int) -> float:
        """Products are planes on BLAS. An entry is weighed for each panel, and for each half."""
        words = math.ceil(bits / 64)
        planes = 2 * bits / 22 + 2 if words > 1 else 2 if bits <= 32 else 3 if bits <= 44 else 6
        if words == 1 and SHORT_PRODUCTS:  # a plane for each prime, at a third of the cost
            planes = (2 * bits + 8) / 12.5 / 3
        weighing = (planes + 2 * words) * words * self.word / 3
        entry = 3 * weighing + (16 + min(columns, 12)) * words * words * self.word / 2
        products = n * n * (n / 3 + columns) * (planes * self.gemm + weighing / 128)
        converting = n * (n + 2 * columns) * self.object / 3 if words > 1 else 0
        calls = 10 + n * (3 if words > 1 else 0.3)
        return calls * self.call + n * n * entry + products + converting

    def stacked(self, n: float, columns: float, p: int) -> float:
        """The same for one of many matrices."""
        most = LANE_ENTRIES if p < NARROW_LIMIT else 0 if p >> 64 else WORD_ORDER**2
        if n * (n + columns) > (max(most, _STACKED_ENTRIES) if NATIVE else _STACKED_ENTRIES):
            return self.elimination(n, columns, p)
        terms = n * n * (n / 3 + columns) * self.term(p, "lanes") * math.sqrt(_TWIN_SLOWDOWN)
        return terms + n * (n + columns + 20) * self.term(p, "stream")

    def algebra_elimination(self, n: float, columns: float, degree: int, p: int) -> float:
        """The same for one matrix, modulo a polynomial of this degree too."""
        if NATIVE and p < NARROW_LIMIT and degree <= MOST_PLANES:  # the panel is compiled
            terms = math.pow(degree, 1.6) * n * n * (n / 3 + columns) + 60 * (degree * n) ** 2
            passes = 10 * degree * n * n * self.stream
            return (20 + n * degree / 4) * self.call + terms * self.gemm + passes
        terms = n * n * (n / 3 + columns) * degree * min(2 * degree, 30) * self.term(p, "gemm")
        return (30 + 60 * n) * self.call + terms + 100 * n * n * degree * self.term(p, "stream")

    def applied(self, n: float, columns: float, p: int) -> float:
        """Multiply one matrix by some columns."""
        if columns <= 1:
            return n * (n + 32) * self.term(p, "matvec")
        products = n * n * (columns + 8) * self.term(p, "gemm")
        return products + 4 * n * columns * self.term(p, "stream")

    def recombined(self, count: float, bits: float) -> float:
        """Turn the residues or digits of so many numbers into integers."""
        primes = bits / PRIME_BITS
        in_blocks = primes * (min(primes, BLOCK) * 1.5 * self.gemm + 20 * self.stream)
        across_blocks = 1.5 * self.integer_product(bits) if primes > BLOCK else 0
        return count * (in_blocks + 5 * self.object + across_blocks)

    def convolution(self, m: float, k: float, n: float, length: float, p: int) -> float:
        """Multiply polynomial matrices, m×k by k×n, directly or by transforms."""
        entries = m * k + k * n + m * n
        pair = m * k * n * self.term(p, "gemm") + min(m, n) * k * self.stream
        direct = 2 * length * length * pair + entries * length * self.stream
        primes = 1 + (2 * p.bit_length() + math.log2(1 + length * k)) // int(PRIME_BITS)
        point = entries * self.transform * _TWIN_SLOWDOWN / 2 + 3 * m * k * n * self.gemm
        return 6 * self.call + min(direct, primes * (length * point + 12 * self.call))


#: The rates by which lifting chooses its modulus. Changing them changes what runs.
TUNING = Rates()
#: The rates of all estimates, which `benchmarks/fit_rates.py` rewrites.
RATES = Rates(
    call=5.3e-06,
    step=7.4e-05,
    setup=0.00062,
    object=3.9e-07,
    value=7.2e-07,
    limb=8.3e-09,
    gcd=1.8e-07,
    coefficient=5.2e-08,
    stream=1.6e-09,
    gemm=6e-11,
    matvec=2e-10,
    lanes=1e-10,
    panel=7.6e-09,
    word=2.2e-09,
    transform=4.1e-08,
    flint=1.7e-08,
)


def ladder(most: int) -> list[int]:
    """Return the counts of moduli that are worth comparing."""
    return sorted({min(most, round(1.5**i)) for i in range(2 + int(math.log(most, 1.5)))})
