"""Polynomials in several symbols."""

from collections.abc import Hashable
from typing import Any

from exalift.core.errors import InputError
from exalift.core.rings import Ring
from exalift.domains.polynomials import WithSymbols


def multivariate_ring(base: Ring, symbols: tuple[Hashable, ...]) -> WithSymbols[Any]:
    raise InputError(f"polynomials in several symbols are not supported: {symbols}")
