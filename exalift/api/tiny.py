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

from exalift.backends.tiny import TINY, matrix_of, modulus_of, operand
from exalift.core import REGISTRY, Engine, Matrix, Plan, Problem
from exalift.core.runtime.limits import are_default
from exalift.domains.integers.ring import ZZ
from exalift.domains.names import domain as named_domain
from exalift.domains.rationals.ring import QQ
from exalift.interop.to_python import quotients
from exalift.kernels.backend import NATIVE
from exalift.kernels.tiny import ORDER, Calls, Solved, calls


class TinyAnswer:
    """The parts of a Solution, each made on first use from what the call returned."""

    _lowest_terms: tuple[Matrix, Any] | None = None

    def __init__(self, ring: Any, rows: int, solved: Solved) -> None:
        self._ring, self._rows, self._solved = ring, rows, solved

    def _reduce(self) -> tuple[Matrix, Any]:
        ring, (det, *entries) = self._ring, self._solved[0]
        if ring is not ZZ:
            det = 1
        elif (common := math.gcd(det, *entries) * (1 if det > 0 else -1)) != 1:
            det, entries = det // common, [a // common for a in entries]
        self._lowest_terms = matrix_of(ring, entries, self._rows), ring.from_int(det)
        return self._lowest_terms

    @property
    def numerator(self) -> Matrix:
        return (self._lowest_terms or self._reduce())[0]

    @property
    def denominator(self) -> Any:
        return (self._lowest_terms or self._reduce())[1]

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


def _operand(A: Any, ring: object) -> object:
    """Return a small operand as the calls take it, or False unless its entries lie in the ring."""
    if type(A) is Matrix:
        blocks = A.blocks
        if blocks is ZZ.blocks or (
            ring is not QQ and blocks.domain is ring and not blocks.is_sparse
        ):
            return max(A.shape) <= ORDER and operand(A)
        if blocks is QQ.blocks and (ring is QQ or ring is None):
            return max(A.shape) <= ORDER and A.tolist()
    elif type(A) is np.ndarray and A.dtype.kind in "iu" and A.ndim and max(A.shape) <= ORDER:
        return A.tolist()
    return A if A is None or A is True else False


def _posed(A: Any, B: Any, options: Mapping[str, Any]) -> tuple[Calls, Any, Any, int, Any] | None:
    """Return the calls and their arguments, and the ring if anything names one."""
    if not are_default() or (compiled := _calls_at(REGISTRY.version)) is None:
        return None
    ring = None
    if options:
        if len(options) > 1 or (ring := options.get("domain")) is None:
            return None
        ring = named_domain(ring)
    elif type(A) is Matrix and A.blocks is not ZZ.blocks:
        ring = A.domain
    if (p := 0 if ring is None or ring is QQ else modulus_of(ring)) is None:
        return None
    left = A if type(A) is list else _operand(A, ring)
    return compiled, left, B if type(B) is list else _operand(B, ring), p, ring


def _solved(A: Any, B: object, options: Mapping[str, Any]) -> TinyAnswer | None:
    if (posed := _posed(A, B, options)) is None:
        return None
    compiled, left, right, p, ring = posed
    solved = compiled.solve(left, right, p)
    return solved and TinyAnswer(
        ring if p else ZZ, len(left if type(left) is list else left[0]), solved
    )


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
