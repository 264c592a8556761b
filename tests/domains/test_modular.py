"""Z/n against enumeration, and against the integers."""

import io
import itertools
import math
import pickle

import flint
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.testing import check_domain

moduli = st.sampled_from([4, 6, 7, 8, 9, 12, 16])


@st.composite
def arrays(draw, shape=None):
    m, n = shape or (draw(st.integers(0, 4)), draw(st.integers(0, 3)))
    entries = st.sampled_from([0, 0, 1, 2, 3, 4, 6, 8, 9, 11])
    return np.array(draw(st.lists(entries, min_size=m * n, max_size=m * n)), int).reshape(m, n)


def plain(A):
    return np.array(A.to_python(), int).reshape(A.shape)


def span(rows, n):
    found = {(0,) * rows.shape[1]}
    for row in rows:
        found = {tuple((np.array(v, int) + c * row) % n) for v in found for c in range(n)}
    return found


@settings(max_examples=80)
@given(n=moduli, a=arrays(), data=st.data())
def test_a_solution_and_the_kernel_give_all_solutions(n, a, data):
    b = data.draw(arrays((len(a), 1)))
    b = a @ np.ones((a.shape[1], 1), int) if data.draw(st.booleans()) else b
    every = itertools.product(range(n), repeat=a.shape[1])
    solutions = {v for v in every if not ((a @ np.array(v, int) - b[:, 0]) % n).any()}
    try:
        s = el.solve(a, b, domain=el.Zmod(n))
    except el.InconsistentSystem as error:
        y = plain(error.certificate)
        assert not solutions and not (y @ a % n).any() and (y @ b % n).any()
        return
    x = plain(s.numerator)[:, 0]
    assert s.denominator == 1 and s.is_unique == (len(solutions) == 1)
    assert {tuple((x + np.array(k, int)) % n) for k in span(plain(s.kernel).T, n)} == solutions


@settings(max_examples=60)
@given(n=moduli, a=arrays())
@example(n=12, a=np.array([[4, 1, 0]]))
def test_howells_form_depends_only_on_the_span_and_has_his_property(n, a):
    H, U = el.hermite_form(a, domain=el.Zmod(n), transform=True)
    h, spanned = plain(H), span(a, n)
    assert span(h, n) == spanned and U @ el.matrix(a, el.Zmod(n)) == H
    assert H == el.hermite_form(a, domain=el.Zmod(n))
    for j in range(a.shape[1]):
        assert span(h[~h[:, :j].any(axis=1)], n) == {v for v in spanned if not any(v[:j])}
    other = plain(el.hermite_form(np.vstack([a[::-1], 5 * a]), domain=el.Zmod(n)))
    assert other[other.any(axis=1)].tolist() == h[h.any(axis=1)].tolist()


@pytest.mark.parametrize("n", [4, 26, 360, 2**31, 2**63 - 1, 2**63, 2**64, 6**60])
@settings(max_examples=6)
@given(rng=st.randoms(use_true_random=False), order=st.sampled_from([1, 2, 5, 35]))
def test_the_determinant_is_that_of_the_integers_and_decides_the_inverse(n, rng, order):
    rows = [
        [n - 1 - rng.randrange(n) // rng.choice([1, n]) for _ in range(order)] for _ in range(order)
    ]
    A, det = el.matrix(rows, el.Zmod(n)), int(flint.fmpz_mat(rows).det()) % n
    assert int(el.det(A)) == int(el.det(A, method="howell")) == det
    assert el.is_unimodular(A) == (math.gcd(det, n) == 1)
    assert (A @ A).to_python() == [
        [int(a) % n for a in r] for r in (flint.fmpz_mat(rows) ** 2).tolist()
    ]
    if math.gcd(det, n) == 1:
        assert A @ el.inverse(A).numerator == A.domain.blocks.identity(order)
    else:
        with pytest.raises(el.SingularMatrix, match="no unit"):
            el.inverse(A)


def test_the_ring_keeps_its_laws():
    assert check_domain(el.Zmod(12), examples=3)


@given(n=st.sampled_from([4, 12]), a=arrays((3, 3)))
def test_the_characteristic_polynomial_is_that_of_the_integers(n, a):
    expected = [int(c) % n for c in flint.fmpz_mat(a.tolist()).charpoly().coeffs()]
    for method in None, "berkowitz", "representatives":
        assert list(map(int, el.charpoly(a, domain=el.Zmod(n), method=method).coeffs())) == expected


def test_the_ring_has_a_name_and_travels():
    A = el.matrix([["1/3", -1]], "ZZ/26")
    assert A.domain is el.Zmod(26) is el.domain("Zmod(26)") and A.to_python() == [[9, 25]]
    assert el.Zmod(7) is el.GF(7) and pickle.loads(pickle.dumps(A)) == A
    el.write(A, stream := io.StringIO(), "csv")
    assert el.read(io.StringIO(stream.getvalue())).domain is A.domain
    assert A.to_flint() == flint.nmod_mat([[9, 25]], 26) and el.matrix(A.to_flint()) == A
    assert el.matrix([flint.nmod(3, 26)]).domain is A.domain


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: el.Zmod(1), "at least 2"),
        (lambda: el.Zmod(2.5), "integer"),
        (lambda: el.matrix([["1/2"]], "ZZ/26"), "no unit of ZZ/26"),
        (lambda: el.rank([[2]], domain="ZZ/26"), "integral domain"),
        (lambda: el.matrix([[1]], "ZZ/4") + el.matrix([[1]], "ZZ/6"), "no domain holds both"),
    ],
)
def test_mistakes_are_named(call, words):
    with pytest.raises(el.InputError, match=words):
        call()
