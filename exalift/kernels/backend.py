"""The choice between the native loops and their NumPy twins.

`EXALIFT_KERNELS` may be `avx512`, `avx2`, `baseline` or `numpy`. It names the most that is used.
"""

import importlib
import os
import warnings
from types import ModuleType
from typing import TYPE_CHECKING

from exalift.kernels.arrays import keep_temporaries_mapped

LEVELS = ("avx512", "avx2", "baseline", "numpy")


def _load() -> tuple[ModuleType, str]:
    wanted = os.environ.get("EXALIFT_KERNELS") or LEVELS[0]
    if wanted not in LEVELS:
        warnings.warn(f"EXALIFT_KERNELS={wanted} is none of {', '.join(LEVELS)}", stacklevel=1)
        wanted = LEVELS[0]
    try:
        native = importlib.import_module("exalift.kernels._native")
    except ImportError:
        wanted = "numpy"
    for level in LEVELS[LEVELS.index(wanted) : -1]:
        if native.use(level):
            return native, level
    return importlib.import_module("exalift.kernels.twins"), "numpy"


if TYPE_CHECKING:
    from exalift.kernels import twins as loops

    level: str
else:
    loops, level = _load()

NATIVE = level != "numpy"
#: Whether the loops multiply matrices in integers of 16 bits, which beats floats on BLAS.
SHORT_PRODUCTS = level in ("avx512", "avx2")
keep_temporaries_mapped()

__all__ = ["NATIVE", "SHORT_PRODUCTS", "level", "loops"]
