"""What the core's methods need from higher layers, found by name on first use.

`K["x"]` and `A == B` must work on core objects, yet the core imports no domain.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any

_PROVIDERS = {
    "polynomial_ring": "exalift.domains.construction:polynomial_ring",
    "fraction_field": "exalift.domains.construction:fraction_field",
    "common_domain": "exalift.domains.coercion:common_domain",
    "convert_scalar": "exalift.interop.scalars:convert_scalar",
    "as_matrix": "exalift.interop.matrices:as_matrix",
    "to_sympy": "exalift.interop.to_sympy:to_sympy",
    "show_matrix": "exalift.interop.display:show_matrix",
    "foreign_domain": "exalift.interop.foreign:foreign_domain",
    "to_flint": "exalift.interop.flint_types:to_flint",
    "show_latex": "exalift.interop.display:show_latex",
}


@cache
def service(name: str) -> Any:
    return resolve_name(_PROVIDERS[name])
