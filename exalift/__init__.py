"""Exact linear algebra over the integers, polynomials, number fields and your own domains."""

from importlib import import_module
from typing import TYPE_CHECKING

from exalift import _wiring  # noqa: F401
from exalift.api.construct import matrix, register, to_python
from exalift.api.files import read, write
from exalift.api.invariants import det, nullspace, rank, rref
from exalift.api.solution import Solution
from exalift.api.special import diagonal, identity, zeros
from exalift.api.symbolic import linsolve, to_sympy
from exalift.api.systems import Prepared, cramer, inverse, prepare, solve, solve_integral
from exalift.api.tasks import plan, run
from exalift.core.errors import (
    ExaliftError,
    InconsistentSystem,
    InputError,
    LimitExceeded,
    MaybeDependent,
    NoMethod,
    SingularMatrix,
)
from exalift.core.matrix import Matrix
from exalift.core.plan import Plan
from exalift.core.profile import Profile
from exalift.core.runtime.limits import limits
from exalift.domains.construction import GF, CyclotomicField, NumberField, Zmod
from exalift.domains.integers.ring import ZZ
from exalift.domains.names import domain
from exalift.domains.rationals.ring import QQ
from exalift.interop.files.context import FileNote

if TYPE_CHECKING:
    from exalift.api.acceleration import accelerate_sympy
    from exalift.api.decompositions import linearize, x_hermite
    from exalift.api.least_squares import lstsq, pinv
    from exalift.api.normal_forms import hermite_form, invariant_factors, smith_form
    from exalift.api.popov import approximant_basis, popov_form
    from exalift.api.residues import chinese_remainder, reconstruct
    from exalift.api.series import (
        IntegralityCertificate,
        high_order_lift,
        integrality_certificate,
        is_unimodular,
        series_solve,
    )
    from exalift.api.spectral import Eigenspace, adjugate, charpoly, eigenspaces, minpoly
else:
    _LOADED_LATE = (
        "normal_forms",
        "series",
        "decompositions",
        "residues",
        "popov",
        "spectral",
        "least_squares",
        "acceleration",
    )

    def __getattr__(name: str) -> object:
        """Load the tools that most programs do not use on first use, to keep the import short."""
        for module in _LOADED_LATE if name in __all__ else ():
            if hasattr(tools := import_module(f"exalift.api.{module}"), name):
                return getattr(tools, name)
        raise AttributeError(f"module 'exalift' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = "0.1.0"

__all__ = [
    "GF",
    "QQ",
    "ZZ",
    "CyclotomicField",
    "Eigenspace",
    "ExaliftError",
    "FileNote",
    "InconsistentSystem",
    "InputError",
    "IntegralityCertificate",
    "LimitExceeded",
    "Matrix",
    "MaybeDependent",
    "NoMethod",
    "NumberField",
    "Plan",
    "Prepared",
    "Profile",
    "SingularMatrix",
    "Solution",
    "Zmod",
    "accelerate_sympy",
    "adjugate",
    "approximant_basis",
    "charpoly",
    "chinese_remainder",
    "cramer",
    "det",
    "diagonal",
    "domain",
    "eigenspaces",
    "hermite_form",
    "high_order_lift",
    "identity",
    "integrality_certificate",
    "invariant_factors",
    "inverse",
    "is_unimodular",
    "limits",
    "linearize",
    "linsolve",
    "lstsq",
    "matrix",
    "minpoly",
    "nullspace",
    "pinv",
    "plan",
    "popov_form",
    "prepare",
    "rank",
    "read",
    "reconstruct",
    "register",
    "rref",
    "run",
    "series_solve",
    "smith_form",
    "solve",
    "solve_integral",
    "to_python",
    "to_sympy",
    "write",
    "x_hermite",
    "zeros",
]
