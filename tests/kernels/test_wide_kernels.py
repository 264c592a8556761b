"""Wide primes: against FLINT, against the twins, and at their bounds."""

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from kernel_samples import exact, native, residues, seeds, to_flint

from exalift.kernels import backend, wide, wide_twins
from exalift.kernels.arrays import objects
from exalift.kernels.elimination import eliminated
from exalift.kernels.moduli import modulus


def prime_below(bits):
    return next(n for n in range(2**bits - 1, 0, -2) if flint.fmpz(n).is_probable_prime())


LONG = [2**64 + 13, 2**127 - 1, *map(prime_below, [128, 192, 256]), 2**255 - 19, 2**521 - 1]


def filled(F, value, *shape):
    return np.full(shape, F.array([value])[0], F.dtype)


@pytest.mark.parametrize("bits", [24, 25, 27, 31, 32, 35, 44, 46, 52, 61, 63, 64])
def test_each_cutting_of_a_word_is_exact_with_all_its_terms(bits):
    F, product = modulus(p := prime_below(bits)), wide.WordProduct(prime_below(bits))
    for cutting in product.cuttings:
        half = 1 << cutting.width - 1
        limbs = sum(half << cutting.width * i for i in range(cutting.right - 1))
        top = (p // 2 - limbs) >> cutting.width * (cutting.right - 1)
        longest = limbs + (top << cutting.width * (cutting.right - 1))
        edges = [p // 2, p // 2 + 1, p - 1, longest, longest - 1, -longest, 1 - longest]
        for inner in {min(cutting.terms, 1024) + extra for extra in (0, 1)}:
            A = np.repeat(F.array(edges)[:, None], inner, axis=1)
            target = filled(F, p - 1, len(A), len(A))
            product.add_to(target, A, A.T, cutting)
            assert target.tolist() == [[(inner * a * b - 1) % p for b in edges] for a in edges]


@pytest.mark.parametrize("p", [*LONG, 2**4096 - 2549], ids=int.bit_length)
@pytest.mark.parametrize("inner", [1, 1024, 1025])
def test_products_of_the_largest_long_residues(p, inner):
    words, edges = wide.Multiword(p), [p - 1, p // 2, 2 ** (p.bit_length() - 1) - 1]
    A = np.repeat(objects(edges)[:, None], inner, axis=1)
    for add in words.add_product, words.add_by_residues:
        target = words.pack(objects([p - 1] * 9, (3, 3)))
        add(target, words.pack(A), words.pack(A.T))
        assert words.unpack(target).tolist() == [
            [(inner * a * b - 1) % p for b in edges] for a in edges
        ]


@pytest.mark.parametrize("p", [3, 65521, 2**31 - 1, 2**64 - 59, 2**127 - 1])
def test_products_of_several_tiles(p):
    F, rng = modulus(p), np.random.default_rng(0)
    rows, inner, columns = (3000, 50, 900) if p < 2**23 else (330, 20, 170 if p >> 64 else 330)
    A, B, v = (
        F.from_integers(rng.integers(-(2**63), 2**63, shape))
        for shape in ((rows, inner), (inner, columns), (columns, 1))
    )
    F.add_product(product := F.zeros((rows, columns)), A, B)
    assert np.array_equal(F.matmul(product, v), F.matmul(A, F.matmul(B, v)))
    assert np.array_equal(product, F.matmul(A, B))


@pytest.mark.parametrize("p", [2**31 - 1, 2**64 - 59, *LONG])
@settings(max_examples=8)
@given(rng=seeds)
def test_elimination_agrees_with_flint(p, rng):
    F, (m, n) = modulus(p), (rng.choice([0, 1, 3, 9, 37]) for _ in "mn")
    r = rng.randint(0, n)
    A = F.matmul(residues(rng, F, m, r), residues(rng, F, r, n)) if r else F.zeros((m, n))
    A[: rng.randint(0, m // 2), : n // 2] = 0
    echelon = eliminated(F, A)
    free = [j for j in range(n) if j not in echelon.pivots]
    assert len(echelon.pivots) == to_flint(F, A).rank()
    X = echelon.dependence()
    assert to_flint(F, A[:, echelon.pivots]) * to_flint(F, X) == to_flint(F, A[:, free])
    A, B = residues(rng, F, n, n), residues(rng, F, n, rng.randrange(3))
    if (echelon := eliminated(F, A)).is_invertible:
        assert int(exact(F, echelon.det())[0]) == int(to_flint(F, A).det())
        assert to_flint(F, A) * to_flint(F, echelon.solve(B)) == to_flint(F, B)
    else:
        assert to_flint(F, A).det() == 0


@native
def test_long_residues_in_several_panels():
    F, rng = modulus(2**127 - 1), np.random.default_rng(1)
    A = F.from_integers(rng.integers(-9, 9, (150, 150)))
    echelon = eliminated(F, A)
    assert echelon.det()[0] == int(to_flint(F, A).det())
    assert np.array_equal(echelon.solve(A), np.eye(150, dtype=int))


def agree(twin_module, name, *arguments):
    runs = []
    for module in backend.loops, twin_module:
        copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments]
        runs.append((getattr(module, name)(*copies), copies))
    assert runs[0][0] == runs[1][0]
    assert all(np.array_equal(a, b) for a, b in zip(runs[0][1], runs[1][1], strict=True))


@native
@pytest.mark.parametrize("p", [2**31 - 1, 2**64 - 59, *LONG])
@settings(max_examples=8)
@given(rng=seeds)
def test_each_loop_equals_its_twin(p, rng):
    F, words, constants = modulus(p), wide.Multiword(p), wide._constants(p)
    m, k, n, planes = *(rng.randrange(6) for _ in "mkn"), rng.choice([*range(1, 9), 1000])
    X, A, B = (words.pack(exact(F, residues(rng, F, *shape))) for shape in ((m, n), (m, k), (k, n)))
    agree(wide_twins, "wide_add_product", X, A, B, constants)
    weights = words.pack(objects([p - 1] * (planes + 1), (planes + 1, 1))).T.copy()
    for edge in 2.0**53, -(2.0**53), rng.randrange(2**53):
        sums = np.full((planes, m, n), float(edge))
        agree(wide_twins, "add_weighted", X, sums, weights, constants)

    def divide(raw):
        return pow(-int.from_bytes(raw, "little"), -1, p).to_bytes(len(raw), "little")

    places = rng.randint(0, m), rng.randint(0, n), n, np.arange(m), np.zeros(n, np.int64)
    agree(wide_twins, "wide_jordan", X, *places, constants, divide)
    for count, planes in [(1, 1), (2, 2), (2, 3), (3, 6)] if p < 2**64 else []:
        agree(wide_twins, "word_limbs", X, p, 22, count, np.zeros((planes, m, n)))


@native
def test_arguments_that_do_not_fit_are_refused():
    loops, constants = backend.loops, wide._constants(2**127 - 1)
    W, order = np.ones((2, 4), np.uint64), np.arange(2)
    for name, *arguments in [
        ("wide_add_product", W, W, W[:1], constants),
        ("wide_add_product", W, W[:, :3], W, constants),
        ("wide_add_product", W, W, W, constants - 1),
        ("wide_add_product", W, W, W, np.ones((2, 65), np.uint64)),
        ("add_weighted", W, np.zeros((3, 2, 2)), W[:, :3].copy(), constants),
        ("add_weighted", W, np.zeros((1001, 2, 2)), np.ones((2, 1002), np.uint64), constants),
        ("wide_jordan", W, 0, 0, 3, order, np.arange(3), constants, bytes),
        ("wide_jordan", W, 0, 0, 2, order, order.copy(), constants, lambda raw: raw[1:]),
        ("word_limbs", W, 7, 22, 3, np.zeros((4, 2, 4))),
    ]:
        with pytest.raises(ValueError):
            getattr(loops, name)(*arguments)
