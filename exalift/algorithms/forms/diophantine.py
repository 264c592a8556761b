"""Solutions with the least denominator, and the lattice of the solutions of A x = 0.

Let X0 solve the system with the free unknowns 0, and let the free columns be the pivot columns
times F. Then (t, z) gives a solution of A x = B t without a denominator exactly when X0 t - F z is
integral. In the Hermite basis of those (t, z), the first rows have the least t, and the others 0.
"""

from __future__ import annotations

from typing import Generic

import attrs
import numpy as np

from exalift.algorithms.common.divisors import lcm
from exalift.algorithms.common.indices import scatter
from exalift.algorithms.elimination.echelon import dependence
from exalift.algorithms.forms.relations import relations
from exalift.algorithms.forms.triangular import Triangular
from exalift.core import Engine, Matrix, Quotient, Reconstruction
from exalift.core.element import E


@attrs.frozen
class SolutionLattice(Generic[E]):
    """The basis T of the (t, z), of which t has k entries, and the pivot unknowns Y of its rows."""

    ring: Reconstruction[E]
    k: int
    T: Triangular[E]
    Y: Matrix[E]
    #: The place of each unknown among the pivots followed by the free ones.
    places: list[int]

    def least(self) -> Quotient[E]:
        """Return a solution with the least common denominator for all right-hand sides."""
        blocks, k, T = self.ring.blocks, self.k, self.T
        count = sum(j < k for j in T.essential)
        top = Triangular(T.essential[:count], T.block[:k, :count])
        weights, d = self.ring.lowest_terms(top.coordinates(blocks.identity(k) * top.det), top.det)
        free = [j - k for j in T.essential[count:]]
        z = scatter(T.block[:k, count:].T, free, T.order - k)
        return Quotient((self.Y[:k, :].T.vstack(z) @ weights.T)[self.places, :], d)

    def kernel(self) -> Matrix[E]:
        """Return a basis, as columns, of the solutions of A x = 0 that have no denominator."""
        z = self.T.columns(range(self.k, self.T.order))
        return self.Y.hstack(z)[self.k :, self.places].T


def solution_lattice(
    ring: Reconstruction[E], A: Matrix[E], x: Quotient[E], engine: Engine
) -> SolutionLattice[E]:
    """Describe the solutions of a system, given the one x whose free unknowns are 0.

    Requires: the denominator of x is normalized.
    Cost: the reduced row echelon form of A.
    """
    profile, free, F = dependence(A, engine)
    d = lcm(ring, x.denominator, ring.normalize(F.denominator))
    given = x.numerator[profile.columns, :] * ring.exact_quo(d, x.denominator)
    N = given.hstack(F.numerator * (ring.zero - ring.exact_quo(d, F.denominator)))
    T, Y = relations(ring, N.dense().T, d, engine)
    return SolutionLattice(ring, given.shape[1], T, Y, np.argsort(profile.columns + free).tolist())
