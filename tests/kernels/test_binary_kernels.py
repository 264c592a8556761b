"""The loops of characteristic 2, against FLINT, against their twins, and on bad arguments."""

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernel_samples import native

from exalift.kernels import backend, binary, binary_twins
from exalift.kernels.binary import BITS, Binary
from exalift.kernels.binary_twins import pack, unpack

#: The degrees at which a word or a lane is full or nearly empty. The last modulus is not primitive.
MODULI = [
    0b10,
    0b111,
    0b1011,
    0b10011,
    0b100101,
    0x83,
    0x11B,
    0x211,
    0x201B,
    0x8003,
    0x1002D,
    0x1002B,
]
SIZES = st.sampled_from([0, 1, 2, 15, 16, 31, 33, 63, 64, 65, 130])
generators = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(params=backend.LEVELS[:-1])
def loops(request):
    if not (backend.NATIVE and backend.loops.use(request.param)):
        pytest.skip(f"no {request.param} here")
    yield backend.loops
    backend.loops.use(backend.level)


def codes(rng, K, m, n):
    """Random codes; or mostly zeros; or mostly the largest, whose every product carries."""
    A = rng.integers(0, 1 << K.degree, (m, n)).astype(np.uint16 if K.degree > 8 else np.uint8)
    if kind := rng.integers(3):
        A[rng.random((m, n)) < 0.9] = 0 if kind == 1 else (1 << K.degree) - 1
    return A


def stored(K, A):
    return pack(A) if K.degree == 1 else A.copy()


def product(K, A, B):
    """Multiply the planes as integers, and reduce by long division."""
    a, b = ([(M >> i & 1).astype(float) for i in range(K.degree)] for M in (A, B))
    C = np.zeros((len(A), B.shape[1]), np.int64)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            C ^= ((x @ y).astype(np.int64) & 1) << i + j
    for shift in reversed(range(K.degree - 1)):
        C ^= (C >> shift + K.degree & 1) * (K.modulus << shift)
    return C.astype(A.dtype)


def of_low_rank(rng, K, m, n):
    A, r = codes(rng, K, m, n), int(rng.integers(min(m, n) + 1))
    return A if rng.integers(2) else product(K, codes(rng, K, m, r), codes(rng, K, r, n))


def check_product(run, rng, K, m, k, n):
    A, B, C = codes(rng, K, m, k), codes(rng, K, k, n), codes(rng, K, m, n)
    wide = np.pad(stored(K, C), 1, constant_values=1)
    run(wide[1:-1, 1:-1], stored(K, A), stored(K, B), K.modulus)
    assert np.array_equal(wide, np.pad(stored(K, C ^ product(K, A, B)), 1, constant_values=1))


def check_panel(loops, rng, K, m):
    widest = 512 if K.degree == 1 else K.panel_width
    first, width = 64 * int(rng.integers(2)), int(rng.choice([1, 7, widest - 1, widest]))
    W, top = stored(K, of_low_rank(rng, K, m, first + width)), int(rng.integers(m // 4 + 1))
    results = []
    for each in loops, binary_twins:
        V, order, pivots = W.copy(), np.arange(m), np.zeros(width, np.int64)
        found = each.binary_jordan(V, top, first, first + width, order, pivots, K.modulus)
        results.append((found, V.tolist(), order.tolist(), pivots.tolist()))
    assert results[0] == results[1]


@pytest.mark.parametrize("modulus", MODULI)
def test_the_native_loops_are_right_at_every_level(loops, modulus):
    K, rng = Binary(modulus), np.random.default_rng(modulus)
    shapes = [(0, 3, 3), (3, 0, 3), (3, 3, 0), (15, 65, 65), (16, 64, 64), (33, 130, 33)]
    shapes += [(2049, 9, 3), (17, 1025, 5), (17, 70, 1025 if K.degree == 1 else 325)]
    for shape in shapes:
        check_product(loops.binary_add_product, rng, K, *shape)
    for m in 0, 1, 5, 40, 40, 90, 90, 600 if K.degree == 1 else 70:
        check_panel(loops, rng, K, m)


@settings(max_examples=30)
@given(generators, st.sampled_from(MODULI), SIZES, SIZES, SIZES)
def test_the_twin_multiplies(rng, modulus, m, k, n):
    check_product(binary_twins.binary_add_product, rng, Binary(modulus), m, k, n)


@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (1, 1), (64, 64), (65, 513), (130, 1), (1, 600)])
def test_bits_are_transposed(loops, shape):
    A = np.random.default_rng(1).integers(0, 2, shape, np.uint8)
    for each in loops, binary_twins:
        out = np.ones((shape[1], binary.words_for(shape[0])), np.uint64)
        each.transpose_bits(pack(A), out)
        assert np.array_equal(out, pack(A.T))


