"""The conformance suites pass on what is built in, and fail on what is broken."""

import runpy
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exalift as el
from exalift.core import REGISTRY, Estimate, Field, Quotient
from exalift.testing import BrokenLaw, check_domain, check_plugin, elements, matrices

pytestmark = pytest.mark.slow

DOMAINS = [
    "ZZ",
    "QQ",
    "GF(2)",
    "GF(8388593)",
    "GF(2^61-1)",
    "GF(2^89-1)",
    "GF(3^2)",
    "GF(2)[x]",
    "GF(65521)[x]",
    "GF(2^61-1)[x]",
    "GF(2^2)[x]",
    "ZZ[x]",
    "QQ[x]",
    "GF(5)(x)",
    "QQ(x)",
    "QQ(zeta5)",
    "QQ(zeta12)",
    "QQ[a]/(a^3-2)",
    "QQ[a]/(2*a^2-3)",
    "QQ(zeta3)[x]",
    "QQ[x,y]",
    "GF(3)[x,y]",
    "QQ(zeta4)[x,y]",
]


@pytest.mark.parametrize("name", DOMAINS)
def test_a_built_in_domain_keeps_its_laws(name):
    D = el.domain(name)
    short = elements(D, bits=4, degree=2) if name == "QQ(zeta3)[x]" else None  # its series swell
    assert "Systems.methods" in check_domain(D, short, examples=4)


def test_an_adapted_sympy_domain_keeps_its_laws():
    assert check_domain(el.domain(sympy.ZZ_I), examples=4)


@pytest.mark.parametrize("name", sorted(REGISTRY.plugins))
def test_a_built_in_plugin_agrees_with_the_reference(name):
    special = {"hessenberg": ["GF(3)"], "common-denominator": ["QQ"]}
    special |= dict.fromkeys(["interpolation", "small-answer", "hessenberg-grid"], ("ZZ[x,y]",))
    special |= dict.fromkeys(["howell", "representatives"], ("ZZ/12", "ZZ/49"))
    special |= dict.fromkeys(["balls", "cover"], (el.matrix([["sin(x)", "cos(x)"]]).domain,))
    special["proved-pivots"] = [el.det([["x"]], expand=False).domain]
    domains = special.get(name, ["ZZ", "GF(2)[x]", "QQ(zeta3)"])
    assert check_plugin(REGISTRY.plugins[name], domains, examples=4, order=3)


class Fractions(Field):
    characteristic, order = 0, None

    def __str__(self):
        return type(self).__name__

    def from_int(self, n):
        return Fraction(n)

    def inverse(self, a):
        return 1 / a


class NoSigns(Fractions):
    def inverse(self, a):
        return abs(1 / a)


def test_a_users_field_passes():
    assert check_domain(Fractions(), examples=5)


def test_a_broken_field_is_caught_with_the_law_and_an_example():
    with pytest.raises(BrokenLaw, match=r"(?s)NoSigns.*Field\.invers.*a = -"):
        check_domain(NoSigns())


class Transposing:
    name, tasks = "transposing", ("solve",)

    def assess(self, profile):
        return Estimate(0)

    def run(self, problem, engine):
        x = engine.solve(problem.A.T, problem.B)
        return Quotient(x.numerator, x.denominator, proved=True)


def test_a_wrong_plugin_is_caught_with_its_name_and_an_example():
    with pytest.raises(BrokenLaw, match=r"(?s)'transposing'.*solve\.nonsingular.*A = "):
        check_plugin(Transposing, ["ZZ"])


@pytest.mark.parametrize("name", ["ZZ", "GF(2)[x]", "QQ(zeta3)"])
@given(data=st.data(), rank=st.integers(0, 3))
def test_strategies_give_what_is_asked_for(name, data, rank):
    D = el.domain(name)
    assert el.rank(data.draw(matrices(D, rank=rank, bits=8))) == rank
    assert el.det(data.draw(matrices(D, determinant=rank, bits=8))) == D(rank)


@given(matrices(el.GF(2)["x"], 2, 3, degree=5))
def test_a_matrix_has_the_degree_asked_for(A):
    assert max(a.degree() for a in A.entries()) == 5


def test_the_typed_script_runs():
    names = runpy.run_path(str(Path(__file__).parents[1] / "typing" / "user_script.py"))
    REGISTRY.remove("idle")
    assert names["inverse_of"](el.GF(7), [[3]]) == el.matrix([[5]], "GF(7)")
