"""What a law is, and how laws are tried, counted, shrunk and reported.

Drawing from Hypothesis costs more than most laws do. So it draws a few samples, each a pool of
elements and a seed, and every law builds its operands from those.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import Random
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, given, settings
from hypothesis import seed as with_seed
from hypothesis import strategies as st

from exalift.core import Matrix, Quotient, Ring
from exalift.core.element import E
from exalift.core.errors import InputError
from exalift.testing.reference import with_pivots

_Value = TypeVar("_Value")

#: Shrinking stops after this many further trials of a broken law.
_SHRINKING_TRIALS = 400
#: A law that no sample has exercised gets this many more seeds for each.
_SECOND_CHANCES = 8


class BrokenLaw(AssertionError):
    """A law failed, or no example exercised it. The message states the law and the example."""

    #: The name of the law, such as `Field.inverse`.
    law: str = ""


class Vacuous(Exception):
    """This example does not meet the law's precondition, and does not count."""


class _Violation(Exception):
    pass


class Sample(NamedTuple):
    pool: list[Any]
    order: int
    seed: int
    matrix: Matrix | None


class Case(Generic[E]):
    """One trial of a law. It makes the operands, and keeps them by name for the report."""

    def __init__(self, domain: Ring[E], sample: Sample, salt: str) -> None:
        self.domain, self.order, self.given = domain, sample.order, sample.matrix
        self.rng = Random(f"{sample.seed} {salt}")
        self.notes: dict[str, object] = {}
        self._pool: list[E] = sample.pool

    def note(self, name: str, value: _Value) -> _Value:
        self.notes[name] = value
        return value

    def draw(self) -> E:
        return self.domain.zero if self.rng.random() < 0.1 else self.rng.choice(self._pool)

    def draw_nonzero(self) -> E:
        return self.rng.choice(
            [a for a in self._pool if a != self.domain.zero] or [self.domain.one]
        )

    def elements(self, names: str) -> list[E]:
        return [self.note(name, self.draw()) for name in names]

    def nonzero(self, name: str) -> E:
        return self.note(name, self.draw_nonzero())

    def length(self, least: int = 0) -> int:
        """Choose a number of rows or columns, most often the largest allowed."""
        return self.rng.randint(least, self.order) if self.rng.random() < 0.5 else self.order

    def matrix(self, name: str, rows: int | None = None, columns: int | None = None) -> Matrix[E]:
        m, n = (self.length() if k is None else k for k in (rows, columns))
        # Storage often depends on the largest entry, so some matrices use only part of the pool.
        part = self.rng.sample(self._pool, min(2, len(self._pool)))
        draw = self.draw if self.rng.random() < 0.7 else lambda: self.rng.choice(part)
        return self.note(name, self.domain.blocks.pack([draw() for _ in range(m * n)], (m, n)))

    def of_rank(self, name: str, rows: int, columns: int, rank: int) -> Matrix[E]:
        def small() -> E:
            return self.domain.from_int(self.rng.randint(-2, 2))

        pivots = [self.draw_nonzero() for _ in range(rank)]
        left = self.draw if self.rng.random() < 0.3 else small
        A = with_pivots(self.domain, (rows, columns), pivots, left, self.draw, self.rng)
        return self.note(name, A)

    def of_any_rank(self, name: str) -> Matrix[E]:
        m, n = self.length(), self.length()
        return self.of_rank(name, m, n, self.rng.randint(0, min(m, n)))

    def require(self, holds: object, claim: str) -> None:
        if not holds:
            raise _Violation(f"it is false that {claim}")

    def same(self, what: str, found: object, expected: object) -> None:
        if found != expected:
            raise _Violation(f"{what} is {_shown(found)}, but should be {_shown(expected)}")


#: A law's docstring states it. It returns if the law holds.
Law: TypeAlias = Callable[[Case[Any]], None]


class Suite:
    """The laws of one protocol. As a decorator, it adds a law."""

    def __init__(self, protocol: str) -> None:
        self.protocol = protocol
        self.laws: dict[str, Law] = {}

    def __call__(self, law: Law) -> Law:
        self.laws[f"{self.protocol}.{law.__name__}"] = law
        return law


