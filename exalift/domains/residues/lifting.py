"""Lifting in residue number systems, for every domain whose coordinates are integers.

X is a product of narrow primes P, so a digit takes one product modulo each of them. The residue
is kept modulo other primes Q, enough to determine it, where dividing by X is a multiplication.
Over QQ(zeta) this is the Lift2 update of Chen and Monagan (2008).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from random import Random
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol

import numpy as np
from flint import fmpz

from exalift.core import Matrix
from exalift.core.element import E
from exalift.core.runtime.machine import check_memory
from exalift.core.sparse import is_worth_eliminating
from exalift.domains.pricing.sparse import sparse_primes
from exalift.domains.residues.prices import residue_lifting
from exalift.kernels import integers, limbs
from exalift.kernels.arrays import NARROW_LIMIT, Array, objects
from exalift.kernels.moduli import Narrow
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import Basis, Reducible, basis, join_digits

if TYPE_CHECKING:
    from exalift.domains.integers.ring import IntegerRing

#: More primes than this for the residue would make their tables larger than the matrix.
_MOST_PRIMES = 2048


class Operators(Protocol[E]):
    """A matrix modulo narrow primes. Its maps act on arrays of (primes, rows, columns)."""

    base: IntegerRing
    #: The primes must be 1 modulo this.
    order: int
    #: The coordinates of A D are less than this times those of D.
    norm: int

    def coordinates(self, B: Matrix[E]) -> Array:
        """Return a matrix of integers, with a row for each coordinate of a column of B."""

    def inverse(self, F: Narrow) -> tuple[Array, Callable[[Array], Array]]:
        """Return the indices of the primes at which A is invertible, and the map by its inverse."""

    def accumulator(self, F: Narrow) -> Callable[[Array, Array], Array]:
        """Return the map from (out, D) to out + A D, which may overwrite `out`."""


class Residue(NamedTuple):
    """The scaled residues modulo Q, and the digits of B that are still to come, modulo P and Q."""

    values: Array
    pending_in_p: Array
    pending_in_q: Array


@lru_cache(maxsize=16)
def _conversions(P: Basis, Q: Basis) -> tuple[Array, Array, list[int], Array]:
    """Return the matrices from Q to P and back, and two factors modulo Q, all scaled."""

    def table(target: Basis, factors: Sequence[int], weights: Sequence[int]) -> Array:
        residues = Reducible(objects(list(weights))).residues(target.F)
        return target.F.multiply(residues, target.column(factors))

    inverses = [pow(P.product % q, -1, q) for q in Q.F.primes]
    scaled = [unit * inverse for unit, inverse in zip(Q.units, inverses, strict=True)]
    to_q = table(Q, [-factor for factor in scaled], P.weights)
    wraps = [-Q.product] if len(Q.weights) > 1 else []
    return table(P, P.units, [*Q.weights, *wraps]), to_q, scaled, Q.column(inverses)[:, :, None]


def _radix_digits(values: Array, radix: fmpz, count: int = 0) -> list[Array]:
    """Split integers by halves into digits, none larger than the radix in absolute value."""
    count = count or -(-limbs.bit_length(values) // (radix.bit_length() - 1))
    if count <= 1:
        return [values]
    half = count // 2
    high, low = integers.floor_divide(values, radix**half)
    return _radix_digits(low, radix, half) + _radix_digits(high, radix, count - half)


class ResidueLifting(Generic[E]):
    """A digit is an array y of (primes, rows, columns), and stands for the sum of y[i] X / p[i]."""

    def __init__(
        self, operators: Operators[E], P: Basis, Q: Basis, inverse: Callable[[Array], Array]
    ) -> None:
        self._operators, self._P, self._Q, self._inverse = operators, P, Q, inverse
        self._accumulate = operators.accumulator(Q.F)
        self._to_p, self._to_q, self._scaled, self._over_x = _conversions(P, Q)
        self.modulus = fmpz(P.product)

    def residue(self, B: Matrix[E]) -> Residue:
        P, Q, coordinates = self._P, self._Q, self._operators.coordinates(B)
        digits = Reducible(np.stack(_radix_digits(coordinates, self.modulus)))
        in_p = P.F.multiply(digits.residues(P.F), P.column(P.units)[:, :, None, None])
        in_q = Q.F.multiply(digits.residues(Q.F), Q.column(self._scaled)[:, :, None, None])
        return Residue(np.zeros((len(Q.weights), *coordinates.shape)), in_p, in_q)

    def digit(self, R: Residue) -> Array:
        y = R.values
        if len(y) > 1:  # with one prime, the residue is smaller than it and never wraps
            y = np.concatenate([y, self._Q.wraps(y.reshape(len(y), -1)).reshape(y[:1].shape)])
        values = self._P.F.combine(self._to_p, y)
        if R.pending_in_p.shape[1]:
            values = self._P.F.add(values, R.pending_in_p[:, 0])
        return self._inverse(values)

    def advance(self, R: Residue, D: Array) -> Residue:
        F, (values, in_p, in_q) = self._Q.F, R
        values = F.multiply(values, self._over_x)
        if in_q.shape[1]:
            values, in_p, in_q = F.add(values, in_q[:, 0]), in_p[:, 1:], in_q[:, 1:]
        return Residue(self._accumulate(values, F.combine(self._to_q, D)), in_p, in_q)

    def join(self, digits: Sequence[Array]) -> Matrix[fmpz]:
        stacked = np.array(digits).reshape(len(digits), len(digits[0]), -1)
        sums = join_digits(stacked, self._P.weights, self._P.product)
        return self._operators.base.blocks.wrap(sums.reshape(digits[0].shape[1:]))

    def probe(self, digits: Sequence[Array], rng: Random) -> fmpz:
        if (needed := 3 * len(digits) * digits[0].nbytes) >> 24:  # a sparse plan leaves them out
            check_memory(needed, "the solution")
        stacked = np.array(digits).reshape(len(digits), len(digits[0]), -1)
        sample = stacked[:, :, :: 1 + (stacked.shape[2] >> 22)]  # so a sum is below 2^(22 + 8 + 22)
        sums = (sample @ small_weights(rng, sample.shape[2]).astype(np.float64)).astype(np.int64)
        pieces = np.stack([sums & 0x3FFFF, sums >> 18 & 0x3FFFF, sums >> 36], axis=2)
        low, middle, high = join_digits(pieces.astype(np.float64), self._P.weights, self._P.product)
        return fmpz(low) + (fmpz(middle) << 18) + (fmpz(high) << 36)


def primes_in_modulus(A: Matrix, degree: int, size: int, columns: int, precision: int) -> int:
    """Choose how many primes X has."""
    if is_worth_eliminating(A):
        return sparse_primes(size)
    return residue_lifting(A.shape[0], degree, size, columns, precision)[0]


def residue_liftings(operators: Operators[E], count: int) -> Iterator[ResidueLifting[E] | None]:
    """Yield liftings with up to `count` primes in X, for as long as there are narrow primes.

    A digit is at most count * X / 2. With a digit of B, at most X, a step therefore takes a
    residue of size r to at most r / X + 1 + norm * count / 2, which never passes `bound`.
    """
    stream = prime_stream(operators.order)
    bound = (operators.norm * count // 2 + 2) * 1025 // 1024 + 1
    if bound.bit_length() > 22 * _MOST_PRIMES:
        return
    needed, product = 0, 1
    while product <= 4 * bound:
        needed, product = needed + 1, product * stream.at(needed)
    start = needed
    while (primes := stream[range(start, start + count)])[-1] < NARROW_LIMIT:
        lucky, inverse = operators.inverse(Narrow(primes))
        if len(lucky):
            P, Q = basis(tuple(primes[i] for i in lucky)), basis(tuple(stream[range(needed)]))
            yield ResidueLifting(operators, P, Q, inverse)
        yield None
        start += count


def small_weights(rng: Random, count: int) -> Array:
    """Return random integers from 1 to 256."""
    return np.frombuffer(rng.randbytes(count), np.uint8).astype(np.int64) + 1
