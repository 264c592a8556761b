"""Packed fields and odd extensions, against elimination on lists of their elements."""

import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.core import Blocks, RankProfile
from exalift.core.errors import NotInDomain, WrongResult
from exalift.core.factorization import GenericFactorization
from exalift.core.sparse import as_sparse, is_worth_eliminating
from exalift.domains.finite import prime

PACKED = ["GF(2)", "GF(4)", "GF(2)[a]/(a^8 + a^4 + a^3 + a + 1)", "GF(2^9)", "GF(2^16)"]
FIELDS = [*PACKED, "GF(2^17)", "GF(7)", "GF(9)", "GF(5^7)", "GF(8388593^2)", "GF((2^61-1)^2)"]
generators = st.integers(0, 2**32).map(np.random.default_rng)


def random_matrix(rng, K, m, n):
    integers = rng.integers(0, min(K.order, 2**62), (m, n))
    integers[rng.random((m, n)) < rng.choice([0, 0.8])] = 0
    return el.matrix(integers, K, integers="digits")


def on_lists(A):
    return Blocks(A.domain).pack(A.entries(), A.shape)


@pytest.mark.parametrize("name", PACKED)
@settings(max_examples=10)
@given(generators, st.sampled_from([0, 1, 2, 3]), st.sampled_from([0, 1, 63, 64, 65, 128]))
def test_packed_operations_are_those_on_lists(name, rng, m, n):
    K = el.domain(name)
    A, B, C, factors = (random_matrix(rng, K, *s) for s in [(m, n), (m, n), (n, 2), (m, 1)])
    c, columns = K.element(int(rng.integers(K.order))), rng.permutation(n)[: n // 2].tolist()
    for operation in [
        lambda A, *_: A.T.T[::-1, ::-2],
        lambda A, *_: A[1:, 1:].T[:, 1:],
        lambda A, *_: A[:, columns],
        lambda A, *_: A.reshape(n, m),
        lambda A, *_: A[:, 1:] * c,
        lambda A, B, *_: (A - B).hstack(B).vstack(B.hstack(A + A)),
        lambda A, B, C, _: A.T.T @ C,
        lambda A, B, C, factors: A.blocks.scale_rows(A, factors),
    ]:
        found, expected = operation(A, B, C, factors), operation(*map(on_lists, (A, B, C, factors)))
        assert found.entries() == expected.entries()
        assert found == K.blocks.pack(expected.entries(), expected.shape)  # so no stray bit is set
    plain = on_lists(A)
    assert A.nonzeros() == plain.nonzeros() and K.blocks.nonzeros(A) == len(plain.nonzeros())
    for ours, theirs in zip(K.blocks.line_sizes(A), plain.blocks.line_sizes(plain), strict=True):
        assert np.array_equal(ours, theirs)
    assert A == K.blocks.wrap(A.data) == as_sparse(A).dense() == pickle.loads(pickle.dumps(A))


@pytest.mark.parametrize("name", FIELDS)
@settings(max_examples=8)
@given(generators, *[st.sampled_from([1, 3, 17, 35])] * 3)
def test_every_task_agrees_with_elimination_on_lists(name, rng, m, r, n):
    K = el.domain(name)
    A = random_matrix(rng, K, m, r) @ random_matrix(rng, K, r, n)
    pivots = GenericFactorization(A).profile.columns
    (R, found), kernel = el.rref(A), el.nullspace(A)
    assert list(found) == pivots and el.rank(A) == len(pivots) == n - kernel.shape[1]
    assert A[:, pivots] @ R[: len(pivots), :] == A and (A @ kernel).is_zero()
    square = random_matrix(rng, K, n, n)
    if len((oracle := GenericFactorization(square)).profile.columns) == n:
        assert el.det(square) == oracle.det()
        assert el.solve(square, A.T[:, :2]).numerator == oracle.solve(A.T[:, :2])
    else:
        assert el.det(square) == 0


def test_integers_of_any_type_are_taken_by_their_parity():
    rows = [[-3, 256, 2**40 + 1], [-(2**63), 257, 0]]
    for source in rows, np.array(rows), np.array(rows, object) + 2**70, np.array(rows) % 2 == 1:
        assert el.matrix(source, "GF(2)").to_python() == [[1, 0, 1], [0, 1, 0]]


@pytest.mark.parametrize("name", ["GF(2)", "GF(4)", "GF(7)", "GF(9)"])
def test_a_wrong_echelon_form_is_caught(monkeypatch, name):
    K = el.domain(name)
    A = el.matrix(np.triu(np.ones((60, 90), int)), K)
    profile, X = K.blocks.dependence(A)
    monkeypatch.setattr(K.blocks, "dependence", lambda A: (profile, X[::-1, :]))
    with pytest.raises(WrongResult, match="echelon form"):
        el.rref(A)
    later = RankProfile(profile.rows, [*range(59), 60])  # exact, but not leftmost
    monkeypatch.setattr(K.blocks, "dependence", lambda A: (later, X))
    with pytest.raises(WrongResult, match="echelon form"):
        el.rref(A)


def test_bits_take_no_word_for_each_entry():
    bits = np.random.default_rng(1).integers(0, 2, (1000, 1500), np.uint8)
    tracemalloc.start()
    kernel = el.nullspace(A := el.matrix(bits, "GF(2)"))
    R, found = el.rref(A)[0], kernel.to_numpy()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * bits.size and (R @ kernel).is_zero()
    assert found.shape == (1500, 500) and not (bits @ found.astype(float) % 2).any()


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        ("GF(2)", "u1"),
        ("GF(2^9)", "u2"),
        ("GF(3^11)", "u4"),
        ("GF(2^64-59)", "u8"),
        ("GF(2^70)", "O"),
    ],
)
def test_arrays_go_in_and_come_out(name, dtype):
    K = el.domain(name)
    array = np.array([[0, 1, K.order - 1], [1, 1, 0]], dtype)
    A = el.matrix(array, K, integers="digits")
    for M in A, as_sparse(A):
        found = M.to_numpy(integers="digits")
        assert found.dtype == dtype and found.tolist() == array.tolist()
    found[0, 0] = 1
    array[1, 0] = 0
    assert A[0, 0] == 0 and A[1, 0] == 1
    if K.order > K.characteristic:
        with pytest.raises(NotInDomain, match='integers="digits"'):
            A.to_numpy()
    else:
        assert np.array(A, dtype).tolist() == A.to_python()


