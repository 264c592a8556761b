"""The compiled call for tiny systems, as a plugin. `api.tiny` reaches it without planning."""

from __future__ import annotations

import math
from typing import cast

import numpy as np
from flint import fmpz

from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Declined, Estimate, Fallback
from exalift.core.problem import Problem, Quotient, Result, Task
from exalift.core.profile import Profile
from exalift.core.rings import Ring
from exalift.domains.finite.prime import PrimeField
from exalift.domains.integers.ring import ZZ
from exalift.domains.pricing.rates import PRIME_BITS, RATES
from exalift.kernels.backend import NATIVE
from exalift.kernels.tiny import ORDER, calls, pays


def modulus_of(ring: object) -> int | None:
    """Return 0 for ZZ, p for a field that the call serves, and None for any other ring."""
    if ring is ZZ:
        return 0
    return ring.p if type(ring) is PrimeField and 2 < ring.p < 1 << 64 else None


def operand(A: Matrix) -> object:
    """Return a dense matrix over ZZ or GF(p) as the calls take it."""
    array = A.data
    return array.tolist() if array.dtype.hasobject else (array,)


def matrix_of(ring: Ring, integers: list[int], rows: int) -> Matrix:
    array = np.array(integers, object).reshape(rows, -1)
    if ring is ZZ and integers[0].bit_length() > 63:  # a failed conversion to words is slow
        return ZZ.blocks.wrap(array)
    return ring.blocks.from_integers(array)


class TinyBaseCase:
    name = "tiny"
    tasks: tuple[Task, ...] = ("solve", "det")

    def assess(self, profile: Profile) -> Estimate | Declined:
        n, columns, p = profile.n, profile.rhs_columns, modulus_of(profile.domain)
        if not NATIVE:
            return Declined("it needs the compiled kernels")
        if p is None:
            return Declined("it takes only integers, rationals and odd primes below 2^64")
        if max(n, columns) > ORDER or max(profile.size, profile.rhs_size) > 64:
            return Declined(f"it takes only {ORDER} rows of machine words")
        terms, numbers = n * n * (n / 3 + columns), 1 + n * columns
        seconds = RATES.call + (n * n / 10 + numbers) * RATES.object / 2
        bits = max(profile.size, profile.rhs_size) + math.log2(n + 1) / 2 - 1
        primes = 0 if p else 1 + n * bits / PRIME_BITS
        if not pays(n, columns, primes):
            return Declined("the answer is too large for it")
        if p:
            seconds += terms * RATES.word
            why, other = "one compiled elimination", "lu"
        else:
            seconds += primes * (2 * terms * RATES.lanes + numbers * (n + primes) * RATES.word / 4)
            why, other = "Cramer's rule modulo primes, in one compiled call", "flint"
        fallback = Fallback(other, "A is singular modulo a prime, or the answer is large")
        return Estimate(seconds, 400 * n * (n + 4 * columns), why, fallback=fallback)

    def run(self, problem: Problem[E], engine: Engine) -> Result[E]:
        ring, (n, columns) = problem.ring, problem.B.shape
        B = operand(problem.B.dense()) if columns else None
        solved = calls().solve(operand(problem.A.dense()), B, p := modulus_of(ring) or 0)
        if solved is None:
            return cast("Result[E]", engine.fall_back(problem))
        det, *entries = solved[0]
        if problem.task == "det":
            return ring.from_int(det)
        N = matrix_of(ring, entries, n) if columns else problem.B
        return cast("Quotient[E]", Quotient(N, ring.one if p else fmpz(det), True))


TINY = TinyBaseCase()
