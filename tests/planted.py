"""Matrices built to reach the rare paths of lifting, and naive oracles for them."""

import itertools
from functools import reduce

import exalift as el
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Engine

POLYNOMIALS = ["GF(2)[x]", "GF(5)[x]", "GF(2^61-1)[x]", "GF(2^2)[x]", "QQ[x]"]
RINGS = ["ZZ", *POLYNOMIALS]


def element(R, rng, size):
    """An element of at most this size; over ZZ, a unit of size stands for four bits."""
    if R is el.ZZ:
        top = 16**size - 1
        return R(rng.choice([top, -top, 0, *(rng.randint(-top, top) for _ in range(5))]))
    points = min(R.base.order or 5, 2**62)
    return R.from_coefficients([R.base.element(rng.randrange(points)) for _ in range(size)])


def filled(R, rng, rows, columns, size):
    entries = [element(R, rng, size) for _ in range(rows * columns)]
    return R.blocks.pack(entries, (rows, columns))


def diagonal(R, entries):
    n = len(entries)
    return el.matrix([[a if i == j else 0 for j in range(n)] for i, a in enumerate(entries)], R)


def unimodular(R, rng, n, size=1):
    lower, upper = (
        el.matrix(
            [[element(R, rng, size) if j < i else int(i == j) for j in range(n)] for i in range(n)],
            R,
        )
        for _ in range(2)
    )
    return (lower @ upper.T)[rng.sample(range(n), n), :]


def small_primes(R):
    """The moduli that are tried first: over GF(2), all of degree below 3."""
    return [R(f) for f in ([2, 3, 5] if R is el.ZZ else ["x", "x - 1", "x^2 + x + 1"])]


def product(R, factors):
    return reduce(lambda a, b: a * b, factors, R.one)


def awkward(R, rng, n, size=2):
    """A nonsingular matrix with powers of the small primes in its determinant."""
    powers = [product(R, rng.choices(small_primes(R), k=rng.randint(0, 2))) for _ in range(n)]
    return nonsingular(R, rng, n, size) @ diagonal(R, powers) @ unimodular(R, rng, n)


def nonsingular(R, rng, n, size):
    A = filled(R, rng, n, n, size)
    return A if not R.is_zero(det(A)) else unimodular(R, rng, n, size)


def det(A):
    return el.det(A, method="bareiss")


def radix_of(A):
    adic = A.domain.adic
    return Radix(adic, A, *lucky_prime(adic, A, Engine(seed=0)))


def coprime_modulus(R, rng, A):
    """A modulus that may be composite, and a power, and not monic."""
    for size in itertools.count(1):
        f = R.power(element(R, rng, rng.randint(1, 1 + size)), rng.choice([1, 1, 2]))
        f = abs(f) if R is el.ZZ else f
        if R.size(f) > 1 and R.gcd(f, det(A)) == R.one:
            return f
    raise AssertionError


def entrywise(function, A):
    return A.domain.blocks.pack([function(a) for a in A.entries()], A.shape)


def digits(A, B, f, start, length):
    """Return (A^-1 B div f^start) mod f^length, from Cramer's rule."""
    R, x = A.domain, el.cramer(A, B, method="bareiss")
    M = R.power(f, start + length)
    inverse = R.xgcd(x.denominator, M)[1]
    return entrywise(
        lambda a: R.divmod(R.divmod(a * inverse, M)[1], R.power(f, start))[0], x.numerator
    )


def is_integral(A, B):
    return el.solve(A, B, method="bareiss").denominator == A.domain.one


def hermite(A):
    """The Hermite form of a nonsingular matrix, by Euclid's algorithm on whole rows."""
    R, rows = A.domain, A.tolist()

    def reduce_row(i, j):
        q = R.divmod(rows[i][j], rows[j][j])[0]
        rows[i] = [a - q * b for a, b in zip(rows[i], rows[j], strict=True)]

    for j in range(len(rows)):
        for i in range(j + 1, len(rows)):
            while not R.is_zero(rows[i][j]):
                rows[i], rows[j] = rows[j], rows[i]
                reduce_row(i, j)
        rows[j] = [R.exact_quo(a, R.unit(rows[j][j])) for a in rows[j]]
        for i in range(j):
            reduce_row(i, j)
    return el.matrix(rows, R)


def smith(A):
    """The Smith diagonal of a matrix of full rank, from the gcds of its minors."""
    R, (m, n), divisors = A.domain, A.shape, [A.domain.one]
    for k in range(1, min(m, n) + 1):
        pairs = itertools.product(*(itertools.combinations(range(size), k) for size in (m, n)))
        divisors.append(reduce(R.gcd, (det(A[rows, columns]) for rows, columns in pairs), R.zero))
    return [R.exact_quo(b, a) for a, b in itertools.pairwise(divisors)]
