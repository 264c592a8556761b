"""Build the optional C extension. Without a compiler, its NumPy twins are used instead."""

import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

# One build serves Python 3.11 and later, except the free-threaded builds, which have no stable ABI.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
# MinGW's GCC does not align the stack for AVX.
WINDOWS_FLAGS = ["-Wa,-muse-unaligned-vector-move"] if sys.platform == "win32" else []

setup(
    ext_modules=[
        Extension(
            "exalift.kernels._native",
            sources=["exalift/kernels/c/module.c"],
            depends=sorted(str(path) for path in Path("exalift/kernels/c").glob("*.h")),
            # Never -ffast-math: rounding by adding and subtracting a constant must survive.
            extra_compile_args=[
                "-O3",
                "-fno-fast-math",
                "-fno-trapping-math",
                "-ffp-contract=fast",
                *WINDOWS_FLAGS,
            ],
            optional=True,
            py_limited_api=STABLE_ABI,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
