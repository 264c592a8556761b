"""Equations as text, for `linsolve` and for the command."""

import io
import sys

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import a, x, y

import exalift as el
from exalift.cli import main

ANSWER = "x = 8/5\ny = 3/5\n"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(text, *options, command="solve"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return main([command, "-", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "text",
    [
        "2x + 3y = 5\nx - y = 1\n",
        "2*x == 5 − 3·y,  x = y + 1  # the second",
        "{2(x + y) + y = 5, x/2 - 0.5y = ½}",
        "[2x + 3y = 5,\n x - y = 1];",
        "(1) 2x + 3y = 5\n(2) x - y = 1",
        "1. 2x + 3y = 5\n2. x - y = 1",
        "2x + 3y = 5   (1)\nx - y = 1   (2)",
        "eq1: 2x + 3y = 5\neq2: x - y = 1",
        "\\begin{cases} 2x + 3y &= 5 \\\\ x - y &= 1 \\end{cases}",
    ],
)
def test_one_system_in_many_spellings(run, text):
    assert run(text) == (0, ANSWER, "")


@pytest.mark.parametrize(
    "text, options, answer",
    [
        ("y - x = 1\nx = 2", [], "y = 3\nx = 2\n"),
        ("x + 2y - z = 4\nz = 1", [], "x = 5 - 2*y\ny is free\nz = 1\n"),
        ("a*x + y = 1\nx = y", ["--unknowns", "y,x"], "y = 1/(a + 1)\nx = 1/(a + 1)\n"),
        ("a*x = 1", ["--domain", "QQ(a)"], "x = 1/a\n"),
        ("3x = 1", ["--domain", "GF(7)"], "x = 5\n"),
        ("√2 x = 2", [], "x = sqrt(2)\n"),
        ("2i + 3j = 5\ni = j", [], "i = 1\nj = 1\n"),
        ("V = 2I\nV + I = 3", ["--unknowns", "V,I"], "V = 2\nI = 1\n"),
        ("(1+1j)x = 2", ["--unknowns", "x"], "x = -I + 1\n"),
    ],
)
def test_the_answer_names_the_unknowns(run, text, options, answer):
    status, out, err = run(text, *options)
    assert (status, out) == (0, answer) and (not err or "2i" in text)


@pytest.mark.parametrize(
    "text, options, status, message",
    [
        ("a*x + y = 1\nx = y", [], 2, "--unknowns x,y"),
        ("x = 1\nx*y = 2", ["--unknowns", "x,y"], 2, "line 2: a term is not linear in 'x, y'"),
        ("x = 1\n1/y = 2", [], 2, "line 2"),
        ("x + y\nx = 2", [], 2, "line 1: 'x + y' is no equation"),
        ("x <= 1", [], 2, "line 1"),
        ("1 2\n3 4", ["--unknowns", "x"], 2, "for equations"),
        ("ax + y = 1\nx = y", [], 0, "ax is read as one name"),
        ("V = 2I", [], 0, "square root of -1"),
        ("2e+3f = 1", [], 0, "exponent"),
        ("Solve these:\nx = 1", [], 0, "title"),
        ("x = 1\nx = 2", [], 1, ""),
    ],
)
def test_doubts_are_told(run, text, options, status, message):
    code, _, err = run(text, *options)
    assert code == status and message in err


def test_other_readers_get_the_matrix(run):
    assert run("2x + 3y = 5\nx - y = 1", command="det")[1] == "-5\n"
    with pytest.warns(el.FileNote, match="x, y"):
        assert el.read(io.StringIO("2x + 3y = 5\nx = y")) == el.matrix([[2, 3, 5], [1, -1, 0]])


def test_linsolve_takes_names_and_symbols():
    answer = sympy.FiniteSet((1 / (a + 1), 1 / (a + 1)))
    assert el.linsolve(["a*x + y = 1", "x = y"], ["x", "y"]) == answer
    assert el.linsolve("a*x + y = 1\nx - y", "x, y") == answer
    assert el.linsolve(["a*x + y = 1", x - y], x, "y") == answer
    assert el.linsolve(["y + x = 3", "x = 1"]) == sympy.FiniteSet((2, 1))
    p = sympy.Symbol("p", positive=True)
    assert el.linsolve("x = 2p", [x, p]) == sympy.FiniteSet((2 * p, p))
    with pytest.raises(el.InputError, match=r"equation 1.*list the unknowns"):
        el.linsolve(["a*x = 1"])
    with pytest.raises(el.InputError, match="write numbers without one"):
        el.linsolve("x + y = 1,000")


@given(rows=st.lists(st.tuples(*[st.integers(-3, 3)] * 4), min_size=1, max_size=3))
@settings(max_examples=25)
def test_text_means_what_sympy_means(rows):
    texts = [f"{p}x + {q}(y - {r}a) = {s} - x" for p, q, r, s in rows]
    system = [p * x + q * (y - r * a) - s + x for p, q, r, s in rows]
    assert el.linsolve(texts, "x,y") == el.linsolve(system, x, y)
