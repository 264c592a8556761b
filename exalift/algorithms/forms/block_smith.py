"""The Las Vegas determinant and Smith form, from blocks of 1, 2, 4, ... invariant factors.

The diagonal of the Hermite form H is cut into blocks, which are taken from the bottom. After
random column operations their Smith forms are likely to make one chain, and each step checks that.

Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, sections 12 and 13.
"""

from __future__ import annotations

from random import Random
from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.modular_inverse import det_modulo
from exalift.algorithms.elimination.echelon import scatter
from exalift.algorithms.forms.determinant_reduction import reduce_determinant, trailing_smith
from exalift.algorithms.forms.euclid import smith_diagonal
from exalift.algorithms.lifting.integrality import certificate
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.algorithms.lifting.radix import Radix
from exalift.algorithms.lifting.series import Cheapest, Expander
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.errors import SingularMatrix
from exalift.core.matrix import Matrix, Shape
from exalift.core.modular import Adic
from exalift.core.rings import Reconstruction

#: After this many failures, plain elimination takes over.
_ATTEMPTS = 24
#: A random matrix draws its entries from this many random elements.
_POOL = 256


class Candidate(NamedTuple, Generic[E]):
    """A chain whose product is det A up to a unit. If H splits, it is the Smith diagonal."""

    chain: list[E]
    splits: bool


def _random_matrix(
    ring: Reconstruction[E], shape: Shape, failures: int, rng: Random, unit_lower: bool = False
) -> Matrix[E]:
    """Constants can fail forever over a small field, so entries grow with the failures."""
    count, pool = min(_POOL, shape[0] * shape[1]), [ring.zero, ring.one]
    for _ in range(count):
        terms = (
            ring.shift(ring.random_weight(rng), k) for k in range((failures // 2 + 1).bit_length())
        )
        pool.append(sum(terms, ring.zero))
    picks = 2 + np.random.default_rng(rng.getrandbits(64)).permutation(shape[0] * shape[1]) % count
    if unit_lower:
        picks = np.tril(picks.reshape(shape), -1) + np.eye(shape[0], dtype=int)
    return ring.blocks.pack(pool, (len(pool), 1))[picks.ravel().tolist(), :].reshape(*shape)


def _expander(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> Expander[E]:
    return Cheapest(Radix(adic, A, *lucky_prime(adic, A, engine)))


def _is_integral(expander: Expander[E], B: Matrix[E], engine: Engine) -> bool:
    return certificate(expander, B, B.blocks.identity(B.shape[1]), engine) is not None


def _compress(
    adic: Adic[E, E], G: Matrix[E], m: int, engine: Engine
) -> tuple[Matrix[E], Matrix[E], Expander[E]] | None:
    """Find m + 1 rows that generate the row module of the first m columns.

    Row operations do not change H, so a failure costs only another try at this cut.
    Return those rows, a B whose Hermite form is diag(H[:m, :m], 1), and an expander of B^T.
    """
    top, rest = G[: m + 1, :], G[m + 1 :, :]
    for failures in range(_ATTEMPTS):
        rows = top
        if failures and rest.shape[0]:
            rows += _random_matrix(adic.base, (m + 1, rest.shape[0]), failures, engine.rng) @ rest
        try:
            B = reduce_determinant(adic.base, rows[:, : m + 1], engine)[0]
        except SingularMatrix:
            continue
        transposed = _expander(adic, B.T, engine)
        if _is_integral(transposed, rest[:, : m + 1].T, engine):
            return rows, B, transposed
    return None


def attempt(adic: Adic[E, E], G: Matrix[E], engine: Engine, certify: bool) -> Candidate[E] | None:
    """Return the Smith forms of the blocks of H if they make a chain, or raise SingularMatrix.

    With `certify`, also test whether the part of H above each block can be cleared.
    Cost: for each of log n blocks, two solves and three integrality certificates.
    """
    ring, n = adic.base, G.shape[0]
    x = engine.solve(G.T, scatter(G.blocks.identity(1), [n - 1], n))
    chain, width, splits = [ring.lowest_terms(x.numerator, x.denominator)[1]], 1, certify
    while m := n - len(chain):
        engine.report("invariant factors", len(chain), n)
        if (compressed := _compress(adic, G, m, engine)) is None:
            return None
        rows, B, transposed = compressed
        above = rows[:, m : m + width]
        width = m if chain[0] == ring.one else min(m, 2 * width)  # only ones may precede a 1
        if (block := trailing_smith(transposed, width + 1, chain[0], engine)) is None:
            return None
        if splits and chain[0] != ring.one:
            splits = _is_integral(_expander(adic, B, engine), above, engine)
        chain = block[1:] + chain
    return Candidate(chain, splits)


def _chain(adic: Adic[E, E], A: Matrix[E], engine: Engine, certify: bool) -> list[E]:
    for failures in range(_ATTEMPTS):
        G = A @ _random_matrix(adic.base, A.shape, failures, engine.rng, unit_lower=True)
        if (found := attempt(adic, G, engine, certify)) and (found.splits or not certify):
            return found.chain
    return smith_diagonal(adic.base, A, engine)


def invariant_factors(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> list[E]:
    """Return the Smith diagonal. A matrix that has no inverse is left to plain elimination."""
    if A.shape[0] == A.shape[1] > 0:
        try:
            return _chain(adic, A.dense(), engine, certify=True)
        except SingularMatrix:
            pass
    return smith_diagonal(adic.base, A, engine)


def determinant(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> E:
    """Return det A, for n >= 1. One image gives the unit that the chain leaves open."""
    ring, product = adic.base, adic.base.one
    try:
        for factor in _chain(adic, A.dense(), engine, certify=False):
            product = product * factor
    except SingularMatrix:
        return ring.zero
    primes = (f for f in adic.primes(engine.rng) if f != ring.from_int(2))  # 2 hides the sign
    f = next(f for f in primes if not ring.is_zero(ring.residue(product, f)))
    inverse = ring.xgcd(ring.residue(product, f), f)[1]
    return product * ring.residue(det_modulo(adic, A, f) * inverse, f)
