"""The scalar protocols. A domain is an object beside its elements, which carry `+ - * ==`.

Each level has a few abstract methods. The others have defaults that a domain may override.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from inspect import isfunction
from random import Random
from typing import TYPE_CHECKING, Any, Generic, NoReturn, cast

from flint import fmpq, fmpz

from exalift.core import hooks
from exalift.core.blocks import Blocks
from exalift.core.element import E, F, Polynomial
from exalift.core.errors import InputError, NotInDomain, excerpt
from exalift.core.prices import Prices
from exalift.core.sparse import SparseBlocks

if TYPE_CHECKING:
    from exalift.core.matrix import Matrix
    from exalift.core.modular import Adic, Images
    from exalift.core.profile import Profile


def sum_by_halves(terms: Iterable[E]) -> E:
    """Add one or more terms in pairs, so that a long sum is not copied for each of them."""
    queue = deque(terms)
    while len(queue) > 1:
        queue.append(queue.popleft() + queue.popleft())
    return queue[0]


class _NoMapping(Mapping[Hashable, object]):
    """Stands for `generators` written as a method: a call works, and any other use explains."""

    def __init__(self, method: Callable[[], object], ring: type) -> None:
        self._method, self._ring = method, ring

    def __call__(self) -> object:
        return self._method()

    def _refuse(self, *_: object) -> NoReturn:
        name = self._ring.__name__
        raise InputError(f"{name}.generators is a method; put @property above it")

    __getitem__ = __iter__ = __len__ = _refuse


class Ring(ABC, Generic[E]):
    """A commutative ring with 1. Required: `__str__` and `from_int`."""

    is_field = False
    #: Whether exalift supplies the ring. What any other ring claims, such as a bound, is checked.
    is_built_in = False

    @abstractmethod
    def __str__(self) -> str:
        """Name the ring. By default, rings of one class are equal if their names are."""

    @abstractmethod
    def from_int(self, n: int) -> E: ...

    def __repr__(self) -> str:
        return str(self)

    def __eq__(self, other: object) -> bool:
        return self is other or (type(self) is type(other) and str(self) == str(other))

    def __hash__(self) -> int:
        return hash(str(self))

    def __getstate__(self) -> dict[str, object]:
        """Leave out of a pickle what is only cached."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __contains__(self, value: object) -> bool:
        """Tell whether `value` is an element as it stands, with no conversion."""
        return type(value) is type(self.one)

    def __call__(self, value: object) -> E:
        """Convert a number, a text or an element of another domain."""
        if value in self:
            return cast(E, value)
        if isinstance(value, int | fmpz):
            return self.from_int(int(value))
        return hooks.provider.convert_scalar(value, self)

    @cached_property
    def zero(self) -> E:
        return self.from_int(0)

    @cached_property
    def one(self) -> E:
        return self.from_int(1)

    def is_zero(self, a: E) -> bool:
        return a == self.zero

    def size(self, a: E) -> int:
        """Measure an element, for example in bits or coefficients. Only zero has size 0."""
        return 0 if self.is_zero(a) else 1

    def power(self, a: E, exponent: int) -> E:
        """Return a^exponent, for an exponent that is not negative."""
        result = self.one
        for bit in bin(exponent)[2:]:
            result = result * result * a if bit == "1" else result * result
        return result

    def subring(self, values: Sequence[E]) -> Ring:
        """Return a subring with these values and cheaper arithmetic, or else this ring."""
        return self

    def sum_of_products(self, pairs: Sequence[tuple[E, E]]) -> E:
        """Return the sum of a b over one or more pairs (a, b)."""
        return sum_by_halves(a * b for a, b in pairs)

    def divide(self, a: E, b: E) -> E:
        """Return a / b for input that is not known to be divisible, or raise an InputError."""
        if self.is_zero(b):
            raise InputError(f"division by zero in {self}")
        if b != self.one:
            raise NotInDomain(f"{self} has no division")
        return a

    @property
    def generators(self) -> Mapping[Hashable, E]:
        """The symbols that text may use, with their values."""
        return {}

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        cls.is_built_in = cls.__module__.startswith("exalift.domains.")
        if isfunction(method := vars(cls).get("generators")):
            cls.generators = property(lambda self: _NoMapping(partial(method, self), cls))  # type: ignore[method-assign,assignment]

    def root_of_unity(self, order: int) -> E:
        """Return the element that stands for exp(2 pi i / order)."""
        if order > 2:
            raise NotInDomain(f"E({order}) is not in {self}")
        return self.from_int(-1 if order == 2 else 1)

    def from_rational(self, q: fmpq) -> E:
        numerator = self.from_int(int(q.p))
        return numerator if q.q == 1 else self.divide(numerator, self.from_int(int(q.q)))

    def to_rational(self, a: E) -> fmpq | None:
        """Return the rational number that `a` is, or stands for in a prime field, if any."""
        return fmpq(0) if self.is_zero(a) else fmpq(1) if a == self.one else None

    def express(self, a: E, target: Ring[F]) -> F:
        """Map an element into another domain, or raise NotInDomain."""
        if target == self:
            return cast(F, a)
        return target.embed(a, self)

    def embed(self, a: F, source: Ring[F]) -> E:
        """Take in an element of a domain that does not know how to express it here."""
        raise NotInDomain(f"{excerpt(a)} of {source} is not in {self}")

    @cached_property
    def blocks(self) -> Blocks[E]:
        """The storage and arithmetic of whole matrices."""
        return Blocks(self)

    def sparse_blocks(self, dense: Blocks[E]) -> SparseBlocks[E]:
        """Make the default for `Blocks.sparse`."""
        return SparseBlocks(dense)

    def prices(self, profile: Profile) -> Prices:
        """Quote the cost of operations, for the planner."""
        return Prices(profile)


