"""Each native loop against its twin, and at the edge of its bounds."""

import numpy as np
import pytest
from hypothesis import given
from kernel_samples import LARGEST_NARROW, NARROW, WORDS, integers, native, residues, seeds

from exalift.kernels import backend, twins
from exalift.kernels.integers import symmetric
from exalift.kernels.moduli import Narrow, modulus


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
    F, count, n, extra = modulus(p), rng.randrange(11), rng.randrange(24), rng.randrange(3)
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


@given(rng=seeds)
def test_combining_slices_equals_a_product(rng):
    F, terms = Narrow([LARGEST_NARROW, 65521]), rng.choice([1, 4, 256])
    top = float(LARGEST_NARROW // 2)
    table, V = np.full((2, terms), top), np.full((terms, rng.choice([1, 600]), 1), -top)
    out = np.empty((2, *V.shape[1:]))
    backend.loops.combine(table, V, F.moduli, out)
    for values, p in zip(out, F.primes, strict=True):
        assert (values % p == -terms * int(top) ** 2 % p).all()
