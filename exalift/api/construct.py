"""Making matrices, and adding domains and methods."""

from __future__ import annotations

from typing import TypeVar, cast, overload

from exalift.api.request import MatrixLike
from exalift.core.element import E
from exalift.core.matrix import Matrix, Shape
from exalift.core.plan import Plugin
from exalift.core.registry import REGISTRY
from exalift.core.rings import Ring
from exalift.domains.names import domain as named_domain
from exalift.interop.matrices import as_matrix
from exalift.interop.scalars import Floats

_Registered = TypeVar("_Registered", bound=Plugin | type[Plugin] | Ring)


@overload
def matrix(
    rows: MatrixLike, domain: Ring[E], *, shape: Shape | None = None, floats: Floats = None
) -> Matrix[E]: ...
@overload
def matrix(
    rows: MatrixLike,
    domain: str | None = None,
    *,
    shape: Shape | None = None,
    floats: Floats = None,
) -> Matrix: ...
def matrix(
    rows: MatrixLike,
    domain: Ring | str | None = None,
    *,
    shape: Shape | None = None,
    floats: Floats = None,
) -> Matrix:
    """Make an immutable matrix of rows, or a column of a flat list.

    With no domain, the smallest one that holds the entries is inferred. Entries that are fractions
    move the matrix from the ring named to its field of fractions.
    """
    ring = None if domain is None else named_domain(domain)
    return as_matrix(rows, ring, floats=floats, shape=shape)


def register(extension: _Registered) -> _Registered:
    """Add a plugin to the planner's candidates, or a domain to those that `domain` knows by name.

    It returns its argument, so it can decorate a plugin's class.
    """
    if isinstance(extension, Ring):
        REGISTRY.add_domain(str(extension), extension)
    else:
        REGISTRY.add_plugin(cast(Plugin, extension))
    return extension
