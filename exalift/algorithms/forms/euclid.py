"""The Smith and Hermite forms by plain elimination, over any Euclidean domain."""

from __future__ import annotations

from exalift.algorithms.common.divisors import divisor_chain
from exalift.core import Engine, EuclideanDomain, Matrix
from exalift.core.element import E


def smith_diagonal(ring: EuclideanDomain[E], A: Matrix[E], engine: Engine) -> list[E]:
    """Return the min(m, n) normalized invariant factors of any matrix, zeros last.

    Hermite forms of the matrix and of its transpose alternate until it is diagonal.
    Cost: polynomial, but entry by entry, so it suits small matrices.
    Reference: Kannan and Bachem, SIAM Journal on Computing 8 (1979), 499-507.
    """
    rows = hermite_rows(ring, A.tolist(), engine)
    while any(sum(not ring.is_zero(a) for a in row) > 1 for row in rows):
        rows = hermite_rows(ring, [list(column) for column in zip(*rows, strict=True)], engine)
    factors = divisor_chain(ring, [a for row in rows for a in row if not ring.is_zero(a)])
    return factors + [ring.zero] * (min(A.shape) - len(factors))


def hermite(ring: EuclideanDomain[E], A: Matrix[E], engine: Engine) -> Matrix[E]:
    """Return the Hermite form by rows, shaped like A."""
    rows = hermite_rows(ring, A.tolist(), engine)
    H = ring.blocks.pack([a for row in rows for a in row], (len(rows), A.shape[1]))
    return H.vstack(ring.blocks.zeros((A.shape[0] - len(rows), A.shape[1])))


def hermite_with_transform(
    ring: EuclideanDomain[E], A: Matrix[E], engine: Engine
) -> tuple[Matrix[E], Matrix[E]]:
    """Return the Hermite form H, and a unimodular U with U A = H."""
    both = hermite(ring, A.dense().hstack(ring.blocks.identity(A.shape[0])), engine)
    return both[:, : A.shape[1]], both[:, A.shape[1] :]


def hermite_rows(ring: EuclideanDomain[E], rows: list[list[E]], engine: Engine) -> list[list[E]]:
    """Return the nonzero rows of the Hermite form.

    The rows enter one at a time, and reducing after each keeps the entries as short as minors.
    """
    basis: dict[int, list[E]] = {}  # each row under the column of its pivot
    for done, row in enumerate(rows):
        engine.report("elimination", done, len(rows))
        for j in range(len(row)):
            if ring.is_zero(b := row[j]):
                continue
            if j not in basis:
                basis[j] = ring.exact_quotients(row, ring.unit(b))
                break
            top = basis[j]
            g, s, t = ring.xgcd(top[j], b)
            u, v = ring.exact_quo(top[j], g), ring.exact_quo(b, g)
            if g != top[j]:
                basis[j] = [s * x + t * y for x, y in zip(top, row, strict=True)]
            row = [u * y - v * x for x, y in zip(top, row, strict=True)]
        pivots = sorted(basis)
        for k in reversed(range(len(pivots))):
            for j in pivots[k + 1 :]:
                above, below = basis[pivots[k]], basis[j]
                if not ring.is_zero(q := ring.divmod(above[j], below[j])[0]):
                    basis[pivots[k]] = [x - q * y for x, y in zip(above, below, strict=True)]
    return [basis[j] for j in sorted(basis)]
