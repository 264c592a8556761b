"""The immutable matrix, which keeps its domain's storage and makes elements on demand."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import (
    TYPE_CHECKING,
    Any,
    Literal,
    SupportsIndex,
    TypeAlias,
    TypeVar,
    cast,
    overload,
)

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exalift.core import hooks
from exalift.core.element import E, F
from exalift.core.errors import InputError
from exalift.core.operations import MatrixOperations, operand

if TYPE_CHECKING:
    import sympy
    from flint import fmpq_mat, fmpz_mat, fmpz_mod_mat, nmod_mat

    from exalift.core.blocks import Blocks, Indices
    from exalift.core.rings import Ring

Shape: TypeAlias = tuple[int, int]
#: What an integer means in GF(p^k). None is "residues", with a warning where the two differ.
IntegerMeaning: TypeAlias = Literal["digits", "residues"] | None
_Fact = TypeVar("_Fact")


class Matrix(MatrixOperations[E]):
    """A matrix over a domain. Make one with `exalift.matrix`; only Blocks call the constructor."""

    __slots__ = ("_blocks", "_data", "_derived", "_shape", "_size")

    def __init__(self, blocks: Blocks[E], data: object, shape: Shape) -> None:
        self._blocks, self._data, self._shape, self._size = blocks, data, shape, -1
        self._derived: dict[object, Any] | None = None

    @property
    def shape(self) -> Shape:
        return self._shape

    @property
    def domain(self) -> Ring[E]:
        return self._blocks.domain

    @property
    def blocks(self) -> Blocks[E]:
        return self._blocks

    @property
    def data(self) -> Any:
        """The storage, whose form only this matrix's Blocks know."""
        return self._data

    @property
    def entry_size(self) -> int:
        """The size of the largest entry: bits of an integer, coefficients of a polynomial."""
        if self._size < 0:
            self._size = self._blocks.size(self)
        return self._size

    def derived(self, function: Callable[[Matrix[E]], _Fact]) -> _Fact:
        """Return function(self), computed once. Blocks keep here what they find out about it."""
        if self._derived is None:
            self._derived = {}
        if function not in self._derived:
            self._derived[function] = function(self)
        return cast(_Fact, self._derived[function])

    def known(self, function: Callable[[Matrix[E]], _Fact]) -> _Fact | None:
        """Return what `derived` has kept for this function, if anything."""
        return self._derived.get(function) if self._derived else None

    @property
    def analysis(self) -> Any:
        """A note that a third party's Blocks may keep on the matrix. Prefer `derived`."""
        return self._derived.get("analysis") if self._derived else None

    @analysis.setter
    def analysis(self, note: object) -> None:
        self._derived = {**(self._derived or {}), "analysis": note}

    @property
    def T(self) -> Matrix[E]:
        return self._blocks.transpose(self)

    def is_zero(self) -> bool:
        return self.entry_size == 0

    def entries(self) -> list[E]:
        """Return the entries in one list, row by row."""
        return self._blocks.unpack(self)

    def nonzeros(self) -> list[tuple[int, int, E]]:
        """Return (row, column, entry) row by row, at a cost in proportion to what is stored."""
        rows, columns, values = self._blocks.triplets(self)
        return list(zip(rows.tolist(), columns.tolist(), values.entries(), strict=True))

    def tolist(self) -> list[list[E]]:
        entries, (m, n) = self._blocks.unpack(self), self._shape
        if n == 1:
            return [[a] for a in entries]
        return [entries[i * n : (i + 1) * n] for i in range(m)]

    def to_python(self, *, integers: IntegerMeaning = None) -> list[list[int | Fraction]]:
        """Return rows of int and Fraction; every entry must be a rational number.

        With `integers="digits"`, elements of GF(p^k) become the integers with their digits.
        """
        return hooks.provider.python_rows(self, integers)

    def to_numpy(self, *, integers: IntegerMeaning = None) -> NDArray[Any]:
        """Return what `to_python` does as an array: of int64 if that holds it, or else of objects.

        Over a finite field it has the smallest unsigned type that holds every element.
        """
        return hooks.provider.to_numpy(self, integers)

    def to_matrix(self) -> Matrix[E]:
        return self

    def to_sympy(self) -> sympy.Matrix:
        return hooks.provider.to_sympy(self)

    def to_flint(self) -> fmpz_mat | fmpq_mat | nmod_mat | fmpz_mod_mat:
        """Return python-flint's matrix, which exists over ZZ, QQ and GF(p)."""
        return hooks.provider.to_flint(self)

    def to(self, domain: Ring[F]) -> Matrix[F]:
        """Return the same matrix over another domain, or raise NotInDomain."""
        if domain is self._blocks.domain or domain == self._blocks.domain:
            return cast("Matrix[F]", self)
        return (domain.blocks.sparse if self._blocks.is_sparse else domain.blocks).convert(self)

    def dense(self) -> Matrix[E]:
        """Return the same matrix in its domain's ordinary storage."""
        blocks = self.domain.blocks
        return self if blocks is self._blocks else blocks.convert(self)

    def reshape(self, rows: int, columns: int) -> Matrix[E]:
        if min(rows, columns) < 0 or rows * columns != self._shape[0] * self._shape[1]:
            raise InputError(f"cannot reshape a {self._dimensions} matrix to {rows}×{columns}")
        return self._blocks.reshape(self, (rows, columns))

    def vstack(self, *others: Matrix[E]) -> Matrix[E]:
        """Return this matrix with the others below it."""
        if any(other.shape[1] != self._shape[1] for other in others):
            raise InputError("cannot stack matrices of different widths or heights")
        parts = _aligned(self, *others)
        return _blocks_for(*parts).stack(parts)

    def hstack(self, *others: Matrix[E]) -> Matrix[E]:
        """Return this matrix with the others to its right."""
        return self.T.vstack(*(other.T for other in others)).T

    @overload
    def __getitem__(self, key: tuple[int, int]) -> E: ...
    @overload
    def __getitem__(
        self, key: tuple[Indices, Indices] | tuple[int, Indices] | tuple[Indices, int]
    ) -> Matrix[E]: ...
    def __getitem__(self, key: tuple[int | Indices, int | Indices]) -> E | Matrix[E]:
        """Return an entry or, where an index is a slice or a list, a submatrix."""
        if not isinstance(key, tuple) or len(key) != 2:
            raise TypeError("index a matrix by row and column, as in A[i, j]; or use A.tolist()")
        rows, columns = (_indices(k, n) for k, n in zip(key, self._shape, strict=True))
        if isinstance(rows, int) and isinstance(columns, int):
            return self._blocks.entry(self, rows, columns)
        rows = [rows] if isinstance(rows, int) else rows
        return self._blocks.select(self, rows, [columns] if isinstance(columns, int) else columns)

    @overload
    def __add__(self, other: Matrix[E]) -> Matrix[E]: ...
    @overload
    def __add__(self, other: object) -> Matrix: ...
    def __add__(self, other: object) -> Matrix:
        if not isinstance(other, Matrix) and (other := operand(other, self)) is None:
            return NotImplemented
        A, B = self._operands(other, "add", self._shape == other._shape)
        return _blocks_for(A, B).add(A, B)

    @overload
    def __sub__(self, other: Matrix[E]) -> Matrix[E]: ...
    @overload
    def __sub__(self, other: object) -> Matrix: ...
    def __sub__(self, other: object) -> Matrix:
        if not isinstance(other, Matrix) and (other := operand(other, self)) is None:
            return NotImplemented
        A, B = self._operands(other, "subtract", self._shape == other._shape)
        return _blocks_for(A, B).subtract(A, B)

    @overload
    def __matmul__(self, other: Matrix[E]) -> Matrix[E]: ...
    @overload
    def __matmul__(self, other: object) -> Matrix: ...
    def __matmul__(self, other: object) -> Matrix:
        if not isinstance(other, Matrix) and (other := operand(other, self)) is None:
            return NotImplemented
        A, B = self._operands(other, "multiply", self._shape[1] == other._shape[0])
        return _blocks_for(A, B).matmul(A, B)

    def __mul__(self, scalar: object) -> Matrix[E]:
        if isinstance(scalar, MatrixOperations):
            raise InputError("* multiplies a matrix by a scalar; for two matrices, use @")
        if scalar in self.domain or isinstance(scalar, int | fmpz):
            return self._blocks.scale(self, self.domain(scalar))
        factor = hooks.provider.as_matrix([[scalar]], beside=self.domain, integers="residues")
        domain = hooks.provider.common_domain(self.domain, factor.domain)
        A = self.to(domain)
        return cast("Matrix[E]", A._blocks.scale(A, factor.to(domain)[0, 0]))

    __rmul__ = __mul__

    def __neg__(self) -> Matrix[E]:
        return self * -1

    def __eq__(self, other: object) -> bool:
        try:
            if not isinstance(other, Matrix) and (other := operand(other, self)) is None:
                return NotImplemented
            if self._shape != other._shape:
                return False
            A, B = _aligned(self, other)
        except InputError:
            return False
        return _blocks_for(A, B).equal(A, B)

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[Any]:
        """Give NumPy the elements as objects, or residues as numbers if it asks for those."""
        asks_numbers = isinstance(dtype, np.dtype) and dtype.kind in "biu"
        if asks_numbers and (order := getattr(self.domain, "order", None)):
            is_prime = order == getattr(self.domain, "characteristic", 0)
            if is_prime and np.can_cast(
                np.min_scalar_type(order - 1), cast("np.dtype[Any]", dtype)
            ):
                return self.to_numpy()
        return np.fromiter(self.entries(), object).reshape(self._shape)

    def __hash__(self) -> int:
        return hash(self._shape)  # equal matrices of different domains share nothing else

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.domain, self._shape, self.entries())

    def __str__(self) -> str:
        return hooks.provider.show_matrix(self)

    def __repr__(self) -> str:
        return f"{self._dimensions} matrix over {self.domain}\n{self}"

    def _repr_latex_(self) -> str:
        return f"${hooks.provider.show_latex(self)}$"

    @property
    def _dimensions(self) -> str:
        return f"{self._shape[0]}×{self._shape[1]}"

    def _operands(self, other: Matrix[E], verb: str, fit: bool) -> Sequence[Matrix[E]]:
        if not fit:
            raise InputError(f"cannot {verb} a {self._dimensions} and a {other._dimensions} matrix")
        return (self, other) if self._blocks is other._blocks else _aligned(self, other)


