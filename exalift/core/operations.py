"""The everyday operations that a Matrix and a Solution share. Higher layers do the work."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, cast

from exalift.core import hooks
from exalift.core.element import E
from exalift.core.errors import InputError, NotInDomain
from exalift.core.runtime.limits import check_limit

if TYPE_CHECKING:
    from exalift.api.solution import Solution
    from exalift.core.element import Polynomial
    from exalift.core.matrix import Matrix
    from exalift.core.rings import IntegralDomain


class MatrixOperations(Generic[E]):
    """What stands for a matrix with entries of type E, and is taken wherever one is.

    The options of a method are those of the function of the same name.
    """

    __slots__ = ()
    __array_ufunc__ = None  # NumPy must leave its operators to the reflected ones here

    def to_matrix(self) -> Matrix[E]:
        raise NotImplementedError

    def __radd__(self, other: object) -> Matrix:
        return _reflected(operator.add, other, self.to_matrix())

    def __rsub__(self, other: object) -> Matrix:
        return _reflected(operator.sub, other, self.to_matrix())

    def __rmatmul__(self, other: object) -> Matrix:
        return _reflected(operator.matmul, other, self.to_matrix())

    def __pow__(self, exponent: SupportsIndex) -> Matrix:
        """Return a power. A negative one lies over the field of fractions."""
        if not hasattr(exponent, "__index__"):
            return cast("Matrix", NotImplemented)
        A, k = self._square("a power"), operator.index(exponent)
        if k == 0:
            return hooks.provider.identity_like(A)
        if k < 0:
            inverse = A.inverse()
            top: Matrix = inverse.numerator**-k
            return top.__truediv__(top.domain.power(inverse.denominator, -k))
        power = A
        for bit in bin(k)[3:]:
            size, height = power.entry_size, power.blocks.height(power)  # a square doubles both
            check_limit("digits", size * 6 // 10, "the length of an entry of the power")
            check_limit("expansion", size * height, "the number of digits in an entry of the power")
            power = power @ power @ A if bit == "1" else power @ power
        return power

    def __truediv__(self, scalar: object) -> Matrix:
        """Divide by a scalar. Unless it is a unit, the result lies over the field of fractions."""
        if isinstance(scalar, MatrixOperations):
            raise InputError("/ divides a matrix by a scalar; for a system, use solve")
        A = self.to_matrix()
        divisor = hooks.provider.as_matrix([[scalar]], beside=A.domain, integers="residues")
        ring = hooks.provider.common_domain(A.domain, divisor.domain)
        try:
            inverse = ring.divide(ring.one, divisor.to(ring)[0, 0])
        except NotInDomain:
            if not hasattr(ring, "fraction_field"):
                raise
            field = cast("IntegralDomain", ring).fraction_field
            return (A := A.to(field)).blocks.exact_quo(A, divisor.to(field)[0, 0])
        return (A := A.to(ring)).blocks.scale(A, inverse)

    def trace(self) -> E:
        A = self._square("a trace")
        if A.blocks.is_sparse:
            return sum((a for i, j, a in A.nonzeros() if i == j), A.domain.zero)
        return sum((A[i, i] for i in range(A.shape[0])), A.domain.zero)

    def subs(self, values: Mapping[Any, object] | None = None, /, **named: object) -> Matrix:
        """Put numbers or expressions in place of symbols, all at once."""
        if not isinstance(values := {} if values is None else values, Mapping):
            raise InputError('subs takes a dict, as in A.subs({"x": 2})')
        by_name = {str(symbol): value for symbol, value in values.items()}
        return hooks.provider.substitute(self.to_matrix(), by_name | named)

    def det(self, **options: object) -> E:
        return cast(E, self._call("det", options))

    def rank(self, **options: object) -> int:
        return cast(int, self._call("rank", options))

    def inverse(self, **options: object) -> Solution:
        return cast("Solution", self._call("inverse", options))

    def rref(self, **options: object) -> tuple[Matrix, tuple[int, ...]]:
        return cast("tuple[Matrix, tuple[int, ...]]", self._call("rref", options))

    def nullspace(self, **options: object) -> Matrix:
        return cast("Matrix", self._call("nullspace", options))

    def charpoly(self, name: object = None, **options: object) -> Polynomial[E]:
        return cast("Polynomial[E]", self._call("charpoly", {"name": name, **options}))

    def _call(self, function: str, options: Mapping[str, object]) -> object:
        return hooks.provider.public_function(function)(self.to_matrix(), **options)

    def _square(self, what: str) -> Matrix[E]:
        m, n = (A := self.to_matrix()).shape
        if m != n:
            raise InputError(f"{what} needs a square matrix, but this one is {m}×{n}")
        return A


def is_matrix_like(value: object) -> bool:
    """Tell lists, arrays and other libraries' matrices from scalars and texts."""
    has_rows = isinstance(value, list | tuple) or hasattr(value, "nrows")
    return has_rows or bool(getattr(value, "shape", ()))


def operand(other: object, beside: Matrix) -> Matrix | None:
    """Read the other side of an operator as a matrix, or return None if it is none."""
    return hooks.provider.as_matrix(other, beside=beside.domain) if is_matrix_like(other) else None


def _reflected(operation: Any, other: object, A: Matrix) -> Matrix:
    left = operand(other, A)
    return cast("Matrix", NotImplemented if left is None else operation(left, A))
