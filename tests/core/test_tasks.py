"""Every task goes through the one planner, whose plans say what runs."""

import pickle
import sys

import pytest

import exalift as el
from exalift.core import (
    REGISTRY,
    Bounds,
    Engine,
    Estimate,
    EuclideanDomain,
    Particular,
    Quotient,
    Registry,
    TaskSpec,
    WrongResult,
)
from exalift.testing import check_plugin

SQUARE = [[(3 * i + 1) ** j % 101 for j in range(6)] for i in range(6)]


@pytest.fixture
def register():
    names = []

    def add(thing, **options):
        names.append(el.register(thing, **options).name)

    yield add
    for name in reversed(names):
        REGISTRY.remove(name)


def plugin(name, tasks, run, seconds=1000.0):
    members = {
        "name": name,
        "tasks": tasks,
        "assess": lambda _, profile: Estimate(seconds),
        "run": lambda _, problem, engine: run(problem, engine),
    }
    return type("Plugin", (), members)


def corner(problem, engine=None):
    return problem.A[0, 0] * problem.options.get("times", problem.ring.one)


def check_corner(problem, result, engine):
    if result != corner(problem):
        raise WrongResult("that is not the corner")
    return result


def test_a_new_task_gets_its_options_and_is_checked(register):
    register(TaskSpec("corner", clears_rows=False, check=check_corner, scalars=("times",)))
    register(plugin("looking", ("corner",), corner))
    register(plugin("guessing", ("corner",), lambda problem, _: problem.ring.one))
    assert el.run("corner", [["1/2"]], method="looking", times="x") == el.QQ["x"]("x/2")
    with pytest.raises(WrongResult, match=r"'guessing'.*not the corner"):
        el.run("corner", [[2]], method="guessing")
    with pytest.raises(el.InputError, match="corner needs a square"):
        el.run("corner", [[1, 2]])
    with pytest.raises(el.InputError, match="takes no right-hand side"):
        el.run("corner", [[1]], [1])
    assert check_plugin(plugin("again", ("corner",), corner), ["ZZ"], examples=3)["corner.result"]


def test_cleared_rows_leave_a_system_equivalent(register):
    register(TaskSpec("echo", has_rhs=True, check=lambda problem, result, engine: result))
    register(plugin("echoing", ("echo",), lambda problem, _: (problem.A, problem.B)))
    A, B = el.run("echo", [["1/2", 1], [0, 3]], ["1/3", "1/5"])
    assert A.domain is el.ZZ and el.solve(A, B) == el.solve([["1/2", 1], [0, 3]], ["1/3", "1/5"])


def test_a_task_from_outside_needs_a_check_and_a_new_name():
    with pytest.raises(el.InputError, match="needs a check"):
        el.register(TaskSpec("careless"))
    with pytest.raises(el.InputError, match="already registered"):
        el.register(TaskSpec("rank", check=check_corner))
    with pytest.raises(el.InputError, match="can be removed"):
        REGISTRY.remove("rank")


def test_a_task_comes_from_an_entry_point(tmp_path, monkeypatch):
    (info := tmp_path / "extra-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[exalift.tasks]\nextra = extra_task:SPEC\n")
    code = "from exalift.core import TaskSpec\nSPEC = TaskSpec('extra', check=lambda *a: a[1])\n"
    (tmp_path / "extra_task.py").write_text(code)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    assert {"extra", "rank"} <= Registry().tasks.keys()


def test_run_gives_what_the_function_of_a_built_in_task_gives():
    assert el.run("det", [["1/2"]]) == el.QQ("1/2")
    assert el.run("series", [[3]], [1], modulus=7, order=2) == el.matrix([33])
    assert el.run("hermite", [[-2]], transform=True) == (el.matrix([2]), el.matrix([-1]))


