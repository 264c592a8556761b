"""Input past a limit is refused before anything large is made, and hostile input does no harm."""

import gzip
import io
import random
import sys
import threading

import flint
import fuzzing
import numpy as np
import pytest

import exalift as el


@pytest.mark.parametrize(
    "entry, name",
    [
        ("x^99999999", "degree"),
        ("9^9^9^9", "exponent"),
        ("1e99999999999", "digits"),
        ("(x+y+z+1)^9000", "expansion"),
        ("E(99999999999)", "order"),
        ("E(1009)*E(1013)", "order"),
        ("(" * 5000 + "1" + ")" * 5000, "nesting"),
    ],
    ids=lambda value: value[:16],
)
def test_an_entry_past_a_limit_names_it(entry, name):
    with pytest.raises(el.LimitExceeded, match=f"limits\\({name}="):
        el.matrix([[entry]])


@pytest.mark.parametrize(
    "content, name",
    [
        (b"%%MatrixMarket matrix coordinate integer general\n999999999 2 0\n", "dimension"),
        (gzip.compress(b"0 " * 10**6, mtime=0), "file_bytes"),
        (b"[" * 10**5, "nesting"),
    ],
    ids=["dimension", "file_bytes", "nesting"],
)
def test_a_file_past_a_limit_names_it(content, name):
    with el.limits(file_bytes=10**6), pytest.raises(el.LimitExceeded, match=name):
        el.read(io.BytesIO(content))


def test_a_limit_holds_only_in_its_block_and_thread():
    results = []
    with el.limits(degree=5):
        with pytest.raises(el.LimitExceeded):
            el.matrix([["x^6"]])
        other = threading.Thread(target=lambda: results.append(el.matrix([["x^6"]])))
        other.start()
        other.join()
    assert results == [el.matrix([["x^6"]])]
    with el.limits(degree=2 * 10**6):
        assert el.GF(2)["x"]("x^1500000").degree() == 1500000


def test_a_plan_past_the_memory_is_refused():
    A = np.random.default_rng(0).integers(0, 99, (300, 300))
    with el.limits(memory=10**4), pytest.raises(el.LimitExceeded, match="bytes of memory"):
        el.det(A)
    with pytest.raises(el.LimitExceeded):
        el.inverse(el.matrix({(i, i): 1 for i in range(10**5)}, shape=(10**5, 10**5)))


def test_long_numbers_pass_without_a_change_of_pythons_limit():
    before, digits = sys.get_int_max_str_digits(), "7" * 9000
    A = el.read(io.StringIO(f"{digits},1/{digits}*x"))
    for format in "text", "json", "latex", "mtx", "sympy":
        el.write(A, stream := io.StringIO(), format)
        assert stream.getvalue().count(digits) == 2
    assert int(A[0, 0]) == flint.fmpz(digits) and sys.get_int_max_str_digits() == before


@pytest.mark.parametrize("seed", range(4))
def test_mutated_files_give_a_matrix_or_an_error_of_ours(seed):
    rng = random.Random(seed)
    for _ in range(1500):
        fuzzing.try_input(fuzzing.mutated(rng))
