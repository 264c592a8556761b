"""What is written reads back, in this release and from the files that earlier ones wrote."""

import csv
import io
import os
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import scipy.io
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exalift as el
from exalift.core.sparse import as_sparse
from exalift.interop.files.writing import WRITE_FORMATS
from exalift.testing import matrices

FORMATS = [name for name in WRITE_FORMATS if name not in ("latex", "mtx")]
DOMAINS = [
    "ZZ",
    "QQ",
    "GF(7)",
    "GF(2^3)",
    "GF(5)[x]",
    "QQ(x)",
    "QQ[x,y]",
    "QQ(zeta12)[t]",
    "QQ[a]/(2*a^2-3)",
]
STORED = Path(__file__).parents[1] / "stored"
SAMPLES = {
    "integers": el.matrix([[1, -(2**70)], [0, 3]]),
    "sparse": el.matrix({(0, 1): "-1/2", (2, 0): 3}, shape=(3, 2)),
    "residues": el.matrix([["x^2 + 6", 3]], "GF(7)[x]"),
    "extension": el.matrix([["a^2 + 1"]], "GF(2^3)"),
    "functions": el.matrix(["-x/(y + 1)", "1/2"]),
    "cyclotomic": el.matrix([["zeta5/2", -1], [0, "zeta5^3"]]),
    "algebraic": el.matrix([["a/3 - 1", 0]], "QQ[a]/(2*a^2 - 3)"),
}


def text_of(A, format):
    el.write(A, stream := io.StringIO(), format)
    return stream.getvalue()


@pytest.mark.parametrize("name", DOMAINS)
@given(data=st.data())
@settings(max_examples=12)
def test_every_format_reads_back(name, data):
    A = data.draw(matrices(el.domain(name)))
    for M in A, as_sparse(A):
        for format in FORMATS:
            back = el.read(io.StringIO(text_of(M, format)))
            assert (back, back.domain) == (A, A.domain), format


@pytest.mark.parametrize(
    "rows", [[["x", "y"], [1, 2]], [[2, 2, 2], [1, 1, 5], [2, 2, 6]], [["Mar - 3", "None"]]]
)
@pytest.mark.parametrize("suffix", ["txt", "csv", "json.gz", "mtx", "m", "g"])
def test_nothing_is_guessed_in_a_file_of_ours(rows, suffix, tmp_path):
    A = el.matrix(rows)
    el.write(A, tmp_path / f"a.{suffix}")
    assert el.read(tmp_path / f"a.{suffix}") == A


def test_a_huge_sparse_matrix_is_written_as_triplets():
    A = el.matrix({(5, 7): "-1/3", (99_999, 0): 4}, shape=(10**5, 10**5))
    for format in "text", "csv", "json", "mtx":
        assert len(text := text_of(A, format)) < 300 and el.read(io.StringIO(text)) == A


@pytest.mark.parametrize("path", sorted(STORED.glob("*.txt")), ids=lambda path: path.stem)
def test_files_of_format_version_1_open(path):
    parts = path.read_text().split("\f\n")
    for part in parts:
        back = el.read(io.StringIO(part))
        assert (back, back.domain) == (SAMPLES[path.stem], SAMPLES[path.stem].domain)
    assert len(parts) == 10


def stored_matrices(name):
    return [el.read(io.StringIO(part)) for part in (STORED / name).read_text().split("\f\n")]


def test_stored_symbols_are_not_taken_for_notations():
    for A in stored_matrices("names.files"):
        assert str(A.domain) == "QQ(D,E,I,e,j,sqrt,x2)"
        assert list(map(str, A.entries())) == ["x2", "2*j", "-2*D + e*sqrt - 1", "E/(I^2 + 1)"]


def test_stored_radicals_and_aliases_open():
    with pytest.warns(UserWarning, match="square root"):
        A = el.matrix([["sqrt(2)*X + I", "2^(1/3)*theta - in"]])
    assert stored_matrices("radicals.files") == [A] * 11


def test_stored_pickles_open():
    samples, solution = pickle.loads((STORED / "results.pickle").read_bytes())
    assert samples == SAMPLES and solution == el.solve([[2, 4]], [1])
    assert solution.kernel == el.matrix([-2, 1]) and "Method:" in str(solution.plan)


def test_a_later_version_is_refused_by_name():
    with pytest.raises(el.InputError, match="version '2'"):
        el.read(io.StringIO(text_of([[1]], "csv").replace("version=1", "version=2")))


def test_no_csv_cell_opens_as_a_formula():
    rows = csv.reader(io.StringIO(text_of([["-x + 1", "-1/2"], [-3, "-x"]], "csv")))
    assert [c for row in rows for c in row if re.match(r"[-+=@]", c)] == ["-3"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(el.InputError, match="could not be read back"):
        el.write([[sympy.totient(sympy.Symbol("t"))]], path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(el.InputError, match="No space left"):
        el.write([[1]], path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_sympy_and_scipy_read_their_formats():
    for name in "integers", "functions", "cyclotomic":
        difference = sympy.sympify(text_of(SAMPLES[name], "sympy")) - SAMPLES[name].to_sympy()
        assert difference.applyfunc(sympy.simplify).is_zero_matrix
    assert scipy.io.mmread(io.StringIO(text_of([[1, 2], [3, 4]], "mtx"))).tolist() == [
        [1, 2],
        [3, 4],
    ]


def test_latex():
    assert "\\frac{1}{2} \\zeta_{5} & -1 \\\\\n0 & \\zeta_{5}^{3}" in text_of(
        SAMPLES["cyclotomic"], "latex"
    )
    assert "\\frac{-x}{y + 1}" in text_of(SAMPLES["functions"], "latex")


@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_gap_reads_what_is_written_for_it(tmp_path):
    claims = {
        "integers": "A = [[1, -2^70], [0, 3]]",
        "residues": "A[1][1] = x^2 - 1 and IsZero(7 * A)",
        "extension": "A[1][1] = a^6",
        "functions": "A[1][1] * (y + 1) = -x",
        "cyclotomic": "DeterminantMat(A) = E(5)^4 / 2",
        "algebraic": "2 * (3 * A[1][1] + 3)^2 = 3 * One(a)",
    }
    script = ""
    for name, claim in claims.items():
        el.write(SAMPLES[name], tmp_path / f"{name}.g")
        script += f'Read("{name}.g"); Print({claim}, "\\n");\n'
    done = subprocess.run(["gap", "-q"], input=script, cwd=tmp_path, text=True, capture_output=True)
    assert done.stdout.split() == ["true"] * len(claims), done.stderr
