"""Minimal polynomials, eigenspaces and adjugates, against FLINT and SymPy."""

import pickle
import random

import flint
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from spectral_samples import integers, with_repeated_blocks

import exalift as el
from exalift.core import REGISTRY, Estimate, WrongResult

seeds = st.integers(0, 10**6).map(random.Random)


@settings(max_examples=20)
@given(seeds, st.integers(1, 12), st.sampled_from([0, 2, 3, 65521]))
def test_the_minimal_polynomial_of_repeated_blocks(rng, n, p):
    rows = with_repeated_blocks(rng, n)
    expected = (flint.nmod_mat(rows, p) if p else flint.fmpz_mat(rows)).minpoly()
    for method in "orders", "primary":
        f = el.minpoly(rows, domain=el.GF(p) if p else None, method=method, seed=rng.getrandbits(9))
        assert integers(f) == integers(expected)


@pytest.mark.parametrize(
    ("name", "entry"),
    [
        ("QQ", "2/3"),
        ("GF(4)", "a"),
        ("ZZ[t]", "t"),
        ("QQ[t]", "t/2"),
        ("GF(2)(t)", "1/t"),
        ("QQ[s,t]", "s*t"),
        ("QQ(zeta4)", "I/3"),
        ("QQ[a]/(2*a^2-3)", "a"),
    ],
)
def test_a_block_twice_has_the_block_s_polynomial_and_eigenvalues(name, entry):
    B = el.matrix([[entry, 1], [1, 0]], name)
    P = el.matrix([[1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]])
    zero, inverse = B * 0, el.inverse(P).numerator
    A = P @ B.hstack(zero).vstack(zero.hstack(B)) @ inverse
    assert el.minpoly(A) == el.minpoly(A, method="orders") == el.charpoly(B)
    for M, count in (A, 2), (B, 1):
        (space,) = el.eigenspaces(M)
        assert space.factor == el.charpoly(B) and space.multiplicity == count
        assert M @ space.vectors == space.vectors * space.value
        assert el.rank(space.vectors) == space.vectors.shape[1] == count
        assert pickle.loads(pickle.dumps(space)) == space


@settings(max_examples=15)
@given(seeds, st.integers(1, 9), st.sampled_from([0, 2, 101]))
def test_eigenspaces_match_flint_s_factors_and_kernels(rng, n, p):
    rows = with_repeated_blocks(rng, n)
    A, theirs = el.matrix(rows, el.GF(p) if p else el.ZZ), flint.fmpz_mat(rows)
    theirs = flint.nmod_mat(theirs, p) if p else theirs
    spaces = el.eigenspaces(A)
    expected = {tuple(integers(f)): k for f, k in theirs.charpoly().factor()[1]}
    assert {tuple(integers(space.factor)): space.multiplicity for space in spaces} == expected
    for f, _, value, V in spaces:
        at_A = sum((theirs**i * c for i, c in enumerate(integers(f))), theirs * 0)
        assert A @ V == V * value
        assert el.rank(V) == V.shape[1] == (n - at_A.rank()) // f.degree()


def test_eigenvalues_in_the_matrix_s_own_field():
    assert [space.value for space in el.eigenspaces([[0, -1], [1, 0]], domain="QQ(zeta4)")] in (
        el.matrix([["I", "-I"]]).tolist() + el.matrix([["-I", "I"]]).tolist()
    )
    values = {str(space.value) for space in el.eigenspaces([["s", "t"], ["t", "s"]])}
    assert values == {"s + t", "s - t"}
    assert [space.value for space in el.eigenspaces([[10, 1, 1], [0, -1, 1], [0, 0, 2]])] == [
        -1,
        2,
        10,
    ]
    assert str(el.eigenspaces([[0, 1], [1, 1]], "phi")[0].value) == "phi"


def test_a_domain_without_factorization_says_so():
    with pytest.raises(el.InputError, match="no factorization of polynomials over GF"):
        el.eigenspaces([["t", 1], [1, "a"]], domain="GF(4)[t]")
    assert len(el.eigenspaces([["t", 1], [0, "a"]], domain="GF(4)[t]")) == 2
    with pytest.raises(el.InputError, match="square"):
        el.eigenspaces([[1, 2]])


@settings(max_examples=15)
@given(seeds, st.integers(1, 4), st.integers(0, 2), st.sampled_from(["3", "2/7", "t", "1/t", "I"]))
def test_the_adjugate_of_any_rank(rng, n, defect, entry):
    def draw(m, k):
        return sympy.Matrix(m, k, lambda *_: rng.randint(-3, 3))

    rank = max(1, n - defect)
    M = (draw(n, rank) + sympy.eye(n, rank) * sympy.sympify(entry)) @ draw(rank, n)
    for method in "cayley-hamilton", "cofactors":
        found = el.adjugate(M.expand(), method=method).to_sympy()
        assert (found - M.adjugate()).applyfunc(sympy.cancel).is_zero_matrix


WRONG = {
    "charpoly": lambda f: f * 2,
    "minpoly": lambda f: f[:, 1:],
    "adjugate": lambda X: X.T,
    "eigenspaces": lambda spaces: [(f, k, value + 1, V) for f, k, value, V in spaces],
    "lstsq": lambda found: found._replace(
        x=type(found.x)(found.x.numerator, 7 * found.x.denominator)
    ),
    "pinv": lambda x: type(x)(x.numerator * 2, x.denominator),
}


@pytest.mark.parametrize("task", WRONG)
def test_a_plugin_from_outside_is_checked(task):
    class Outside:
        name, tasks, spoil = "outside", (task,), staticmethod(lambda result: result)

        def assess(self, profile):
            return Estimate(0)

        def run(self, problem, engine):
            return Outside.spoil(engine.run(problem, engine.plan(problem)))

    operands = [[[1, 2], [3, 4]], [1, 1]][: 1 + (task == "lstsq")]
    expected = el.run(task, *operands, domain="QQ")
    el.register(Outside)
    try:
        assert el.run(task, *operands, domain="QQ", method="outside") == expected
        Outside.spoil = WRONG[task]
        with pytest.raises(WrongResult, match="outside"):
            el.run(task, *operands, domain="QQ", method="outside")
    finally:
        REGISTRY.remove("outside")
