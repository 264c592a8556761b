"""NumPy's .npy files. Nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.cells import checked_shape
from exalift.interop.files.context import Context
from exalift.interop.matrices import as_matrix

MAGIC = b"\x93NUMPY"


def read_npy(content: bytes, context: Context) -> Matrix:
    stream = io.BytesIO(content)
    try:
        is_short = npy.read_magic(stream) == (1, 0)
        header = npy.read_array_header_1_0 if is_short else npy.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):
            shape, by_columns, dtype = header(stream)
    except Exception as error:  # the header is Python's syntax, and can fail in all its ways
        raise InputError(f"the .npy header is damaged: {excerpt(error, 100)}") from None
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled objects, which are never loaded; "
            "save array.astype(str), or use exalift.write"
        )
    if dtype.kind not in "biufcU" or not dtype.itemsize:
        raise InputError(f"an array of type {excerpt(dtype)} holds no numbers")
    if len(shape) not in (1, 2):
        raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {len(shape)}")
    count = math.prod(checked_shape(*(*shape, 1)[:2]))
    check_limit("entries", count, "the number of entries")
    data = memoryview(content)[stream.tell() :]
    if len(data) != count * dtype.itemsize:
        raise InputError(f"the array needs {count * dtype.itemsize} bytes, but has {len(data)}")
    if dtype.kind == "U" and np.frombuffer(data, dtype.str[0] + "u4").max(initial=0) > 0x10FFFF:
        raise InputError("the array holds text that is not Unicode")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
    return as_matrix(array[1:] if context.header else array, context.domain, floats=context.floats)
