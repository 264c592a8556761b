"""The Gaussian integers, as a Euclidean domain."""

from __future__ import annotations

import math
from functools import cached_property
from random import Random

import attrs
from flint import fmpq, fmpz

from exalift import GF, Matrix, Profile
from exalift.core import Blocks, EuclideanDomain, Prices, RankProfile


@attrs.frozen(repr=False)
class Gaussian:
    """real + imag i. Elements need `+ - * ==`, `hash` and `str`."""

    real: int
    imag: int = 0

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Gaussian) -> Gaussian:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Gaussian(a * c - b * d, a * d + b * c)

    def __repr__(self) -> str:
        sign = "-" if self.imag < 0 else "+"
        return f"{self.real} {sign} {abs(self.imag)}*I" if self.imag else str(self.real)


class GaussianIntegers(EuclideanDomain[Gaussian]):
    """The first four methods are required. The next three give canonical answers and read text."""

    def __str__(self) -> str:
        return "Gaussian"

    def from_int(self, n: int) -> Gaussian:
        return Gaussian(n)

    def size(self, a: Gaussian) -> int:
        return max(a.real.bit_length(), a.imag.bit_length())

    def divmod(self, a: Gaussian, b: Gaussian) -> tuple[Gaussian, Gaussian]:
        """Round a / b to the nearest point. Ties go one way, so r depends only on a modulo b."""
        top, norm = a * Gaussian(b.real, -b.imag), b.real**2 + b.imag**2
        q = Gaussian((2 * top.real + norm) // (2 * norm), (2 * top.imag + norm) // (2 * norm))
        return q, a - q * b

    def unit(self, a: Gaussian) -> Gaussian:
        """A normalized element has real > 0 and imag >= 0."""
        if a.real <= 0 < a.imag:
            return Gaussian(0, 1)
        if a.real < 0:
            return Gaussian(-1)
        return Gaussian(0, -1) if a.imag < 0 else self.one

    def root_of_unity(self, order: int) -> Gaussian:
        return Gaussian(0, 1) if order == 4 else super().root_of_unity(order)

    def to_rational(self, a: Gaussian) -> fmpq | None:
        return None if a.imag else fmpq(a.real)

    @cached_property
    def blocks(self) -> Blocks[Gaussian]:
        return _Blocks(self)

    def prices(self, profile: Profile) -> Prices:
        return _Prices(profile)


class _Blocks(Blocks[Gaussian]):
    """Lists, as by default, but with a quick way to find a nonsingular submatrix."""

    def rank_profile(self, A: Matrix[Gaussian], rng: Random) -> RankProfile | None:
        """Map i to r modulo a random prime r^2 + 1. Few of these divide any one minor."""
        roots = iter(lambda: rng.randrange(2, 1 << 31, 2), None)
        r = next(r for r in roots if fmpz(r * r + 1).is_prime())
        K = GF(r * r + 1)
        image = K.blocks.pack([K(a.real + a.imag * r) for a in A.entries()], A.shape)
        return K.blocks.rank_profile(image, rng)


class _Prices(Prices):
    """Sizes are in bits, and those of minors grow as Hadamard's bound does."""

    def minor_size(self, order: float) -> float:
        return order * (self.profile.mean_size + math.log2(1 + order) / 2)

    def element(self, size: float) -> float:
        return 2e-6 + 1e-8 * math.pow(size / 30, 1.6)

    def element_bytes(self, size: float) -> float:
        return 120 + size / 4

    def gcd(self, size: float) -> float:
        return 3 * size * self.element(size)


GAUSSIAN = GaussianIntegers()
