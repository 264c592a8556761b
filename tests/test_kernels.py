"""The kernels against Python's integers and FLINT, and each native loop against its twin."""

import math
import random

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exalift.kernels import backend, euclid, hadamard, limbs, twins
from exalift.kernels.arrays import objects, pad, trim
from exalift.kernels.convolution import Convolver, _transform_basis, convolve
from exalift.kernels.elimination import Echelon, invert_stack, solve_stack
from exalift.kernels.integers import INTEGERS, symmetric
from exalift.kernels.moduli import Narrow, modulus
from exalift.kernels.multipliers import Multiplier
from exalift.kernels.points import progression
from exalift.kernels.polynomials import Divisor
from exalift.kernels.primes import arithmetics, prime_stream, root_of_unity
from exalift.kernels.remainders import Reducible, basis, chinese_remainder, join_digits
from exalift.kernels.roots import roots

LARGEST_NARROW = 2**23 - 15
NARROW = [2, 3, 251, 65521, LARGEST_NARROW]
WORDS = [2**23 + 9, 2**31 - 1, 2**32 + 15, 2**61 - 1, 2**63 + 29, 2**64 - 59]
PRIMES = [*NARROW, *WORDS, 2**64 + 13, 2**127 - 1]
seeds = st.integers(0, 2**32).map(random.Random)
native = pytest.mark.skipif(not backend.NATIVE, reason="the C extension is not in use")