class IntegralDomain(Ring[E]):
    """A ring without zero divisors. Also required: `exact_quo`."""

    @abstractmethod
    def exact_quo(self, a: E, b: E) -> E:
        """Return a / b where b divides a. Elsewhere return anything, or raise NotInDomain."""

    def exact_quotients(self, values: list[E], b: E) -> list[E]:
        return values if b == self.one else [self.exact_quo(a, b) for a in values]

    def divide(self, a: E, b: E) -> E:
        if self.is_zero(b):
            raise InputError(f"division by zero in {self}")
        quotient = self.exact_quo(a, b)
        if quotient * b != a:
            raise NotInDomain(f"the quotient of {excerpt(a)} and {excerpt(b)} is not in {self}")
        return quotient

    def gcd(self, a: E, b: E) -> E:
        """Return a common divisor: the greatest, and normalized, if the domain can."""
        return self.one

    def unit(self, a: E) -> E:
        """Return the unit u for which a / u is normalized, such as a sign; 1 for zero."""
        return self.one

    def normalize(self, a: E) -> E:
        return self.exact_quo(a, self.unit(a))

    @cached_property
    def fraction_field(self) -> Field:
        return hooks.provider.fraction_field(self)

    @property
    def adic(self) -> Adic[E] | None:
        """What lifting needs, if the domain offers it."""
        return None

    @property
    def images(self) -> Images[E] | None:
        """What the methods on homomorphic images need, if the domain offers it."""
        return None

    @property
    def working_ring(self) -> IntegralDomain:
        """The domain in which algorithms run once rows are cleared: ZZ for QQ, K[x] for K(x)."""
        return self

    def clear_rows(self, A: Matrix[E]) -> tuple[Matrix, Matrix[E] | None]:
        """Return A over the working ring, and the column of multipliers of its rows, if any."""
        return A.to(self.working_ring), None

    def from_working(self, A: Matrix) -> Matrix[E]:
        """Bring a matrix over the working ring back to this domain."""
        return A.to(self)

    def lowest_terms(self, N: Matrix, d: Any) -> tuple[Matrix, Any]:
        """Return the canonical form of N / d, which are given over the working ring."""
        if self.working_ring is not self:
            return self.working_ring.lowest_terms(N, d)
        common = d
        for entry in N.blocks.iterate(N):
            if common == self.one:
                break
            common = self.gcd(common, entry)
        divisor = common * self.unit(self.exact_quo(d, common))
        if divisor == self.one:
            return N, d
        return N.blocks.exact_quo(N, divisor), self.exact_quo(d, divisor)


class EuclideanDomain(IntegralDomain[E]):
    """A domain with division with remainder. Required: `divmod` and `size`; not `exact_quo`."""

    @abstractmethod
    def divmod(self, a: E, b: E) -> tuple[E, E]:
        """Return q and r with a = q b + r, where r is the one chosen residue of a modulo b."""

    def exact_quo(self, a: E, b: E) -> E:
        return self.divmod(a, b)[0]

    def gcd(self, a: E, b: E) -> E:
        while not self.is_zero(b):
            a, b = b, self.normalize(self.divmod(a, b)[1])
        return self.normalize(a)

    def xgcd(self, a: E, b: E) -> tuple[E, E, E]:
        """Return (g, s, t) with g = gcd(a, b) = s a + t b."""
        s, t, u, v = self.one, self.zero, self.zero, self.one
        while not self.is_zero(b):
            q, r = self.divmod(a, b)
            a, b, s, t, u, v = b, r, u, v, s - q * u, t - q * v
        unit = self.unit(a)
        return self.exact_quo(a, unit), self.exact_quo(s, unit), self.exact_quo(t, unit)


