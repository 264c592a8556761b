"""Integers in GF(p^k), and results as Python's numbers."""

import io
from fractions import Fraction
from types import SimpleNamespace

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exalift as el
from exalift.domains.finite.extension import FieldElement

pytestmark = pytest.mark.filterwarnings("error")

AES = el.domain("GF(2)[a]/(a^8 + a^4 + a^3 + a + 1)")
MIX, UNMIX = ([np.roll(r, i).tolist() for i in range(4)] for r in ([2, 3, 1, 1], [14, 11, 13, 9]))


@pytest.mark.parametrize(
    ("p", "k"), [(2, 8), (3, 4), (2, 63), (2, 64), (2**31 - 1, 2), (2**61 - 1, 2), (2**89 - 1, 2)]
)
@given(data=st.data())
def test_the_digits_are_the_coefficients(p, k, data):
    K = el.GF(p, k)
    numbers = [0, p**k - 1, *data.draw(st.lists(st.integers(0, p**k - 1), max_size=3))]
    a = K.generators["a"]
    expected = [sum((a**j * (n // p**j % p) for j in range(k)), K.zero) for n in numbers]
    for source in numbers, list(map(str, numbers)):
        A = el.matrix(source, K, integers="digits")
        assert A.entries() == expected
    assert A.to_python(integers="digits") == [[n] for n in numbers]
    assert el.to_python(expected, integers="digits") == numbers


FORMS = [
    list,
    lambda rows: np.array(rows, np.uint8),
    lambda rows: np.array(rows, float),
    lambda rows: [[str(n) for n in row] for row in rows],
    lambda rows: [[Fraction(n) for n in row] for row in rows],
    scipy.sparse.csr_array,
    sympy.Matrix,
    flint.fmpz_mat,
    el.matrix,
    lambda rows: el.matrix(scipy.sparse.csr_array(rows)),
]


@pytest.mark.parametrize("form", FORMS)
def test_the_inverse_of_mix_columns(form):
    inverse = el.inverse(form(MIX), domain=AES, integers="digits")
    assert inverse.to_python(integers="digits") == UNMIX


@pytest.mark.parametrize("form", FORMS)
def test_an_integer_from_p_up_warns_once_and_is_a_residue(form):
    with pytest.warns(UserWarning, match='integers="digits"') as notes:
        A = el.matrix(form(MIX), AES)
    assert len(notes) == 1 and A == el.matrix(form(MIX), AES, integers="residues")
    assert A == el.matrix(form((np.array(MIX) % 2).tolist()), AES)


@pytest.mark.parametrize("form", FORMS)
def test_another_operand_can_bring_the_field(form):
    A, first = el.matrix(MIX, AES, integers="digits"), [[2], [1], [1], [3]]
    b = [AES(1), 0, 0, 0]
    assert el.solve(A, form(first), integers="digits").to_python() == [[1], [0], [0], [0]]
    assert el.prepare(A, integers="digits").solve(form(first)).to_python() == [[1], [0], [0], [0]]
    assert el.solve(form(MIX), b, integers="digits") == el.solve(A, b)
    with pytest.warns(UserWarning, match="digits"):
        el.solve(A, form(first))


def test_integers_among_elements_and_in_text():
    a = AES.generators["a"]
    assert el.matrix([a, 3], integers="digits").entries() == [a, a + 1]
    A = el.matrix(["3*x^2 + 2x**(3) - 6/3", 3, "x²"], AES["x"], integers="digits")
    assert A == el.matrix(["(a + 1)*x^2 + a*x^3 + a", "a + 1", "x^2"], AES["x"])
    with pytest.warns(UserWarning, match="integer 3 "):
        el.matrix(["x^5 + 3"], AES["x"])
    x, y = sympy.symbols("x y")
    found = el.linsolve([2 * x - 6, y - x], x, y, domain=AES, integers="digits")
    assert found == {(el.to_sympy(a + 1),) * 2}


def test_the_integers_of_an_equation_are_elements_before_they_are_combined():
    text = "3*3x + 2x + 3x + 12 = 0"  # (5 + 2 + 3) x = 12, with sums by exclusive or
    A = el.matrix([[4, 12]], AES, integers="digits")
    assert el.linsolve(text, domain=AES, integers="digits") == {(el.to_sympy(AES("a + 1")),)}
    with pytest.warns(el.FileNote, match="equations are read"):
        assert el.read(io.StringIO(text), AES, integers="digits") == A


@pytest.mark.parametrize("suffix", ["csv", "mtx", "json", "py"])
def test_a_file_of_bytes(suffix, tmp_path):
    el.write(MIX, path := tmp_path / f"mix.{suffix}")
    A = el.read(path, AES, integers="digits")
    assert A.to_python(integers="digits") == MIX
    with pytest.warns(el.FileNote, match='integers="digits"'):
        assert el.read(path, AES) == el.read(path, AES, integers="residues")
    with pytest.warns(el.FileNote, match="no effect"):
        el.read(path, integers="digits")
    el.write(A, path)
    assert el.read(path) == el.read(path, integers="digits") == A


def test_an_array_makes_no_element(monkeypatch):
    rows = np.arange(256).reshape(16, 16)
    monkeypatch.setattr(FieldElement, "__init__", None)
    assert el.matrix(rows, AES, integers="digits").to_python(integers="digits") == rows.tolist()


@pytest.mark.parametrize(
    "n",
    [256, -1, "256", "-1", "a + 256", 10**5000, Fraction(1, 3)],
    ids=lambda value: type(value).__name__,
)
def test_what_has_no_digits_in_the_field_is_refused(n):
    with pytest.raises(el.InputError, match="row 2, column 1"):
        el.matrix([1, n], AES, integers="digits")


def test_an_array_of_galois_keeps_its_field():
    """The package is slow to load, so this is a class with the same attributes."""
    modulus = SimpleNamespace(coeffs=np.array([1, 0, 0, 0, 1, 1, 0, 1, 1]))
    facts = {"__module__": "galois", "characteristic": 2, "degree": 8, "irreducible_poly": modulus}
    field_array = type("FieldArray", (np.ndarray,), facts)
    assert el.inverse(np.array(MIX).view(field_array)).to_python(integers="digits") == UNMIX
    assert el.det([[np.array(3).view(field_array)]]) == AES("a + 1")


def test_a_scalar_factor_is_a_residue():
    A = el.matrix(MIX, AES, integers="digits")
    assert A * 3 == A * np.uint8(3) == A * "3" == A


def test_the_option_is_checked():
    assert el.matrix([9], "GF(7)", integers="digits").to_python() == [[2]]
    with pytest.warns(UserWarning, match="no effect over ZZ"):
        el.rank(MIX, integers="digits")
    for call in el.matrix, el.rank, el.to_python:
        with pytest.raises(el.InputError, match='"digits" or "residues"'):
            call(el.matrix(MIX), integers="bytes")


def test_anything_becomes_ints_and_fractions():
    x, half = sympy.Symbol("x"), Fraction(1, 2)
    cases = [
        (el.det([[half]]), half),
        (el.det([["4/2"]]), 2),
        (el.GF(7)(-1), 6),
        (el.det([["x", 1], ["x - 3", 1]]), 3),
        (el.solve([[2]], [1]), [[half]]),
        (el.rref([[2, 1]]), ([[1, half]], (0,))),
        ({"d": [flint.fmpz(2), None, "1/2"]}, {"d": [2, None, half]}),
        (el.linsolve([2 * x - 1], x), {(half,)}),
        (sympy.Matrix([[sympy.S.Half, 2]]), [[half, 2]]),
        (flint.fmpq_mat([[1]]) / 2, [[half]]),
        (np.array([1, 2]), [1, 2]),
        (np.int8(3), 3),
    ]
    for value, expected in cases:
        assert repr(el.to_python(value)) == repr(expected)


@pytest.mark.parametrize(
    ("value", "cause"),
    [(el.det([["x"]]), "no rational"), (AES("a"), "digits"), (0.5, "float"), (object(), "object")],
    ids=lambda value: type(value).__name__,
)
def test_what_is_not_rational_is_refused(value, cause):
    with pytest.raises(el.InputError, match=cause):
        el.to_python(value)
