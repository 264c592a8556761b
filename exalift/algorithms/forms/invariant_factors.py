"""Invariant factors: the few large ones from a solved system, the many small ones by elimination.

Reference: Eberly, Giesbrecht and Villard, On computing the determinant and Smith form of an integer
matrix, FOCS 2000, 675-685.
"""

from __future__ import annotations

import numpy as np

from exalift.algorithms.common.divisors import divisor_chain, lcm, product, shared_part
from exalift.algorithms.common.indices import others
from exalift.algorithms.elimination.echelon import dependence
from exalift.algorithms.forms.hermite import project
from exalift.algorithms.forms.howell import smith_modulo
from exalift.algorithms.forms.relations import PROJECTIONS, random_columns
from exalift.algorithms.forms.sparse_pivots import is_sparse_enough, split_pivots
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.pivots import Rule


def first_projections(ring: Reconstruction[E]) -> int:
    """Return how many random columns mostly reveal the largest factor: over a large field, one."""
    return min(PROJECTIONS, (ring.margin + 1) // 2)


def _nonsingular(ring: Reconstruction[E], A: Matrix[E], engine: Engine) -> list[E]:
    """Each candidate divides its invariant factor, so a product of det A proves them all."""
    n, count = A.shape[0], first_projections(ring)
    N, d, det = project(ring, A, random_columns(ring, n, count, engine), engine)
    if d != det and count < PROJECTIONS:
        x = engine.solve(A, random_columns(ring, n, PROJECTIONS, engine))
        N, d = ring.lowest_terms(x.numerator, x.denominator)
    doubtful = shared_part(ring, d, ring.exact_quo(det, d))  # other primes are in the last alone
    orders = [ring.exact_quo(doubtful, s) for s in smith_modulo(ring, N, doubtful, engine)]
    factors = [*[ring.one] * (n - len(orders)), *reversed(orders[1:]), d]
    missing = ring.exact_quo(det, product(ring, factors))
    modulus = shared_part(ring, d, missing)
    while missing != ring.one:  # twice at most, since what d lacks divides what is missing
        found = smith_modulo(ring, A, modulus, engine)
        factors = [lcm(ring, a, b) for a, b in zip(factors, found, strict=True)]
        missing = ring.exact_quo(det, product(ring, factors))
        modulus = modulus * missing
    return factors


def _nonzero(ring: Reconstruction[E], A: Matrix[E], engine: Engine) -> list[E]:
    """Eliminate modulo a multiple of the last factor, which a largest nonsingular minor M gives.

    That factor divides the last of M. The product of all is det M, divided by the indices by
    which the other columns and the other rows enlarge the lattices of M.
    """
    A = A if A.shape[0] >= A.shape[1] else A.T
    (rows, columns), free, x = dependence(A, engine)
    if not rows:
        return []
    M, rest = A[rows, columns], others(rows, A.shape[0])
    factors = _nonsingular(ring, M, engine)
    if not rest or factors[-1] == ring.one:
        return factors
    y = engine.solve(M.T, A[rest, columns].T @ random_columns(ring, len(rest), PROJECTIONS, engine))
    across = x.numerator @ random_columns(ring, len(free), PROJECTIONS, engine)
    index = ring.lowest_terms(across, x.denominator)[1]
    index = index * ring.lowest_terms(y.numerator, y.denominator)[1]
    modulus = ring.gcd(factors[-1], ring.exact_quo(product(ring, factors), index))
    return smith_modulo(ring, A, modulus, engine)[: len(rows)]


def invariant_factors(ring: Reconstruction[E], A: Matrix[E], engine: Engine) -> list[E]:
    """Return the min(m, n) normalized invariant factors of any matrix, zeros last.

    Cost: for most square matrices one system and its determinant. Otherwise also the proof of the
    rank, and an elimination modulo a divisor of the largest factor of a minor.
    """
    count, units, diagonal = min(A.shape), list[E](), list[E]()
    if is_sparse_enough(*A.shape, A.blocks.nonzeros(A)):
        pivots, core = split_pivots(A, Rule.DIVIDES_BOTH, engine)
        values, A = pivots.values, core.matrix
        is_unit = values.blocks.sizes(values).ravel() == 1
        units = [ring.one] * int(is_unit.sum())
        diagonal = [
            ring.normalize(a) for a in values[np.flatnonzero(~is_unit).tolist(), :].entries()
        ]
    if not A.is_zero():
        diagonal += _nonzero(ring, ring.clear_rows(A.dense())[0], engine)
    factors = units + divisor_chain(ring, diagonal)
    return factors + [ring.zero] * (count - len(factors))
