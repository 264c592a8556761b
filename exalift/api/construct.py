"""Making matrices, turning them back, and adding domains and methods."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast, overload

from flint import fmpq, fmpz

from exalift.api.request import MatrixLike
from exalift.api.signatures import Integers, Numbers
from exalift.core import REGISTRY, Matrix, Plugin, Ring, TaskSpec
from exalift.core.element import E
from exalift.core.errors import InputError
from exalift.core.matrix import Shape
from exalift.domains.names import domain as named_domain
from exalift.interop.digits import IntegerMeaning, check_meaning, note_if_unused
from exalift.interop.matrices import as_matrix
from exalift.interop.scalars import Floats
from exalift.interop.to_python import to_python as python_numbers

_Registered = TypeVar("_Registered", bound=Plugin | type[Plugin] | TaskSpec | Ring)


@overload
def matrix(rows: Integers, *, shape: Shape | None = None) -> Matrix[fmpz]: ...
@overload
def matrix(rows: Matrix[E], *, shape: Shape | None = None) -> Matrix[E]: ...
@overload
def matrix(rows: Numbers, *, shape: Shape | None = None) -> Matrix[fmpz] | Matrix[fmpq]: ...
@overload
def matrix(
    rows: MatrixLike,
    domain: Ring[E],
    *,
    shape: Shape | None = None,
    floats: Floats = None,
    integers: IntegerMeaning = None,
) -> Matrix[E]: ...
@overload
def matrix(
    rows: MatrixLike,
    domain: str | None = None,
    *,
    shape: Shape | None = None,
    floats: Floats = None,
    integers: IntegerMeaning = None,
) -> Matrix: ...
def matrix(
    rows: MatrixLike,
    domain: Ring | str | None = None,
    *,
    shape: Shape | None = None,
    floats: Floats = None,
    integers: IntegerMeaning = None,
) -> Matrix:
    """Make an immutable matrix of rows, or a column of a flat list.

    With no domain, the smallest one that holds the entries is inferred. Entries that are fractions
    move the matrix from the ring named to its field of fractions. `floats` and `integers` are among
    the shared options.
    """
    ring = None if domain is None else named_domain(domain)
    A = as_matrix(rows, ring, floats=floats, integers=integers, shape=shape)
    note_if_unused(integers, A.domain)
    return A


def to_python(value: object, *, integers: IntegerMeaning = None) -> Any:
    """Return a number as an int or a Fraction, and a matrix or a solution as rows of those.

    Lists, tuples, sets and dicts keep their form, and the numbers of other libraries are converted
    too. With `integers="digits"`, an element of GF(p^k) becomes the integer whose base-p digits are
    its coefficients. Any other number that is not rational is an InputError.
    """
    check_meaning(integers)
    return python_numbers(value, integers)


@overload
def register(extension: _Registered, *, trusted: bool = False) -> _Registered: ...
@overload
def register(*, trusted: bool) -> Callable[[_Registered], _Registered]: ...
def register(extension: object = None, *, trusted: bool = False) -> object:
    """Add a plugin to the planner's candidates, a task, or a domain that `domain` knows by name.

    It returns its argument, so it can decorate a plugin's class. The results of a `trusted` plugin
    are neither checked nor computed again.
    """
    if extension is None:
        return partial(register, trusted=trusted)
    if trusted and isinstance(extension, Ring | TaskSpec):
        raise InputError("only a plugin can be trusted, and not a domain or a task")
    if isinstance(extension, Ring):
        REGISTRY.add_domain(str(extension), extension)
    elif isinstance(extension, TaskSpec):
        REGISTRY.add_task(extension)
    else:
        REGISTRY.add_plugin(cast(Plugin, extension), trusted)
    return extension
