"""mpmath's numbers and matrices."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.floats import Floats, binary_value, exact_float
from exalift.interop.foreign import Listed
from exalift.interop.scalars import complex_number
from exalift.text.expression import Expression


def scalar(value: Any, floats: Floats) -> Expression | None:
    if hasattr(value, "_mpi_") or hasattr(value, "_mpci_"):
        raise InputError(f"the interval {excerpt(value)} is no exact number")
    if hasattr(value, "_mpf_"):
        return _real(value._mpf_, floats)
    if hasattr(value, "_mpc_"):
        return complex_number(*(_real(part, floats) for part in value._mpc_))
    return None


def _real(parts: tuple[Any, ...], floats: Floats) -> fmpq:
    """An mpf does not keep its precision. Its mantissa shows it, up to the zeros at its end."""
    is_negative, mantissa, exponent, length = parts
    if exponent and not mantissa:
        raise InputError("an infinite or undefined mpf is no exact number")
    value = binary_value(-mantissa if is_negative else mantissa, exponent)
    return exact_float(value, max(53, length), floats)


def matrix(source: Any) -> Listed | None:
    if not (hasattr(source, "rows") and hasattr(source, "cols")):
        return None
    check_limit("entries", source.rows * source.cols, "the number of entries")
    return Listed(list(source), (source.rows, source.cols))


def domain(source: Any) -> None:
    return None
