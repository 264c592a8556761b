"""The protocols for working modulo something: lifting, and homomorphic images.

Both recover an answer from residues of its *coordinates*, which lie in a `base` like ZZ or
K[x]. An integer or a polynomial is its own coordinate; an algebraic number has several.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, Self, TypeAlias, cast

from typing_extensions import TypeVar

from exalift.core.element import E, Element
from exalift.core.matrix import Matrix, Shape
from exalift.core.problem import Quotient
from exalift.core.rings import IntegralDomain, Reconstruction

if TYPE_CHECKING:
    from exalift.core.black_box import Interpolation
    from exalift.core.prices import Cost
    from exalift.core.profile import Profile

S = TypeVar("S", bound=Element, default=Any)
Residue = TypeVar("Residue", default=Any)
Digit = TypeVar("Digit", default=Any)
ImageT = TypeVar("ImageT", bound="Image", default=Any)
#: Returns adj(A) B over det A or raises SingularMatrix, as the caller's engine would. It pickles.
Solver: TypeAlias = Callable[[Matrix, Matrix], Quotient]


class Bounds(NamedTuple):
    """Sizes, as the base measures them, of numerators and of their common denominator."""

    numerator: int
    denominator: int


class Modular(ABC, Generic[E, S]):
    """What Adic and Images share. Matrices come with their rows cleared of denominators."""

    def __init__(self, ring: IntegralDomain[E], base: Reconstruction[S]) -> None:
        self.ring, self.base = ring, base

    @abstractmethod
    def bounds(self, A: Matrix[E], B: Matrix[E]) -> Bounds:
        """Bound the coordinates of adj(A) B and of det A. Proofs rest on this."""

    @abstractmethod
    def expected(self, profile: Profile) -> Bounds:
        """Estimate `bounds` from a profile."""

    def using(self, solver: Solver) -> Self:
        """Return the same, but with `solver` for the systems that its residues give rise to."""
        return self

    def reduced(self, bounds: Bounds) -> Bounds:
        """Turn `bounds` into those of the solution written with a denominator in the base."""
        return bounds

    def height(self, A: Matrix[E]) -> int:
        """Return the size of the largest coordinate."""
        return A.entry_size

    def growth(self, A: Matrix[E], B: Matrix[E]) -> int:
        """Bound how far the heights of A N and of d B exceed the sums of their factors' heights."""
        return self.base.carry(A.shape[1])

    def assemble(self, Y: Matrix[S], denominator: S, shape: Shape) -> Quotient[E]:
        """Return the solution, of this shape, whose coordinates are Y / denominator."""
        return Quotient(cast("Matrix[E]", Y.reshape(*shape)), cast(E, denominator))


class Lifting(Protocol[E, S, Residue, Digit]):
    """A matrix A with its inverse modulo X. It is never changed, so threads may share it.

    Residues and digits are in whatever form is fastest.
    """

    @property
    def modulus(self) -> S:
        """X, the base of the expansion."""

    def residue(self, B: Matrix[E]) -> Residue: ...

    def digit(self, R: Residue) -> Digit:
        """Return some D with A D = R modulo X."""

    def advance(self, R: Residue, D: Digit) -> Residue:
        """Return (R - A D) / X."""

    def join(self, digits: Sequence[Digit]) -> Matrix[S]:
        """Return the coordinates of the sum of digits[i] X^i."""

    def probe(self, digits: Sequence[Digit], rng: Random) -> S:
        """Return a random combination of those coordinates, with weights like `random_weight`'s."""