def residues(rng, F, *shape):
    edge = [0, 1, F.p - 1, F.p // 2, F.p // 2 + 1]
    values = [rng.choice([*edge, *[rng.randrange(F.p)] * 5]) for _ in range(math.prod(shape))]
    return F.array(values).reshape(shape)


def integers(rng, bits, *shape):
    edge = [2**bits - 1, -(2**bits), 0]
    values = [rng.choice([*edge, rng.randint(*edge[1::-1])]) for _ in range(math.prod(shape))]
    return INTEGERS.array(values).reshape(shape)


def exact(F, a):
    return objects([int(v) for v in F.to_integers(a).flat], a.shape)


def to_flint(F, A):
    return flint.fmpz_mod_mat(*A.shape, exact(F, A).ravel().tolist(), flint.fmpz_mod_ctx(F.p))


@pytest.fixture(params=backend.LEVELS[:-1])
def loops(request):
    if not backend.NATIVE or not backend.loops.use(request.param):
        pytest.skip("this instruction set is not available")
    yield backend.loops
    backend.loops.use(backend.level)


def agree(loops, name, *arguments):
    """Run a loop and its twin on copies, and compare their results and all their arrays."""
    runs = []
    for module in loops, twins:
        copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
        runs.append((getattr(module, name)(*copies), copies))
    assert runs[0][0] == runs[1][0]
    assert all(np.array_equal(a, b) for a, b in zip(runs[0][1], runs[1][1], strict=True))


@pytest.mark.parametrize("p", NARROW)
def test_reduction_is_exact_up_to_its_bound(loops, p):
    top = 2**52 - 1
    values = [
        s * (top // p * p - k * p + r)
        for s in (1, -1)
        for k in range(1, 40)
        for r in (0, p // 2, p // 2 + 1)
    ]
    x = np.array([top, -top, *values], float)
    agree(loops, "reduce", x, np.array([float(p)]))
    agree(loops, "add_reduce", x[None] - 1, np.ones((1, len(x))), float(p))
    assert Narrow([p]).reduce(x.copy()).tolist() == symmetric(x.astype(np.int64), p).tolist()


@pytest.mark.parametrize("p", [*NARROW, *WORDS])
@given(rng=seeds)
def test_native_elimination_equals_its_twin(loops, p, rng):
    F, count, n, extra = modulus(p), rng.randrange(11), rng.randrange(14), rng.randrange(3)
    W, outputs = (
        residues(rng, F, count, n, n + extra),
        (F.zeros((count,)), F.zeros((count, n, extra))),
    )
    agree(
        loops,
        "solve_stack",
        W[..., :n].copy(),
        W[..., n:].copy(),
        np.full(count, p, F.dtype),
        *outputs,
    )
    m, first = rng.randrange(12), rng.randint(0, n)
    panel = (rng.randint(0, m), first, rng.randint(first, n))
    agree(loops, "jordan", residues(rng, F, m, n), *panel, np.arange(m), np.zeros(n, int), p)
    m, n = rng.randrange(45), rng.randrange(45)  # several strips, with columns that have no pivot
    W = residues(rng, F, m, n).take([rng.choice([j, j, j // 2]) for j in range(n)], axis=1)
    agree(loops, "jordan", W, rng.randint(0, m // 3), 0, n, np.arange(m), np.zeros(n, int), p)
    rows = F.zeros((2, 3, 12))
    rows[:, 0], rows[0, 1, 0], rows[1, 2, 0] = residues(rng, F, 2, 12), 1, 1
    agree(loops, "euclid", rows, rng.randrange(12), p)


@given(rng=seeds)
def test_other_native_loops_equal_their_twins(loops, rng):
    F, rows, columns = modulus(LARGEST_NARROW), rng.randint(1, 70), rng.choice([1, 5, 257])
    dtype, bits = rng.choice([(np.int8, 7), (np.int16, 15), (np.int32, 21)])
    tiles = np.random.default_rng(rows).integers(
        -(2**bits), 2**bits, (2, -(-rows // 32), columns, 32)
    )
    vectors = residues(rng, F, 2, columns, 1), F.moduli, residues(rng, F, 2, rows, 1)
    agree(loops, "matvec", tiles.astype(dtype), *vectors)
    length = 1 << rng.randint(1, 6)
    table = residues(rng, F, length // 2)
    agree(loops, "transform", residues(rng, F, length, 9), table, float(F.p), False)
    words, p = (
        np.random.default_rng(rows).integers(0, 2**64, (2, 3, 9), np.uint64),
        rng.choice(WORDS),
    )
    words[0, 0] = 2**64 - 1
    agree(loops, "multiply_words", words[0].ravel(), words[1].ravel(), p)
    for B in words, words >> np.uint64(32):
        agree(loops, "matmul_words", words, B, np.zeros((2, 3, 3), np.uint64), p)
    agree(loops, "carry", integers(rng, 61, 3, 7), np.zeros((3, 11), np.uint16))
    agree(loops, "lehmer", rng.getrandbits(62), rng.getrandbits(62), 1 << rng.randrange(62))


def test_elimination_of_the_largest_stack_stays_exact(loops):
    """In L U with every entry of L and U at the edge, 255 products of one sign pile up."""
    F, n = modulus(LARGEST_NARROW), 256
    edge = np.full((n, n), float(F.p // 2))
    A = F.matmul(np.tril(edge), np.triu(edge, 1) + np.eye(n))
    dets, X = np.zeros(1), np.zeros((1, n, 1))
    loops.solve_stack(A[None].copy(), A[None, :, -1:].copy(), F.moduli, dets, X)
    assert int(dets[0]) % F.p == pow(F.p // 2, n, F.p)
    assert X.ravel().tolist() == [0] * (n - 1) + [1]


@native
@pytest.mark.parametrize(
    "name, arguments",
    [
        ("reduce", (np.zeros(3, np.float32), np.ones(1) * 7)),
        ("reduce", (np.zeros((3, 2)), np.ones(2) * 7)),
        ("reduce", (np.zeros(6)[::2], np.ones(1) * 7)),
        ("reduce", (np.zeros(3), np.ones(1) * 2**24)),
        ("add_reduce", (np.zeros((2, 2)), np.zeros((2, 3)), 7.0)),
        (
            "matvec",
            (
                np.zeros((1, 1, 4, 32), np.int8),
                np.zeros((1, 5, 1)),
                np.ones(1) * 7,
                np.zeros((1, 3, 1)),
            ),
        ),
        (
            "solve_stack",
            (
                np.zeros((1, 3, 2)),
                np.zeros((1, 3, 0)),
                np.ones(1) * 7,
                np.zeros(1),
                np.zeros((1, 3, 0)),
            ),
        ),
        ("jordan", (np.zeros((2, 2)), 0, 0, 3, np.arange(2), np.arange(3), 7)),
        ("transform", (np.zeros((6, 1)), np.zeros(3), 7.0, False)),
        ("euclid", (np.zeros((2, 4, 3)), 0, 7)),
        ("multiply_words", (np.zeros(2, np.uint64), np.zeros(2, np.uint64), 8)),
        ("matmul_words", (*[np.zeros((1, 2, 3), np.uint64)] * 3, 7)),
        ("carry", (np.zeros((2, 2), np.int64), np.zeros((1, 6), np.uint16))),
    ],
)
def test_native_loops_refuse_arrays_that_do_not_fit(name, arguments):
    with pytest.raises(ValueError, match=r"array|shape|modul|fit|length"):
        getattr(backend.loops, name)(*arguments)


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("rows, inner", [(1, 256), (3, 257), (50, 520), (2, 0)])
def test_modular_products_of_the_largest_residues(p, rows, inner):
    F = modulus(p)
    for value in p // 2, p - 1:
        A = F.array([value]).repeat(rows * inner).reshape(rows, inner)
        assert (exact(F, F.matmul(A, A.T)) == inner * value**2 % p).all()
        assert (exact(F, Multiplier(F, A[None])(A.T[None, :, :1])) == inner * value**2 % p).all()


@pytest.mark.parametrize("left", [1, 7, 21, 22, 24, 28, 29, 31, 32, 53, 62, 63, 64, 95, 96, 300])
@pytest.mark.parametrize("right", [1, 24, 26, 32, 63, 600])
def test_integer_arithmetic_never_wraps(left, right):
    for A, B in [
        (
            INTEGERS.array([2**left - 1] * 31 * 9).reshape(9, 31),
            INTEGERS.array([2**right - 1] * 31 * 9).reshape(31, 9),
        ),
        (integers(random.Random(left), left, 9, 31), integers(random.Random(right), right, 31, 9)),
    ]:
        a, b = exact(INTEGERS, A), exact(INTEGERS, B)
        assert (INTEGERS.matmul(A, B) == a @ b).all()
        assert (INTEGERS.multiply(A, B.T) == a * b.T).all()
        assert (INTEGERS.add(A, B.T) == a + b.T).all()
        assert (INTEGERS.subtract(A, B.T) == a - b.T).all()


@pytest.mark.parametrize("p", [2, 3, LARGEST_NARROW, 2**64 - 59, 2**127 - 1])
@given(rng=seeds)
def test_blocked_elimination_finds_rank_profile_determinant_and_solution(p, rng):
    F, m = modulus(p), rng.choice([1, 7, 20, 45])
    n, rank = rng.choice([m, m, 38]), rng.choice([3, m, 60, 60])
    A = F.matmul(residues(rng, F, m, rank), residues(rng, F, rank, n))
    echelon, (reduced, rank) = (
        Echelon(F, A.copy(), panel=rng.choice([16, 40])),
        to_flint(F, A).rref(),
    )
    assert echelon.pivots == [next(j for j in range(n) if reduced[i, j] != 0) for i in range(rank)]
    assert to_flint(F, A[echelon.order[:rank]][:, echelon.pivots]).rank() == rank
    if echelon.is_invertible:
        B = residues(rng, F, n, 2)
        assert to_flint(F, A).det() == int(echelon.det()[0])
        assert np.array_equal(F.matmul(A, echelon.solve(B)), B)


@pytest.mark.parametrize("n", [5, 60, 150, 400])
def test_stacks_skip_singular_slices(n):
    F = Narrow(prime_stream()[range(3)])
    W = F.reduce(np.random.default_rng(n).integers(0, 2**40, (3, n, n + 1)).astype(float))
    W[1, -1] = W[1, 0]
    dets, X = solve_stack(F, W[:, :, :n], W[:, :, n:])
    lucky, inverse = invert_stack(F, W[:, :, :n].copy())
    assert lucky.tolist() == np.flatnonzero(dets).tolist() == [0, 2]
    assert np.array_equal(inverse(W[lucky][:, :, n:]), X[lucky])
    assert np.array_equal(F.matmul(W[:, :, :n], X)[lucky], W[lucky][:, :, n:])


@given(rng=seeds, bits=st.sampled_from([5, 51, 52, 63, 64, 700, 7000]), wide=st.booleans())
def test_chinese_remaindering_undoes_reduction(rng, bits, wide):
    values = np.concatenate([integers(rng, bits, 2), integers(rng, 9, 40)])
    moduli = arithmetics([*prime_stream()[range(bits // 22 + 2)], *WORDS[3 : 3 + 2 * wide]])
    found, M = chinese_remainder([(F, Reducible(values).residues(F)) for F in moduli])
    assert found.tolist() == values.tolist() and M == math.prod(p for F in moduli for p in F.primes)
    assert limbs.join(limbs.split(values, bits + 1)).tolist() == values.tolist()


@pytest.mark.parametrize("count, k", [(1, 1), (300, 1), (70, 9), (3, 256)])
def test_digits_at_the_edge_are_joined_exactly(count, k):
    P = basis(tuple(prime_stream()[range(k)]))
    digits = np.full((count, k, 2), 2.0**22) * [1, -1]
    total = 2**22 * sum(P.weights) * sum(P.product**t for t in range(count))
    assert join_digits(digits, P.weights, P.product).tolist() == [total, -total]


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


def test_the_root_of_order_two_is_not_one():
    assert root_of_unity(5, 2) == 4


def test_primes_widen_when_the_narrow_ones_run_out():
    primes = prime_stream(99991)[range(40)]
    assert len(set(primes)) == 40 and primes[0] < 2**23 < primes[-1]
    assert all(p % 99991 == 1 and flint.fmpz(p).is_prime() for p in primes)


@given(rng=seeds, bits=st.sampled_from([1, 8, 63, 64, 300]), n=st.integers(1, 7))
def test_hadamards_bounds_hold(rng, bits, n):
    A, B = integers(rng, bits, n, n), integers(rng, rng.choice([1, 200]), n, 1)
    numerator, denominator = hadamard.cramer_bits(A, B)
    det = flint.fmpz_mat(A.tolist()).det()
    assert det.bit_length() <= min(denominator, hadamard.tight_det_bits(A) or denominator)
    for j in range(n):
        replaced = np.hstack([A[:, :j], B, A[:, j + 1 :]])
        assert flint.fmpz_mat(replaced.tolist()).det().bit_length() <= numerator


def test_hadamards_bounds_at_equality():
    H = np.array([[(-1) ** (i & j).bit_count() for j in range(64)] for i in range(64)])
    assert hadamard.cramer_bits(H, H[:, :1]) == (193, 193) and hadamard.tight_det_bits(H) == 193


def test_the_tight_bound_is_tight_on_random_input_and_safe_on_ill_conditioned_input():
    A = np.random.default_rng(1).integers(-128, 128, (150, 150))
    assert 0 <= hadamard.tight_det_bits(A) - flint.fmpz_mat(A.tolist()).det().bit_length() <= 1
    for scale in 2**10, 2**18, 2**50:
        B = A[:, :1] * scale + A
        bits = flint.fmpz_mat(B.tolist()).det().bit_length()
        assert bits <= (hadamard.tight_det_bits(B) or bits)


@pytest.mark.parametrize("n", [256, 300, 530])
def test_elimination_is_exact_where_every_product_is_the_largest(n):
    """L and U hold the largest residue throughout, so no sum has terms that cancel."""
    F, half = modulus(LARGEST_NARROW), LARGEST_NARROW // 2
    L = np.tril(np.full((n, n), float(half)), -1) + np.eye(n)
    A, x = F.matmul(L, L.T), np.full((n, 1), float(half))
    W = np.hstack([A, F.matmul(A, x)])
    assert np.array_equal(Echelon(F, A.copy(), 256).solve(W[:, n:]), x)
    if backend.NATIVE:
        dets, X = np.zeros(1), np.zeros((1, n, 1))
        backend.loops.solve_stack(A[None], W[None, :, n:].copy(), F.moduli, dets, X)
        assert dets[0] == 1 and np.array_equal(X[0], x)


@given(rng=seeds)
def test_combining_slices_equals_a_product(rng):
    F, terms = Narrow([LARGEST_NARROW, 65521]), rng.choice([1, 4, 256])
    top = float(LARGEST_NARROW // 2)
    table, V = np.full((2, terms), top), np.full((terms, rng.choice([1, 600]), 1), -top)
    out = np.empty((2, *V.shape[1:]))
    backend.loops.combine(table, V, F.moduli, out)
    for values, p in zip(out, F.primes, strict=True):
        assert (values % p == -terms * int(top) ** 2 % p).all()


@pytest.mark.parametrize("terms", [1073, 1075])
def test_short_floats_are_used_only_while_they_hold_the_sums(terms):
    F = modulus(251)  # 1073 * 125^2 < 2^24 < 1075 * 125^2, which is odd
    A, B = np.full((1, 2, terms), 125.0), np.full((1, terms, 1), 125.0)
    assert (Convolver(F, A)._by_right_toeplitz(B, 0, 1) % 251 == terms * 125**2 % 251).all()


@pytest.mark.parametrize("p, inner", [(2**44 - 17, 128), (2**44 - 17, 129), (2**64 - 59, 300)])
def test_limb_products_of_the_largest_words(p, inner):
    A = np.full((48, inner), p - 1, np.uint64)
    assert (modulus(p).matmul(A, A.T) == inner).all()
