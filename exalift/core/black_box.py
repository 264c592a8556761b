"""The protocol for interpolating A^-1 B from its values, at a cost that follows its size."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, Protocol

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.problem import Quotient

if TYPE_CHECKING:
    from exalift.core.prices import Cost
    from exalift.core.profile import Profile


class Probing(Protocol):
    """How a domain asks for values. It may raise at any time, to end a search."""

    @property
    def rng(self) -> Random: ...

    def spread(self, solve: Callable[[Any], Any], batches: Sequence[Any]) -> list[Any]:
        """Solve at batches of points. Everything must pickle."""

    def spend(self, seconds: float) -> None:
        """Hear what the next step should take."""

    def reach(self, share: float) -> None:
        """Hear that the degree of the answer is over this share of its bound."""


class Skeleton(Protocol[E]):
    """A guess at the monomials of A^-1 B, in lowest terms over a monic common denominator."""

    #: Whether the residues of one image are the coefficients themselves, as over a finite field.
    is_exact: bool

    def image(self) -> tuple[Matrix, Any]:
        """Return the coefficients modulo a further prime, and that prime; or raise Unlucky.

        An image proves that A is nonsingular. Its coefficients are a guess.
        """

    def assemble(self, Y: Matrix) -> Quotient[E]:
        """Return the quotient whose coefficients are in proportion to these."""


class Interpolation(Protocol[E]):
    def skeleton(self, A: Matrix[E], B: Matrix[E], probing: Probing, attempt: int) -> Skeleton[E]:
        """Guess the monomials or raise Unlucky, with better odds in a later attempt."""

    def price(self, profile: Profile, share: float) -> Cost:
        """Estimate the cost of an answer that has this share of the degree of Cramer's."""
