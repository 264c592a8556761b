"""Calls at the seams between the planner and its methods, with their right values."""

import pytest

import exalift as el


@pytest.mark.parametrize("b", [[2**70, 1], [[1] * 50, [2] * 50]], ids=["long", "wide"])
def test_a_small_prepared_matrix_takes_any_right_hand_side(b):
    A = el.matrix([[2, 1], [1, 3]])
    assert A @ el.prepare(A).solve(b) == el.matrix(b)


def test_a_series_of_a_singular_matrix_with_long_entries_says_singular():
    u, v = 2**70 + 1, 3**50
    with pytest.raises(el.SingularMatrix):
        el.series_solve([[1, u], [v, u * v]], [1, 1], 7, 4)


def test_a_hermite_transform_needs_no_method_for_determinants():
    A = el.matrix([["x", 1], [1, 2]])
    H, U = el.hermite_form(A, transform=True, method="dixon")
    assert U @ A == H == el.hermite_form(A)


def test_a_popov_form_over_a_number_field_asks_for_polynomials():
    with pytest.raises(el.InputError, match="needs polynomials in one symbol"):
        el.popov_form([["a"]], domain="QQ[a]/(2*a^3 - 3)")


def test_a_plan_refuses_what_its_task_would():
    with pytest.raises(TypeError, match="no option 'methd'"):
        el.plan([[1]], methd="lu")
    with pytest.raises(el.InputError, match="square"):
        el.plan([[1, 2]], task="charpoly")


def test_over_a_number_field_that_is_not_monic_unimodular_means_nonsingular():
    K = el.NumberField("2*a^3 - 3")
    assert el.is_unimodular([["a", 1], [0, "a^2/3 + 1"]], domain=K)
    assert not el.is_unimodular([["a", 1], ["a^2", "a"]], domain=K)


@pytest.mark.parametrize("name", ["ZZ[x]", "QQ[x]", "QQ(zeta5)[x]"])
def test_a_method_hands_on_what_it_cannot_do_in_this_ring(name):
    A = el.matrix([["x", 1], ["x - 1", 1]], name)
    assert el.det(A, method="dixon") == 1 and el.is_unimodular(A, method="high-order")
    assert el.plan(A, task="det", method="dixon").inner.method == "cramer"


def test_a_power_past_the_limits_is_refused():
    with el.limits(digits=1000), pytest.raises(el.LimitExceeded, match="power"):
        el.matrix([[2, 1], [1, 3]]) ** 10**30
    assert el.matrix([[1, 1], [0, 1]]) ** 10**30 == [[1, 10**30], [0, 1]]
