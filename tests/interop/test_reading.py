"""Files as people and other programs save them."""

import bz2
import gzip
import io
import warnings

import numpy as np
import pytest

import exalift as el

A = el.matrix([[2, "1/2", -1], [0, 3, 1500]])
MARKET = "%%MatrixMarket matrix "


def read(content, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        data = content if isinstance(content, bytes) else content.encode()
        return el.read(io.BytesIO(data), **options), [str(note.message) for note in notes]


@pytest.mark.parametrize(
    "content",
    [
        "2,1/2,-1\n0,3,1500",
        "\ufeff2, 0.5, −1\r\n\r\n0, 3, 1.5e3\r\n,,\r\n",
        "2;0,5;-1\n0;3;1.500,0\n",
        '"2"\t"1/2"\t"-1"\n0\t3\t1500\n'.encode("utf-16"),
        "2 .5 -1\n0 3 1500\n".encode("utf-16-le"),
        "# größe\n 2  2^-1  -1 # first\n 0  +3  1500\n".encode("cp1252"),
        "```csv\n２，０．５，－１\n0,3,1500\n```\n",
        "sep=|\n2|1/2|-1\n0|3|1500\n",
        "2 3\n2 1/2 -1 0\n3 1500\n",
        "2 3 M\n1 1 2\n1 2 1/2\n1 3 -1\n2 2 3\n2 3 1500\n0 0 0\n",
        MARKET + "array real general\n% note\n2 3\n2\n0\n5D-1\n3\n-1\n1500\n",
        MARKET + "coordinate real general\n2 3 5\n1 1 2\n1 2 .5\n1 3 -1\n2 2 3\n2 3 15e2\n",
        '[[2, "1/2", -1], [0, 3, 1500.0]]',
        '{"matrix": [[2, 0.5, -1], [0, 3, 1500]]}',
        '[{"x": 2, "y": 0.5, "z": -1}, {"x": 0, "z": 1500, "y": 3}]',
        "A = [(2, Fraction(1, 2), -1), (0, 3, 1500)]",
        "np.array([[2, 0.5, -1],\n [0, 3, 1500]], dtype=object)",
        "[[2.  0.5 -1.]\n [0.  3. 1500.]]",
        "(* comment *) {{2, 1/2, -1}, {0, 3, 1.5*^3}}",
        "M := Matrix(2, 3, [[2, 1/2, -1], [0, 3, 1500]]);",
        "[2, 1/2, -1; 0, 3, 1500]",
        "A := [ [ 2, 1/2, -1 ],\n [ 0, 3, 15\\\n00 ] ];",
        gzip.compress(b"2,1/2,-1\n0,3,1500", mtime=0),
        bz2.compress(b"[2,1/2,-1;0,3,1500]"),
    ],
)
def test_one_matrix_in_many_spellings(content):
    assert read(content) == (A, [])


@pytest.mark.parametrize(
    "content, rows",
    [
        (MARKET + "coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 5", [[4, 5], [5, 0]]),
        (MARKET + "array integer skew-symmetric\n2 2\n7", [[0, -7], [7, 0]]),
        (MARKET + "coordinate pattern general\n1 2 1\n1 2", [[0, 1]]),
        (MARKET + "array complex hermitian\n2 2\n1 0\n2 3\n4 0", [[1, "2-3I"], ["2+3I", 4]]),
        ("Matrix([[1, 2], [3]])", [[1, 2], [3, 0]]),
        ("b := [E(3), E(4)^3];", ["zeta12^4", "-I"]),
        ("2x, x^2 - 1\n1, 3y", [["2*x", "x^2 - 1"], [1, "3*y"]]),
        ("x y\ny x", [["x", "y"], ["y", "x"]]),
        ("12 12 12\n" + "".join(f"{i} {i} 1\n" for i in range(1, 13)), np.eye(12)),
    ],
)
def test_structure_is_filled_in(content, rows):
    assert read(content) == (el.matrix(rows), [])


def test_what_is_skipped_or_guessed_is_noted_with_its_override():
    matrix, notes = read("My system\n\nx,y,rhs\n2,1/2,-1\n0,3,1500\n")
    assert matrix == A and "title" in notes[0] and "--no-header" in notes[1]
    assert read("x,y\n1,2", header=False) == (el.matrix([["x", "y"], [1, 2]]), [])
    assert "--header" in read("x,rhs,remark\n1,2,checked")[1][0]
    matrix, (note,) = read("2 2\n1 2\n3 4")
    assert matrix.shape == (3, 2) and "--format values" in note
    assert read("2 2\n1 2\n3 4", format="values") == (el.matrix([[1, 2], [3, 4]]), [])


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("1,2,3\n4,5\n", "line 2 has 2 entries, but line 1 has 3"),
        ("1,2\n3,4)\n", "line 2, column 2"),
        ("1,2\n3,NaN\n", "line 2, column 2"),
        ("1,,2\n3,4,5\n", "line 1, column 2: the entry is empty"),
        ("1,2\n3,02-Jan\n", "line 2, column 2.*date"),
        ("2 2 2\n1 1 5\n2 2 7\n", "--format"),
        ("[[1, 2],\n [3]]", "line 2.*row 2 has 1 entry"),
        ("{{1, 2}, {3, 4}", "never closed"),
        (MARKET + "coordinate integer general\n2 2 2\n1 1 1\n", "announces 2 entries"),
        (MARKET + "coordinate integer general\n2 2 1\n3 1 1\n", "line 3.*no place"),
        (MARKET + "array complex hermitian\n1 1\n1 2e-3\n", "line 3.*must be real"),
        (MARKET + "coordinate complex skew-symmetric\n1 1 1\n1 1 0e0 1\n", "must be 0"),
        (gzip.compress(b"1 2\n3 4", mtime=0)[:-6], "damaged"),
        (b"\x00\x01\x02\x03\x04", "control character|not valid"),
    ],
)
def test_an_error_names_cause_and_place(content, message):
    with pytest.raises(el.InputError, match=message):
        read(content)


def saved(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def test_npy_files_are_never_unpickled():
    rows = [[2, 0.5, -1], [0, 3, 1500]]
    assert read(saved(np.asfortranarray(rows)), floats="binary")[0] == A
    with pytest.raises(el.InputError, match="never loaded"):
        read(saved(np.array(rows, object)))


def test_a_workbook():
    workbook = pytest.importorskip("openpyxl").Workbook()
    for row in ["x", "y", "b"], [2, "1/2", -1], [0, 3.0, 1500]:
        workbook.active.append(row)
    workbook.save(stream := io.BytesIO())
    matrix, (note,) = read(stream.getvalue())
    assert matrix == A and "header" in note


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(el.InputError, match=r"absent\.csv"):
        el.read(tmp_path / "absent.csv")


def test_a_table_on_a_later_sheet():
    workbook = pytest.importorskip("openpyxl").Workbook()
    workbook.active.append(["See the next sheet."])
    workbook.create_sheet("Data").append([1, 2])
    workbook.save(stream := io.BytesIO())
    for sheet in "Data", 2, "2":
        assert read(stream.getvalue(), sheet=sheet) == (el.matrix([[1, 2]]), [])
    for sheet, message in (None, "Sheet, Data.*--sheet"), (3, "no sheet '3'"):
        with pytest.raises(el.InputError, match=message):
            read(stream.getvalue(), sheet=sheet)
