"""Stacks of matrices that are multiplied many times, in the layout that is fastest for it."""

from functools import cached_property

import numpy as np

from exalift.kernels.arrays import TILE, Array
from exalift.kernels.backend import NATIVE, loops
from exalift.kernels.moduli import Modulus, Narrow


class Multiplier:
    """Residue matrices M[s]; a single one serves every slice of what it multiplies."""

    def __init__(self, F: Modulus, stack: Array) -> None:
        self.F, self.stack = F, stack
        self._tiled = NATIVE and isinstance(F, Narrow) and stack.size > 0

    def __call__(self, V: Array) -> Array:
        """Return the stack of M[s] @ V[s]."""
        return self.add_to(self.F.zeros((len(V), self.stack.shape[1], V.shape[2])), V)

    def add_to(self, out: Array, V: Array) -> Array:
        """Add M[s] @ V[s] to the contiguous array `out` in place, and return it."""
        F = self.F
        if self._tiled and V.shape[2] == 1 and isinstance(F, Narrow):
            loops.matvec(self._tiles, np.ascontiguousarray(V), F.moduli, out)
        elif len(V) == 1:
            F.add_product(out[0], self.stack[0], V[0])
        else:
            out[...] = F.add(out, F.matmul(self.stack, V))
        return out

    @cached_property
    def _tiles(self) -> Array:
        """Lifting is bound by memory traffic, so entries get the shortest type that holds them."""
        count, rows, columns = self.stack.shape
        largest = np.abs(self.stack[0, 0]).max()
        if largest < 1 << 15:
            largest = max(self.stack.max(), -1 - self.stack.min())
        dtype = np.int8 if largest < 1 << 7 else np.int16 if largest < 1 << 15 else np.int32
        full, rest = divmod(rows, TILE)
        tiles = np.zeros((count, full + (rest > 0), columns, TILE), dtype)
        blocks = self.stack[:, : full * TILE].reshape(count, full, TILE, columns)
        tiles[:, :full] = blocks.swapaxes(2, 3)
        if rest:
            tiles[:, full, :, :rest] = self.stack[:, full * TILE :].swapaxes(1, 2)
        return tiles
