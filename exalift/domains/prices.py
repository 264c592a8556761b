"""Cost models of the built-in domains' operations, in the unit rates of `rates`."""

from __future__ import annotations

import math
from functools import lru_cache

from exalift.core.prices import Cost, Prices
from exalift.core.profile import Profile
from exalift.domains import sparse_prices
from exalift.domains.rates import PRIME_BITS, RATES
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import NATIVE
from exalift.kernels.elimination import LANE_ENTRIES

_NARROW = NARROW_LIMIT - 1
#: The compiled loops are about this much faster than their NumPy twins.
_TWIN = 1 if NATIVE else 12


def _integer(bits: float) -> float:
    return float(RATES["object"] + RATES["limb"] * (bits / 64) ** 1.5)


def _term(p: int, narrow: str) -> float:
    """One multiplication and addition modulo p, in the loop whose narrow rate has this name."""
    if p < NARROW_LIMIT:
        return RATES[narrow] * (1 if narrow in ("gemm", "stream") else math.sqrt(_TWIN))
    if p >> 64 or not NATIVE:
        return _integer(p.bit_length()) / (8 if narrow == "gemm" else 1)
    return RATES["word"] * {"gemm": 0.6, "lanes": 2, "stream": 4, "transform": 100}.get(narrow, 1)


def _blocked(n: float, columns: float, p: int) -> float:
    """Eliminate one matrix, and solve for some columns."""
    panels = n * n * (RATES["panel"] * _TWIN if p < NARROW_LIMIT else 10 * _term(p, "lanes"))
    return (
        (10 + n / (20 if p < NARROW_LIMIT and NATIVE else 6 / _TWIN)) * RATES["call"]
        + panels
        + n * n * (n / 3 + columns) * _term(p, "gemm")
    )


def _stacked(n: float, columns: float, p: int) -> float:
    """The same for one of many matrices."""
    if n * (n + columns) > (LANE_ENTRIES if p < NARROW_LIMIT and NATIVE else 2500):
        return _blocked(n, columns, p)
    terms = n * n * (n / 3 + columns) * _term(p, "lanes") * math.sqrt(_TWIN)
    return terms + n * (n + columns + 20) * _term(p, "stream")


def _applied(n: float, columns: float, p: int) -> float:
    """Multiply one matrix by some columns."""
    if columns <= 1:
        return n * (n + 32) * _term(p, "matvec")
    return n * n * (columns + 8) * _term(p, "gemm") + 4 * n * columns * _term(p, "stream")


def _recombined(count: float, bits: float) -> float:
    """Turn the residues or digits of so many numbers into integers."""
    primes = bits / PRIME_BITS
    each = primes * (min(primes, 256) * 1.5 * RATES["gemm"] + 20 * RATES["stream"])
    return count * (each + 5 * RATES["object"] + (1.5 * _integer(bits) if primes > 256 else 0))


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
        setup = k * degree * _blocked(n, n if n < 384 else n / 4, _NARROW) + (k + q) * reduction
        products = (k + (q / 2 if shared else q)) * degree * _applied(n, columns, _NARROW)
        conversion = coordinates * ((k + q) * 4 * RATES["stream"] + 2 * k * q * RATES["gemm"])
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
    seconds, memory = sparse_prices.lifting(profile, degree, size, precision)
    coordinates = profile.n * degree * max(1, profile.rhs_columns)
    return Cost(seconds + _recombined(coordinates, precision / 2), memory)


def prime_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, size, columns = profile.n, profile.size, profile.rhs_columns
    if profile.is_sparse:
        seconds, memory = sparse_prices.images(profile, degree, precision)
        return Cost(seconds + _recombined((n * columns + 1) * degree, precision), memory)
    primes, entries = math.ceil(precision / PRIME_BITS), n * (n + columns) * degree
    limbs = size / 16 if size >= 52 else 0
    reduction = entries * (3 * RATES["stream"] + (limbs + min(degree, 600) - 1) * RATES["gemm"])
    solving = _stacked if primes * degree >= 8 or n <= 32 else _blocked  # few leave lanes idle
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


