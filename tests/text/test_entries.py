"""The entry parser: its notations, its radicals, and what a long entry costs."""

import io
import tracemalloc
import warnings

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.interop.files.writing import WRITE_FORMATS


@pytest.mark.parametrize(
    "text, value",
    [
        ("x²−1½", "x**2 - 3/2"),
        ("x⁻¹⁰ + ¾", "x**-10 + 3/4"),
        ("1.0 E-5", "1/100000"),
        ("2√3/√2", "sqrt(6)"),
        ("√2x", "sqrt(2)*x"),
        ("∛-16", "-2*2**(1/3)"),
        ("(-4)^(1/2) + 8^(2/3)", "2*I + 4"),
        ("sqrt(3 + 2sqrt(2)) - sqrt(2)", "1"),
        ("exp(-I*pi/2)", "-I"),
        ("2 sin 3x + 1", "2*sin(3*x) + 1"),
        ("sin^2(x) - cos^2 x sin y", "sin(x)**2 - cos(x)**2*sin(y)"),
        ("ln x^2", "log(x**2)"),
        ("Mul(Rational(-1, 2), Pow(Symbol('x', real=True), Integer(-1)))", "-1/(2*x)"),
    ],
)
def test_a_notation_has_its_value(text, value):
    assert el.matrix([[text]]) == el.matrix([[sympy.sympify(value)]])


@pytest.mark.parametrize(
    "text, message",
    [
        ("0.1(6)", "write 1/6 or 0.1\\*6"),
        ("2.(142857)", "write 15/7"),
        ("S(x + 1)", "write \\* for a product"),
        ("sqrt(2, 3)", "2 arguments"),
        ("sin x y", "needs brackets"),
        ("sin x/2", "needs brackets"),
        ("sqrt 2x", "needs brackets"),
        ("sin^-1(x)", "name the inverse"),
        ("1/(sqrt(8) - 2*sqrt(2))", "division by zero"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(el.InputError, match=message):
        el.matrix([[text]])


@pytest.mark.parametrize(
    "rows",
    [
        [["sqrt(2)/3", "sqrt(3) - 1"], ["-sqrt(6)", 0]],
        [["2^(1/3)*x + I", "1/(x + 2^(2/3))"]],
        [["sqrt(2)*zeta5^3", "zeta5"]],
        [["sqrt(1 + sqrt(2))", "CRootOf(t^3 - t - 1, 0)"]],
    ],
)
def test_radicals_are_written_and_read_back(rows):
    A = el.matrix(rows)
    assert el.domain(str(A.domain)) is A.domain
    for format in WRITE_FORMATS:
        if format != "latex":
            with warnings.catch_warnings(action="ignore"):
                el.write(A, stream := io.StringIO(), format)
            back = el.read(io.StringIO(stream.getvalue()))
            assert (back, back.domain) == (A, A.domain), format


def test_a_program_without_exact_radicals_is_named():
    with pytest.warns(el.FileNote, match="gp has no exact sqrt"):
        el.write([["sqrt(2)"]], io.StringIO(), "pari")


def test_names_of_fields():
    assert el.domain("GF(4)") is el.GF(4) is el.GF(2, 2) and el.GF(3**4).order == 81
    assert el.domain("QQ(√2, √3)")("sqrt(6)^2") == 6 == el.domain("QQ(zeta8)")("3*sqrt(2)^2")
    assert el.domain("QQ[I]") is el.QQ["I"] is el.domain("QQ(zeta4)")
    assert str(el.domain("QQ(I)")("zeta4 + 1")) == "I + 1"
    with pytest.raises(el.InputError, match="'36' is not a prime"):
        el.GF(36)
    with pytest.raises(el.InputError):
        el.domain("QQ(I,)")


@pytest.mark.parametrize("name", ["ZZ[I]", "QQ[x,I]", "QQ(I,x)"])
def test_i_in_a_domain_is_the_imaginary_unit(name):
    with pytest.warns(UserWarning, match="is taken as"):
        assert el.rank([["I", 1], [-1, "I"]], domain=name) == 1


def test_a_stored_file_keeps_a_symbol_named_i():
    A = el.read(io.StringIO("# exalift version=1 format=csv shape=2x2 domain=ZZ[I]\nI,1\n-1,I\n"))
    assert str(el.det(A)) == "I^2 + 1"


@pytest.mark.parametrize(
    "name", ["QQ[x]", "GF(7)[x]", "QQ(x)", "QQ[x]/(x^3-2)", "QQ[x,y]", "QQ(I)[x]"]
)
@given(terms=st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 40), st.booleans()), min_size=1))
@settings(max_examples=15)
def test_a_sum_is_the_sum_of_its_terms(name, terms):
    K = el.domain(name)
    x = K("x")
    text = "+".join(f"{c}/2*x^{k}" + "*(x-1)" * more for c, k, more in terms)
    assert K(text) * 2 == sum((x**k * c * (x - 1) ** more for c, k, more in terms), K.zero)


@pytest.mark.parametrize(
    "term", ["{k}*x^{k}", "{k}/7*x^{k}*y", "({k}+I)*x^{k}"], ids=["one", "two", "gaussian"]
)
def test_memory_grows_as_the_length(term):
    def peak(count):
        text = "+".join(term.format(k=k) for k in range(1000, 1000 + count))
        tracemalloc.start()
        try:
            el.matrix([[text]])
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(3)
    assert peak(2000) < 15 * peak(200)


def test_limits_count_the_common_denominator():
    with el.limits(degree=100):
        assert el.matrix([["+".join(f"x^-{k}" for k in range(100))]]).domain == el.domain("QQ(x)")
        assert el.matrix([["x/(x^90+1) + 2/(x^90+1)"]]) == el.matrix([["(x+2)/(x^90+1)"]])
        for text in "1/(x^90+1) + 1/(x^91+2)", "x^60 + 1/(x^60+1)":
            with pytest.raises(el.LimitExceeded, match="degree"):
                el.matrix([[text]])
    for text in (
        "+".join(f"1/(a{k}+b{k})" for k in range(40)),
        "+".join(f"x^{k}/{k}" for k in range(1, 3000)),
    ):
        with el.limits(expansion=10**6), pytest.raises(el.LimitExceeded, match="expanding"):
            el.matrix([[text]])


def test_a_large_field_of_radicals_is_made_or_refused():
    radicals = ["3^(2/3)", "2^(1/3)", "sqrt(1+I)", "sqrt(2)"]
    with el.limits(order=1000), pytest.raises(el.LimitExceeded, match="field of radicals"):
        el.matrix([[*radicals, "sqrt(5)"]])
    a, b, c, d = el.matrix([radicals]).entries()
    assert (a**3, b**3, (c**2 - 1) ** 2, d**2) == (9, 2, -1, 2)


def test_i_among_other_capitals_stays_a_symbol():
    with pytest.warns(UserWarning, match="I is a symbol"):
        assert el.rank([["I", 1], [-1, "I"]], domain="QQ[S,I,R]") == 2
