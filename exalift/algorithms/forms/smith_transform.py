"""The Smith form with its transforms, from Hermite forms of a matrix and of its transpose.

Each Hermite form leaves only its rows with a pivot other than 1 to the next, and those are few.
References: Kannan and Bachem, SIAM Journal on Computing 8 (1979), 499-507; Kaltofen,
Krishnamoorthy and Saunders, Linear Algebra and its Applications 136 (1990), 189-208.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.divisors import divisor_chain
from exalift.algorithms.common.indices import others, unit_columns
from exalift.algorithms.forms.triangular import divide
from exalift.core import Engine, EuclideanDomain, Matrix
from exalift.core.element import E

#: The entries of a random change of columns are at most this in size.
_SPREAD = 8


class Diagonal(NamedTuple, Generic[E]):
    """U A V begins with these nonzero entries on its diagonal, and has no others."""

    entries: list[E]
    U: Matrix[E]
    V: Matrix[E]


def _pivots(H: Matrix[E]) -> list[int]:
    return [int(row.argmax()) for row in H.blocks.sizes(H) > 0 if row.any()]


def _by_columns(ring: EuclideanDomain[E], H: Matrix[E]) -> Diagonal[E] | None:
    """Finish an echelon form of full row rank, if each pivot divides its row."""
    blocks, pivots, (r, n) = ring.blocks, _pivots(H), H.shape
    entries, rows = [H[i, j] for i, j in enumerate(pivots)], []
    for i, entry in enumerate(entries):
        row, remainder = blocks.divmod(H[i : i + 1, :], entry)
        if not remainder.is_zero():
            return None
        rows.append(row)
    order = pivots + others(pivots, n)
    W = H[:0, :].vstack(*rows)[:, order].vstack(unit_columns(ring, range(r, n), n).T)
    V = divide(blocks.identity(n), W)[0][np.argsort(order).tolist(), :]
    return Diagonal(entries, blocks.identity(r), V)


def _diagonalize(
    ring: EuclideanDomain[E], A: Matrix[E], engine: Engine, may_mix: bool = False
) -> Diagonal[E]:
    (m, n), (H, U) = A.shape, engine.ask("hermite", A, transform=True)
    pivots = _pivots(H)
    ones = [i for i, j in enumerate(pivots) if H[i, j] == ring.one]
    cleared = [pivots[i] for i in ones]
    rows, columns = others(ones, len(pivots)), others(cleared, n)
    if (core := _by_columns(ring, H[rows, columns])) is None:
        if may_mix:
            return _mixed(ring, A, engine)
        entries, left, right = _diagonalize(ring, H[rows, columns].T, engine)
        core = Diagonal(entries, right.T, left.T)
    U = U[ones, :].vstack(core.U @ U[rows, :], U[len(pivots) : m, :])
    V = (-H[ones, columns] @ core.V).vstack(core.V)[np.argsort(cleared + columns).tolist(), :]
    V = unit_columns(ring, cleared, n).hstack(V)
    return Diagonal([ring.one] * len(ones) + core.entries, U, V)


def _mixed(ring: EuclideanDomain[E], A: Matrix[E], engine: Engine) -> Diagonal[E]:
    """In characteristic 0, one Hermite form nearly always suffices after a random column change."""
    n, rng = A.shape[1], np.random.default_rng(engine.rng.getrandbits(64))
    lower = np.tril(rng.integers(-_SPREAD, _SPREAD + 1, (n, n)), -1) + np.eye(n, dtype=np.int64)
    L = ring.blocks.from_integers(lower)
    entries, U, V = _diagonalize(ring, A @ L, engine)
    return Diagonal(entries, U, L @ V)


def _in_chain(ring: EuclideanDomain[E], found: Diagonal[E]) -> Diagonal[E]:
    """Make each entry divide the next, by operations on two rows and two columns at a time."""
    entries, U, V = found
    order = sorted(range(len(entries)), key=lambda i: ring.size(entries[i]))
    rows = [U[i : i + 1, :] for i in order]
    columns = [V[:, j : j + 1] for j in order]

    def combine(i: int, a: E, b: E) -> None:
        (x, y), (v, w) = rows[i : i + 2], columns[i : i + 2]
        if ring.gcd(a, b) == b:
            rows[i : i + 2], columns[i : i + 2] = (y, x), (w, v)
            return
        g, s, t = ring.xgcd(a, b)
        a, b = ring.exact_quo(a, g), ring.exact_quo(b, g)
        rows[i : i + 2] = x * s + y * t, y * a - x * b
        columns[i : i + 2] = v + w, w * (s * a) - v * (t * b)

    chain, r = divisor_chain(ring, entries, combine), len(entries)
    return Diagonal(chain, U[:0, :].vstack(*rows, U[r:, :]), V[:, :0].hstack(*columns, V[:, r:]))


def smith_with_transforms(ring: EuclideanDomain[E], A: Matrix[E], engine: Engine) -> Diagonal[E]:
    """Return the nonzero invariant factors, and unimodular U and V with U A V = S.

    Where coefficients can grow, as over QQ[x], each further Hermite form would multiply their
    length, so a random change of columns is tried first.
    Cost: one Hermite form with its transform, and mostly a few of far smaller matrices.
    """
    A = A.dense()
    return _in_chain(ring, _diagonalize(ring, A, engine, may_mix=A.blocks.height(A) > 0))
