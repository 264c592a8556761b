"""The cores and the memory that this process may use."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from exalift.core.errors import LimitExceeded
from exalift.core.runtime.limits import check_limit, limit


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return math.ceil(min(cores, _core_quota()))


def usable_memory() -> float:
    """Return the least of physical memory, the control group's limit and RLIMIT_AS, in bytes."""
    if sys.platform == "win32":
        return math.inf
    import resource

    soft = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(_installed_memory(), math.inf if soft == resource.RLIM_INFINITY else soft)


def allowed_memory() -> float:
    return limit("memory") or usable_memory()


def check_memory(needed: float, what: str) -> None:
    """Raise LimitExceeded if `what`, whose size no plan could foresee, needs too many bytes."""
    if needed > (allowed := allowed_memory()):
        raise LimitExceeded(
            f"{what} needs about {needed:.3g} bytes of memory, past the limit of {allowed:.3g}; "
            "exalift.limits(memory=...) raises it"
        )


def check_dense(shape: tuple[int, int], words: int = 1, per_number: int = 1) -> None:
    """Refuse a dense matrix, of so many numbers an entry, that is past a limit.

    Packed storage has `per_number` entries in each number.
    """
    what = f"a dense {shape[0]}×{shape[1]} matrix"
    count = shape[0] * -(-shape[1] // per_number) * words
    check_limit("entries", count, f"the number of entries of {what}")
    if count >> 20:
        check_memory(16 * count, what)


@cache
def _installed_memory() -> float:
    amounts = [math.inf]
    with suppress(ValueError, OSError):
        amounts.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for group in _control_groups("memory"):
        amounts += _numbers(f"{group}/memory.max") + _numbers(f"{group}/memory.limit_in_bytes")
    return min(amount for amount in amounts if amount > 0)


@cache
def _core_quota() -> float:
    quotas = [math.inf]
    for group in _control_groups("cpu"):
        files = "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"
        match [number for name in files for number in _numbers(f"{group}/{name}")]:
            case [quota, period] if quota and period:
                quotas.append(quota / period)
    return min(quotas)


def _control_groups(controller: str) -> Iterator[str]:
    """Yield the directories of this process's Linux control group and of those around it."""
    for line in _text("/proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):  # version 2 names none
            parts = path.rstrip("/").split("/")
            for depth in range(len(parts)):
                yield f"/sys/fs/cgroup/{controllers}{'/'.join(parts[: depth + 1])}"


def _numbers(path: str) -> list[int]:
    """No limit is spelled "max" or -1, and gives no number."""
    return [int(word) for word in _text(path).split() if word.isdecimal()]


def _text(path: str) -> str:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read()
    except OSError:
        return ""