def _shown(value: object) -> str:
    if isinstance(value, Matrix):
        with suppress(Exception):  # its Blocks may be what is broken
            return f"{_shown(value.tolist())} ({value.shape[0]}×{value.shape[1]}, {value.domain})"
        return f"a matrix that cannot be unpacked, stored as {value.data!r}"
    if isinstance(value, Quotient):
        return f"{_shown(value.numerator)} over {_shown(value.denominator)}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_shown, value))}]"
    try:
        return str(value)
    except Exception as error:
        return f"<a {type(value).__name__} whose str raised {error!r}>"


def never_exercised(subject: str, name: str, advice: str) -> BrokenLaw:
    error = BrokenLaw(f"{subject}: no example exercised the law {name}; {advice}")
    error.law = name
    return error


class Trials:
    """The samples for one domain, on which laws are tried."""

    def __init__(
        self,
        subject: str,
        domain: Ring[E],
        elements: st.SearchStrategy[E],
        matrices: st.SearchStrategy[Matrix[E]] | None = None,
        *,
        examples: int,
        order: int,
        seed: int,
    ) -> None:
        if examples < 1 or order < 1:
            raise InputError(f"examples and order must be positive, not {examples} and {order}")
        self._subject, self._domain, self._examples, self._seed = subject, domain, examples, seed
        self._strategy = st.builds(
            Sample,
            st.lists(elements, min_size=5, max_size=5),
            st.integers(1, order),
            st.integers(0, 1 << 30),
            st.none() if matrices is None else matrices,
        )
        # Hypothesis starts with its simplest values and then varies them a little at a time. So
        # pools are dealt again from all that it drew, and orders and seeds are spread out.
        drawn: list[Sample] = []
        self._search(drawn.append, [Phase.generate])
        rng, values = Random(seed), [a for sample in drawn for a in sample.pool]
        self.samples = [
            Sample(
                rng.choices(values, k=5) if i % 3 else drawn[-1 - i % len(drawn)].pool,
                order - i % order if i % 2 else order - i // 2 % 2 * (order // 2),
                rng.getrandbits(30),
                drawn[-1 - i % len(drawn)].matrix,
            )
            for i in range(examples)
        ]

    def _search(self, visit: Callable[[Sample], None], phases: Sequence[Phase]) -> None:
        @with_seed(self._seed)
        @settings(
            max_examples=self._examples + 4,
            phases=phases,
            database=None,
            deadline=None,
            derandomize=False,
            print_blob=False,
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @given(self._strategy)
        def search(sample: Sample) -> None:
            visit(sample)

        search()

    def run(self, name: str, law: Law, repeats: int = 1, insist: bool = True) -> int:
        """Return how many examples exercised the law, or raise BrokenLaw with a small one."""
        count = 0
        for attempt in range(repeats + _SECOND_CHANCES * insist):
            if count and attempt >= repeats:
                break
            for sample in self.samples:
                varied = sample._replace(seed=sample.seed + attempt)
                try:
                    count += self._try(name, law, varied)
                except BrokenLaw as error:
                    smallest = self._shrunk(name, law, varied, error)
                    raise smallest from smallest.__cause__
        return count

    def _try(self, name: str, law: Law, sample: Sample) -> bool:
        case = Case(self._domain, sample, name)
        try:
            law(case)
        except Vacuous:
            return False
        except Exception as cause:
            violated = isinstance(cause, _Violation)
            lines = [f"{self._subject} breaks the law {name}: {inspect.getdoc(law) or ''}"]
            lines += [f"  {key} = {_shown(value)}" for key, value in case.notes.items()]
            lines += [f"  Here {cause}." if violated else f"  Here it raised {cause!r}."]
            error = BrokenLaw("\n".join(lines))
            error.law = name
            raise error from None if violated else cause
        return True

    def _shrunk(self, name: str, law: Law, sample: Sample, first: BrokenLaw) -> BrokenLaw:
        """Return the shortest report among smaller samples, and those that Hypothesis finds."""
        errors, budget = [first], iter(range(_SHRINKING_TRIALS))

        def visit(sample: Sample) -> None:
            if next(budget, None) is not None:
                try:
                    self._try(name, law, sample)
                except BrokenLaw as error:
                    errors.append(error)
                    raise

        for order in range(1, sample.order + 1):
            for seed in range(8):
                with suppress(BrokenLaw):
                    visit(sample._replace(order=order, seed=seed))
        with suppress(Exception):  # a spent budget looks like a flaky test to Hypothesis
            self._search(visit, [Phase.generate, Phase.shrink])
        return min(errors, key=lambda error: len(str(error)))
