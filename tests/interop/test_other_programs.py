"""What other programs print is read as they mean it, and they read what is written for them."""

import io
import shutil
import subprocess
import warnings

import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import x, y
from sympy.polys.matrices import DM

import exalift as el

SIX = [[1, 2, 3], [4, 5, 6]]
MIXED = [[2, "1/3", "-x^2"], ["sqrt(2)", "I", "(x+1)/(y-1)"]]


def read(text, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        data = text if isinstance(text, bytes) else text.encode()
        return el.read(io.BytesIO(data), **options), [str(note.message) for note in notes]


PRINTED = {
    "gp": [
        (
            "\x1b[0;35m\n[      1 -2 1/3]\n\n[x^2 + 1 -x   0]\n\x1b[0m\n",
            [[1, -2, "1/3"], ["x^2+1", "-x", 0]],
        ),
        ("\n[Mod(2, 7) Mod(1, 7)]\n\n[Mod(3, 7) Mod(4, 7)]\n", [[2, 1], [3, 4]], "GF(7)"),
        ("[Mod(1, 7)*x + Mod(2, 7) Mod(3, 7)]\n\n[   0   1]", [["x+2", 3], [0, 1]], "GF(7)[x]"),
        ("[Mod(x, x^2 + 1) 1]\n\n[2 Mod(x + 1, x^2 + 1)]", [["x", 1], [2, "x+1"]], "QQ[x]/(x^2+1)"),
        (
            "[1.0000000000 E-5 1.5000000]\n\n[2.0000000 E40 -3.00000]",
            [["1e-5", "3/2"], ["2e40", -3]],
        ),
        ("? A\n%2 = \n[1 2 3]\n\n[4 5 6]\n", SIX),
        ("%1 = [1, 2, 3; 4, 5, 6]", SIX),
        ("\\pmatrix{\n 1&\\frac{1}{2}\\cr\n x^2&-3\\cr\n }\n", [[1, "1/2"], ["x^2", -3]]),
    ],
    "gap": [
        ("[ [ 1 .. 3 ], [ 8, 6 .. 4 ] ]", [[1, 2, 3], [8, 6, 4]]),
        ("gap> Display(A);\n[ [  1,  2,  3 ],\n  [  4,  5,  6 ] ]\ngap> ", SIX),
        ("[ [ ZmodpZObj( 1, 1000003 ), ZmodpZObj( 2, 1000003 ) ] ]", [[1, 2]], "GF(1000003)"),
        (
            "ZmodnZ matrix:\n[ [  1,  2 ],\n  [  0,  4 ] ]\nmodulo 1000003\n",
            [[1, 2], [0, 4]],
            "GF(1000003)",
        ),
        ("matrix over Integers mod 4:\n[ [  1,  2 ] ]\n", [[1, 2]], "ZZ/4"),
        ("z = Z(9)\n z^1   .\n   2   1\n", [["a", 0], [2, 1]], "GF(9)"),
        ("<2x3-matrix over Integers:\n[[ 1, 2, 3 ]\n [ 4, 5, 6 ]\n]>\n", SIX),
    ],
    "maxima": [
        ("\nmatrix([2,1/3,-x^2],[sqrt(2),%i,(x+1)/(y-1)]);\n", MIXED),
        ("(%i1) A:matrix([1,2,3],\n  [4,5,6])$", SIX),
        ("(%i5) A;\n(%o5) matrix([%e^((2*%i*%pi)/5),x\n   +1])\n(%i6) ", [["zeta5", "x+1"]]),
        (
            """(%i1)                             [          1      2  ]
                            [    2     -   - x   ]
                            [          3         ]
(%o1)                       [                    ]
                            [              x + 1 ]
                            [ sqrt(2)  %i  ----- ]
                            [              y - 1 ]""",
            MIXED,
        ),
        ("(%o3)   [ 3 %i y  - 4 ]", [["3*I*y", -4]]),
        ("        [ 1  - 2 ]\n(%o2)   [        ]\n        [ 3   4  ]", [[1, -2], [3, 4]]),
        (
            "$$\\ifx\\endpmatrix\\undefined\\pmatrix{\\else\\begin{pmatrix}\\fi 2&{{1\n }\\over{3}}"
            "\\cr \\sqrt{2}&-x^2\\cr \n \\ifx\\endpmatrix\\undefined}\\else\\end{pmatrix}\\fi $$",
            [[2, "1/3"], ["sqrt(2)", "-x^2"]],
        ),
    ],
    "singular": [
        ("x^2+1,3*x*y,\n1/2,  y^3-x \n", [["x^2+1", "3*x*y"], ["1/2", "y^3-x"]]),
        ("m[1,1]=1\nm[1,2]=x\nm[2,1]=1/2\nm[2,2]=y-x\n", [[1, "x"], ["1/2", "y-x"]]),
        ("matrix(ideal(1,2,3,4,5,6),2,3)\n", SIX),
    ],
    "matlab": [
        (">> A\n\nA =\n\n     1     2     3\n     4     5     6\n\n>> ", SIX),
        (">> A = [1 2 3; 4 5 6]", SIX),
        ("1 -2; 3 -4", [[1, -2], [3, -4]]),
        ("1, 2, 3; 4, 5, 6", SIX),
        (
            "ans =\n\n   1.0e+03 *\n\n    1.0000   -2.0000\n         0    3.0000\n",
            [[1000, -2000], [0, 3000]],
        ),
        ("A =\n\n  Columns 1 through 2\n\n  1  2\n  4  5\n\n  Column 3\n\n  3\n  6\n", SIX),
        ("z =\n\n   1.0000 + 2.0000i   0.0000 - 1.0000i\n", [["1+2I", "-I"]]),
    ],
    "others": [
        ("1.0D+00 2.5D-01 3\n4 5 6\n", [[1, "1/4", 3], [4, 5, 6]]),
        ("1+2j,3\n4,5-1j\n", [["1+2*I", 3], [4, "5-I"]]),
        ("[[1.+2.j 0.+0.j]\n [3.+0.j 0.-1.j]]", [["1+2*I", 0], [3, "-I"]]),
        ("2×3 Matrix{Int64}:\n 1  2  3\n 4  5  6", SIX),
        ("2×2 Matrix{Rational{Int64}}:\n 1//2  1\n 3//4  -2//1", [["1/2", 1], ["3/4", -2]]),
        ("Rational{Int64}[1//2 1; 3 4]", [["1/2", 1], [3, 4]]),
        ("cos t, -sin t\nsin t, cos t", [["cos(t)", "-sin(t)"], ["sin(t)", "cos(t)"]]),
        (
            "\\begin{pmatrix}\\cos\\theta & -\\sin^2 2\\theta\\end{pmatrix}",
            [["cos(theta)", "-sin(2*theta)^2"]],
        ),
        ("Out[3]= {{Sqrt[2], E^((2*I)/5*Pi)}}", [["sqrt(2)", "zeta5"]]),
        ("[1 2 | 3]\n[4 5 | 6]\n", SIX),
        ("[[1, 2 | 3], [4, 5 | 6]]", SIX),
        ("[2⋅ⅈ]", [["2*I"]]),
        (
            "[  0  x^2 - 1]\n[3*y  x^2 - 1]\n[  1       2x]",
            [[0, "x^2-1"], ["3y", "x^2-1"], [1, "2x"]],
        ),
        ("1, 2 | 3\n4, 5 | 6", SIX),
        ("( 1 2 | 3 )\n( 4 5 | 6 )", SIX),
        ("⎡1 2 3⎤\n⎣4 5 6⎦", SIX),
        ("┌       ┐\n│ 1 2 3 │\n│ 4 5 6 │\n└       ┘", SIX),
        ("(x + 1)\n(x - 1)", ["x+1", "x-1"]),
        ("Mod(2, 7) Mod(1, 7)", [[2, 1]], "GF(7)"),
        ("     [,1] [,2]\n[1,]    1    2\n[2,]    4    5\n     [,3]\n[1,]    3\n[2,]    6\n", SIX),
        ("1.5Q+00,2", [["3/2", 2]]),
        ("[1 2 | 3]", [[1, 2, 3]]),
        ("[1 2 | 3; 4 5 | 6]", SIX),
        ("((1, 2, 3), (4, 5, 6))", SIX),
        ("(1, 2, 3),\n(4, 5, 6)", SIX),
        ("A = ([1, 2, 3], [4, 5, 6])", SIX),
        ("((1,), (2,))", [1, 2]),
        ("(1, (x+1)/2)", [1, "(x+1)/2"]),
        ("x²,½\n1,−x₁³\n", [["x^2", "1/2"], [1, "-x1^3"]]),
        (repr(DM([[1, 2]], sympy.GF(7))), [[1, 2]], "GF(7)"),
        (sympy.srepr(sympy.Matrix([[0.1, sympy.Symbol("x", positive=True)]])), [["1/10", "x"]]),
        (
            "\\[ A = \\left(\\begin{array}{cc|c} 1&2&3 \\\\[2pt] \\hline "
            "4&5&6 \\end{array}\\right). \\]",
            SIX,
        ),
        (
            "\\begin{bmatrix} 2xy & \\alpha_1^2 \\\\ \\tfrac12 & a(b+1) \\end{bmatrix}",
            [["2*x*y", "alpha1^2"], ["1/2", "a*b+a"]],
        ),
    ],
}


@pytest.mark.parametrize(
    "sample", [s for samples in PRINTED.values() for s in samples], ids=lambda s: ascii(s[0][:24])
)
def test_output_is_read_as_meant(sample):
    text, *meant = sample
    (A, notes), expected = read(text), el.matrix(*meant)
    assert (A, A.domain, notes) == (expected, expected.domain, [])


@pytest.mark.parametrize(
    "text, options, rows, word",
    [
        ("x2+1,3xy,\n1/2, y3-x\n", {}, [["x^2+1", "3*x*y"], ["1/2", "y^3-x"]], "Singular"),
        ("x2y 1", {"format": "singular"}, [["x^2*y", 1]], "Singular"),
        ("[1 2 3]", {}, [1, 2, 3], "a column"),
        ("1,2|3\n4,5|6", {}, [["1.2", 3], ["4.5", 6]], "decimal"),
        ("1,2;3,4", {}, [["1.2", "3.4"]], "decimal"),
        ("The matrix is\n\\begin{pmatrix}1&2\\end{pmatrix}", {}, [[1, 2]], "title"),
        ("2e^(-t),e", {}, [["2*exp(-t)", "exp(1)"]], "Euler"),
        ("2j,1", {}, [["2*I", 1]], "square root"),
        ("A =\n\n  0.3333  1.0000\n", {}, [["0.3333", 1]], "rounded"),
        ("\\frac{1}{2}\\begin{pmatrix}1&4\\end{pmatrix}", {}, [["1/2", 2]], "multiplied"),
        ("\\begin{pmatrix}1&2i\\end{pmatrix}", {}, [[1, "2*I"]], "square root"),
    ],
)
def test_a_notation_that_is_guessed_is_told(text, options, rows, word):
    A, (note,) = read(text, **options)
    assert A == el.matrix(rows) and word in note


@pytest.mark.parametrize(
    "text, message",
    [
        (" 1 2\n . 4\n", "name the field"),
        (repr(el.matrix(np.eye(30))), "left out"),
        ("3×3 matrix over ZZ\n[1  2  3]", "caption"),
        ("\\begin{pmatrix}1&2\\end{pmatrix}^{-1}", "after the matrix"),
        ("\\begin{pmatrix}1&\\cdots\\end{pmatrix}", "column 2.*cdots"),
        ("\\begin{pmatrix}1\\frac{1}{2}\\end{pmatrix}", "sum or a product"),
        ("\\begin{pmatrix}\\log_2 x\\end{pmatrix}", "index of log"),
        ("(1.0,2.0) (3.0,4.0)", "complex"),
        ("(1,2),(3,4)\n(5,6),(7,8)", "complex"),
        ("[ [ 1, 3 .. 6 ] ]", "does not reach"),
    ],
)
def test_what_cannot_be_known_is_refused(text, message):
    with pytest.raises(el.InputError, match=message):
        read(text)


def test_gaps_display_needs_only_its_field():
    assert read(" 3 2\n . 4\n", domain="GF(7)") == (el.matrix([[3, 2], [0, 4]], "GF(7)"), [])


ATOMS = st.sampled_from(
    [x, y, sympy.Symbol("x1"), sympy.sqrt(2), sympy.cbrt(2), sympy.sqrt(123), sympy.I]
)
FORMULAS = st.recursive(
    ATOMS | st.fractions(-20, 20, max_denominator=4).map(sympy.S),
    lambda inner: st.one_of(
        st.builds(sympy.Add, inner, inner),
        st.builds(sympy.Mul, inner, inner),
        st.builds(
            lambda a, k: (a + x + 1) ** k if a + x + 1 else a, inner, st.sampled_from([-2, -1, 2])
        ),
    ),
    max_leaves=4,
)
PRINTERS = [
    sympy.srepr,
    sympy.latex,
    repr,
    sympy.mathematica_code,
    lambda M: sympy.pretty(M, use_unicode=True, wrap_line=False),
    lambda M: sympy.pretty(M, use_unicode=False, wrap_line=False),
]


@given(rows=st.integers(1, 2), entries=st.lists(FORMULAS, min_size=2, max_size=2))
@settings(max_examples=25, phases=["generate"])
def test_every_printer_of_sympy_is_read(rows, entries):
    M = sympy.Matrix(rows, 2 // rows, entries)
    A = el.matrix(M)
    for printer in PRINTERS:
        back, notes = read(printer(M))
        assert back == (A.T if "a column" in "".join(notes) else A), printer(M)
    assert "..." in repr(A) or read(repr(A))[0] == A


@pytest.mark.parametrize("printer", PRINTERS)
def test_every_printer_of_sympy_is_read_with_functions(printer):
    M = sympy.Matrix([["sin(x)**2", "exp(-t)"], ["y*cos(x*y)/2", "log(x) + pi"]])
    assert read(printer(M))[0].to_sympy() == M


def test_archives_of_numpy_and_scipy():
    np.savez(stream := io.BytesIO(), A=SIX, b=[7, 8])
    A, (note,) = read(stream.getvalue())
    assert A == el.matrix(SIX) and "--sheet" in note
    assert read(stream.getvalue(), sheet="b") == (el.matrix([7, 8]), [])
    for format in "csr", "csc", "coo":
        scipy.sparse.save_npz(stream := io.BytesIO(), scipy.sparse.coo_array(SIX).asformat(format))
        assert read(stream.getvalue()) == (el.matrix(SIX), [])


AWKWARD = el.matrix(
    [["X - lambda", "E*N + theta"], ["S/(O + in)", "Size*I + α"]],
    "QQ(zeta4)(E,N,O,S,Size,X,in,lambda,theta,α)",
)


def test_sympy_keeps_the_names_that_it_reserves():
    el.write(AWKWARD, stream := io.StringIO(), "sympy")
    assert el.matrix(sympy.sympify(stream.getvalue())) == AWKWARD


@pytest.mark.parametrize(
    "format, command, script, roots",
    [
        ("gap", ["gap", "-q", "-b"], 'Read("a"); Print(A);', [["sqrt(2)/3", "sqrt(3)*I"]]),
        ("pari", ["gp", "-q", "-f"], 'read("a")', [["1 + I", "x*I"]]),
        ("maxima", ["maxima", "--very-quiet"], None, [["2^(1/3)", "zeta5*I"]]),
    ],
)
def test_a_program_prints_back_what_was_written_for_it(format, command, script, roots, tmp_path):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    residues = [] if format == "maxima" else [el.matrix([[3, 25], [0, 13]], "ZZ/26")]
    for A in AWKWARD, el.matrix(roots), *residues:
        el.write(A, tmp_path / "a", format)
        assert el.read(tmp_path / "a") == A
        text = "display2d:false$\n" + (tmp_path / "a").read_text() if format == "maxima" else script
        done = subprocess.run(command, input=text, cwd=tmp_path, text=True, capture_output=True)
        printed = done.stdout.replace("x9_", "α").replace("in_", "in")
        assert read(printed)[0] == A, done.stdout + done.stderr
