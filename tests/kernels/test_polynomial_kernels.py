"""Arrays of polynomials, against schoolbook products and FLINT."""

import math
import random

import flint
import numpy as np
import pytest
from hypothesis import given
from kernel_samples import (
    LARGEST_NARROW,
    exact,
    integers,
    residues,
    seeds,
)

from exalift.kernels import euclid
from exalift.kernels.arrays import pad, trim
from exalift.kernels.convolution import Convolver, _transform_basis, convolve
from exalift.kernels.integers import INTEGERS
from exalift.kernels.moduli import Narrow, modulus
from exalift.kernels.points import progression
from exalift.kernels.polynomials import Divisor
from exalift.kernels.primes import prime_stream
from exalift.kernels.remainders import Reducible
from exalift.kernels.roots import roots


def schoolbook(A, B):
    product = np.zeros((len(A) + len(B) - 1, A.shape[1], B.shape[2]), object)
    for i, plane in enumerate(A):
        product[i : i + len(B)] += plane @ B
    return product


@pytest.mark.parametrize("p", [0, 2, 65521, LARGEST_NARROW, 2**64 - 59, 2**127 - 1])
@given(rng=seeds)
def test_every_way_of_multiplying_polynomial_matrices_agrees(p, rng):
    F, bits = modulus(p) if p else INTEGERS, rng.choice([3, 22, 70])
    la, lb, m, k, n = (
        rng.choice([1, 2, 9, 64]),
        rng.choice([2, 9, 65]),
        *rng.choices([1, 2, 3], k=3),
    )
    A, B = (
        residues(rng, F, *s) if p else integers(rng, bits, *s) for s in [(la, m, k), (lb, k, n)]
    )
    expected, times = schoolbook(exact(F, A), exact(F, B)), Convolver(F, A)
    expected, length = expected % p if p else expected, 1 << (la + lb).bit_length()
    primes = _transform_basis(length, F.bits(A) + F.bits(B) + (min(la, lb) * k).bit_length())
    transformed = times._by_transforms(B, primes, length, 0, la + lb - 1)
    in_parts = times._in_two_parts(B, rng.randrange(1, lb), 0, la + lb - 1)
    for product in times(B), times._by_shifts(B), in_parts, transformed:
        assert np.array_equal(exact(F, product), expected)
    low, high = sorted(rng.choices(range(la + lb), k=2))
    assert np.array_equal(exact(F, convolve(F, A, B, low, high)), expected[low:high])
    if low < high:
        window = times._in_two_parts(B, rng.randrange(1, lb), low, high)
        assert np.array_equal(exact(F, window), expected[low:high])


@pytest.mark.parametrize("p", [3, LARGEST_NARROW, 2**64 - 59])
def test_long_products_of_the_largest_residues(p):
    F, length = modulus(p), 3000
    A = F.array([p // 2]).repeat(length).reshape(length, 1, 1)
    counts = [min(i + 1, 2 * length - 1 - i) for i in range(2 * length - 1)]
    assert exact(F, convolve(F, A, A)).ravel().tolist() == [c * (p // 2) ** 2 % p for c in counts]


@pytest.mark.parametrize(
    "p, count", [(2, 1), (7, 6), (65521, 1500), (2**61 - 1, 700), (2**127 - 1, 30)]
)
def test_interpolation_undoes_evaluation(p, count):
    points = progression(p)
    A = residues(random.Random(p), points.F, count, 2)
    values = points.evaluate(A, 0, count)
    first = flint.fmpz_mod_poly_ctx(p)(exact(points.F, A[:, 0]).tolist())
    assert first(pow(points.ratio, count - 1, p)) == int(values[-1, 0])
    assert np.array_equal(points.evaluate(A, count // 2, count - count // 2), values[count // 2 :])
    assert np.array_equal(points.interpolate(values), A)


@pytest.mark.parametrize("k", [1, 2, 4, 7, 12, 105, 1365])
@pytest.mark.parametrize("wide", [False, True])
def test_the_roots_are_those_of_the_cyclotomic_polynomial(k, wide):
    f, stream = flint.fmpz_poly.cyclotomic(k), prime_stream(k)
    p = next(q for q in range(2**40 * k + 1, 2**60, k) if flint.fmpz(q).is_prime())
    F = modulus(p) if wide else Narrow(stream[range(2)])
    z = pad(np.array([[0], [1]]) if f.degree() > 1 else -np.array([[int(f[0])]]), f.degree())
    coefficients = Reducible(z).residues(F)
    values = roots(F, k).evaluate(coefficients)
    for q, row in zip(F.primes, values, strict=True):
        factors = (flint.nmod_poly([-int(root), 1], q) for root in row.ravel())
        assert math.prod(factors) == flint.nmod_poly(f, q)
    assert np.array_equal(roots(F, k).interpolate(values), coefficients)


@pytest.mark.parametrize("terms", [1073, 1075])
def test_short_floats_are_used_only_while_they_hold_the_sums(terms):
    F = modulus(251)  # 1073 * 125^2 < 2^24 < 1075 * 125^2, which is odd
    A, B = np.full((1, 2, terms), 125.0), np.full((1, terms, 1), 125.0)
    assert (Convolver(F, A)._by_right_toeplitz(B, 0, 1) % 251 == terms * 125**2 % 251).all()


@pytest.mark.parametrize("p", [2, 65521, 2**61 - 1, 2**127 - 1])
@given(rng=seeds)
def test_division_and_gcd_agree_with_flint(p, rng):
    F, ring = modulus(p), flint.fmpz_mod_poly_ctx(p)
    a, d = (
        residues(rng, F, rng.randrange(90)),
        np.append(residues(rng, F, rng.randrange(40)), F.array([1])),
    )

    def poly(coefficients):
        return ring(exact(F, coefficients).ravel().tolist())

    assert tuple(map(poly, Divisor(F, d).divmod(a[:, None]))) == divmod(poly(a), poly(d))
    assert poly(euclid.polynomial_gcd(F, trim(a[:, None])[:, 0], d)).monic() == poly(a).gcd(poly(d))
