"""Rings of functions, in which zero and nonzero need different proofs.

An element such as 4 atan(1/5) - atan(1/239) - pi/4 may vanish although no known relation says so,
and |x| - x vanishes on one side only. So `is_zero` proves zero when it says yes, and proves nothing
when it says no. Nonzero is proved by a value at a point.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from exalift.core.element import E
from exalift.core.errors import MaybeDependent
from exalift.core.factorization import RankProfile
from exalift.core.matrix import Matrix
from exalift.core.rings import Field, IntegralDomain, Ring

_Element = TypeVar("_Element", contravariant=True)


class Sample(Protocol[_Element]):
    """One allowed point, at one precision. What is nonzero here has a nonzero product."""

    def is_nonzero(self, a: _Element) -> bool: ...


class Sampled(IntegralDomain[E]):
    """A ring of functions. It divides like an integral domain, but need not be one."""

    #: Whether it is known to be one after all, in which `is_zero` is the whole truth.
    decides_zero = False

    @abstractmethod
    def samples(self) -> Iterator[Sample[E]]:
        """Yield finitely many points, the cheapest and likeliest first."""

    @abstractmethod
    def refusal(self, values: Iterable[E]) -> MaybeDependent:
        """Return the error that names the functions in these values."""

    def is_nonzero(self, a: E) -> bool:
        """Tell whether some point proves it."""
        if self.is_zero(a):
            return False
        return self.decides_zero or any(point.is_nonzero(a) for point in self.samples())


class Presented(Sampled[E]):
    """Polynomials in functions, modulo the relations that are known between those."""

    #: The same polynomials without the relations. An identity that holds there holds here.
    cover: IntegralDomain

    @abstractmethod
    def lifted(self, A: Matrix[E]) -> Matrix:
        """Return a matrix over `cover` that reduces to A."""

    @abstractmethod
    def reduced(self, A: Matrix) -> Matrix[E]:
        """Apply the relations to a matrix over `cover`."""

    @abstractmethod
    def profiles(self, A: Matrix[E]) -> Iterator[RankProfile]:
        """Yield for each sample a submatrix that is proved nonsingular, as far left as it shows."""

    @abstractmethod
    def is_regular(self, a: E) -> bool:
        """Tell whether a b = 0 surely implies b = 0 by the relations."""

    @abstractmethod
    def cancelled(self, tops: Sequence[E], bottom: E) -> tuple[list[E], E]:
        """Shorten fractions over one denominator, by regular factors only."""


class Unexpanded(Sampled[E], Field[E]):
    """Formulas that are kept as they were built, and share their parts."""

    @abstractmethod
    def vanishes(self, a: E) -> bool:
        """Tell whether it is zero once expanded and reduced. May raise TooManyTerms."""

    @abstractmethod
    def listing(
        self, values: Sequence[E], taken: Sequence[str] = ()
    ) -> tuple[list[str], list[str]]:
        """Return lines that give subexpressions names not taken, and each value in those."""


def undecided(ring: Ring) -> Sampled | None:
    """Return the ring of functions under a domain, unless `is_zero` can be trusted there."""
    ring = ring.working_ring if isinstance(ring, IntegralDomain) else ring
    return ring if isinstance(ring, Sampled) and not ring.decides_zero else None


def works_over(needs: type[Ring] | tuple[type[Ring], ...], ring: Ring) -> bool:
    """Tell whether a method may take a ring. One for integral domains trusts `is_zero`."""
    kinds = needs if isinstance(needs, tuple) else (needs,)
    if isinstance(ring, Sampled) and not ring.decides_zero:
        kinds = tuple(kind for kind in kinds if kind is Ring or issubclass(kind, Sampled))
    return isinstance(ring, kinds)
