"""The lattice of the rows v for which v X is integral, for a matrix X of fractions.

For X = A^-1 it is the lattice of A. A few random combinations of the columns mostly have the same.
Reference: Pauderis and Storjohann, Computing the invariant structure of integer matrices: fast
algorithms into practice, ISSAC 2013, 307-314.
"""

from __future__ import annotations

from exalift.algorithms.forms.howell import hermite_modulo
from exalift.algorithms.forms.triangular import Triangular
from exalift.core import Engine, Matrix, Reconstruction
from exalift.core.element import E

#: So many random columns generate a cyclic group over ZZ nine times in ten.
PROJECTIONS = 4
#: A group that so many rounds of them do not generate has many factors, and is left to elimination.
_ROUNDS = 3


def random_columns(ring: Reconstruction[E], rows: int, count: int, engine: Engine) -> Matrix[E]:
    weights = [ring.random_weight(engine.rng) for _ in range(rows * count)]
    return ring.blocks.pack(weights, (rows, count))


def _of_column(ring: Reconstruction[E], w: Matrix[E], d: E) -> Triangular[E]:
    """Return the Hermite basis of the v with v w = 0 modulo d, given that gcd(w, d) = 1."""
    blocks, n = ring.blocks, w.shape[0]
    steps, g = [], d  # where the gcd of d and the entries from j on is less than from j + 1 on
    for j in reversed(range(n)):
        if g == ring.one:
            break
        if (smaller := ring.gcd(g, w[j, 0])) != g:
            steps.append((j, smaller, g))
            g = smaller
    columns, r = [], w  # r is the basis so far times w; each step takes it from 0 mod g to 0 mod G
    for j, g, G in reversed(steps):
        h = ring.exact_quo(G, g)
        b = ring.exact_quo(ring.zero - w[j, 0], g)
        t = blocks.divide_modulo(blocks.exact_quo(r[:j, :], g), b, h)
        columns.append(t.vstack(blocks.pack([h], (1, 1)), blocks.zeros((n - j - 1, 1))))
        if G != d:
            r = blocks.residue(Triangular([j], columns[-1]) @ r, d)
    return Triangular([j for j, _, _ in reversed(steps)], w[:, :0].hstack(*columns))


def of_few_columns(ring: Reconstruction[E], N: Matrix[E], d: E) -> Triangular[E]:
    """Return the Hermite basis of the v with v N = 0 modulo d, for a normalized d.

    Cost: for each column of N, a few products of a column by a scalar for each essential column.
    """
    T, N = Triangular.identity(ring, N.shape[0]), ring.blocks.residue(N, d)
    for j in range(N.shape[1]):
        w, order = ring.lowest_terms(ring.blocks.residue(T @ N[:, j : j + 1], d), d)
        if order != ring.one:
            step = _of_column(ring, w, order)
            T = step.times(T).reduced(d) if T.essential else step
    return T


def _of_many_columns(ring: Reconstruction[E], N: Matrix[E], d: E, engine: Engine) -> Triangular[E]:
    """Eliminate N from [N | I]. The rows that are left are the relations."""
    n, k = N.shape
    T = hermite_modulo(ring, N.hstack(ring.blocks.identity(n)), d, engine)
    first = sum(j < k for j in T.essential)
    return Triangular([j - k for j in T.essential[first:]], T.block[k:, first:])


def relations(
    ring: Reconstruction[E], N: Matrix[E], d: E, engine: Engine
) -> tuple[Triangular[E], Matrix[E]]:
    """Return the Hermite basis T of the v for which v N / d is integral, and T N / d.

    Every T on the way generates a lattice that holds all those v, so the exact division proves it.
    Cost: mostly one product by T, and the division.
    """
    blocks, modulus, rounds = ring.blocks, ring.normalize(d), 0
    T, R, left = Triangular.identity(ring, N.shape[0]), N, modulus
    while True:
        engine.report("lattice basis", rounds)
        if R.shape[1] <= PROJECTIONS:
            step = of_few_columns(ring, R, left)
        elif rounds < _ROUNDS:
            step = of_few_columns(
                ring, R @ random_columns(ring, R.shape[1], PROJECTIONS, engine), left
            )
        else:
            step = _of_many_columns(ring, R, left, engine)
        T, rounds = step.times(T).reduced(modulus) if T.essential else step, rounds + 1
        Y, R = blocks.divmod(T @ N, d)
        if R.is_zero():
            return T, Y
        R, left = ring.lowest_terms(R, d)
