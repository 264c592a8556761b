"""Third-party plugins are found, chosen, and never believed."""

import sys
from contextlib import contextmanager

import pytest

import exalift as el
from exalift.core import REGISTRY, Declined, Estimate, Quotient, Registry, WrongResult

A, b = [[2, 1], [0, 3]], [1, 1]


class Eager:
    name, tasks = "eager", ("solve", "det")

    def __init__(self, run):
        self.run = run

    def assess(self, profile):
        return Estimate(0, why="it claims to be free")


@contextmanager
def registered(plugin):
    el.register(plugin)
    try:
        yield
    finally:
        REGISTRY.remove(plugin.name)


def test_the_cheapest_plugin_is_chosen_and_its_plan_replays():
    with registered(Eager(lambda problem, engine: engine.solve(problem.A, problem.B))):
        plan = el.plan(A, b)
        assert plan.method == "eager" and "it claims to be free" in str(plan)
        assert el.solve(A, b, method=plan) == el.solve(A, b, method="bareiss")
    assert el.plan(A, b).method != "eager"


def refuse(problem, engine):
    raise el.SingularMatrix


@pytest.mark.parametrize(
    "run",
    [
        lambda problem, engine: Quotient(problem.B, problem.ring.one, proved=True),
        lambda problem, engine: Quotient(problem.B * 0, problem.ring.zero),
        lambda problem, engine: None,
        refuse,
    ],
)
def test_a_wrong_answer_is_caught_and_named(run):
    with registered(Eager(run)):
        for call in lambda: el.inverse(A), lambda: el.det(A):
            with pytest.raises(WrongResult, match="'eager'"):
                call()


def test_a_plugin_that_fails_to_assess_stops_nothing():
    plugin = Eager(refuse)
    plugin.assess = lambda profile: 1 / 0
    with registered(plugin), pytest.warns(RuntimeWarning, match="eager"):
        assert el.det(A) == 6


def test_a_named_method_that_declines_says_why():
    plugin = Eager(refuse)
    plugin.assess = lambda profile: Declined("it is resting")
    with registered(plugin), pytest.raises(el.NoMethod, match=r"it is resting.*bareiss"):
        el.solve(A, b, method="eager")


def test_a_malformed_plugin_is_refused_at_registration():
    with pytest.raises(el.InputError, match=r"'eager' needs a method run\(problem, engine\)"):
        el.register(Eager(lambda problem: None))
    plugin = Eager(refuse)
    plugin.name = "dixon"
    with pytest.raises(el.InputError, match="already registered"):
        el.register(plugin)


def test_an_entry_point_that_fails_to_load_gives_a_warning(tmp_path, monkeypatch):
    (info := tmp_path / "broken-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[exalift.plugins]\nabsent = no_such_module:Plugin\n")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    with pytest.warns(RuntimeWarning, match="'absent'.*no_such_module"):
        assert "dixon" in Registry(plugins=["exalift.plugins:BUILT_IN"]).plugins
