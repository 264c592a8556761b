"""The result of solving a system."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, overload

from exalift.api.tiny import TinyAnswer
from exalift.core import IntegralDomain, Matrix, Plan
from exalift.core.element import E
from exalift.core.matrix import Shape
from exalift.core.operations import MatrixOperations, is_matrix_like
from exalift.interop.digits import IntegerMeaning
from exalift.interop.display import show_latex, show_matrix

if TYPE_CHECKING:
    import sympy
    from flint import fmpq, fmpz
    from numpy.typing import NDArray

    from exalift.core.blocks import Indices


class _Parts(NamedTuple, Generic[E]):
    numerator: Matrix[E]
    denominator: E
    plan: Plan


class Solution(MatrixOperations[Any], Generic[E]):
    """x = numerator / denominator, so that A @ numerator == denominator * b.

    It acts as the matrix x in arithmetic, and as the input of any function.
    """

    __slots__ = ("_kernel", "_parts")

    def __init__(
        self,
        numerator: Matrix[E],
        denominator: E,
        plan: Plan,
        kernel: Matrix[E] | Callable[[], Matrix[E]] | None = None,
    ) -> None:
        """`kernel` is None for a unique solution. A function for it must be picklable."""
        self._parts: _Parts[E] | TinyAnswer = _Parts(numerator, denominator, plan)
        self._kernel = kernel

    @property
    def numerator(self) -> Matrix[E]:
        return self._parts.numerator

    @property
    def denominator(self) -> E:
        return self._parts.denominator

    @property
    def plan(self) -> Plan:
        """How the solution was found."""
        return self._parts.plan

    @property
    def is_unique(self) -> bool:
        return self._kernel is None

    @property
    def kernel(self) -> Matrix[E]:
        """Columns that span the solutions of A x = 0. They are computed on first use."""
        if self._kernel is None:
            return self.numerator.blocks.zeros((self.numerator.shape[0], 0))
        if not isinstance(kernel := self._kernel, Matrix):
            self._kernel = kernel = kernel()
        return kernel

    @property
    def shape(self) -> Shape:
        return self.numerator.shape

    @property
    def T(self) -> Matrix:
        return self.to_matrix().T

    def tolist(self) -> list[list[Any]]:
        return self.to_matrix().tolist()

    def entries(self) -> list[Any]:
        """Return the entries in one list, row by row."""
        return self.to_matrix().entries()

    @overload
    def to_matrix(self: Solution[fmpz]) -> Matrix[fmpq]: ...
    @overload
    def to_matrix(self) -> Matrix: ...
    def to_matrix(self) -> Matrix:
        """Return x as one matrix over the field of fractions, each entry in lowest terms."""
        return self._divided(self.numerator)

    def _divided(self, part: Matrix[E]) -> Matrix:
        if not isinstance(ring := part.domain, IntegralDomain):
            return part * ring.divide(ring.one, self.denominator)
        N = part.to(field := ring.fraction_field)
        return N.blocks.exact_quo(N, ring.express(self.denominator, field))

    def to_python(self, *, integers: IntegerMeaning = None) -> list[list[int | Fraction]]:
        """Return the rows of x as int and Fraction; every entry must be a rational number.

        With `integers="digits"`, elements of GF(p^k) become the integers with their digits.
        """
        if integers is None and type(self._parts) is TinyAnswer:
            return self._parts.to_python()
        return self.to_matrix().to_python(integers=integers)

    def to_sympy(self) -> sympy.Matrix:
        return self.to_matrix().to_sympy()

    @overload
    def __getitem__(self: Solution[fmpz], key: int | tuple[int, int]) -> fmpq: ...
    @overload
    def __getitem__(self, key: int | tuple[int, int]) -> Any: ...
    @overload
    def __getitem__(
        self,
        key: slice
        | list[int]
        | tuple[Indices, Indices]
        | tuple[int, Indices]
        | tuple[Indices, int],
    ) -> Matrix: ...
    def __getitem__(self, key: Any) -> Any:
        """Index x as a matrix. With one column, `x[i]` is enough, and so `a, b = x` works."""
        if not isinstance(key, tuple):
            if self.shape[1] != 1:
                raise TypeError("this solution has several columns; index it as in x[i, j]")
            key = key, 0
        N = self.numerator
        if isinstance(part := N[key], Matrix):
            return self._divided(part)
        return self._divided(N.domain.blocks.pack([part], (1, 1)))[0, 0]

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[Any]:
        return self.to_matrix().__array__(dtype)

    def __add__(self, other: object) -> Matrix:
        return self.to_matrix().__add__(other)

    def __sub__(self, other: object) -> Matrix:
        return self.to_matrix().__sub__(other)

    def __matmul__(self, other: object) -> Matrix:
        return self.to_matrix().__matmul__(other)

    def __mul__(self, scalar: object) -> Matrix:
        return self.to_matrix() * scalar

    __rmul__ = __mul__

    def __neg__(self) -> Matrix:
        return -self.to_matrix()

    def __eq__(self, other: object) -> bool:
        """Two Solutions are compared by their numerators and denominators; all else with x."""
        if not isinstance(other, Solution):
            return self.to_matrix().__eq__(other) if is_matrix_like(other) else NotImplemented
        return (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return hash(self.numerator)

    def __reduce__(self) -> tuple[object, ...]:
        return Solution, (self.numerator, self.denominator, self.plan, self._kernel)

    def __str__(self) -> str:
        return show_matrix(self.numerator, self._divided)

    def _repr_latex_(self) -> str:
        return f"${show_latex(self.numerator, self._divided)}$"

    def __repr__(self) -> str:
        kind = "the unique solution" if self.is_unique else "one of many solutions"
        return f"{kind}, found by {self.plan.method}\n{self}"


def deferred(answer: TinyAnswer) -> Solution:
    """Return a unique solution whose parts are made when they are asked for."""
    solution: Solution = object.__new__(Solution)
    solution._parts, solution._kernel = answer, None
    return solution
