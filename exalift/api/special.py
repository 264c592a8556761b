"""The identity, zero and diagonal matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, overload

import numpy as np
from flint import fmpz

from exalift.core import Matrix, Ring, assemble
from exalift.core.element import E
from exalift.core.errors import InputError
from exalift.core.matrix import Shape
from exalift.core.runtime.limits import check_limit
from exalift.domains.integers.ring import ZZ
from exalift.domains.names import domain as named_domain
from exalift.interop.matrices import as_matrix
from exalift.interop.sparse import checked_shape

#: With more places than this, the result is in sparse storage.
_DENSE_PLACES = 1 << 20


@overload
def identity(n: int, domain: None = None) -> Matrix[fmpz]: ...
@overload
def identity(n: int, domain: Ring[E]) -> Matrix[E]: ...
@overload
def identity(n: int, domain: str) -> Matrix: ...
def identity(n: int, domain: Ring | str | None = None) -> Matrix:
    """Return the identity matrix of order n, by default over ZZ."""
    shape = checked_shape((n, n))
    check_limit("entries", shape[0], "the number of entries of a sparse matrix")
    return _on_diagonal(_ring(domain).blocks.from_integers(np.ones((shape[0], 1), np.int64)), shape)


@overload
def zeros(m: int, n: int, domain: None = None) -> Matrix[fmpz]: ...
@overload
def zeros(m: int, n: int, domain: Ring[E]) -> Matrix[E]: ...
@overload
def zeros(m: int, n: int, domain: str) -> Matrix: ...
def zeros(m: int, n: int, domain: Ring | str | None = None) -> Matrix:
    """Return the zero matrix with m rows and n columns, by default over ZZ."""
    return _on_diagonal(_ring(domain).blocks.zeros((0, 1)), checked_shape((m, n)))


@overload
def diagonal(entries: Sequence[int | fmpz], domain: None = None) -> Matrix[fmpz]: ...
@overload
def diagonal(entries: Iterable[object] | Matrix, domain: Ring[E]) -> Matrix[E]: ...
@overload
def diagonal(entries: Iterable[object] | Matrix, domain: str | None = None) -> Matrix: ...
def diagonal(entries: Any, domain: Ring | str | None = None) -> Matrix:
    """Return the square matrix with these entries on its diagonal, read as `matrix` reads them."""
    line = as_matrix(entries, None if domain is None else named_domain(domain)).dense()
    if min(m := line.shape[0], n := line.shape[1]) > 1:
        raise InputError(f"diagonal takes one list of entries, not a {m}×{n} matrix")
    return _on_diagonal(line.reshape(m * n, 1), (m * n, m * n))


def _ring(domain: Ring | str | None) -> Ring:
    return ZZ if domain is None else named_domain(domain)


def _on_diagonal(column: Matrix, shape: Shape) -> Matrix:
    places = np.arange(column.shape[0])
    A = assemble(places, places, column, shape)
    return A if shape[0] * shape[1] > _DENSE_PLACES else A.dense()
