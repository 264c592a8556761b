"""The way past `Request` for tiny systems, which are solved sooner than a method is chosen.

Each function returns None for all that is unusual, and so leaves every error to the general path.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextvars import Context
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import attrs
import numpy as np
from flint import fmpq, fmpz

from exalift.backends.tiny import TINY, listed, matrix_of, modulus_of
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan
from exalift.core.problem import Problem
from exalift.core.registry import REGISTRY
from exalift.core.runtime.limits import are_default
from exalift.domains.integers.ring import ZZ
from exalift.domains.names import domain as named_domain
from exalift.domains.rationals.ring import QQ
from exalift.interop.to_python import quotients
from exalift.kernels.backend import NATIVE
from exalift.kernels.tiny import ORDER, Calls, Solved, calls


class TinyAnswer:
    """The parts of a Solution, each made on first use from what the call returned."""

    def __init__(self, ring: Any, rows: int, solved: Solved) -> None:
        self._ring, self._rows, self._solved = ring, rows, solved

    @cached_property
    def _lowest_terms(self) -> tuple[list[int], int]:
        det, *entries = self._solved[0]
        if self._ring is not ZZ:
            return entries, 1
        common = math.gcd(det, *entries) * (1 if det > 0 else -1)
        return [a // common for a in entries], det // common

    @cached_property
    def numerator(self) -> Matrix:
        return matrix_of(self._ring, self._lowest_terms[0], self._rows)

    @cached_property
    def denominator(self) -> Any:
        return self._ring.from_int(self._lowest_terms[1])

    @cached_property
    def plan(self) -> Plan:
        """It is planned as things stood at the call: by the built-in methods and default limits."""
        ring, n = self._ring, self._rows
        words = np.frombuffer(self._solved[1], np.int64 if ring is ZZ else np.uint64)
        system = matrix_of(ring, words.tolist(), n)
        engine = Engine(registry=REGISTRY.isolating(TINY)[0])
        plan = Context().run(engine.plan, Problem("solve", system[:, :n], system[:, n:]), TINY.name)
        return attrs.evolve(plan, requested=plan.candidates[0][0] != TINY.name)

    def to_python(self) -> list[list[int | Fraction]]:
        det, *entries = self._solved[0]
        x: list[Any] = quotients(entries, det) if self._ring is ZZ else entries
        if (step := len(x) // self._rows) == 1:
            return [[a] for a in x]
        return [x[i : i + step] for i in range(0, len(x), step)]


@lru_cache(maxsize=1)
def _calls_at(version: int) -> Calls | None:
    """Return the calls, unless this version of the registry has a say in the method."""
    plugins = REGISTRY.plugins
    is_plain = TINY.name in plugins and all(map(REGISTRY.is_built_in, plugins.values()))
    return calls() if NATIVE and is_plain else None


def _rows(A: Any, ring: object) -> Any:
    """Return a small operand as lists if its entries lie in the ring, and else as it is."""
    if type(A) is Matrix and max(A.shape) <= ORDER and not A.blocks.is_sparse:
        if A.domain is QQ and (ring is QQ or ring is None):
            return A.tolist()
        if A.domain is ZZ or A.domain is ring:
            return listed(A)
    elif type(A) is np.ndarray and A.dtype.kind in "iu" and A.ndim and max(A.shape) <= ORDER:
        return A.tolist()
    return A


def _posed(A: Any, B: Any, options: Mapping[str, Any]) -> tuple[Calls, Any, Any, int, Any] | None:
    """Return the calls and their arguments, and the ring if anything names one."""
    if not are_default() or (compiled := _calls_at(REGISTRY.version)) is None:
        return None
    ring = None
    if options:
        if len(options) > 1 or (ring := options.get("domain")) is None:
            return None
        ring = named_domain(ring)
    elif type(A) is Matrix and A.domain is not ZZ:
        ring = A.domain
    if (p := 0 if ring is None or ring is QQ else modulus_of(ring)) is None:
        return None
    if type(A) is not list:
        A = _rows(A, ring)
    return compiled, A, B if type(B) is list else _rows(B, ring), p, ring


def _solved(A: object, B: object, options: Mapping[str, Any]) -> TinyAnswer | None:
    if (posed := _posed(A, B, options)) is None:
        return None
    compiled, rows, right, p, ring = posed
    solved = compiled.solve(rows, right, p)
    return solved and TinyAnswer(ring if p else ZZ, len(rows), solved)


def solve(A: object, b: object, options: Mapping[str, Any]) -> TinyAnswer | None:
    return None if b is None or b is True else _solved(A, b, options)


def inverse(A: object, options: Mapping[str, Any]) -> TinyAnswer | None:
    return _solved(A, True, options)


def det(A: object, options: Mapping[str, Any]) -> Any:
    if (posed := _posed(A, None, options)) is None:
        return None
    compiled, rows, _, p, ring = posed
    if (solved := compiled.solve(rows, None, p)) is None:
        return None
    (value,), _, multipliers = solved
    if multipliers is None:
        return fmpz(value) if ring is None else ring.from_int(value)
    scale = math.prod(multipliers)
    # Whether whole numbers that are typed as fractions lie in ZZ is for the readers to say.
    return fmpq(value, scale) if scale > 1 or ring is QQ else None


def rank(A: object, options: Mapping[str, Any]) -> int | None:
    if (posed := _posed(A, None, options)) is None:
        return None
    compiled, rows, _, p, _ = posed
    return compiled.rank(rows, None, p)
