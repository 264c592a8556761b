"""The monic irreducible polynomials over any field, and the fields that they define."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING, Any, Protocol, Self

from exalift.core import Field, Matrix
from exalift.core.runtime.forks import fork_safe_lock
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.values import Value, ValueDomain, horner

if TYPE_CHECKING:
    from exalift.domains.polynomials.generic.ring import PolynomialRing


class Irreducibles:
    """All of them by increasing degree, starting with x. An infinite field needs only degree 1."""

    def __init__(self, ring: PolynomialRing) -> None:
        self.ring = ring
        #: Each comes with its number, whose digits in base q name its coefficients.
        self._found: list[tuple[int, Poly]] = []
        self._lock = fork_safe_lock()

    def __getitem__(self, index: int) -> Poly:
        K = self.ring.base
        if K.order is None or index < K.order:
            return self.ring.from_coefficients([K.zero - K.element(index), K.one])
        return self.nonlinear(index - K.order)

    def nonlinear(self, index: int) -> Poly:
        with self._lock:
            self._found += itertools.islice(self._further(), max(0, index + 1 - len(self._found)))
            return self._found[index][1]

    def _further(self) -> Iterator[tuple[int, Poly]]:
        """Go on from the last one found, so that an interrupted search loses none."""
        K, q = self.ring.base, self.ring.base.order or 0
        start = self._found[-1][0] + 1 if self._found else 0
        for degree in itertools.count(2):
            for number in range(max(start, q**degree), 2 * q**degree):
                digits = [K.element(number // q**i % q) for i in range(degree)]
                if self.ring.is_irreducible(f := self.ring.from_coefficients([*digits, K.one])):
                    yield number, f

    def random(self, degree: int, rng: Random) -> Poly:
        K = self.ring.base
        while True:
            spread = K.order or 1 << (10 if rng.getrandbits(3) else 60)
            lower = [K.element(rng.randrange(spread)) for _ in range(degree)]
            if self.ring.is_irreducible(f := self.ring.from_coefficients([*lower, K.one])):
                return f


class Place(Protocol):
    """The map from K[x] onto K[x]/(f), and back to the smallest representatives."""

    def reduce(self, A: Matrix[Poly]) -> Matrix: ...

    def lift(self, A: Matrix) -> Matrix[Poly]: ...


class Coset(Value):
    __slots__ = ()
    domain: ResidueField

    def _times(self, other: Value) -> Self:
        return type(self)(self.domain, divmod(self.rep * other.rep, self.domain.f.rep)[1])


class ResidueField(ValueDomain[Coset], Field[Coset]):
    """K[x]/(f). It only ever holds images, so no user meets its elements."""

    def __init__(self, ring: PolynomialRing, f: Poly) -> None:
        self.ring, self.f = ring, f

    def __str__(self) -> str:
        return f"{self.ring}/({self.f})"

    def recipe(self) -> tuple[object, ...]:
        raise TypeError("a residue field is not stored")

    @property
    def characteristic(self) -> int:
        return self.ring.base.characteristic

    @property
    def order(self) -> int | None:
        return self.ring.base.order and int(self.ring.base.order ** self.f.degree())

    def from_int(self, n: int) -> Coset:
        return self.from_plain(self.ring.from_int(n))

    def inverse(self, a: Coset) -> Coset:
        return self.from_plain(self.ring.xgcd(self.to_plain(a), self.f)[1])

    def show(self, a: Coset) -> str:
        return str(self.to_plain(a))

    def to_plain(self, a: Coset) -> Poly:
        return Poly(self.ring, a.rep)

    def from_plain(self, data: Poly) -> Coset:
        return Coset(self, self.ring.residue(data, self.f).rep)


class GenericPlace:
    def __init__(self, ring: PolynomialRing, f: Poly) -> None:
        self._ring, self._f = ring, f
        self._extension = ResidueField(ring, f) if f.degree() > 1 else None

    def reduce(self, A: Matrix[Poly]) -> Matrix:
        if field := self._extension:
            return field.blocks.pack([field.from_plain(a) for a in A.entries()], A.shape)
        K = self._ring.base
        point = K.zero - self._f.coeffs()[0]
        return K.blocks.pack([horner(a.coeffs(), point, K) for a in A.entries()], A.shape)

    def lift(self, A: Matrix) -> Matrix[Poly]:
        back: Any = self._extension.to_plain if self._extension else self._ring.constant
        return self._ring.blocks.pack([back(a) for a in A.entries()], A.shape)
