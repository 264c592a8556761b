"""The arrays of the package galois, which look like integers but belong to a finite field."""

from __future__ import annotations

from typing import Any

import numpy as np

from exalift.core import Field
from exalift.domains.construction import GF
from exalift.domains.values import Value
from exalift.interop import containers
from exalift.interop.floats import Floats
from exalift.interop.foreign import Listed


def domain(source: Any) -> Field | None:
    if not hasattr(source, "irreducible_poly"):
        return None
    p, k = int(source.characteristic), int(source.degree)
    return GF(p) if k == 1 else GF(p, k, source.irreducible_poly.coeffs.tolist()[::-1])


def scalar(value: Any, floats: Floats) -> Value | None:
    if (field := domain(type(value))) is None or value.ndim:
        return None
    element: Value = field.element(int(value))
    return element


def matrix(source: Any) -> Listed | None:
    if (field := domain(type(source))) is None:
        return None
    return containers.listed(np.asarray(source))._replace(domain=field, has_digits=True)
