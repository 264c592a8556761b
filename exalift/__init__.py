"""Exact linear algebra over the integers, polynomials, number fields and your own domains."""

from exalift.api.construct import matrix, register
from exalift.api.invariants import det, nullspace, rank
from exalift.api.solution import Solution
from exalift.api.systems import Prepared, cramer, inverse, plan, prepare, solve
from exalift.core.errors import (
    ExaliftError,
    InconsistentSystem,
    InputError,
    LimitExceeded,
    NoMethod,
    SingularMatrix,
)
from exalift.core.limits import limits
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan
from exalift.core.profile import Profile
from exalift.domains.construction import GF, CyclotomicField, NumberField
from exalift.domains.integers import ZZ
from exalift.domains.names import domain
from exalift.domains.rationals import QQ

__version__ = "0.1.0"

__all__ = [
    "GF",
    "QQ",
    "ZZ",
    "CyclotomicField",
    "ExaliftError",
    "InconsistentSystem",
    "InputError",
    "LimitExceeded",
    "Matrix",
    "NoMethod",
    "NumberField",
    "Plan",
    "Prepared",
    "Profile",
    "SingularMatrix",
    "Solution",
    "cramer",
    "det",
    "domain",
    "inverse",
    "limits",
    "matrix",
    "nullspace",
    "plan",
    "prepare",
    "rank",
    "register",
    "solve",
]


_LATER = {
    "exalift.api.series": "series_solve high_order_lift integrality_certificate is_unimodular",
    "exalift.api.decompositions": "x_hermite linearize",
    "exalift.api.normal_forms": "invariant_factors smith_form hermite_form solve_integral",
    "exalift.api.files": "read write",
    "exalift.api.symbolic": "to_sympy linsolve",
}


def __getattr__(name: str) -> object:
    from importlib import import_module

    for module, names in _LATER.items():
        if name in names.split():
            return getattr(import_module(module), name)
    raise AttributeError(name)
