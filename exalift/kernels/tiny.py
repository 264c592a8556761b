"""Tiny systems in one compiled call, from lists of Python's numbers to a checked answer.

Over the integers it takes Cramer's rule modulo narrow primes, one in each vector lane, up to
Hadamard's bound. Modulo a word prime it eliminates. These calls have no twins: their fallback and
their oracle is the general path, and they return None for all that they leave to it. That is a
side above ORDER, a ragged row, an unknown type, an entry that outgrows a word when its row is
cleared of denominators, a system that is singular modulo one of the primes, and an answer so large
that the general path finds it sooner.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from exalift.kernels.arrays import NARROW_LIMIT
from exalift.kernels.backend import loops

#: The most rows, columns and right-hand sides.
ORDER = 64
_PRIMES = 128

#: det A, and then row by row adj(A) B, or A^-1 B modulo p; the words of [A | B] as it was solved;
#: and the factors that cleared its rows, or None if no entry had the type of a fraction.
Solved: TypeAlias = tuple[list[int], bytes, list[int] | None]


class Calls(NamedTuple):
    """Each takes A, B and an odd prime p, or 0. B may be None, or True for the identity.

    An operand is a list, or else an array of words or of residues, alone in a tuple.
    """

    solve: Callable[[object, object, int], Solved | None]
    rank: Callable[[object, None, int], int | None]


def pays(rows: int, right_sides: int, primes: float) -> bool:
    """Tell whether the calls take on a system of this size, as `tiny_pays` does."""
    numbers = rows * right_sides
    return primes <= _PRIMES and primes * primes * numbers <= 400_000 and rows * numbers <= 40_000


@cache
def calls() -> Calls:
    """Return the compiled calls. There are none without the extension."""
    odd = range(NARROW_LIMIT - 1, 0, -2)
    primes = np.fromiter(islice((n for n in odd if fmpz(n).is_prime()), _PRIMES), np.float64)
    native: Any = loops
    shared = primes.tobytes(), fmpz, (Fraction, fmpq)
    return Calls(partial(native.tiny_solve, *shared), partial(native.tiny_rank, *shared))