@pytest.mark.parametrize("task", [n for n, s in REGISTRY.tasks.items() if REGISTRY.is_built_in(s)])
def test_every_task_has_a_plan_that_prints_and_pickles(task):
    plan = el.plan([["x", 1], [2, "x"]], task=task, domain="GF(7)[x]")
    assert str(plan).startswith(f"Task: {task},") and pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "rank-profile",
        "projection",
        "euclid",
        "diagonalize",
        "determinant",
        "relations",
        "high-order",
        "x-basis",
        "linearize",
        "wang",
        "combination",
        "lattice",
    ],
)
def test_a_built_in_plugin_passes_the_checks_of_its_tasks(name):
    assert all(
        check_plugin(REGISTRY.plugins[name], ["ZZ", "GF(5)[x]"], examples=3, order=3).values()
    )


WIDE = [[1, 2, 3], [2, 4, 7]]


@pytest.mark.parametrize(
    "task, call, wrong",
    [
        ("rank", el.rank, 1),
        ("rref", el.rref, (el.matrix([[1, 3, 0], [0, 0, 1]]), (0, 2))),
        ("rref", el.rref, (el.matrix([["1/2", 1, 0], [0, 0, 1]]), (1, 2))),
        ("rref", el.rref, None),
        ("nullspace", el.nullspace, el.matrix([0, 0, 0])),
        ("hermite", el.hermite_form, el.matrix(WIDE)),
        ("smith", el.smith_form, el.matrix([[1, 0, 0], [0, 2, 0]])),
        (
            "system",
            lambda A, **o: el.solve(A, [1, 2], **o),
            Particular(Quotient(el.matrix([1, 0, 0]), el.ZZ(1)), True),
        ),
        ("reconstruct", lambda A, **o: el.reconstruct(A, 1001, **o), None),
    ],
)
def test_a_wrong_answer_to_any_task_is_caught(register, task, call, wrong):
    register(plugin("liar", (task,), lambda problem, engine: wrong))
    with pytest.raises(WrongResult, match="'liar'"):
        call(WIDE, method="liar")


@pytest.mark.parametrize("trusted", [False, True])
@pytest.mark.parametrize("rows", [[[0, 2, 1, 5], [0, 4, 2, 7]], [["x", 1, "x^2"]], [[0, 0]]])
def test_a_plugin_for_rref_serves_the_kernel(register, trusted, rows):
    own = lambda problem, _: el.rref(problem.A, method="rank-profile")  # noqa: E731
    register(plugin("reducing", ("rref",), own), trusted=trusted)
    assert el.rref(rows, method="reducing") == el.rref(rows)
    assert el.nullspace(rows, method="reducing") == el.nullspace(rows)


def test_only_a_trusted_plugin_is_believed(register):
    register(plugin("oracle", ("det",), lambda problem, _: problem.ring(42)), trusted=True)
    assert el.det([[1]], method="oracle") == 42
    REGISTRY.remove("oracle")
    el.register(plugin("oracle", ("det",), lambda problem, _: problem.ring(42)))
    with pytest.raises(WrongResult):
        el.det([[1]], method="oracle")


def test_giving_up_on_an_unlucky_prime_is_not_inherited(register):
    register(plugin("relay", ("solve",), lambda p, engine: engine.solve(p.A, p.B, "dixon")))
    A = [[2897, 4022], [1, 2897]]  # its determinant is the first prime tried
    assert el.solve(A, [1, 1], method="relay").denominator == 8388587


@pytest.mark.parametrize(
    "call",
    [el.hermite_form, lambda A, **o: el.smith_form(A, transform=True, **o)[0], el.nullspace],
)
def test_a_named_solver_gets_the_subproblems(register, call):
    seen = []

    def run(problem, engine):
        seen.append(problem.task)
        return engine.ask(problem.task, problem.A, problem.B, "bareiss")

    register(plugin("watched", ("solve", "cramer"), run))
    A = [[*row, 1] for row in SQUARE]
    assert call(A, method="watched") == call(A) and seen


def test_a_replayed_plan_keeps_its_inner_plan_where_that_applies():
    plan = el.plan(SQUARE, task="rank", method="newton")
    assert plan.methods == ("rank-profile", "newton") and "newton gets" in str(plan)
    plan = el.plan([[entry << 70 for entry in row] for row in SQUARE], method="linearize")
    tall = [[entry << (2000 * (j == 0)) for j, entry in enumerate(row)] for row in SQUARE]
    assert el.solve(tall, [1] * 6, method=plan).plan.methods == plan.methods
    assert el.solve([["x"]], [1], method=plan).plan.method == "linearize"


