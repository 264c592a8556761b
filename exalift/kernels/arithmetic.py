"""What the integers and the residues modulo a prime offer alike on whole arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from flint import fmpz

from exalift.kernels.arrays import Array, objects


class Arithmetic(ABC):
    """Exact ring operations on arrays. They broadcast as NumPy's do, and change no operand."""

    dtype: type

    def zeros(self, shape: tuple[int, ...]) -> Array:
        return np.zeros(shape, self.dtype)

    def array(self, values: Sequence[int | fmpz]) -> Array:
        return self.from_integers(objects(list(values)))

    def negate(self, a: Array) -> Array:
        return self.subtract(self.zeros(a.shape), a)

    @abstractmethod
    def from_integers(self, integers: Array) -> Array:
        """Convert an int64 or object array."""

    @abstractmethod
    def to_integers(self, a: Array) -> Array:
        """Return an int64 or object array; residues come out in [0, p)."""

    @abstractmethod
    def representatives(self, a: Array) -> Array:
        """Return an int64, float64 or object array of integers below 2^bits(a) in size."""

    @abstractmethod
    def bits(self, a: Array) -> int:
        """Bound the bit length of the representatives."""

    @abstractmethod
    def add(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def subtract(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def multiply(self, a: Array, b: Array) -> Array: ...

    @abstractmethod
    def matmul(self, A: Array, B: Array) -> Array: ...

    @abstractmethod
    def weighted_sum(self, planes: Array, weights: tuple[int, ...]) -> Array:
        """Return the sum of planes[i] * weights[i], for rows of floats up to 2^22 in size."""
