"""The echelon form comes back over the caller's field, whichever ring the work was done in."""

import exalift as el


def test_a_number_field_that_is_not_monic():
    K = el.NumberField("9*a^2 - 18*a + 7")
    assert el.rref([["a", 1]], domain=K) == (el.matrix([[1, "1/a"]], K), (0,))
