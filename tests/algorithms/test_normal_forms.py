"""Smith and Hermite forms and Diophantine solutions, against FLINT and the gcds of minors."""

from itertools import pairwise

import planted
import pytest
from hypothesis import given
from random_systems import of_rank_at_most, seeds

import exalift as el

RINGS = ["ZZ", "GF(2)[x]", "GF(65521)[x]", "GF(2^2)[x]", "QQ[x]"]


def sample(R, rng, most=4):
    """Any shape and rank, and mostly several invariant factors other than 1."""
    m, n = rng.randint(0, most), rng.randint(0, most)
    if not (m and n) or rng.random() < 0.3:
        return of_rank_at_most(R, rng, m, n, rng.randint(0, most))
    r = rng.randint(1, min(m, n))
    powers = [
        planted.product(R, rng.choices(planted.small_primes(R), k=rng.randint(0, 2)))
        for _ in range(r)
    ]
    left, right = planted.unimodular(R, rng, m)[:, :r], planted.filled(R, rng, r, n, 1)
    return left @ planted.diagonal(R, powers) @ right


def is_unimodular(U):
    return U.domain.normalize(planted.det(U)) == U.domain.one


@pytest.mark.parametrize("name", [*RINGS, "QQ", "GF(3)"])
@given(rng=seeds)
def test_the_transforms_are_unimodular_and_give_the_smith_form(name, rng):
    R = el.domain(name)
    A = sample(R, rng) if name in RINGS else of_rank_at_most(R, rng, 3, 4, 2)
    S, U, V = el.smith_form(A, transform=True)
    assert U @ A @ V == S == el.smith_form(A) and is_unimodular(U) and is_unimodular(V)
    factors = el.invariant_factors(A)
    assert factors == [S[i, i] for i in range(min(A.shape))]
    assert S.blocks.nonzeros(S) == el.rank(A)
    for a, b in pairwise(factors):
        assert R.gcd(a, b) == a


@pytest.mark.parametrize("name", RINGS)
@given(rng=seeds)
def test_the_hermite_form_is_reduced_and_equivalent(name, rng):
    R = el.domain(name)
    A = sample(R, rng)
    H, U = el.hermite_form(A, transform=True)
    assert U @ A == H == el.hermite_form(A) and is_unimodular(U)
    leads = [next((j for j, a in enumerate(row) if a != R.zero), None) for row in H.tolist()]
    pivots = leads[: el.rank(A)]
    assert pivots == sorted(set(leads) - {None})
    for i, j in enumerate(pivots):
        assert R.normalize(H[i, j]) == H[i, j]
        assert all(R.divmod(H[k, j], H[i, j])[1] == H[k, j] for k in range(i))


@given(rng=seeds)
def test_integer_forms_agree_with_flint(rng):
    A = sample(el.ZZ, rng, 14)
    assert el.hermite_form(A) == el.matrix(A.to_flint().hnf())
    expected = el.matrix(A.to_flint().hnf().snf())
    for method in None, "projection", "euclid", "high-order":
        assert el.smith_form(A, method=method) == expected


@given(rng=seeds)
def test_a_sparse_matrix_has_the_same_factors(rng):
    places = [(rng.randrange(40), rng.randrange(45)) for _ in range(rng.randint(0, 110))]
    A = el.matrix({place: rng.choice([1, -1, 2, 6]) for place in places}, shape=(40, 45))
    assert el.smith_form(A) == el.matrix(A.to_flint().hnf().snf())
    assert el.hermite_form(A) == el.matrix(A.to_flint().hnf())


@pytest.mark.parametrize("name", RINGS)
@given(rng=seeds)
def test_solve_integral_has_the_least_denominator_and_a_lattice_basis(name, rng):
    R = el.domain(name)
    A = sample(R, rng)
    b, f = A @ planted.filled(R, rng, A.shape[1], 1, 1), rng.choice(planted.small_primes(R))
    x = el.solve_integral(A * f, b)
    assert A @ x.numerator * f == b * x.denominator and (A @ x.kernel).is_zero()
    # A system has an integral solution exactly when b leaves the invariant factors as they are.
    before, after = (
        [a for a in el.invariant_factors(M) if a != R.zero] for M in (A * f, (A * f).hstack(b))
    )
    assert (x.denominator == R.one) == (before == after)
    assert R.divmod(f, x.denominator)[1] == R.zero
    assert el.invariant_factors(x.kernel) == [R.one] * (A.shape[1] - el.rank(A))


def test_a_ring_without_division_is_refused_with_advice():
    with pytest.raises(el.InputError, match=r"QQ\[x,y\].*domain="):
        el.smith_form([["x", "y"]])
