"""The papers' examples over ZZ and K[x], and the inputs on which their printed rules fail.

In the records a polynomial is its list of coefficients, lowest first, and `expected` is the true
value, also where the paper prints another.
"""

import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from planted import det, entrywise

import exalift as el
from exalift.algorithms.common.linearization import Cover, degrees, linearize
from exalift.algorithms.forms.determinant_reduction import reduce_determinant, trailing_smith
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.algorithms.lifting.radix import Radix
from exalift.core import Engine
from exalift.kernels.moduli import Narrow
from exalift.kernels.remainders import chinese_remainder

RECORDS = json.loads(Path(__file__).with_name("worked_examples.json").read_text())
METHODS = [
    "bareiss",
    "dixon",
    "newton",
    "high-order",
    "linearize",
    "multimodular",
    "cramer",
    "race",
]


class Record:
    def __init__(self, record):
        self.R, self.input, self.expected = (
            el.domain(record["ring"]),
            record["input"],
            record["expected"],
        )

    def element(self, a):
        R = self.R
        return R(a) if R is el.ZZ else R.from_coefficients([R.base(c) for c in a])

    def matrix(self, rows):
        return el.matrix([[self.element(a) for a in row] for row in rows], self.R)

    def column(self, entries):
        return self.matrix([entries]).T

    @property
    def A(self):
        return self.matrix(self.input["A"])

    @property
    def methods(self):
        return METHODS + ["x-basis"] * (self.R is not el.ZZ)


def each(*operations):
    chosen = [pytest.param(Record(r), id=r["id"]) for r in RECORDS if r["op"] in operations]
    return pytest.mark.parametrize("r", chosen)


@each("solve")
def test_solve(r):
    b, expected = r.column(r.input["b"]), r.expected
    for method in r.methods:
        s = el.solve(r.A, b, method=method)
        assert s.numerator == r.column(expected["num"])
        assert s.denominator == r.element(expected["den"])
    if "det" in expected:
        assert el.det(r.A, method="cramer") == expected["det"]
    if "smallest_modulus" in expected:
        assert lucky_prime(r.R.adic, r.A, Engine())[0] == r.element(expected["smallest_modulus"])
    if "w" in expected:
        U, H = el.x_hermite(r.A)
        w = expected["w"] if isinstance(expected["w"], dict) else {"num": expected["w"], "den": [1]}
        assert (U, H) == (r.matrix(expected["U"]), r.matrix(expected["H"]))
        assert U @ r.column(w["num"]) == b * r.element(w["den"])


@each("inverse", "inverse_series")
def test_inverse(r):
    for method in r.methods:
        s = el.inverse(r.A, method=method)
        assert s.numerator == r.matrix(r.expected["num"])
        assert s.denominator == r.element(r.expected["den"])
    for method in ["dixon", "newton", "high-order"] * ("series" in r.expected):
        identity, X = r.R.blocks.identity(2), r.element(r.input["X"])
        series = el.series_solve(r.A, identity, X, r.input["digits"], method=method)
        assert series == r.matrix(r.expected["series"])


@each("residue")
def test_residue(r):
    X, residue = r.element(r.input["X"]), r.matrix(r.input["B"])
    radix = Radix(r.R.adic, r.A, X, r.R.adic.inverse(r.A, X))
    for _ in range(r.input["digits"]):
        residue = radix.step(residue)[1]
    assert residue == r.matrix(r.expected["R"])


@each("x_basis")
def test_x_hermite(r):
    if "error" in r.expected:
        with pytest.raises(el.SingularMatrix):
            el.x_hermite(r.A)
    else:
        assert el.x_hermite(r.A) == (r.matrix(r.expected["U"]), r.matrix(r.expected["H"]))


@each("column_factors")
def test_the_column_factors_multiply_to_an_x_hermite_form(r):
    H = reduce(el.Matrix.__matmul__, map(r.matrix, r.expected["factors"]))
    assert el.x_hermite(H) == (r.R.blocks.identity(3), r.matrix(r.input["H"]))


@each("linearize_columns")
def test_linearize(r):
    cover = Cover((0,) * r.A.shape[0], degrees(r.R, r.A.blocks.line_sizes(r.A)[1].tolist()))
    assert linearize(r.R, r.A, cover, r.input.get("e", cover.mean)) == r.matrix(r.expected["D"])
    default = r.matrix(r.expected.get("D_default", r.expected["D"]))
    assert el.linearize(r.A, r.A)[0] == default


@each("integrality_certificate")
def test_integrality_certificate(r):
    B, T, X = r.matrix(r.input["B"]), r.matrix(r.input["T"]), r.element(r.input["X"])
    found = el.integrality_certificate(r.A, B, T, X)
    assert found.check()
    if r.R is not el.ZZ:
        assert found.matrix == r.matrix(r.expected["C"])
        return
    # The paper's digits are symmetric, so its window is ours plus the carry of rounding.
    h, w = r.input["h"], r.input["w"]
    carry = entrywise(lambda digit: digit // (X // 2), el.high_order_lift(r.A, B, X, h - 1, 1))
    H = r.R.adic.reduce(el.high_order_lift(r.A, B, X, h, w) + carry, X**w)
    assert H == r.matrix(r.expected["H"])
    assert r.R.adic.reduce(H @ T, X**w) == r.matrix(r.expected["C"])
    assert el.solve(r.A, B @ T, method="high-order").numerator == r.matrix(r.expected["product"])


@each("trailing_smith")
def test_trailing_smith(r):
    radix = Radix(r.R.adic, r.A.T, *lucky_prime(r.R.adic, r.A.T, Engine()))
    m, s = r.input["m"], r.element(r.input["s"])
    assert trailing_smith(radix, m, s, Engine(seed=0)) == r.expected["smith"]
    assert el.hermite_form(r.A) == r.matrix(r.expected["hermite"])
    bordered = r.matrix(r.expected["C"]).hstack(r.R.blocks.identity(m) * s)
    assert el.invariant_factors(bordered) == r.expected["D"]


@each("hermite")
def test_hermite(r):
    H = r.matrix(r.expected["H"])
    B, h = reduce_determinant(r.R, r.A, Engine(seed=0))
    assert el.hermite_form(r.A) == H and h == H[-1, -1]
    if "U" in r.expected:
        assert el.is_unimodular(r.matrix(r.expected["U"]), method="high-order")
    else:
        assert abs(det(B)) == r.expected["abs_det_after_reduction"]
        assert el.det(r.A, method="high-order") == r.expected["det"]


@each("smith", "det")
@pytest.mark.parametrize("seed", range(2))
def test_smith_form_and_determinant(r, seed):
    if "smith" in r.expected:
        factors = el.invariant_factors(r.A, method="high-order", seed=seed)
        assert factors == [r.element(a) for a in r.expected["smith"]]
    if "det" in r.expected:
        assert el.det(r.A, method="high-order", seed=seed) == r.element(r.expected["det"])


@each("crt")
def test_chinese_remainder(r):
    image = Narrow(r.input["moduli"]), np.array(r.input["residues"], float)[:, None]
    assert chinese_remainder([image])[0].tolist() == [r.expected["value"]]
