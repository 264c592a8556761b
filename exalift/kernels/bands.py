"""Long products, in bands of rows that threads share."""

import math
from collections.abc import Callable

from exalift.core.runtime.threads import in_threads, thread_count
from exalift.kernels.arrays import Array, spans

#: Each thread must get the first number of seconds. A call takes the second, so Ctrl-C is seen.
_THREAD_SECONDS, _CALL_SECONDS = 7e-4, 0.1
#: Fewer rows than this would spend too much of their time on preparing the right factor.
_LEAST_ROWS = 128


def in_bands(
    add: Callable[[Array, Array], object], target: Array, A: Array, seconds: float
) -> None:
    """Call `add` on the rows of both matrices, for work that takes about so long in all."""
    if seconds < 2 * _THREAD_SECONDS or len(A) < 2 * _LEAST_ROWS:
        add(target, A)
        return
    threads = min(thread_count(), int(seconds / _THREAD_SECONDS))
    count = min(threads * math.ceil(seconds / threads / _CALL_SECONDS), len(A) // _LEAST_ROWS)

    def add_band(rows: slice) -> None:
        add(target[rows], A[rows])

    bands = spans(len(A), math.ceil(len(A) / count))
    list(in_threads(add_band, bands, threads) if threads > 1 else map(add_band, bands))