def _algebra_elimination(n: float, columns: float, degree: int, p: int) -> float:
    terms = n * n * (n / 3 + columns) * degree * min(2 * degree, 30) * _term(p, "gemm")
    return (30 + 60 * n) * RATES["call"] + terms + 100 * n * n * degree * _term(p, "stream")


def algebra_images(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, primes = profile.n, profile.rhs_columns, math.ceil(precision / PRIME_BITS)
    coordinates = (n * columns + 1) * degree
    seconds = primes * _algebra_elimination(n, columns, degree, _NARROW)
    return Cost(
        seconds + _recombined(coordinates, precision),
        64 * n * n * degree + 32 * primes * coordinates,
    )


def algebra_lifting(profile: Profile, degree: int, precision: int) -> Cost:
    n, columns, size = profile.n, max(1, profile.rhs_columns), max(profile.size, PRIME_BITS)
    step = 2 * profile.prices.product(n, n, columns, size) + 20 * RATES["call"]
    setup = _algebra_elimination(n, n, degree, _NARROW)
    setup += 3 * profile.prices.product(n, n, n, size) * (size > PRIME_BITS)
    joining = (
        n * columns * degree * (precision / size * 4 * RATES["object"] + 2 * _integer(precision))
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


def _convolution(rows: float, inner: float, columns: float, length: float, p: int) -> float:
    entries = rows * inner + inner * columns + rows * columns
    direct = (
        2
        * length
        * length
        * (rows * inner * columns * _term(p, "gemm") + min(rows, columns) * inner * RATES["stream"])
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
    joining = (1 + math.log2(1 + precision / d) / 3) * _convolution(
        1, 1, n * columns, precision / 4, p
    )
    joining += 25 * math.log2(2 + precision / d) * call

    def cost(k: int) -> Cost:
        evaluation = (k + d) * n * n * ((d + 1) * _term(p, "gemm") + 4 * _term(p, "stream"))
        setup = k * (_stacked(n, n, p) if n <= 80 else _blocked(n, n, p)) + evaluation
        setup += (k**3 + d**3) * _term(p, "gemm")
        step = (k + d) * _applied(n, columns, p) + RATES["step"] * (1 if p < NARROW_LIMIT else 3)
        step += n * columns * (2 * k * d * _term(p, "gemm") + 3 * (k + d) * _term(p, "stream"))
        memory = 20 * n * n * (k + d) + 64 * n * columns * precision
        return Cost(RATES["setup"] + setup + (precision / k + 0.5) * step + joining, memory)

    step = _convolution(n, n, columns, d, p) + 2 * _convolution(1, 1, n * columns, d, p) + 20 * call
    setup = 2 * _blocked(n, n, p) + 3 * _convolution(n, n, n, d, p) + 60 * math.log2(2 * d) * call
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
        min(length, 2 * profile.mean_size) * _term(p, "gemm") + 2 * _term(p, "stream"),
        _term(p, "transform"),
    )
    seconds = points * (evaluation + _stacked(n, columns, p))
    seconds += 2 * _convolution(1, 1, n * columns + 1, points, p) + 60 * RATES["call"]
    seconds += points * entries / 2**19 * 20 * RATES["call"]
    if rest := precision - points:
        degree = max(2, math.ceil(math.log(precision, p)))
        seconds += (
            rest / degree * (_algebra_elimination(n, columns, degree, p) + 300 * RATES["call"])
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
    terms = n * n * (n / 3 + columns) * (RATES["flint"] + _integer(0.5 * bits) - RATES["object"])
    words = bits / 60
    lifted = (
        3 * n**3 * RATES["word"]
        + n * n * words * max(1, columns) * (6 + profile.size / 12) * RATES["word"]
    )
    lifted += 3 * n * max(1, columns) * (words * RATES["object"] + 4 * _integer(bits))
    converting = (
        n * (n + 3 * columns) * RATES["object"] + profile.prices.gcd(bits) * n * columns / 3
    )
    return Cost(
        10 * RATES["call"] + min(terms, lifted) + converting, n * (n + columns) * (16 + bits / 8)
    )


class IntegerPrices(Prices):
    def describe_entries(self) -> str:
        return f" of up to {self.profile.size} bit{'s' * (self.profile.size != 1)}"

    def minor_size(self, order: float) -> float:
        filled = min(order, self.profile.nonzeros / max(1, self.profile.rows))
        return max(
            1.0, order * max(0.2, self.profile.mean_size - 1.5 + math.log2(max(filled, 1)) / 2)
        )

    def element(self, size: float) -> float:
        return _integer(size) + RATES["object"]

    def element_bytes(self, size: float) -> float:
        return 48 + size / 8

    def gcd(self, size: float) -> float:
        return float(RATES["object"] + RATES["gcd"] * ((size / 64) ** 1.5 + size / 64))

    def reconstruction(self, size: float) -> float:
        return (20 + size / 60) * RATES["call"] + 2 * self.gcd(size)

    def attempt(self, size: float) -> float:
        residues = self.profile.n * max(1, self.profile.rhs_columns) * size / PRIME_BITS
        return 50 * RATES["call"] + residues * RATES["stream"] + self.reconstruction(size / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        entries = rows * inner + inner * columns + rows * columns
        if size <= 26:
            return (
                4 * RATES["call"]
                + rows * inner * columns * RATES["gemm"]
                + entries * 3 * RATES["stream"]
            )
        term = min((size / 16 + 1) ** 2 * RATES["gemm"], _integer(size) - RATES["object"])
        return 8 * RATES["call"] + rows * inner * columns * term + entries * 3 * RATES["object"]


class FiniteFieldPrices(Prices):
    def __init__(self, profile: Profile, p: int, degree: int) -> None:
        super().__init__(profile)
        self.p, self.degree = p, degree

    def element(self, size: float) -> float:
        return 2 * RATES["value"]

    def gcd(self, size: float) -> float:
        return RATES["value"]

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        if self.profile.is_sparse:
            return 30 * RATES["call"] + self.profile.nonzeros * columns * 20 * RATES["stream"]
        return _convolution(rows, inner, columns, self.degree, self.p)

    def factor_bytes(self) -> float:
        if self.profile.is_sparse:
            return sparse_prices.images(self.profile, 1, 1).bytes
        n, number = self.profile.n, 8 if self.p >> 64 == 0 else 64
        return 3 * number * self.degree * n * (n + self.profile.rhs_columns)

    def factor(self) -> float:
        n, columns = self.profile.n, self.profile.rhs_columns
        if self.profile.is_sparse:
            return sparse_prices.images(self.profile, 1, 1).seconds
        if self.degree == 1:
            return _blocked(n, columns, self.p) + 10 * RATES["call"]
        return _algebra_elimination(n, columns, self.degree, self.p)


class PolynomialPrices(Prices):
    """Prices over K[x], for products that are compiled or else written in Python."""

    def __init__(self, profile: Profile, compiled: bool = True) -> None:
        super().__init__(profile)
        self._compiled = compiled

    def describe_entries(self) -> str:
        bits = f" and {self.profile.height}-bit coefficients" if self.profile.height else ""
        return f" of degree up to {max(0, self.profile.size - 1)}{bits}"

    def minor_size(self, order: float) -> float:
        return 1 + order * max(0.0, self.profile.mean_size - 1)

    def element(self, size: float) -> float:
        if self._compiled:
            return float(2 * RATES["value"] + 10 * RATES["coefficient"] * size**1.3)
        return (4 + size) ** 2 * RATES["value"]

    def gcd(self, size: float) -> float:
        return self.element(size) * (4 + 2 * math.log2(1 + size) * self._compiled)

    def reconstruction(self, size: float) -> float:
        return size * 15 * RATES["value"] + self.gcd(size)

    def factor_constant(self) -> float:
        return float(self.profile.n**3 * 3 * RATES["value"])


class PrimePolynomialPrices(PolynomialPrices):
    def __init__(self, profile: Profile, p: int) -> None:
        super().__init__(profile)
        self.p = p

    def element(self, size: float) -> float:
        width = max(0.5, self.p.bit_length() / 16) * (1 if self.p >> 64 == 0 else 3)
        return float(2 * RATES["value"] + RATES["coefficient"] * width * size**1.3)

    def unpacking(self) -> float:
        return 4 * RATES["call"] + self.profile.size * RATES["object"]

    def element_bytes(self, size: float) -> float:
        return size * (8 if self.p >> 64 == 0 else 64)

    def gcd(self, size: float) -> float:
        quadratic = (
            size * size * _term(self.p, "lanes") + size * RATES["object"] + 8 * RATES["call"]
        )
        return min(quadratic, super().gcd(size))

    def reconstruction(self, size: float) -> float:
        return 40 * RATES["call"] + 2 * self.gcd(size)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        return _convolution(rows, inner, columns, size, self.p)

    def attempt(self, size: float) -> float:
        return 20 * math.log2(2 + size) * RATES["call"] + super().attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return _convolution(1, 1, count, size, self.p)


class RationalPolynomialPrices(PolynomialPrices):
    def _bits(self, size: float) -> float:
        """The length of the coefficients of a minor with so many of them."""
        profile = self.profile
        order = (
            min(profile.n, size / max(1.0, profile.mean_size - 1))
            if profile.size > 1
            else profile.n / 2
        )
        return max(1.0, order) * (profile.height + math.log2(1 + profile.n) / 2)

    def element(self, size: float) -> float:
        return 3 * RATES["value"] + 2 * _integer(2 * size * self._bits(size))

    def division(self, size: float) -> float:
        return 3 * RATES["value"] + 12 * _integer(2 * size * self._bits(size))

    def element_bytes(self, size: float) -> float:
        return size * (48 + self._bits(size) / 8)


class NumberFieldPrices(Prices):
    def __init__(self, profile: Profile, degree: int, splits: bool) -> None:
        super().__init__(profile)
        self.degree, self._splits = degree, splits

    def describe_entries(self) -> str:
        return f" with coefficients of up to {self.profile.size} bits"

    def minor_size(self, order: float) -> float:
        return IntegerPrices(self.profile).minor_size(order) + order * math.log2(self.degree)

    def element(self, size: float) -> float:
        return 6 * RATES["value"] + 2 * _integer(2 * self.degree * (size + 8))

    def element_bytes(self, size: float) -> float:
        return self.degree * (48 + size / 8)

    def gcd(self, size: float) -> float:
        """In a field, an inversion takes the place of a gcd."""
        return self.element(size * self.degree / 2) * (3 if self._splits else 10)

    def division(self, size: float) -> float:
        return self.degree * self.element(size) + IntegerPrices(self.profile).gcd(
            size * self.degree
        )

    def reconstruction(self, size: float) -> float:
        return IntegerPrices(self.profile).reconstruction(size)

    def attempt(self, size: float) -> float:
        return IntegerPrices(self.profile).attempt(size)

    def scaling(self, count: float, size: float) -> float:
        return count * self.degree * IntegerPrices(self.profile).element(size)

    def rationalizing(self) -> float:
        size, entries = self.minor_size(self.profile.n), self.profile.n * self.profile.rhs_columns
        return self.gcd(size) + entries * self.element(size * self.degree / 2)

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        flat = IntegerPrices(self.profile).product(
            rows, inner * self.degree, columns * 2 * self.degree, size
        )
        return flat + 30 * RATES["call"]
