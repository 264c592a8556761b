"""Upper triangular bases of lattices, of which only the columns that are not trivial are stored.

A lattice is the module that the rows of a matrix generate. The Hermite basis of most lattices
is the identity but for a few columns, so work on it need not grow with the square of its order.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, cast

import attrs
import numpy as np

from exalift.algorithms.common.divisors import product
from exalift.algorithms.common.indices import diagonal_matrix, others, scatter, unit_columns
from exalift.core import EuclideanDomain, Matrix, Ring
from exalift.core.element import E


def divide(X: Matrix[E], T: Matrix[E], modulus: E | None = None) -> tuple[Matrix[E], Matrix[E]]:
    """Return Q and R with X = Q T + R, each column of R reduced modulo T's diagonal entry in it.

    Requires: T is upper triangular and nonsingular. A `modulus` times any vector must lie in the
    lattice of T; then nothing grows past it, R is the same, and Q is of no use.
    Cost: that of a few matrix products, since the columns are halved.
    """
    if modulus is not None:
        X = X.blocks.residue(X, modulus)
    if X.is_zero():
        return X, X
    if (n := T.shape[0]) == 1:
        return (
            (X, X.blocks.zeros(X.shape)) if T[0, 0] == X.domain.one else X.blocks.divmod(X, T[0, 0])
        )
    left, right = slice(n // 2), slice(n // 2, n)
    Q1, R1 = divide(X[:, left], T[left, left], modulus)
    rest = X[:, right] if Q1.is_zero() else X[:, right] - Q1 @ T[left, right]
    Q2, R2 = divide(rest, T[right, right], modulus)
    return Q1.hstack(Q2), R1.hstack(R2)


@attrs.frozen
class Triangular(Generic[E]):
    """The identity with the `essential` columns, in increasing order, replaced by `block`."""

    essential: list[int]
    block: Matrix[E]

    @staticmethod
    def identity(ring: Ring[E], n: int) -> Triangular[E]:
        return Triangular([], ring.blocks.zeros((n, 0)))

    @staticmethod
    def of(T: Matrix[E]) -> Triangular[E]:
        return Triangular(list(range(T.shape[0])), T)

    @property
    def ring(self) -> EuclideanDomain[E]:
        return cast("EuclideanDomain[E]", self.block.domain)

    @property
    def order(self) -> int:
        return self.block.shape[0]

    @property
    def trivial(self) -> list[int]:
        return others(self.essential, self.order)

    @property
    def core(self) -> Matrix[E]:
        """The essential rows and columns, which have all the invariant factors other than 1."""
        return self.block[self.essential, :]

    @property
    def pivots(self) -> list[E]:
        """The diagonal of the core."""
        return [self.block[i, j] for j, i in enumerate(self.essential)]

    @property
    def det(self) -> E:
        return product(self.ring, self.pivots)

    def columns(self, chosen: Sequence[int]) -> Matrix[E]:
        units = sorted(set(chosen).difference(self.essential))
        place = {j: k for k, j in enumerate(self.essential + units)}
        both = self.block.hstack(unit_columns(self.ring, units, self.order))
        return both[:, [place[j] for j in chosen]]

    def __matmul__(self, X: Matrix[E]) -> Matrix[E]:
        if not self.essential:
            return X
        kept = scatter(X[self.trivial, :], self.trivial, self.order)
        return kept + self.block @ X[self.essential, :]

    def times(self, other: Triangular[E]) -> Triangular[E]:
        own = sorted(set(self.essential).difference(other.essential))
        both, listed = self.columns(own).hstack(self @ other.block), own + other.essential
        return Triangular(sorted(listed), both[:, np.argsort(listed).tolist()])

    def without_trivial(self, X: Matrix[E]) -> Matrix[E]:
        """Clear the trivial columns of X with rows of this basis, and return the others."""
        return X[:, self.essential] - X[:, self.trivial] @ self.block[self.trivial, :]

    def coordinates(self, X: Matrix[E]) -> Matrix[E]:
        """Return X T^-1, for rows X that lie in the lattice."""
        both = divide(self.without_trivial(X), self.core)[0].hstack(X[:, self.trivial])
        return both[:, np.argsort(self.essential + self.trivial).tolist()]

    def reduced(self, modulus: E) -> Triangular[E]:
        """Return the Hermite basis. `modulus` times any vector must lie in the lattice."""
        pivots, count = self.pivots, len(self.essential)
        D = diagonal_matrix(self.ring, pivots, (count, count)).dense()
        D = scatter(D, self.essential, self.order)
        block = D + divide(self.block - D, self.core, modulus)[1]
        kept = [k for k, h in enumerate(pivots) if h != self.ring.one]
        return Triangular([self.essential[k] for k in kept], block[:, kept])
