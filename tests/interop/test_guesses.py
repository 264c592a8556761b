"""Nothing becomes a symbol in silence, and an ordinary matrix of symbols gets no note."""

import io
import warnings

import pytest

import exalift as el

SIX = [[1, 2, 3], [4, 5, 6]]


def read(text, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return el.read(io.StringIO(text), **options), " ".join(str(n.message) for n in notes)


@pytest.mark.parametrize(
    "text, word",
    [
        ("Homework problem 3\n1 2 3\n4 5 6\n", "title"),
        ("Example no 2.1\n1 2 3\n4 5 6\n", "title"),
        ("eq,x,y,z\nr1,1,2,3\nr2,4,5,6\n", "names of the rows"),
        ("name;x;y;z\na;1;2;3\nb;4;5;6\n", "names of the rows"),
        ("row1 1 2 3\nrow2 4 5 6\n", "names of the rows"),
        ("Eq. 1,1,2,3\nEq. 2,4,5,6\n", "names of the rows"),
        ("north,1,2,3\nsouth east,4,5,6\n", "names of the rows"),
        ("   x  y  z\na  1  2  3\nb  4  5  6\n", "names of the rows"),
        ("   0  1  2\n0  1  2  3\n1  4  5  6\n", "names of the rows"),
        ('"V1" "V2" "V3"\n"1" 1 2 3\n"2" 4 5 6\n', "names of the rows"),
        (",0,1,2\n0,1,2,3\n1,4,5,6\n", "names of the rows"),
    ],
)
def test_headings_are_skipped_with_a_note(text, word):
    A, notes = read(text)
    assert A == el.matrix(SIX) and word in notes


@pytest.mark.parametrize(
    "text, word",
    [
        ("0,1,2\n2,1,0\n3,-5,7\n0,1,4\n", "pandas"),
        ("0,1\n2,1\n3,5\n", "pandas"),
        ("id,x\n1,5\n2,7\n", "number the rows"),
        ("x,y,b\n1,a,3\n4,5,6\n", "--header"),
        ("x,y,b\n1,b,3\n4,5,6\n", "--header"),
        ("r1,1,2\nr2,4,5\n", "names of the rows"),
        ("v,x,y\na,1,2\nb,4,5\n", "names of the rows"),
        ("1O,2\n3,4\n", "symbols O,"),
        ("1,O\n3,x\n", "symbols O, x,"),
        ("1,l0\n3,4\n", "symbols l0,"),
        ("0x1F,2\n3,4\n", "symbols x1F,"),
        ("1_000,2\n3,4\n", "symbols _000,"),
        ("1,2.5d-1\n3,4\n", "symbols d,"),
        ("5 kg,2\n3,4\n", "unit"),
        ("10k,2\n3,4\n", "symbols k,"),
        ("x,y,b\n", "no rows"),
        ("1,2\n3,missing\n", "remark"),
        ("1,2\n3,4\nTotal,6\n", "remark"),
        ("x2+1,1\n2,x\n", "--format singular"),
        ("x,xy\n2,y\n", "x*y"),
        ("1+2*j,3", "written I"),
        ("1 E-5,3", "exponent"),
        ("Matrix([[log(x) + E]])", "Euler"),
        ("{{Exp[x], E}}", "Euler"),
        ("sinx,1\n2,3", "needs brackets"),
        ("cos t -sin t\nsin t cos t", "needs brackets"),
        ("1+i,2i\n3,4\n", "written I"),
        ("12*E*I,1\n3,4\n", "square root"),
        ("1 -2, 3\n4, 5\n", "a sum"),
    ],
)
def test_what_may_be_an_accident_is_told(text, word):
    assert word in read(text)[1]


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n1,0",
        "a,b\nc,d",
        "a,b,c\nd,e,f\ng,h,k",
        "a,1\nb,2",
        "2a,3b\n4c,2d",
        "alpha,1,\nmu,zeta5",
        "x,y\n1,x",
        "1,1,1\nx,y,z\nx^2,y^2,z^2",
        "a11 a12\na21 a22",
        "x1,x2\nx3,2x4",
        "2k,-k\n-k,2k",
        "1/R1 + s*C2,-1/R1\ngm,rho*l",
        "2-lambda,1\n1,alpha",
        "2d-1,d\n3,d^2",
        "i+j,2j\n1,k",
        "1e3,2E-2\n3x,E(3)",
        "e^2,e\n1,E",
        "mass*g,mass\n1,I",
    ],
)
def test_an_ordinary_matrix_has_no_note(text):
    A, notes = read(text)
    assert not notes and A.shape[0] == text.count("\n") + 1


def test_naming_the_symbols_confirms_them():
    for text, name in (
        ("1O,2\n3,4", "QQ[O]"),
        ("2j,1\n3,4", "QQ[j]"),
        ("row1,1\nrow2,2", "QQ[row1,row2]"),
    ):
        A, notes = read(text, domain=name)
        assert (A.shape, str(A.domain), notes) == ((2, 2), name, "")
    assert not read("0,1,2\n1,2,0", header=False)[1]


def test_texts_in_lists_are_reviewed_too():
    assert el.matrix([["1+1j", "2.5D-01"]]) == el.matrix([["1 + I", "1/4"]])
    with pytest.warns(UserWarning, match="symbols O"):
        el.matrix([["1O", 2]])