@given(generators, SIZES, SIZES.filter(bool))
def test_columns_and_places_of_bits(rng, m, n):
    A = codes(rng, BITS, m, n)
    first, last = sorted(rng.integers(0, n + 1, 2).tolist())
    for columns in range(first, last), rng.integers(0, n, 70).tolist(), range(n)[::-1]:
        assert np.array_equal(binary.bit_columns(pack(A), columns), pack(A[:, list(columns)]))
    assert np.array_equal(binary.places_of_bits(pack(A)), np.nonzero(A))
    assert np.array_equal(binary.bits_at(*np.nonzero(A), A.shape), pack(A))


def check_echelon(K, A, echelon):
    pivots, rows = echelon.pivots, echelon.order[: len(echelon.pivots)]
    free, X = sorted(set(range(A.shape[1])) - set(pivots)), echelon.dependence()
    X = unpack(X, len(free)) if K.degree == 1 else X
    assert np.array_equal(product(K, A[:, pivots], X), A[:, free])
    assert not X[np.greater.outer(pivots, free)].any()
    minor, identity = A[rows][:, pivots], np.eye(len(pivots), dtype=A.dtype)
    inverse = K.echelon(stored(K, minor), len(pivots)).solve(stored(K, identity))
    inverse = unpack(inverse, len(pivots)) if K.degree == 1 else inverse
    assert np.array_equal(product(K, minor, inverse), identity)


@settings(max_examples=30)
@given(generators, st.sampled_from(MODULI[1:]), SIZES, SIZES)
def test_an_echelon_form_of_codes_certifies_the_rank_profile(rng, modulus, m, n):
    A = of_low_rank(rng, K := Binary(modulus), m, n)
    check_echelon(K, A, K.echelon(A.copy(), n))


@settings(max_examples=25)
@given(generators, *[st.sampled_from([0, 1, 64, 255, 256, 257, 600, 800])] * 2, st.booleans())
def test_an_echelon_form_of_bits_certifies_the_rank_profile(rng, m, n, is_recursive):
    A = of_low_rank(rng, BITS, m, n)
    check_echelon(BITS, A, binary._BitEchelon(BITS, pack(A), 1024 if is_recursive else 256, n))


@pytest.mark.parametrize("modulus", MODULI[1:])
def test_the_determinant_is_that_of_a_planted_factorization(modulus):
    K, rng, n = Binary(modulus), np.random.default_rng(2), 70
    diagonal = rng.integers(1, 1 << K.degree, n).astype(K.dtype)
    L = np.tril(codes(rng, K, n, n), -1) + np.eye(n, dtype=K.dtype)
    A = rng.permutation(product(K, L, np.triu(codes(rng, K, n, n), 1) + np.diag(diagonal)))

    def polynomial(code):
        return flint.nmod_poly([int(code) >> i & 1 for i in range(17)], 2)

    expected = polynomial(1)
    for code in diagonal:
        expected = expected * polynomial(code) % polynomial(modulus)
    assert polynomial(K.echelon(A, n).det()[0]) == expected


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_long_product_is_split_by_rows(monkeypatch, threads):
    monkeypatch.setenv("EXALIFT_THREADS", threads)
    monkeypatch.setattr(binary, "_STEP_SECONDS", 1e-3)
    rng = np.random.default_rng(3)
    check_product(lambda C, A, B, _: BITS.add_product(C, A, B), rng, BITS, 700, 130, 70)


@native
def test_bad_arguments_are_refused():
    loops, words, octets = backend.loops, np.zeros((4, 1), np.uint64), np.zeros((4, 4), np.uint8)
    order, pivots, wide = np.arange(4), np.zeros(600, np.int64), np.zeros((4, 10), np.uint64)
    for call in [
        lambda: loops.binary_add_product(words, words, words, 1),
        lambda: loops.binary_add_product(words, words, words, 1 << 17),
        lambda: loops.binary_add_product(words, words, words, 0b111),
        lambda: loops.binary_add_product(words, wide, words, 2),
        lambda: loops.binary_add_product(words, words[:3], words, 2),
        lambda: loops.binary_add_product(octets, octets, octets[:3], 7),
        lambda: loops.binary_add_product(octets, octets.T, octets, 7),
        lambda: loops.binary_add_product(octets, octets[::-1], octets, 7),
        lambda: loops.binary_jordan(words, 0, 0, 65, order, pivots, 2),
        lambda: loops.binary_jordan(words, 0, 1, 4, order, pivots, 2),
        lambda: loops.binary_jordan(words, 5, 0, 4, order, pivots, 2),
        lambda: loops.binary_jordan(wide, 0, 0, 513, order, pivots, 2),
        lambda: loops.binary_jordan(words, 0, 0, 4, order[:3], pivots, 2),
        lambda: loops.binary_jordan(words, 0, 0, 4, order, pivots[:3], 2),
        lambda: loops.transpose_bits(words, np.zeros((65, 1), np.uint64)),
    ]:
        with pytest.raises(ValueError, match=r"modulus|fit|contiguous"):
            call()


@native
def test_a_reducible_modulus_and_codes_out_of_range_do_no_harm():
    W = np.random.default_rng(4).integers(0, 256, (70, 64), np.uint8)
    count, _ = backend.loops.binary_jordan(W, 0, 0, 64, np.arange(70), np.arange(64), 0b10001)
    assert count <= 64
