"""The Las Vegas determinant and Smith form, from blocks of 1, 2, 4, ... invariant factors.

The diagonal of the Hermite form H is cut into blocks, which are taken from the bottom. After
random column operations their Smith forms are likely to make one chain, and each step checks that.

Reference: Storjohann, High-order lifting, ISSAC 2002, 246-254, sections 12 and 13.
"""

from __future__ import annotations

from random import Random
from typing import Generic, NamedTuple

import numpy as np

from exalift.algorithms.common.divisors import product
from exalift.algorithms.common.indices import scatter
from exalift.algorithms.common.modular_inverse import det_modulo
from exalift.algorithms.forms.determinant_reduction import reduce_determinant, trailing_smith
from exalift.algorithms.lifting.integrality import certificate
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Adic, Engine, Matrix, Reconstruction
from exalift.core.element import E
from exalift.core.errors import SingularMatrix
from exalift.core.matrix import Shape

#: After this many failures, the algorithm gives up.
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


def _is_integral(radix: Radix[E], B: Matrix[E], engine: Engine) -> bool:
    return certificate(radix, B, B.blocks.identity(B.shape[1]), engine) is not None


def _compress(
    adic: Adic[E, E], G: Matrix[E], m: int, engine: Engine
) -> tuple[Matrix[E], Matrix[E], Radix[E]] | None:
    """Find m + 1 rows that generate the row module of the first m columns.

    Row operations do not change H, so a failure costs only another try at this cut.
    Return those rows, a B whose Hermite form is diag(H[:m, :m], 1), and a radix of B^T.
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
        transposed = Radix.of(B.T, engine=engine)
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
            splits = _is_integral(Radix.of(B, engine=engine), above, engine)
        chain = block[1:] + chain
    return Candidate(chain, splits)


def _chain(adic: Adic[E, E], A: Matrix[E], engine: Engine, certify: bool) -> list[E] | None:
    for failures in range(_ATTEMPTS):
        G = A @ _random_matrix(adic.base, A.shape, failures, engine.rng, unit_lower=True)
        if (found := attempt(adic, G, engine, certify)) and (found.splits or not certify):
            return found.chain
    return None


def invariant_factors(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> list[E] | None:
    """Return the Smith diagonal of a square A, or None if A is singular or all attempts fail."""
    try:
        return _chain(adic, A.dense(), engine, certify=True)
    except SingularMatrix:
        return None


def determinant(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> E | None:
    """Return det A, or None if all attempts fail. One image gives the unit that is left open."""
    ring = adic.base
    try:
        if (chain := _chain(adic, A.dense(), engine, certify=False)) is None:
            return None
    except SingularMatrix:
        return ring.zero
    associate = product(ring, chain)
    primes = (f for f in adic.primes(engine.rng) if f != ring.from_int(2))  # 2 hides the sign
    f = next(f for f in primes if not ring.is_zero(ring.residue(associate, f)))
    inverse = ring.xgcd(ring.residue(associate, f), f)[1]
    return associate * ring.residue(det_modulo(adic, A, f) * inverse, f)
