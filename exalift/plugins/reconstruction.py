"""The methods `wang`, `combination` and `lattice`, which recover fractions from residues."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import attrs

from exalift.algorithms.common import balanced
from exalift.algorithms.common.balanced import small_fraction
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.core.rings import Reconstruction

#: Gives a likely common denominator of residues modulo something.
Guess: TypeAlias = Callable[[Reconstruction, Matrix, Any, Engine], Any]

#: Entry by entry, the denominator mostly needs so many rounds: the first entry lacks small factors.
_ROUNDS = 2.5


@attrs.frozen
class Reconstructing:
    """Guess the common denominator, and complete it entry by entry."""

    name: str
    why: str
    guess: Guess | None = None
    #: What the guess costs, in reconstructions of one fraction.
    guess_price: float = 0
    tasks: tuple[Task, ...] = ("reconstruct",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        prices, size = profile.prices, cast(int, profile.hints)
        entries = profile.rows * profile.columns
        one_round = prices.reconstruction(size / 2) + 2 * prices.scaling(entries, size)
        seconds = min(entries, _ROUNDS) * one_round
        if self.guess:
            seconds = one_round + self.guess_price * prices.attempt(size)
        return Estimate(seconds, 3 * entries * prices.element_bytes(size), self.why)

    def run(self, problem: Problem[E], engine: Engine) -> Quotient[E] | None:
        return from_guess(self.guess, problem, engine)


def from_guess(guess: Guess | None, problem: Problem[E], engine: Engine) -> Quotient[E] | None:
    """Answer the task `reconstruct`. A wrong guess proves nothing, so then start again from 1."""
    ring, M = cast("Reconstruction[E]", problem.ring), problem.options["modulus"]
    U = problem.A.dense()
    d = guess(ring, U, M, engine) if guess and not U.is_zero() else ring.one
    guessed = small_fraction(ring, U, M, d) if d != ring.one else None
    return guessed or small_fraction(ring, U, M, ring.one)


WANG = Reconstructing("wang", "reconstruct each entry that the denominator so far leaves large")
COMBINATION = Reconstructing(
    "combination",
    "take the denominator from one random combination of the entries",
    balanced.denominator_of_a_combination,
    guess_price=1,
)
LATTICE = Reconstructing(
    "lattice",
    "take the denominator from a reduced lattice, where the ring has one",
    balanced.denominator_from_a_lattice,
    guess_price=10,
)
