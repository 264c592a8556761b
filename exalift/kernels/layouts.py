"""What lifting and images ask of the places of a matrix's entries, and the dense answer to it."""

from collections.abc import Callable
from typing import Protocol

from exalift.kernels import elimination, hadamard
from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus, Narrow
from exalift.kernels.multipliers import Multiplier


class Layout(Protocol):
    """A stack holds, in each slice, the residues that the layout stores of one square matrix."""

    #: The most entries in a row.
    longest_row: int

    def cramer_bits(self, integers: Array, B: Array) -> tuple[int, int]:
        """Bound the bit lengths of adj(A) B and of det A."""

    def invert_stack(self, F: Modulus, stack: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Return the indices of the invertible slices, and the product by their inverses."""

    def solve_stack(self, F: Modulus, stack: Array, B: Array) -> tuple[Array, Array]:
        """For each slice return det A and A^-1 B; both are zero where A is singular."""

    def accumulator(self, F: Narrow, stack: Array) -> Callable[[Array, Array], Array]:
        """Return the map from (out, V) to the stack of out[s] + A[s] V[s], which overwrites out."""


class Dense:
    def __init__(self, columns: int) -> None:
        self.longest_row = columns

    def cramer_bits(self, integers: Array, B: Array) -> tuple[int, int]:
        return hadamard.cramer_bits(integers, B)

    def invert_stack(self, F: Modulus, stack: Array) -> tuple[Array, Callable[[Array], Array]]:
        return elimination.invert_stack(F, stack)

    def solve_stack(self, F: Modulus, stack: Array, B: Array) -> tuple[Array, Array]:
        return elimination.solve_stack(F, stack, B)

    def accumulator(self, F: Narrow, stack: Array) -> Callable[[Array, Array], Array]:
        return Multiplier(F, stack).add_to
