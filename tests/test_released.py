"""What was released keeps working: its names, its parameters, and what users stored with it."""

import json
import pickle
from pathlib import Path

import pytest
from interface import interface

import exalift as el
from exalift.core import Engine, Estimate, Problem

STORED = Path(__file__).with_name("stored")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def takes_every_call(old, new):
    """Tell whether each call that fits the old parameters fits the new ones."""
    by_place = [p for p in old if p[1] in POSITIONAL]
    named, kinds = {name: rest for name, *rest in new}, {kind for _, kind, _ in new}
    keeps_places = [p[:2] for p in new[: len(by_place)]] == [p[:2] for p in by_place]
    keeps_names = all(
        kind in kinds if kind.startswith("VAR") else name in named and named[name][1] >= optional
        for name, kind, optional in old
    )
    added = [p for p in new if p[0] not in {name for name, _, _ in old}]
    return keeps_places and keeps_names and all(p[2] or p[1].startswith("VAR") for p in added)


def test_the_released_names_and_parameters_remain():
    released, present = json.loads((STORED / "interface.json").read_text()), interface()
    assert not [name for name in released if name not in present]
    assert not [n for n, old in released.items() if old and not takes_every_call(old, present[n])]


def test_the_comparison_sees_a_broken_signature():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", False], ["b", "POSITIONAL_OR_KEYWORD", True]
    assert takes_every_call([a], [a, b])
    assert not any(takes_every_call([a, b], new) for new in ([a], [b, a], [a, [*b[:2], False]]))


def test_an_engine_still_runs_a_plan_and_remembers_it():
    engine, A = Engine(seed=1), el.matrix([[2, 1], [1, 3]])
    plan = engine.plan(problem := Problem("det", A, A[:, :0]), "bareiss")
    assert engine.run(problem, plan) == 5 and engine.last_plan is plan
    assert A.analysis is None
    A.analysis = "a note"
    assert A.analysis == "a note"


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


def test_a_stored_solution_still_finds_its_kernel(stored):
    assert stored["integral"] == el.solve_integral([[2, 4, 3]], [1])
    assert stored["integral"].kernel == el.solve_integral([[2, 4, 3]], [1]).kernel
    assert stored["many"].kernel == el.nullspace([["x", 1, "x^2"]])


def test_stored_plans_print_and_replay(stored):
    plan = stored["plan"]
    assert "Inside linearize" in str(plan) and plan.estimate.fallback is None
    assert el.solve([[2, 1], [1, 3]], [1, 0], method=plan).plan.inner.method == plan.inner.method
    assert stored["estimate"] == Estimate(1.5, 2, "why") and stored["problem"].options == {}


def test_stored_evidence_and_prepared_matrices_work(stored):
    assert stored["certificate"].check()
    assert stored["prepared"].solve(["1/2"]) == el.solve([["1/2", 2]], ["1/2"])
    assert stored["inconsistent"].certificate == el.matrix([[-1, 1]])


def test_stored_matrices_of_every_kind_are_whole(stored):
    for name, rows, A in stored["matrices"]:
        assert A == el.matrix(rows, name) and A.domain == el.domain(name), name
    assert stored["radicals"].to_sympy() == stored["expressions"][0]
    assert stored["functions"].to_sympy() == stored["expressions"][1]
