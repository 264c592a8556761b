"""A container is read as the matrix that it shows, or refused by name."""

import io
from collections import deque
from fractions import Fraction
from itertools import count

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import exalift as el

pytestmark = pytest.mark.filterwarnings("error")

SIX = [[1, 2, 3], [4, 5, 6]]


class Table:
    def __init__(self, shape, items):
        self.shape, self._items = shape, items

    def __iter__(self):
        return iter(self._items)


class Columns(Table):
    """Like a frame of Polars, it iterates over its columns and gives each by name."""

    columns = ("p", "q", "r")

    def __getitem__(self, name):
        return self._items[self.columns.index(name)]


class Tensor(Table):
    def __array__(self, dtype=None, copy=None):
        return np.array(SIX)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.DataFrame(SIX),
        lambda: pd.DataFrame(SIX, index=["r", "s"], columns=["x", "x", "y"]),
        lambda: pd.DataFrame(SIX).astype({0: "Int64", 1: "float32", 2: "category"}),
        lambda: pd.DataFrame(SIX).astype(str),
        lambda: [row for _, row in pd.DataFrame(SIX, columns=list("abc")).iterrows()],
        lambda: np.array(list(map(tuple, SIX)), "i4,f8,u1"),
        lambda: memoryview(np.array(SIX)),
        lambda: mpmath.matrix(SIX),
        lambda: sympy.Tuple(*SIX),
        lambda: sympy.Tuple(*map(tuple, SIX)),
        lambda: (map(int, line.split()) for line in ["1 2 3", "4 5 6"]),
        lambda: deque([range(1, 4), (4, 5, 6)]),
        lambda: dict(enumerate(SIX)).values(),
        lambda: Table((2, 3), SIX),
        lambda: Columns((2, 3), [[1, 4], [2, 5], [3, 6]]),
        lambda: Tensor((2, 3), []),
    ],
)
def test_read_as_shown(make):
    assert el.matrix(make()).to_python() == SIX


def test_a_frame_and_its_column_make_a_system():
    frame = pd.DataFrame([[2, 1], [1, 3]], index=[7, 5], columns=["p", "q"])
    assert el.solve(frame, frame["p"]).to_python() == [[1], [0]]


def test_each_column_of_a_frame_keeps_its_type():
    columns = {"i": [2**62 + 1], "u": [2**64 - 1], "f": np.float32([0.1]), "b": [True], "w": [2.0]}
    frame = pd.DataFrame(columns)
    expected = [2**62 + 1, 2**64 - 1, Fraction(1, 10), 1, 2]
    assert el.matrix(frame, floats="decimal").to_python() == [expected]
    assert el.matrix(frame.drop(columns="f")).to_python() == [expected[:2] + expected[3:]]


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0)])
def test_an_empty_frame_keeps_its_shape(shape):
    assert el.matrix(pd.DataFrame(np.zeros(shape))).shape == shape


@pytest.mark.parametrize("kind", ["Int64", float, object])
def test_a_missing_value_is_named_by_its_place(kind):
    with pytest.raises(el.InputError, match="row 2, column 1"):
        el.matrix(pd.DataFrame([[1, 2], [None, 4]], dtype=kind))


def test_a_column_of_labels_is_told():
    with pytest.warns(UserWarning, match="'name' holds names such as 'r1'"):
        el.matrix(pd.DataFrame({"name": ["r1", "r2"], "x": [1, 2]}))
    assert el.rank(pd.DataFrame({"p": ["a + 1", "b"], "q": [1, 2]})) == 2


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (Table((2, 2), ["p", "q"]), "Table states the shape"),
        (Table((1, 1), ["p"]), "Table states the shape"),
        (Table((2, 2), [1, 2, 3, 4]), "Table states the shape"),
        (Table((3, 2), SIX), "Table states the shape"),
        (Table((3,), count()), "Table states the shape"),
        (Table((2, 3), None), "Table does not give its entries"),
        (Table((None, 3), SIX), "Table has no definite shape"),
        (Table((2, 3, 1), SIX), "1 or 2 dimensions"),
        ({1, 2}, "set has no order"),
        (sympy.FiniteSet(1, 2), "FiniteSet has no order"),
        (sympy.Dict({1: 2}), "Dict has no order"),
        ({"p": [1, 2], "q": [3, 4]}, "dict of rows or columns"),
        ([{1, 2}, {3, 4}], "of type set"),
        (io.StringIO("1 2\n3 4\n"), "exalift.read"),
        (np.ma.array(SIX, mask=[[0, 0, 1], [0, 0, 0]]), "masked"),
        (np.array([[3]], "timedelta64[ns]"), "timedelta64"),
        ([np.timedelta64(3, "D")], "timedelta64"),
        (pd.Series(pd.to_timedelta([1, 2])), "timedelta64"),
        (pd.DataFrame({"day": pd.to_datetime(["2020-01-01"])}), "datetime64"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused_by_name(source, cause):
    with pytest.raises(el.InputError, match=cause):
        el.matrix(source)


@pytest.mark.parametrize("kind", [bool, int, float])
@pytest.mark.parametrize("form", ["coo", "csr"])
def test_repeated_entries_mean_what_scipy_says(kind, form):
    data = np.array([1, 1, 0, 1], kind)
    S = scipy.sparse.csr_array((data, [0, 0, 1, 1], [0, 2, 4]), (2, 2)).asformat(form)
    assert el.matrix(S).to_python() == S.toarray().tolist()
    assert len(S.data) == 4
