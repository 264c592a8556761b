"""NumPy's .npy and .npz files. Nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings
import zipfile

import numpy as np
from numpy.lib import format as npy

from exalift.core import Matrix
from exalift.core.errors import ExaliftError, InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.cells import checked_places, checked_shape
from exalift.interop.files.context import Context, chosen_part
from exalift.interop.matrices import as_matrix, from_triplets
from exalift.kernels.arrays import Array

MAGIC = b"\x93NUMPY"


def read_npy(content: bytes, context: Context) -> Matrix:
    array = _array(content)
    if array.ndim not in (1, 2):
        raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {array.ndim}")
    return as_matrix(
        array[1:] if context.header else array,
        context.domain,
        floats=context.floats,
        integers=context.integers,
    )


def read_npz(content: bytes, context: Context) -> Matrix:
    """Read one array of an archive, or the sparse matrix that SciPy has saved in it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_limit("file_bytes", size, "the unpacked size of the archive")
            parts = {name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()}
    except (ExaliftError, MemoryError):
        raise
    except Exception as error:  # zipfile and each way of packing have their own
        raise InputError(f"this is no sound .npz archive: {excerpt(error, 100)}") from None
    if not parts:
        raise InputError("there is no matrix: the archive is empty")
    if {"format", "shape", "data"} <= parts.keys():
        return _sparse({name: _array(part) for name, part in parts.items()}, context)
    return read_npy(parts[chosen_part(list(parts), list(parts), "array", context)], context)


def _sparse(arrays: dict[str, Array], context: Context) -> Matrix:
    format, data = arrays["format"].tobytes().replace(b"\0", b""), arrays["data"]
    if format not in (b"csr", b"csc", b"coo"):
        raise InputError("of SciPy's sparse formats, csr, csc and coo are read; save A.tocsr()")
    try:
        shape = checked_shape(*arrays["shape"].tolist())
        if format == b"coo":
            places = [*arrays["coords"]] if "coords" in arrays else [arrays["row"], arrays["col"]]
        else:
            lengths = np.diff(arrays["indptr"])
            if lengths.min(initial=0) < 0 or lengths.sum(dtype=object) != len(data):
                raise ValueError("the pointers do not fit the entries")
            places = [np.repeat(np.arange(len(lengths)), lengths), arrays["indices"]]
        pairs = np.column_stack(places[::-1] if format == b"csc" else places)
        if pairs.shape != (data.size, 2) or pairs.dtype.kind != "i" or data.ndim != 1:
            raise ValueError("the places do not fit the entries")
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"the sparse matrix is damaged: {excerpt(error, 100)}") from None
    if data.dtype.kind == "b":  # repeated entries mean "or"
        pairs = np.unique(pairs[data], axis=0)
        data = np.ones(len(pairs), bool)
    rows, columns = checked_places(pairs.astype(np.int64) + 1, shape, lambda k: f"entry {k + 1}")
    return from_triplets(
        rows, columns, data, shape, context.domain, floats=context.floats, integers=context.integers
    )


def _array(content: bytes) -> Array:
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
    if dtype.kind not in "biufcUS" or not dtype.itemsize:
        raise InputError(f"an array of type {excerpt(dtype)} holds no numbers")
    if len(shape) > 2:
        raise InputError(f"a matrix needs an array of 1 or 2 dimensions, not {len(shape)}")
    count = math.prod(checked_shape(*(*shape, 1, 1)[:2]))
    check_limit("entries", count, "the number of entries")
    data = memoryview(content)[stream.tell() :]
    if len(data) != count * dtype.itemsize:
        raise InputError(f"the array needs {count * dtype.itemsize} bytes, but has {len(data)}")
    if dtype.kind == "U" and np.frombuffer(data, dtype.str[0] + "u4").max(initial=0) > 0x10FFFF:
        raise InputError("the array holds text that is not Unicode")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
