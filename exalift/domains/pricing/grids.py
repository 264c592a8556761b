"""Cost models of solving at many points, and of interpolating on a grid of them."""

from collections.abc import Sequence

from exalift.core import Cost, Profile
from exalift.domains.pricing.rates import NARROW, RATES
from exalift.kernels.stacks import SPARSE_PRODUCT, looks_sparse

#: Inverting one pivot in the lanes costs so many terms.
_INVERSION_TERMS = 400


def point_seconds(n: int, columns: int, nonzeros: int, p: int) -> float:
    """Solve at one of many points, by a replayed factorization where the matrix is sparse."""
    dense = RATES.stacked(n, columns, p) + n * _INVERSION_TERMS * RATES.term(p, "lanes")
    if not looks_sparse(n, nonzeros):
        return dense
    fill = min(n * n, max(nonzeros, nonzeros**2 / n))
    products = fill * (fill / n / 4 + columns) + 8 * n
    passes = 2 * (fill + n * columns) * RATES.term(p, "stream")
    return min(dense, SPARSE_PRODUCT * products * RATES.term(p, "lanes") + passes)


def grid_images(
    profile: Profile, points: float, lengths: Sequence[float], primes: float, p: int = NARROW
) -> Cost:
    """Evaluate, solve and interpolate on a grid with so many points, and axes of these lengths."""
    n, columns, nonzeros = profile.n, profile.rhs_columns, profile.nonzeros
    gemm, stream, outputs = RATES.term(p, "gemm"), RATES.term(p, "stream"), n * columns + 1
    evaluation = (nonzeros + n * columns) * (profile.size * gemm + 2 * stream)
    evaluation += len(lengths) * (profile.size + 8) * 2 * stream
    interpolation = outputs * sum(2 * length * gemm + 6 * stream for length in lengths)
    each = points * (evaluation + point_seconds(n, columns, nonzeros, p) + interpolation)
    longest = max(lengths, default=1)
    each += (60 + 20 * len(lengths) + longest) * RATES.call + 4 * longest**2 * len(lengths) * stream
    setup = 60 * RATES.call + points * len(lengths) ** 2 * 10 * RATES.stream
    tables = 8 * (len(lengths) + 2) * longest**2 + 24 * points * len(lengths)
    return Cost(setup + primes * each, tables + 2**23 + 24 * primes * points * outputs)
