"""The prices that a domain quotes, so that a plugin can estimate without knowing the domain."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from exalift.core.profile import Profile


class Cost(NamedTuple):
    """Seconds on the reference machine, and the most bytes held at once."""

    seconds: float
    bytes: float


class Prices:
    """Seconds for operations on the elements that arise in one problem.

    The defaults suit elements of bounded size, with arithmetic written in Python.
    """

    #: Whether sizes are numbers of terms, to which the limit `terms` applies.
    counts_terms = False

    def __init__(self, profile: Profile) -> None:
        self.profile = profile

    def describe_entries(self) -> str:
        """Say how large the entries are, to follow the words "nonzero entries"."""
        return ""

    def minor_size(self, order: float) -> float:
        """Estimate the size of a minor of this order."""
        return self.profile.mean_size

    def element(self, size: float) -> float:
        """Multiply two elements of this size, and add the product to a third."""
        return 2e-6 * max(1.0, size) ** 2

    def unpacking(self) -> float:
        """Take one entry out of a matrix's storage, ready for arithmetic, or put one in."""
        return 0.0

    def element_bytes(self, size: float) -> float:
        return 64 * max(1.0, size)

    def gcd(self, size: float) -> float:
        """Run Euclid's algorithm on two elements of this size."""
        return 4 * self.element(size)

    def division(self, size: float) -> float:
        """Divide exactly by an element of this size, which was divided by before."""
        return self.element(size)

    def reconstruction(self, size: float) -> float:
        """Recover a fraction, whose parts have this size, from a residue."""
        return 4 * self.gcd(size)

    def attempt(self, size: float) -> float:
        """Combine residues modulo something of this size at random, and try to reconstruct."""
        return self.reconstruction(size / 2) + self.scaling(3, size)

    def scaling(self, count: float, size: float) -> float:
        """Multiply the coordinates of so many elements by a number of the base of their size."""
        return count * self.element(size)

    def rationalizing(self) -> float:
        """Give adj(A) B / det A a denominator in the base, where det A does not lie in it."""
        return 0.0

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        """Multiply two matrices whose entries have this size."""
        return 1e-5 + rows * inner * columns * self.element(size)

    def factor_constant(self) -> float:
        """Invert a matrix of the problem's order, modulo the cheapest prime."""
        return float(self.profile.n**3 * self.element(1))

    def factor_bytes(self) -> float:
        """Give the memory that `factor` needs, or 0 if it is that of a dense matrix."""
        return 0.0

    def factor(self) -> float:
        """Eliminate over the field of fractions, and solve for the right-hand sides."""
        n, k = self.profile.n, self.profile.rhs_columns
        size = self.minor_size(0.6 * n)
        fractions = n * (n + 4 * k) * (self.unpacking() + 3 * self.gcd(size))
        return 2e-5 + fractions + n * n * (n / 3 + k) * (self.element(size) + self.gcd(size))
