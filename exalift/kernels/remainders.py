"""From integers to their residues modulo many primes, and back."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import fmpz

from exalift.kernels import limbs
from exalift.kernels.arithmetic import Arithmetic
from exalift.kernels.arrays import FLOAT_BITS, Array
from exalift.kernels.integers import INTEGERS, compact, symmetric
from exalift.kernels.limbs import LIMB_BITS
from exalift.kernels.moduli import Modulus, Narrow

#: Primes or digits that one matrix product combines; longer runs are joined by halves.
BLOCK = 256


class Reducible:
    """Integers in a form that is quick to reduce modulo many primes."""

    def __init__(self, integers: Array, bits: int | None = None) -> None:
        self.integers = integers
        self.bits = limbs.bit_length(integers) if bits is None else bits
        self._parts: list[tuple[Array, Reducible]] = []
        flat = integers.reshape(-1)
        # A few long entries must not lengthen the limbs of all the others. A sample tells.
        if (
            self.bits > 256
            and self.bits > 2 * limbs.bit_lengths(flat[:: 1 + len(flat) // 97]).mean()
        ):
            lengths = limbs.bit_lengths(flat)
            if self.bits > 4 * lengths.mean():
                long = lengths > self.bits // 4
                self._parts = [(mask, Reducible(flat[mask])) for mask in (long, ~long)]
                return
        short = self.bits < FLOAT_BITS
        self._floats = (
            flat.astype(np.float64, copy=False) if short else limbs.split(flat, self.bits)
        )

    @property
    def floats(self) -> Array:
        """The integers themselves, which must be below 2^52."""
        return self._floats.reshape(self.integers.shape)

    def shared_residues(self, F: Modulus) -> Array:
        """Return `residues`, or just one slice if the integers are their own residues."""
        is_own = isinstance(F, Narrow) and 2 << self.bits < min(F.primes)
        return self.floats[None] if is_own else self.residues(F)

    def residues(self, F: Modulus) -> Array:
        """Return the stack of residues, one slice for each prime of F."""
        if not isinstance(F, Narrow):
            return F.from_integers(self.integers)[None]
        if self.bits < FLOAT_BITS or self._parts:
            flat = np.empty((len(F.primes), self.integers.size))
            for mask, part in self._parts:
                flat[:, mask] = part.residues(F)
            if not self._parts:
                flat[:] = self._floats
                F.reduce(flat)
        else:
            radix = F.reduce(np.full(len(F.primes), float(1 << LIMB_BITS)))
            table = F.powers(radix, self._floats.shape[1])
            flat = F.matmul(table, self._floats.T, terms=1 << 13)  # 2^22 * 2^16 * 2^13 < 2^52
        return flat.reshape(len(F.primes), *self.integers.shape)


class Basis:
    """Narrow primes with product M. A number is congruent to the sum of y[i] * M / p[i]."""

    def __init__(self, primes: tuple[int, ...]) -> None:
        self.F = Narrow(primes)
        self.product = math.prod(primes)
        self.weights = tuple(self.product // p for p in primes)
        #: y[i] is the residue modulo p[i] times units[i].
        self.units = [pow(w % p, -1, p) for w, p in zip(self.weights, primes, strict=True)]
        self._reciprocals = 1 / self.F.moduli

    def column(self, values: Sequence[int]) -> Array:
        """Return one residue for each prime, as a column."""
        residues = [value % p for value, p in zip(values, self.F.primes, strict=True)]
        return self.F.reduce(np.array(residues, np.float64)[:, None])

    def wraps(self, y: Array) -> Array:
        """Return v such that the sum less v * M is the number, which must be below M/4 in size.

        The exact sum of y[i] / p[i] is then within 1/4 of v, and rounding errors are far smaller.
        """
        multiples: Array = np.rint(self._reciprocals @ y)
        return multiples

    def lift(self, y: Array, target: Arithmetic) -> Array:
        """Return the numbers, below M/4 in size, in the arithmetic `target`."""
        return target.weighted_sum(np.vstack([y, self.wraps(y)]), (*self.weights, -self.product))

    def smallest(self, y: Array) -> Array:
        """Return the numbers in (-M/2, M/2]. Only those near an end need a division.

        The sum of at most BLOCK terms y[i] / p[i] is off by less than 2^-36.
        """
        numbers = self.lift(y, INTEGERS)
        is_doubtful = np.abs(self._reciprocals @ y % 1 - 0.5) < 2.0**-30
        if is_doubtful.any():
            numbers = numbers.astype(object)
            numbers[is_doubtful] = symmetric(numbers[is_doubtful], self.product)
        return compact(numbers)


basis = lru_cache(maxsize=256)(Basis)


def chinese_remainder(images: Sequence[tuple[Modulus, Array]]) -> tuple[Array, fmpz]:
    """Return the symmetric solution of the congruences, and its modulus.

    Each image is an arithmetic with a matrix of residues, one row for each of its primes.
    """
    narrow = [(F, rows) for F, rows in images if isinstance(F, Narrow)]
    wide = [(F, rows) for F, rows in images if not isinstance(F, Narrow)]
    primes = [p for F, _ in narrow for p in F.primes]
    bases = [basis(tuple(primes[i : i + BLOCK])) for i in range(0, len(primes), BLOCK)]
    moduli = [fmpz(b.product) for b in bases] + [fmpz(F.p) for F, _ in wide]
    M, sums = math.prod(moduli, start=fmpz(1)), []
    stacked = np.concatenate([rows for _, rows in narrow]) if narrow else np.empty(0)
    for i, b in enumerate(bases):
        others = int(M // moduli[i] % moduli[i])
        units = [u * pow(others % p, -1, p) for u, p in zip(b.units, b.F.primes, strict=True)]
        y = b.F.multiply(stacked[i * BLOCK : (i + 1) * BLOCK], b.column(units))
        if len(moduli) == 1:
            return b.smallest(y), M
        sums.append(limbs.weighted_sum(y, b.weights))
    for F, rows in wide:
        unit = F.array([pow(int(M // F.p % F.p), -1, F.p)])
        sums.append(F.to_integers(F.multiply(rows[0], unit)).astype(object))
    while len(sums) > 1:
        pairs = range(0, len(sums) - 1, 2)
        merged = [sums[i] * moduli[i + 1] + sums[i + 1] * moduli[i] for i in pairs]
        sums = merged + sums[2 * len(pairs) :]
        moduli = [moduli[i] * moduli[i + 1] for i in pairs] + moduli[2 * len(pairs) :]
    return symmetric(sums[0], M), M


@lru_cache(maxsize=16)
def _positions(weights: tuple[int, ...], radix: int, count: int) -> tuple[int, ...]:
    powers = [radix**t for t in range(count)]
    return tuple(power * weight for power in powers for weight in weights)


def join_digits(digits: Array, weights: tuple[int, ...], radix: int) -> Array:
    """Return the sum of digits[t, i] * weights[i] * radix^t, for floats up to 2^22 in size."""
    run = max(1, BLOCK // len(weights))
    positions = _positions(weights, radix, min(run, 1 << (len(digits) - 1).bit_length()))
    sums = [
        limbs.weighted_sum(np.concatenate(digits[t : t + run]), positions)
        for t in range(0, len(digits), run)
    ]
    power = fmpz(radix) ** run
    while len(sums) > 1:
        pairs = range(0, len(sums) - 1, 2)
        sums = [sums[i] + sums[i + 1] * power for i in pairs] + sums[2 * len(pairs) :]
        power = power * power if len(sums) > 1 else power
    return sums[0]