class Field(EuclideanDomain[E]):
    """A field. Required: `__str__`, `from_int`, `inverse`, `characteristic` and `order`.

    A finite field that is not prime must also give `element`.
    """

    is_field = True

    @property
    @abstractmethod
    def characteristic(self) -> int: ...

    @property
    @abstractmethod
    def order(self) -> int | None:
        """The number of elements, or None if it is infinite."""

    @abstractmethod
    def inverse(self, a: E) -> E:
        """Return 1 / a, for a != 0."""

    def element(self, i: int) -> E:
        """Return the i-th of a sequence of distinct elements, for 0 <= i < order."""
        if 0 < self.characteristic <= i:
            raise InputError(f"{self} must define element(i), to reach beyond its prime field")
        return self.from_int(i)

    def random_element(self, rng: Random) -> E:
        return self.element(rng.randrange(self.order or 1 << 10))

    def divmod(self, a: E, b: E) -> tuple[E, E]:
        return a * self.inverse(b), self.zero

    def exact_quotients(self, values: list[E], b: E) -> list[E]:
        inverse = self.inverse(b)
        return [a * inverse for a in values]

    def gcd(self, a: E, b: E) -> E:
        return self.zero if self.is_zero(a) and self.is_zero(b) else self.one

    def unit(self, a: E) -> E:
        return self.one if self.is_zero(a) else a

    @cached_property
    def fraction_field(self) -> Field[E]:
        return self

    def __getitem__(self, symbols: Hashable) -> EuclideanDomain[Polynomial[E]]:
        """Return the polynomials in a symbol. In several, they are only an IntegralDomain."""
        return cast("EuclideanDomain[Polynomial[E]]", hooks.provider.polynomial_ring(self, symbols))


class Reconstruction(EuclideanDomain[E]):
    """A domain like ZZ or K[x], in which a fraction can be recovered from a residue.

    `size` counts digits in a fixed base t, such as 2 or x. The size of a product is at most the
    sum of the sizes, and a nonzero multiple of m is no smaller than m.
    """

    #: So many digits of a residue are hardly ever zero by chance.
    margin: int

    @property
    def constants(self) -> Field | None:
        """K, if this is K[x]; matrices of constants convert to and from it."""
        return None

    @abstractmethod
    def shift(self, a: E, places: int) -> E:
        """Multiply by t^places; a negative shift drops the lowest digits."""

    @abstractmethod
    def carry(self, terms: int) -> int:
        """Bound how much the size of a sum of so many terms exceeds that of the largest."""

    @abstractmethod
    def random_weight(self, rng: Random) -> E:
        """Return a random coefficient for a linear combination, of size at most margin + 1."""

    def residue(self, a: E, modulus: E) -> E:
        """Return the smallest residue, which over ZZ is the symmetric one."""
        return self.divmod(a, modulus)[1]

    def euclid_steps(self, a: E, b: E, size: int) -> tuple[E, E, E, E, E, E] | None:
        """Offer a base case for `algorithms.reconstruction.half_gcd`, or None for long input."""
        return None

    def joint_count(self, work: int) -> int:
        """Say how many residues to reconstruct together, if a digit takes so many products.

        With c of them, the modulus need only exceed the numerators by 1/c of their denominator.
        """
        return 1

    def common_denominator(self, residues: Sequence[E], modulus: E, lead: int) -> E | None:
        """Guess the denominator of `joint_count` fractions whose numerators are `lead` longer."""
        return None


class ResidueRing(Ring[E]):
    """ZZ or K[x] modulo one element, such as Z/n. Algorithms work on representatives."""

    cover: Reconstruction
    #: A normalized element of the cover, which is neither zero nor a unit.
    modulus: Any

    @abstractmethod
    def lift(self, A: Matrix[E]) -> Matrix:
        """Return a dense matrix of representatives, over the cover."""

    @abstractmethod
    def reduce(self, A: Matrix) -> Matrix[E]:
        """Return the residues of a matrix over the cover."""
