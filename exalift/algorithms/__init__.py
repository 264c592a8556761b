"""The building blocks of the methods, for plugins. They know protocols, and no domain.

Matrices come with their rows cleared of denominators. Inside a plugin, pass its `engine` on, so
that the caller's seed, progress and choice of method hold.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exalift.algorithms.common.newton import newton_inverse
    from exalift.algorithms.common.reconstruction import (
        half_gcd,
        rational_reconstruction,
        vector_reconstruction,
    )
    from exalift.algorithms.elimination.echelon import Dependence, dependence
    from exalift.algorithms.forms.determinant_reduction import reduce_determinant, trailing_smith
    from exalift.algorithms.forms.howell import hermite_modulo, smith_modulo
    from exalift.algorithms.forms.triangular import Triangular
    from exalift.algorithms.lifting.dixon import expansion
    from exalift.algorithms.lifting.double_plus_one import residue_at
    from exalift.algorithms.lifting.high_order import HighOrder
    from exalift.algorithms.lifting.moduli import find_lifting
    from exalift.algorithms.lifting.radix import Radix
else:
    _MODULES = (
        "common.reconstruction",
        "common.newton",
        "elimination.echelon",
        "lifting.moduli",
        "lifting.dixon",
        "lifting.radix",
        "lifting.high_order",
        "lifting.double_plus_one",
        "forms.determinant_reduction",
        "forms.howell",
        "forms.triangular",
    )

    def __getattr__(name: str) -> object:
        """Load them on first use, to keep the import of exalift short."""
        for module in _MODULES if name in __all__ else ():
            if hasattr(found := import_module(f"exalift.algorithms.{module}"), name):
                return getattr(found, name)
        raise AttributeError(f"module 'exalift.algorithms' has no attribute {name!r}")


__all__ = [
    "Dependence",
    "HighOrder",
    "Radix",
    "Triangular",
    "dependence",
    "expansion",
    "find_lifting",
    "half_gcd",
    "hermite_modulo",
    "newton_inverse",
    "rational_reconstruction",
    "reduce_determinant",
    "residue_at",
    "smith_modulo",
    "trailing_smith",
    "vector_reconstruction",
]
