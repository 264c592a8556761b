"""Images and interpolation in several symbols, held to Bareiss's elimination."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.core.errors import SingularMatrix
from exalift.domains.residues import grids

LARGE_FIELDS = [
    "ZZ[x,y]",
    "QQ[x,y,z]",
    "GF(65537)[x,y]",
    f"GF({2**61 - 1})[x,y]",
    f"GF({2**89 - 1})[x,y]",
    "GF(65537^2)[x,y]",
    "QQ(zeta3)[x,y]",
    "QQ[a]/(2*a^2+a+5)[x,y]",
]
SMALL_FIELDS = ["GF(2)[x,y]", "GF(4)[x,y]", "GF(67)[x,y,z]"]


def polynomial(ring, rng):
    total, symbols = ring.zero, list(ring.generators.values())
    for _ in range(rng.randrange(4)):
        term = ring(rng.randint(-9, 9) if rng.random() < 0.97 else rng.getrandbits(66))
        if str(ring).startswith("QQ") and rng.random() < 0.3:
            term *= ring("1/6")
        for _ in range(rng.randrange(3)):
            term *= rng.choice(symbols)
        total += term
    return total


def matrix(ring, rng, rows, columns):
    return ring.blocks.pack([polynomial(ring, rng) for _ in range(rows * columns)], (rows, columns))


def chain(ring, n, rng):
    """The system of a Markov chain with unknown biases, with its rows shuffled."""
    rows, coins = [], [ring.generators[symbol] for symbol in ring.symbols]
    for i in range(n):
        p, row = rng.choice(coins), [ring.zero] * (n + 1)
        row[i], row[min(n, i + rng.randint(1, 3))] = ring.one, -p
        if i >= (back := rng.randint(1, 4)):
            row[i - back] = p - 1
        rows.append(row)
    rng.shuffle(rows)
    whole = el.matrix(rows, ring)
    return whole[:, :n], whole[:, n:]


def parts(solution):
    return solution.numerator, solution.denominator


@pytest.mark.parametrize("name", LARGE_FIELDS + SMALL_FIELDS)
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32), n=st.integers(1, 3), columns=st.integers(1, 2))
def test_every_method_agrees_with_bareiss(name, seed, n, columns):
    ring, rng = el.domain(name), Random(seed)
    A, B = matrix(ring, rng, n, n), matrix(ring, rng, n, columns)
    det = el.det(A, method="bareiss")
    assert el.det(A, method="cramer") == det
    assert el.charpoly(A, method="hessenberg-grid") == el.charpoly(A, method="berkowitz")
    sparse = ["interpolation", "small-answer"] * (name in LARGE_FIELDS)
    for method in ["cramer", "race", "multimodular", *sparse]:
        if det:
            found = el.solve(A, B, method=method, seed=seed)
            assert parts(found) == parts(el.solve(A, B, method="bareiss"))
        else:
            with pytest.raises(SingularMatrix):
                el.inverse(A, method=method, seed=seed)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("GF(2)[x,y]", [["x + y", "x^2 + y^2"], [1, "x + y"]]),
        ("GF(4)[x,y]", [["a*x", "(a + 1)*x*y"], [1, "a*y"]]),
        ("QQ(sqrt(2))[x,y]", [["sqrt(2)*x", "2*x*y"], [1, "sqrt(2)*y"]]),
    ],
)
def test_a_matrix_may_be_singular_though_its_lift_to_the_integers_is_not(name, rows):
    A = el.matrix(rows, name)
    assert el.det(A, method="cramer") == 0
    for method in ("cramer", "race"):
        with pytest.raises(SingularMatrix):
            el.inverse(A, method=method)


def test_a_determinant_that_vanishes_at_every_point_of_a_tiny_field():
    A = el.matrix([["x^2 + x", "y"], [0, "y^2 + y"]], "GF(2)[x,y]")
    assert el.det(A, method="cramer") == A.domain("(x^2 + x)*(y^2 + y)")
    assert el.rank(A) == 2


@pytest.mark.parametrize("second", ["1", "x^66 - 1"])
def test_singular_points_of_any_rank_are_solved_like_the_others(second):
    """The rank falls by one, or by two, on nearly the whole grid."""
    A = el.matrix([["y^40 - x", 0, "x"], [0, second, 0], ["x*y", 1, "y - 3"]], "GF(67)[x,y]")
    assert parts(el.inverse(A, method="cramer")) == parts(el.inverse(A, method="bareiss"))


def test_an_unlucky_prime_costs_only_time():
    A = el.matrix([["8388593*x", "8388593*y"], ["y", "x + 1"]])
    assert parts(el.inverse(A, method="cramer")) == parts(el.inverse(A, method="bareiss"))


@pytest.mark.parametrize(
    "name", ["ZZ[x]", "GF(101)[x]", f"GF({2**61 - 1})[x]", "QQ[x,y]", "GF(101)[x,y]", "GF(2)[x,y]"]
)
def test_sparse_matrices_agree_with_bareiss(name):
    A, b = chain(el.domain(name), 22, Random(3))
    assert el.det(A, method="cramer") == el.det(A, method="bareiss")
    for method in ("cramer", "race"):
        assert parts(el.solve(A, b, method=method)) == parts(el.solve(A, b, method="bareiss"))


@pytest.mark.parametrize("name", ["ZZ[x,y]", "GF(65537)[x,y]"])
def test_a_long_round_is_cut_into_pieces_that_report_and_spread(name, monkeypatch):
    monkeypatch.setattr(grids, "_PIECE_SECONDS", 1e-9)
    (A, b), reports = chain(el.domain(name), 36, Random(5)), []
    system = pickle.loads(pickle.dumps(A.domain.images.system(A, b)))
    assert system.period > 1 and system.size([system.solve(range(1))]) == 1
    with ThreadPoolExecutor(2) as pool:
        x = el.solve(A, b, method="cramer", executor=pool, progress=lambda *r: reports.append(r))
    assert A @ x.numerator == b * x.denominator
    assert sum(stage == "solving images" for stage, _, _ in reports) >= system.period


def test_a_small_answer_is_found_from_few_points():
    ring, rng, reports = el.domain("QQ[a,b,c,d,e,f,g,h]"), Random(1), []
    symbols = list(ring.generators.values())
    A = el.matrix(
        [[rng.choice(symbols) + rng.randint(1, 99) for _ in range(30)] for _ in range(30)]
    )
    x = el.matrix([[rng.choice(symbols) ** 3 - 10**20 * i] for i in range(30)], ring)
    d = ring("a*b^2 + 7*h + 1")
    found = el.solve(A * d, A @ x, progress=lambda *r: reports.append(r), seed=1)
    assert parts(found) == (x, d)
    assert max(done for stage, done, _ in reports if stage == "solving at points") < 5000


def test_the_search_for_a_small_answer_hands_a_large_one_on():
    ring, rng = el.domain("ZZ[x,y]"), Random(2)
    A, b = matrix(ring, rng, 6, 6), matrix(ring, rng, 6, 1)
    found = el.solve(A, b, method="small-answer")
    assert found.plan.inner is not None and parts(found) == parts(el.solve(A, b, method="bareiss"))


def test_interpolation_of_a_zero_solution():
    assert el.solve([["x", "y"], [1, "x"]], [0, 0], method="interpolation").numerator.is_zero()
