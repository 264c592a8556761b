"""The Hermite form of a matrix of any shape and rank, from solved systems.

Only the pivot columns need work: the others are combinations of those, in H as in A.
"""

from __future__ import annotations

from typing import Any, Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.indices import others
from exalift.algorithms.elimination.echelon import Dependence, dependence
from exalift.algorithms.forms.howell import hermite_modulo
from exalift.algorithms.forms.relations import (
    PROJECTIONS,
    of_few_columns,
    random_columns,
    relations,
)
from exalift.algorithms.forms.triangular import Triangular
from exalift.core import Engine, EuclideanDomain, Matrix, Reconstruction
from exalift.core.element import E


class Projection(NamedTuple, Generic[E]):
    """A^-1 B = N / d in lowest terms, and det A normalized.

    The columns generate a subgroup of the cokernel of A, and d divides the largest factor of that.
    """

    N: Matrix[E]
    d: E
    det: E


def project(ring: Reconstruction[E], A: Matrix[E], B: Matrix[E], engine: Engine) -> Projection[E]:
    x = engine.cramer(A, B)
    N, d = ring.lowest_terms(x.numerator, x.denominator)
    return Projection(N, d, ring.normalize(x.denominator))


def _nonsingular(ring: Reconstruction[E], A: Matrix[E], engine: Engine) -> tuple[Triangular[E], E]:
    """Return the Hermite basis, and a multiple of the largest invariant factor.

    A projection gives a factor T of A that has the few large invariant factors. What is left of
    det A has only small ones, modulo which A T^-1 is eliminated. The determinant proves the result.
    """
    N, d, det = project(ring, A, random_columns(ring, A.shape[0], PROJECTIONS, engine), engine)
    T = of_few_columns(ring, N, d)
    if (rest := ring.exact_quo(det, T.det)) == ring.one:
        return T, d
    B, modulus, missing = T.coordinates(A), ring.one, ring.gcd(rest, d)
    while True:  # twice at most, since what the modulus lacks divides what the determinant lacks
        S = hermite_modulo(ring, B, modulus := modulus * missing, engine)
        if (missing := ring.exact_quo(rest, S.det)) == ring.one:
            return S.times(T).reduced(modulus * d), modulus * d


def _basis(ring: Reconstruction[E], A: Matrix[E], C: Matrix[E], engine: Engine) -> Triangular[E]:
    """Return the Hermite basis of the rows of a nonsingular A and of C together."""
    if C.is_zero():
        return _nonsingular(ring, A, engine)[0]
    _, d, det = project(
        ring, A.T, C.T @ random_columns(ring, C.shape[0], PROJECTIONS, engine), engine
    )
    if d == det:  # C enlarges the lattice by an index that d divides
        return Triangular.identity(ring, A.shape[0])
    T, largest = _nonsingular(ring, A, engine)
    modulus = ring.gcd(largest, ring.exact_quo(det, d))
    T = Triangular(T.essential, ring.blocks.residue(T.block, modulus))
    core = hermite_modulo(ring, T.core.vstack(T.without_trivial(C)), modulus, engine)
    rows = core.columns(range(core.order)).vstack(T.block[T.trivial, :])
    block = rows[np.argsort(T.essential + T.trivial).tolist(), :]
    return Triangular(T.essential, block).reduced(modulus)


def _fraction(ring: EuclideanDomain[E], N: Matrix[Any], d: Any) -> tuple[Matrix[E], E]:
    """Bring a solution back from the working ring."""
    return ring.from_working(N.dense()), ring.from_working(N.blocks.pack([d], (1, 1)))[0, 0]


def _all_columns(T: Triangular[E], found: Dependence[Any], rows: int) -> Matrix[E]:
    """Return the Hermite form, whose nonzero rows are T in the pivot columns."""
    ring, (profile, free, x) = T.ring, found
    N, d = _fraction(ring, x.numerator, x.denominator)
    H = T.columns(range(T.order)).hstack(ring.blocks.exact_quo(T @ N, d))
    H = H[:, np.argsort(profile.columns + free).tolist()]
    return H.vstack(ring.blocks.zeros((rows - T.order, H.shape[1])))


def hermite(ring: EuclideanDomain[E], A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return the Hermite form by rows. Over a field it is the reduced row echelon form.

    Requires: the ring is a Field or a Reconstruction.
    Cost: the reduced row echelon form, and mostly one or two systems with their determinants.
    """
    A = ring.clear_rows(A)[0].dense()
    found = dependence(A, engine)
    rows, columns = found.profile
    T = Triangular.identity(ring, len(rows))
    if rows and isinstance(ring, Reconstruction):
        T = _basis(ring, A[rows, columns], A[others(rows, A.shape[0]), columns], engine)
    return _all_columns(T, found, A.shape[0])


def hermite_with_transform(
    ring: EuclideanDomain[E], A: Matrix[E], engine: Engine
) -> tuple[Matrix[E], Matrix[E]]:
    """Return the Hermite form H, and a unimodular U with U A = H.

    Unit vectors complete the pivot columns to a nonsingular M = [A1 0; A2 I], whose Hermite form T
    begins with those of H. Then U = T M^-1 is unique, and its entries are about as long as minors.
    Cost: the reduced row echelon form, and the inverse of A1.
    """
    m, blocks = A.shape[0], ring.blocks
    A, multipliers = ring.clear_rows(A.dense())
    found = dependence(A, engine)
    (rows, columns), r = found.profile, len(found.profile.rows)
    rest = others(rows, m)
    x = engine.solve(A[rows, columns], A.blocks.identity(r))
    N, d = _fraction(ring, x.numerator.vstack(-A[rest, columns] @ x.numerator), x.denominator)
    if isinstance(ring, Reconstruction):
        T, left = relations(ring, N, d, engine)
    else:
        T, left = Triangular.identity(ring, m), blocks.exact_quo(N, d)
    U = left.hstack(T.columns(range(r, m)))[:, np.argsort(rows + rest).tolist()]
    if multipliers is not None:
        U = blocks.scale_rows(U.T, multipliers).T
    leading = [j for j in T.essential if j < r]
    return _all_columns(Triangular(leading, T.block[:r, : len(leading)]), found, m), U
