"""Streams of primes in an arithmetic progression, and their roots of unity."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from random import Random

from flint import fmpz

from exalift.core.runtime.forks import fork_safe_lock
from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.moduli import Modulus, Narrow, modulus

#: Shorter primes would spend a whole elimination on too few bits.
_NARROW_FLOOR = 1 << 18


class PrimeStream:
    """The primes that are 1 modulo `order`, without end: narrow ones first, then wider ones."""

    def __init__(self, order: int) -> None:
        self._step = order * 2 if order % 2 else order
        self._found: list[int] = []
        self._lock = fork_safe_lock()

    def _candidates(self) -> Iterator[int]:
        """Go on from the last prime found, so that an interrupted search loses none."""
        step, last = self._step, self._found[-1] if self._found else NARROW_LIMIT
        if last <= NARROW_LIMIT:
            yield from range((last - 2) // step * step + 1, _NARROW_FLOOR, -step)
        yield from itertools.count((max(1 << 62, last) // step + 1) * step + 1, step)

    def __getitem__(self, indices: range) -> list[int]:
        with self._lock:
            if (missing := indices.stop - len(self._found)) > 0:
                primes = (n for n in self._candidates() if fmpz(n).is_prime())
                self._found += itertools.islice(primes, missing)
            return self._found[indices.start : indices.stop]

    def at(self, index: int) -> int:
        return self[range(index, index + 1)][0]


@lru_cache(maxsize=256)
def prime_stream(order: int = 1) -> PrimeStream:
    return PrimeStream(order)


def arithmetics(primes: list[int]) -> list[Modulus]:
    """Group primes: the narrow ones make one stack, and each wider one stands alone."""
    narrow = [p for p in primes if p < NARROW_LIMIT]
    return [*([Narrow(narrow)] if narrow else []), *(modulus(p) for p in primes[len(narrow) :])]


@lru_cache(maxsize=1024)
def prime_factors(n: int) -> tuple[int, ...]:
    return tuple(int(r) for r, _ in fmpz(n).factor())


@lru_cache(maxsize=1 << 16)
def root_of_unity(p: int, order: int) -> int:
    """Return an element of exactly this order, which must divide p - 1."""
    candidates = (pow(a, (p - 1) // order, p) for a in range(1, p))
    factors = prime_factors(order)
    return next(w for w in candidates if all(pow(w, order // r, p) != 1 for r in factors))


def random_prime(rng: Random, order: int = 1) -> int:
    """Return a prime that is 1 modulo `order`. It is mostly narrow, which is fast.

    One in 16 is wide, so that no input of feasible length can make all of them unlucky.
    """
    step = order * 2 if order % 2 else order
    top = NARROW_LIMIT if rng.getrandbits(4) else 1 << 62
    for attempt in itertools.count():
        top = top if attempt < 1000 and top > 64 * step else 1 << 62
        candidate = rng.randrange(top // 4 // step, top // step) * step + 1
        if fmpz(candidate).is_prime():
            break
    return candidate
