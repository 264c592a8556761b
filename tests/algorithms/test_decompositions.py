"""The x-Hermite decomposition and partial linearization."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import POLYNOMIALS, RINGS, awkward, det, diagonal, element, filled, unimodular
from random_systems import seeds

import exalift as el
from exalift.algorithms.common.linearization import Cover, degrees, linearize

rings = st.sampled_from(["ZZ", *RINGS]).map(el.domain)
polynomial_rings = st.sampled_from(POLYNOMIALS).map(el.domain)


@given(R=polynomial_rings, rng=seeds)
def test_the_x_hermite_form_takes_every_factor_x_and_is_unique(R, rng):
    n = rng.randint(1, 4)
    A = awkward(R, rng, n) @ diagonal(R, [R.power(R.x, rng.randint(0, 3)) for _ in range(n)])
    A = A @ unimodular(R, rng, n, 2)
    U, H = el.x_hermite(A)
    assert U @ H == A and U.entry_size <= A.entry_size
    assert R.gcd(det(U), R.x) == R.one
    for j in range(n):
        assert H[j, j] == R.power(R.x, H[j, j].degree()) and H[j + 1 :, j : j + 1].is_zero()
        assert H[:j, j : j + 1].entry_size <= H[j, j].degree()
    V = unimodular(R, rng, n) + filled(R, rng, n, n, 2) * R.x
    assert el.x_hermite(V @ A) == (V @ U, H)


def test_an_exponent_far_above_the_degree():
    R, n = el.GF(2)["x"], 5
    A = el.matrix([["x^2" if i == j else int(i == j + 1) for j in range(n)] for i in range(n)], R)
    assert el.x_hermite(A)[1][n - 1, n - 1] == R("x^10")


@given(R=polynomial_rings, rng=seeds)
def test_a_singular_matrix_exhausts_the_exponents(R, rng):
    n = rng.randint(1, 4)
    with pytest.raises(el.SingularMatrix):
        el.x_hermite(filled(R, rng, n, n - 1, 2) @ filled(R, rng, n - 1, n, 2))


def with_tall_lines(R, rng, m, n):
    rows = rng.sample(range(m), rng.randint(0, 1))
    columns = rng.sample(range(n), rng.randint(0, 1))
    heights = [
        [rng.randint(6, 14) if i in rows or j in columns else 2 for j in range(n)] for i in range(m)
    ]
    return el.matrix([[element(R, rng, size) for size in row] for row in heights], R)


def is_flat(D, chunk):
    if D.domain is el.ZZ:
        return max(map(abs, D.entries())) <= 2**chunk
    return D.entry_size - 1 <= chunk


@given(R=rings, rng=seeds, by_rows=st.booleans())
def test_linearization_keeps_the_determinant_and_the_inverse(R, rng, by_rows):
    A = with_tall_lines(R, rng, n := rng.randint(1, 3), n)
    rows, columns = (degrees(R, sizes.tolist()) for sizes in A.blocks.line_sizes(A))
    cover = Cover(rows, (0,) * n) if by_rows else Cover((0,) * n, columns)
    chunk = rng.choice([cover.mean, rng.randint(3, 9) * (4 if R is el.ZZ else 1)])
    D = linearize(R, A, cover, chunk)
    assert is_flat(D, chunk) and det(D) == det(A)
    assert chunk != cover.mean or D.shape[0] < 2 * n
    if not R.is_zero(det(A)):
        big, small = (el.cramer(M, R.blocks.identity(M.shape[0])[:, :n]) for M in (D, A))
        assert big.numerator[:n, :] == small.numerator


@given(R=rings, rng=seeds)
def test_a_linearized_system_of_any_shape_has_the_same_solutions(R, rng):
    m, n = rng.randint(1, 5), rng.randint(1, 5)
    A = with_tall_lines(R, rng, m, n)
    b = A @ filled(R, rng, n, 2, 2)
    D, c = el.linearize(A, b)
    x = el.solve(D, c)
    assert A @ x.numerator[:n, :] == b * x.denominator
    assert D.shape[1] - el.rank(D) == n - el.rank(A) and D.shape[0] < m + max(m, n)
    assert m != n or det(D) == det(A)


@pytest.mark.parametrize("name, tall, bound", [("ZZ", "-2^400", 90), ("GF(7)[x]", "x^400", 90)])
def test_a_row_and_a_column_are_cut_together(name, tall, bound):
    A = el.matrix(
        [[tall if 0 in (i, j) else i + j * j for j in range(10)] for i in range(10)], name
    )
    D, _ = el.linearize(A, [1] * 10)
    assert D.entry_size <= bound and D.shape[0] < 20


@pytest.mark.parametrize("name", ["QQ", "ZZ[x]", "QQ[x]", "GF(5)(x)", "QQ(zeta3)[x]"])
def test_linearize_keeps_the_domain(name):
    tall = {"QQ": "7^30/2", "ZZ[x]": "x^9", "GF(5)(x)": "x^9/(x + 1)"}.get(name, "x^9/2")
    A, b = el.matrix([[tall, 1], [1, 3]], name), el.matrix([1, tall], name)
    D, c = el.linearize(A, b)
    x = el.solve(D, c)
    assert D.domain == c.domain == A.domain and D.shape == (3, 3)
    assert A @ x.numerator[:2, :] == b * x.denominator


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: el.x_hermite([[1]]), "polynomials in one symbol"),
        (lambda: el.x_hermite([["x*y"]]), "polynomials in one symbol"),
        (lambda: el.x_hermite([["1/x"]]), r"entries in QQ\[x\]"),
        (lambda: el.x_hermite([["x", 1]]), "square"),
        (lambda: el.x_hermite([["x"]], method="lu"), "does not serve"),
        (lambda: el.linearize([[1]], [1], domain="GF(7)"), "integers, or polynomials"),
        (lambda: el.linearize([[1]], [1, 2]), "rows"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(el.InputError, match=words):
        call()