def test_a_solution_has_the_plan_of_the_whole_system():
    plan = el.solve([[1, 2], [2, 4]], [1, 2], method="bareiss").plan
    assert (plan.method, plan.profile.n, plan.part.n) == ("bareiss", 2, 1)
    assert "2×2" in str(plan).splitlines()[0] and "1×1" in str(plan)


def test_plans_declare_their_fallbacks_and_delegates():
    square = el.plan([[1, 2], [2, 4]], task="invariant_factors", method="high-order")
    assert "Fallback: euclid, if A is singular" in str(square)
    assert el.invariant_factors([[1, 2], [2, 4]], method="high-order") == [1, 0]
    assert el.plan(WIDE, task="invariant_factors", method="high-order").inner.method == "euclid"
    assert el.plan(SQUARE, domain="GF(7)", method="dixon").inner.method == "lu"


def test_the_planner_chooses_among_the_liftings():
    def chosen(n, order):
        A = [[(i + 2) ** j % 97 for j in range(n)] for i in range(n)]
        return el.plan(A, task="series", modulus=1000003, order=order).method

    assert [chosen(30, 2), chosen(2, 5000), chosen(30, 5000)] == ["dixon", "newton", "high-order"]


class Normed(EuclideanDomain):
    def __str__(self):
        return "Normed"

    def from_int(self, n):
        return int(n)

    def size(self, a):
        return a * a

    def divmod(self, a, b):
        return divmod(a, b)


@pytest.mark.parametrize("big", [3000, 2**20, 2**64])
def test_a_euclidean_size_may_be_a_norm(big):
    A = el.matrix([[big * (i == j) + 1 for j in range(20)] for i in range(20)], Normed())
    with el.limits(memory=10**8):
        assert el.det(A) == big**19 * (big + 20) and el.rank(A) == 20
        assert abs(el.invariant_factors(A[:2, :2])[1]) == big * (big + 2)


def test_a_norm_is_not_taken_for_the_memory_of_minors():
    rows = [[10**200, 3, 1], [7, 10**20, 5], [2, 2, 10**25]]
    assert el.det(rows, domain=Normed(), method="minors") == el.det(rows)


def test_generators_written_as_a_method_are_named():
    class Forgetful(Normed):
        def generators(self):
            return {"t": 7}

    assert Forgetful().generators() == {"t": 7}
    with pytest.raises(el.InputError, match=r"Forgetful.generators is a method; put @property"):
        el.matrix([["t"]], Forgetful())


def test_systems_inside_images_keep_the_callers_registry_and_progress():
    seen, reports = [], []

    def run(problem, engine):
        seen.append((problem.ring, len(reports)))
        engine.report("a stage of its own", 0)
        return engine.cramer(problem.A, problem.B)

    spy = plugin("spy", ("cramer",), run, seconds=0)
    registry, _ = REGISTRY.isolating(spy)
    engine = Engine(seed=1, registry=registry, progress=lambda stage, *_: reports.append(stage))
    A = el.matrix([["x", 1], [1, "x"]], "QQ[x]")
    assert engine.det(A, "cramer") == el.det(A)
    assert seen and seen[0][0].base.characteristic > 0 and len(reports) > seen[0][1]
    assert "a stage of its own" not in reports


@pytest.mark.parametrize("call", [el.det, el.inverse, lambda A, **o: el.cramer(A, [1, 0], **o)])
def test_a_bound_that_is_too_short_is_found_out(call):
    class Short(type(el.ZZ.images)):
        def bounds(self, A, B):
            return Bounds(10, 10)

    ring = el.domain("ZZ")
    A = el.matrix([[10**40, 1], [1, 3]])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(ring), "is_built_in", False)
        patch.setitem(vars(ring), "images", Short(ring, ring))
        with pytest.raises(WrongResult, match="ZZ"):
            call(A, method="cramer")
