"""Matrices over number fields."""

import pytest

import exalift as el


@pytest.mark.parametrize("f", [[1, 0, 1], [-2, 0, 0, 1], [1, 1, 1, 1, 1]], ids=str)
@pytest.mark.parametrize("length", [1, 2])
def test_many_long_entries_are_scaled_as_each_is(f, length):
    K, c = el.NumberField(f), [3**90, -(5**70)]
    entries = [K.from_coefficients([7**40 + i, -(i**30)][:length]) for i in range(130)]
    factor = K.from_coefficients(c)
    scaled = K.blocks.pack(entries, (10, 13)) * factor
    assert scaled.entries() == [a * factor for a in entries]
