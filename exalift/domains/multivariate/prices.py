"""What arithmetic on polynomials in several symbols costs."""

import math

from exalift.core import Prices, Profile


class MultivariatePrices(Prices):
    """Sizes are numbers of terms. A gcd costs many products, so fractions do not pay."""

    def __init__(self, profile: Profile, symbols: int, term: float) -> None:
        super().__init__(profile)
        self._symbols, self._term = symbols, term

    def describe_entries(self) -> str:
        return f" of up to {self.profile.size:,} terms"

    def minor_size(self, order: float) -> float:
        profile, v = self.profile, self._symbols
        choices = max(1.0, profile.mean_size * profile.nonzeros / max(1, profile.rows))
        degree = order * max(1.0, profile.mean_size ** (1 / v))
        monomials = math.lgamma(degree + v + 1) - math.lgamma(degree + 1) - math.lgamma(v + 1)
        # A guess, kept small enough that no system is refused for the memory it might need.
        return math.exp(min(order * math.log(choices) / 2, monomials, 8))

    def element(self, size: float) -> float:
        return 3e-6 + self._term * size**2

    def gcd(self, size: float) -> float:
        return 30 * self.element(size)

    def factor(self) -> float:
        n, size = self.profile.n, self.minor_size(self.profile.n)
        return 1e-3 + n * n * (n + self.profile.rhs_columns) * self.gcd(size)
