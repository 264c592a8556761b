"""What arithmetic over a finite field costs."""

from exalift.core import Prices, Profile
from exalift.domains.pricing.rates import RATES
from exalift.domains.pricing.sparse import sparse_images


class FiniteFieldPrices(Prices):
    def __init__(self, profile: Profile, p: int, degree: int) -> None:
        super().__init__(profile)
        self.p, self.degree = p, degree

    def element(self, size: float) -> float:
        return 2 * RATES.value

    def gcd(self, size: float) -> float:
        return RATES.value

    def product(self, rows: float, inner: float, columns: float, size: float) -> float:
        if self.profile.is_sparse:
            return 30 * RATES.call + self.profile.nonzeros * columns * 20 * RATES.stream
        return RATES.convolution(rows, inner, columns, self.degree, self.p)

    def factor_bytes(self) -> float:
        if self.profile.is_sparse:
            return sparse_images(self.profile, 1, 1).bytes
        n, number = self.profile.n, 8 if self.p >> 64 == 0 else 64
        return 3 * number * self.degree * n * (n + self.profile.rhs_columns)

    def factor(self) -> float:
        n, columns = self.profile.n, self.profile.rhs_columns
        if self.profile.is_sparse:
            return sparse_images(self.profile, 1, 1).seconds
        if self.degree == 1:
            return RATES.elimination(n, columns, self.p) + 10 * RATES.call
        return RATES.algebra_elimination(n, columns, self.degree, self.p)
