"""What arithmetic, lifting and images over any K[x] cost."""

import math

from exalift.core import Cost, Prices, Profile
from exalift.domains.pricing.rates import RATES


class PolynomialPrices(Prices):
    """Prices over K[x], for products that are compiled or else written in Python."""

    def __init__(self, profile: Profile, compiled: bool = True) -> None:
        super().__init__(profile)
        self._compiled = compiled

    def describe_entries(self) -> str:
        bits = f" and {self.profile.height}-bit coefficients" if self.profile.height else ""
        return f" of degree up to {max(0, self.profile.size - 1)}{bits}"

    def minor_size(self, order: float) -> float:
        return 1 + order * max(0.0, self.profile.mean_size - 1)

    def element(self, size: float) -> float:
        if self._compiled:
            return float(2 * RATES.value + 10 * RATES.coefficient * size**1.3)
        return (4 + size) ** 2 * RATES.value

    def gcd(self, size: float) -> float:
        return self.element(size) * (4 + 2 * math.log2(1 + size) * self._compiled)

    def reconstruction(self, size: float) -> float:
        return size * 15 * RATES.value + self.gcd(size)

    def factor_constant(self) -> float:
        return float(self.profile.n**3 * 3 * RATES.value)


def matrix_lifting(profile: Profile, precision: int) -> Cost:
    n, prices = profile.n, profile.prices
    d, columns = max(1, profile.size - 1), max(1, profile.rhs_columns)
    newton_calls = 50 * math.log2(2 * d) * RATES.call
    setup = prices.factor_constant() + 2 * prices.product(n, n, n, d) + newton_calls
    division = 2 * prices.product(1, 1, n * columns, d)
    step = 2 * prices.product(n, n, columns, d) + 10 * RATES.call + division
    joining = prices.product(1, 1, n * columns, precision / 2)
    memory = 4 * n * n * prices.element_bytes(d) + 4 * n * columns * prices.element_bytes(precision)
    swell = 1 + profile.height * precision * n / 3000  # of the digits' rational coefficients
    return Cost((setup + precision / d * step + joining) * swell, memory * swell)


def place_images(profile: Profile, precision: int) -> Cost:
    n, columns, prices = profile.n, profile.rhs_columns, profile.prices
    each = n * (n + columns) * profile.size * 2 * RATES.value + prices.factor_constant() / 4
    crt = (n * columns + 4) * (4 * prices.element(precision / 2) + precision * 20 * RATES.value)
    memory = 4 * n * (columns + 1) * prices.element_bytes(precision)
    return Cost(precision * (each + 50 * RATES.call) + crt, memory)