def test_other_domains_give_int64_or_objects():
    assert el.matrix([[-(2**63), 1]]).to_numpy().dtype == np.int64
    assert el.matrix([[2**63, "1/2"]]).to_numpy().tolist() == [[2**63, Fraction(1, 2)]]


@pytest.mark.parametrize("is_kernel_packed", [False, True])
def test_parity_checks_end_in_a_packed_tail(monkeypatch, is_kernel_packed):
    rng, m, K = np.random.default_rng(5), 700, el.GF(2)
    checks = np.zeros((m, 2 * m), np.uint8)
    checks[rng.integers(0, m, (5, 2 * m)), np.arange(2 * m)] = 1
    A = el.matrix(checks, K)
    rank, kernel, square = el.rank(A), el.nullspace(A), A[:, list(el.rref(A)[1])]
    square, b = square[K.blocks.factor(square).profile.rows, :], random_matrix(rng, K, rank, 2)
    monkeypatch.setattr(prime, "sparse_bit_weight", lambda shape: 1)
    monkeypatch.setattr(prime, "packed_kernel_pays", lambda *_: is_kernel_packed)
    assert is_worth_eliminating(S := as_sparse(A))
    assert el.rank(S) == rank and el.nullspace(S) == kernel
    assert el.det(square) == 1 and square @ el.solve(square, b).numerator == b
