"""What arithmetic costs in a tower of radicals of numbers."""

from exalift.core import Prices, Profile


class TowerPrices(Prices):
    """Sizes are numbers of terms, of which there are at most as many as the degree."""

    counts_terms = True

    def __init__(self, profile: Profile, degree: int) -> None:
        super().__init__(profile)
        self._degree = degree

    def minor_size(self, order: float) -> float:
        terms = (max(1.0, self.profile.mean_size) * max(1.0, order / 2)) ** min(order, 20)
        return float(min(terms, self._degree))

    def element(self, size: float) -> float:
        return 1e-5 + 5e-8 * size**2

    def division(self, size: float) -> float:
        """The product of the conjugates has every term, and coefficients as many times longer."""
        return 1e-5 + 5e-8 * size * self._degree * (1 + self._degree * self.profile.n / 300)

    def gcd(self, size: float) -> float:
        return 30 * self.division(self._degree)