def _restore(domain: Ring[E], shape: Shape, entries: list[E]) -> Matrix[E]:
    """Stored pickles call this by name."""
    return domain.blocks.pack(entries, shape)


def _aligned(*matrices: Matrix[E]) -> Sequence[Matrix[E]]:
    """Return the matrices over one domain, and those that are dense with the same Blocks."""
    blocks = matrices[0].blocks
    if all(A.blocks is blocks for A in matrices):
        return matrices
    domain = blocks.domain
    for A in matrices:
        domain = hooks.provider.common_domain(domain, A.domain)
    dense = domain.blocks
    return [
        A.to(domain) if A.blocks is dense or A.blocks.is_sparse else dense.convert(A)
        for A in matrices
    ]


def _blocks_for(*matrices: Matrix[E]) -> Blocks[E]:
    """Only sparse Blocks take operands in either storage."""
    for A in matrices:
        if A._blocks.is_sparse:
            break
    return A._blocks


def _indices(key: int | Indices, length: int) -> int | Indices:
    def checked(index: SupportsIndex) -> int:
        if not -length <= (i := operator.index(index)) < length:
            raise IndexError(f"index {i} is outside a matrix dimension of {length}")
        return i % length

    if isinstance(key, slice):
        return key
    if type(key) is list and set(map(type, key)) == {int} and min(key) >= 0 and max(key) < length:
        return key
    return [checked(i) for i in key] if hasattr(key, "__len__") else checked(key)  # type: ignore[union-attr]
