"""The result of solving a system."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Generic

from exalift.core.element import E
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan
from exalift.core.rings import IntegralDomain
from exalift.interop.digits import IntegerMeaning
from exalift.interop.display import show_latex, show_matrix

if TYPE_CHECKING:
    import sympy


class Solution(Generic[E]):
    """x = numerator / denominator, so that A @ numerator == denominator * b."""

    __slots__ = ("_denominator", "_kernel", "_numerator", "_plan")

    def __init__(
        self,
        numerator: Matrix[E],
        denominator: E,
        plan: Plan,
        kernel: Matrix[E] | Callable[[], Matrix[E]] | None = None,
    ) -> None:
        """`kernel` is None for a unique solution. A function for it must be picklable."""
        self._numerator, self._denominator, self._plan = numerator, denominator, plan
        self._kernel = kernel

    @property
    def numerator(self) -> Matrix[E]:
        return self._numerator

    @property
    def denominator(self) -> E:
        return self._denominator

    @property
    def plan(self) -> Plan:
        """How the solution was found."""
        return self._plan

    @property
    def is_unique(self) -> bool:
        return self._kernel is None

    @property
    def kernel(self) -> Matrix[E]:
        """Columns that span the solutions of A x = 0. They are computed on first use."""
        if self._kernel is None:
            return self._numerator.blocks.zeros((self._numerator.shape[0], 0))
        if not isinstance(kernel := self._kernel, Matrix):
            self._kernel = kernel = kernel()
        return kernel

    def to_matrix(self) -> Matrix:
        """Return x as one matrix over the field of fractions, each entry in lowest terms."""
        return self._divided(self._numerator)

    def _divided(self, part: Matrix[E]) -> Matrix:
        if not isinstance(ring := part.domain, IntegralDomain):
            return part * ring.divide(ring.one, self._denominator)
        N = part.to(field := ring.fraction_field)
        return N.blocks.exact_quo(N, ring.express(self._denominator, field))

    def to_python(self, *, integers: IntegerMeaning = None) -> list[list[int | Fraction]]:
        """Return the rows of x as int and Fraction; every entry must be a rational number.

        With `integers="digits"`, elements of GF(p^k) become the integers with their digits.
        """
        return self.to_matrix().to_python(integers=integers)

    def to_sympy(self) -> sympy.Matrix:
        return self.to_matrix().to_sympy()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        return (self._numerator, self._denominator) == (other._numerator, other._denominator)

    def __hash__(self) -> int:
        return hash(self._numerator)

    def __reduce__(self) -> tuple[object, ...]:
        return Solution, (self._numerator, self._denominator, self._plan, self._kernel)

    def __str__(self) -> str:
        return show_matrix(self._numerator, self._divided)

    def _repr_latex_(self) -> str:
        return f"${show_latex(self._numerator, self._divided)}$"

    def __repr__(self) -> str:
        kind = "the unique solution" if self.is_unique else "one of many solutions"
        return f"{kind}, found by {self._plan.method}\n{self}"
