"""Answers far below their bounds are found without the work that the bounds would take."""

import flint
import numpy as np
import pytest

import exalift as el
from exalift.kernels.backend import NATIVE

pytestmark = pytest.mark.skipif(not NATIVE, reason="on the twins these attempts would not pay")


def reports_of(call, *operands, **options):
    reports = []
    return call(*operands, progress=lambda *report: reports.append(report), **options), reports


def test_a_hilbert_system_is_solved_before_any_inversion():
    n = 200
    A = el.matrix([[flint.fmpq(1, i + j + 1) for j in range(n)] for i in range(n)])
    x, reports = reports_of(el.solve, A, [1] * n)
    assert x.denominator == 1 and sum(x.numerator.entries()) == n * n
    assert all(stage != "inverting" for stage, _, _ in reports)


def test_many_columns_need_less_than_twice_the_length_of_their_fractions():
    rng, n = np.random.default_rng(0), 200
    left, right = rng.integers(-3, 4, (n, n)), rng.integers(-3, 4, (n, n + 120))
    A, B = np.hsplit(left @ right, [n])
    x, reports = reports_of(el.solve, A, B, method="race", seed=0)
    assert el.matrix(A) @ x.numerator == el.matrix(B) * x.denominator
    bits = max(done for stage, done, _ in reports if stage == "solving images")
    assert bits < 1.8 * x.denominator.bit_length()
