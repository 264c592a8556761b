"""Matrices over Z/n, as arrays of integers in [0, n)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exalift.core.element import F
from exalift.core.matrix import Matrix, Shape
from exalift.domains.finite.prime import Residue
from exalift.domains.integers.ring import ZZ
from exalift.domains.storage.arrays import ArrayBlocks
from exalift.kernels.arrays import Array, objects
from exalift.kernels.integers import INTEGERS, Integers, compact, floor_divide, scalar

if TYPE_CHECKING:
    from exalift.domains.modular.ring import IntegersModulo


class _Reducing(Integers):
    """Each operation is that of the integers, which widens before a word could overflow."""

    def __init__(self, n: int) -> None:
        self._n = n

    def from_integers(self, integers: Array) -> Array:
        return floor_divide(integers, self._n)[1]

    def add(self, a: Array, b: Array) -> Array:
        return self.from_integers(INTEGERS.add(a, b))

    def subtract(self, a: Array, b: Array) -> Array:
        return self.from_integers(INTEGERS.subtract(a, b))

    def multiply(self, a: Array, b: Array) -> Array:
        return self.from_integers(INTEGERS.multiply(a, b))

    def matmul(self, A: Array, B: Array) -> Array:
        return self.from_integers(INTEGERS.matmul(A, B))


class ModularBlocks(ArrayBlocks[Residue]):
    domain: IntegersModulo

    def __init__(self, domain: IntegersModulo) -> None:
        super().__init__(domain, _Reducing(domain.n))

    def pack(self, entries: Sequence[Residue], shape: Shape) -> Matrix[Residue]:
        return self.wrap(compact(objects([int(a) for a in entries], shape)))

    def unpack(self, A: Matrix[Residue]) -> list[Residue]:
        return list(map(self.domain.from_int, A.data.ravel().tolist()))

    def entry(self, A: Matrix[Residue], i: int, j: int) -> Residue:
        return self.domain.from_int(int(A.data[i, j]))

    def convert(self, A: Matrix[F]) -> Matrix[Residue]:
        return self.from_integers(A.data) if A.blocks is ZZ.blocks else super().convert(A)

    def scale(self, A: Matrix[Residue], c: Residue) -> Matrix[Residue]:
        return self.wrap(self.F.multiply(A.data, scalar(int(c))))
