"""What a float means depends on its bits and on `floats=`, and on nothing else."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction
from itertools import count

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

import exalift as el
from exalift.interop import floats

pytestmark = pytest.mark.filterwarnings("error")

FINITE = st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False)


def meaning(x, rule):
    return el.matrix([[x]], floats=rule).to_python()[0][0]


def tenths():
    with mpmath.workdps(50):
        long = mpmath.mpf("0.1")
    return [
        *(0.1, np.float64(0.1), np.float32(0.1), np.float16(0.1), np.longdouble("0.1")),
        *(gmpy2.mpfr("0.1"), gmpy2.mpfr("0.1", 24), gmpy2.mpfr("0.1", 200), gmpy2.mpc(0.1, 0)),
        *(mpmath.mpf(0.1), long, mpmath.mpc(0.1), np.array(0.1), np.complex64(0.1)),
        *(sympy.Float(0.1), sympy.Float("0.1", 5), sympy.Float("0.1", 5000)),
    ]


@pytest.mark.parametrize("rule", ["decimal", "nearest"])
@pytest.mark.parametrize("x", tenths(), ids=lambda x: type(x).__name__)
def test_a_tenth_of_any_library_and_precision(x, rule):
    assert meaning(x, rule) == Fraction(1, 10)
    assert meaning(-x, "binary") < 0
    with pytest.raises(el.InputError, match=r'float 0\.1 is not.*"nearest".*"decimal".*"binary"'):
        el.matrix([[x]])


def test_printing_options_change_nothing():
    class Rounded(float):
        def __repr__(self):
            return "0.12"

    x = 0.12345678901234
    with np.printoptions(legacy="1.13", precision=3), mpmath.workdps(5):
        values = [np.float64(x), Rounded(x), gmpy2.mpfr(x), mpmath.mpf(x, prec=53)]
        assert {meaning(value, "decimal") for value in values} == {Fraction(str(x))}
        assert meaning(np.float32(1.234567), "decimal") == Fraction("1.234567")


@given(FINITE.filter(bool))
@example(2.0**-44)  # its lower neighbour is nearer than its upper one
@example(1e23)  # a tie
@example(9.5367431640625e-07)
@example(math.nextafter(1e23, math.inf))
def test_the_shortest_decimal_is_pythons(x):
    shortest = floats._shortest(fmpq(*x.as_integer_ratio()), 53)
    assert shortest.value == fmpq(*Fraction(repr(x)).as_integer_ratio())
    assert float(str(shortest)) == x and shortest.digits % 10


@given(st.fractions(-50, 50, max_denominator=10**4).filter(bool), st.integers(2, 10**4))
def test_no_fraction_of_smaller_denominator_is_as_near(x, scale):
    found = floats._simplest_near(fmpq(*x.as_integer_ratio()), fmpq(1, scale))
    found = Fraction(int(found.p), int(found.q))
    assert abs(found - x) <= abs(x) / scale
    nearest = (Fraction(round(x * q), q) for q in count(1))
    assert found.denominator == next(y for y in nearest if abs(y - x) <= abs(x) / scale).denominator


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.longdouble])
def test_a_markov_chain_keeps_its_steady_state(kind):
    noisy = np.array([[0.9, 0.1], [0.3, 0.7]], kind).T - np.eye(2, dtype=kind)
    assert el.nullspace(noisy, floats="nearest").to_python() == [[3], [1]]
    with pytest.warns(UserWarning, match="nearest") as notes:
        el.nullspace(noisy, floats="decimal")
    assert [note.filename for note in notes] == [__file__]


def test_nearest_is_within_one_part_in_a_trillion():
    assert meaning(1 + 0.9e-12, "nearest") == 1 != meaning(1 + 1.1e-12, "nearest")
    assert meaning(1e14 + 0.25, "nearest") == 10**14
    x = sympy.Symbol("x")
    assert el.det([[(0.9 - 1) * x + 1j / 3]], floats="nearest") == el.det([["-x/10 + I/3"]])
    assert el.linsolve([(0.9 - 1) * x - 1], x, floats="nearest") == {(-10,)}


def test_sixteen_digits_were_probably_computed():
    assert meaning(0.123456789012345, "decimal") == Fraction("0.123456789012345")
    with pytest.warns(UserWarning, match="0.1234567890123456 has 16 digits"):
        assert meaning(0.1234567890123456, "decimal") == Fraction("0.1234567890123456")


def test_a_float_that_may_be_all_rounding_error_is_told():
    with pytest.warns(UserWarning, match="not taken as 0"):
        assert meaning(0.1 + 0.2 - 0.3, "nearest")
    with pytest.warns(UserWarning, match="1e23 .* 99999999999999991611392"):
        assert meaning(1e23, None) == int(1e23)
    assert meaning(1e22, None) == 10**22 and meaning(1e23, "decimal") == 10**23
    assert meaning(1e23, "binary") == int(1e23)


def test_refused_input_gives_no_warning():
    with warnings.catch_warnings(record=True) as notes, pytest.raises(el.InputError):
        warnings.simplefilter("always")
        el.matrix([1 / 3, None], floats="decimal")
    assert not notes


@pytest.mark.parametrize(
    "x",
    [math.nan, np.float32("inf"), gmpy2.inf(), mpmath.nan, mpmath.iv.mpf(1), Decimal("sNaN")],
    ids=repr,
)
def test_what_is_no_number_is_refused(x):
    with pytest.raises(el.InputError, match="no exact number"):
        meaning(x, "nearest")


@pytest.mark.parametrize("x", [gmpy2.mpfr("1e300000000"), mpmath.mpf("1e-99999999999")], ids=str)
def test_a_huge_exponent_is_past_a_limit(x):
    with pytest.raises(el.LimitExceeded, match="digits"):
        meaning(x, "binary")
