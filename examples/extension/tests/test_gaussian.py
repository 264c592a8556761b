"""These tests need the package installed, since they reach it through its entry points."""

import subprocess
import sys
from random import Random

from exalift_gaussian.domain import GAUSSIAN, Gaussian
from exalift_gaussian.method import RealForm
from exalift_gaussian.task import Monomial
from hypothesis import strategies as st

import exalift as el
from exalift.testing import check_domain, check_plugin, elements

parts = elements(el.ZZ).map(int)
gaussians = st.builds(Gaussian, parts, parts)


def test_the_domain_keeps_its_laws():
    assert "EuclideanDomain.division" in check_domain(GAUSSIAN, gaussians)


def test_the_method_agrees_with_the_reference():
    check_plugin(RealForm, [GAUSSIAN], elements=lambda domain: gaussians)


def test_the_domain_is_found_by_name_and_reads_text():
    assert el.domain("Gaussian") is GAUSSIAN
    assert el.det([["1 + I", 2], [3, "I"]], domain="Gaussian") == Gaussian(-7, 1)


def test_the_planner_chooses_the_method():
    rng = Random(0)
    rows = [
        [Gaussian(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(21)] for _ in range(20)
    ]
    both = el.matrix(rows, "Gaussian")
    A, b = both[:, :20], both[:, 20]
    x = el.solve(A, b)
    assert x.plan.method == "real-form"
    assert x.plan.inner.profile.domain is el.ZZ
    assert A @ x.numerator == b * x.denominator
    assert x == el.solve(A, b, method="bareiss")


def test_the_method_leaves_other_domains_alone():
    assert el.solve([[2, 1], [1, 3]], [1, 0]).plan.method != "real-form"


def test_the_task_is_planned_run_and_checked():
    assert el.run("is-unitary", [[0, "I"], [-1, 0]], domain="Gaussian")
    assert not el.run("is-unitary", [[1, "I"], [0, 1]], domain="Gaussian")
    assert check_plugin(Monomial, [GAUSSIAN], elements=lambda domain: gaussians)[
        "is-unitary.result"
    ]


def test_the_command_finds_both():
    command = [sys.executable, "-m", "exalift", "solve", "-"]
    command += ["--domain", "Gaussian", "--method", "real-form"]
    done = subprocess.run(command, input="I, 0, 2\n0, 1, I\n", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [GAUSSIAN(line) for line in done.stdout.splitlines()] == [
        Gaussian(0, -2),
        Gaussian(0, 1),
    ]