class Adic(Modular[E, S]):
    """Arithmetic modulo powers of a prime of the base."""

    @abstractmethod
    def primes(self, rng: Random) -> Iterator[S]:
        """Yield distinct primes, cheap ones first, without end."""

    @abstractmethod
    def inverse(self, A: Matrix[E], prime: S) -> Matrix[E] | None:
        """Return the inverse of A modulo any prime of the base, or None if there is none."""

    @abstractmethod
    def price(self, profile: Profile, precision: int) -> Cost:
        """Estimate the cost of lifting up to a modulus of this size, and joining the digits."""

    def reduce(self, A: Matrix[E], modulus: S) -> Matrix[E]:
        """Replace each coordinate by its smallest residue."""
        return A.blocks.residue(A, cast(E, modulus))

    def divide(self, A: Matrix[E], modulus: S) -> Matrix[E]:
        """Divide each coordinate by a modulus that divides it."""
        return A.blocks.exact_quo(A, cast(E, modulus))

    def coordinates(self, A: Matrix[E]) -> Matrix[S]:
        """Undo `assemble`."""
        return cast("Matrix[S]", A)

    def liftings(
        self, A: Matrix[E], columns: int, precision: int
    ) -> Iterator[Lifting[E, S] | None]:
        """Offer fast liftings, with None for each modulus at which A is singular.

        `columns` and `precision` are hints. When these run out, lifting goes on with matrices.
        """
        return iter(())


class Image(Protocol):
    """The solution of a system modulo a batch of moduli, less those at which A is singular."""

    @property
    def unlucky(self) -> int:
        """How many moduli were left out."""


class ImageSystem(ABC, Generic[E, S, ImageT]):
    """A system A X = B, and an endless sequence of coprime moduli, numbered from 0."""

    #: About the size of one modulus, and the most moduli that one call of `solve` should get.
    modulus_size: float = 1
    batch_length: int = 1
    #: Whether the moduli keep that size. If they may grow, they are taken a few at a time.
    has_even_moduli = True
    #: So many moduli in a row make one that counts, where that is too long for a single call.
    period = 1

    @abstractmethod
    def solve(self, batch: range) -> ImageT:
        """Solve modulo each of these moduli. This may run in another thread or process."""

    @abstractmethod
    def size(self, images: Sequence[ImageT]) -> int:
        """Bound from below the size of M, the product of the moduli that these images hold."""

    @abstractmethod
    def ratio(self, images: Sequence[ImageT]) -> tuple[Quotient[E], S]:
        """Return the smallest residues of adj(A) B and det A modulo M, and M."""

    @abstractmethod
    def solution(self, images: Sequence[ImageT]) -> tuple[Matrix[S], S]:
        """Return the coordinates of A^-1 B modulo M or a divisor of it, and that modulus."""

    def scaled_solution(self, images: Sequence[ImageT], factor: S) -> tuple[Matrix[S], S]:
        """Do the same for a multiple of the coordinates, which need not be reduced."""
        U, M = self.solution(images)
        return U if factor == U.domain.one else U * factor, M

    def probe(self, images: Sequence[ImageT], rng: Random) -> tuple[S, S]:
        """Do the same for a random linear combination of the coordinates."""
        U, M = self.solution(images)
        return combination(U.reshape(1, U.shape[0] * U.shape[1]), rng)[0, 0], M


class Images(Modular[E, S]):
    """Independent homomorphic images, and their recombination."""

    #: What finds a solution from its values at a cost that follows its size, if the domain has it.
    interpolation: Interpolation[E] | None = None

    @abstractmethod
    def system(self, A: Matrix[E], B: Matrix[E]) -> ImageSystem[E, S]: ...

    @abstractmethod
    def price(self, profile: Profile, precision: int) -> Cost:
        """Estimate the cost of solving and recombining up to a modulus of this size."""

    def shortcut(self, A: Matrix[E], B: Matrix[E]) -> ImageSystem[E, S] | None:
        """Offer cheaper images, whose `solution` is only a guess; A must be proved nonsingular."""
        return None

    def det_size(self, A: Matrix[E], known: int) -> int:
        """Bound the size of det A, given a divisor of size `known`; tightly, if that pays."""
        return self.bounds(A, A[:, :0]).denominator


def combination(rows: Matrix[S], rng: Random) -> Matrix[S]:
    """Return a random linear combination of the columns, with small weights."""
    base, count = cast("Reconstruction[S]", rows.domain), rows.shape[1]
    pool = [base.random_weight(rng) for _ in range(min(count, 64))]
    weights = base.blocks.pack(pool, (len(pool), 1))
    return rows @ (weights[rng.choices(range(64), k=count), :] if count > 64 else weights)
