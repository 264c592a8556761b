"""Running and planning any task by its name."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from inspect import signature
from typing import Any

import attrs

from exalift.api.request import MatrixLike, Options, Request
from exalift.core import REGISTRY, Plan, Reconstruction, Task, TaskSpec
from exalift.core.errors import InputError

#: The public function of each built-in task that has another name.
_FUNCTIONS = {
    "system": "solve",
    "smith": "smith_form",
    "hermite": "hermite_form",
    "unimodular": "is_unimodular",
    "diophantine": "solve_integral",
    "series": "series_solve",
    "digits": "high_order_lift",
    "integrality": "integrality_certificate",
    "x-hermite": "x_hermite",
    "popov": "popov_form",
    "approximant": "approximant_basis",
    "linearization": "linearize",
}

#: These may be planned for any shape: the plan is that of a square part.
_PLANNED_BY_PARTS = ("solve", "cramer", "det")


def _function(task: Task) -> Callable[..., object]:
    function: Callable[..., object] = getattr(import_module("exalift"), _FUNCTIONS.get(task, task))
    return function


def _require_known(task: Task, options: dict[str, Any]) -> None:
    """Refuse an option that the function of a built-in task would refuse."""
    if unknown := options.keys() - signature(_function(task)).parameters.keys():
        raise TypeError(f"the task {task} has no option {min(unknown)!r}")


def _request(spec: TaskSpec, A: MatrixLike, B: MatrixLike, options: dict[str, Any]) -> Request:
    """Read the operands, and take out of `options` all but the task's own."""
    shared = {name: options.pop(name) for name in Options.__annotations__ if name in options}
    scalars = {name: options.pop(name) for name in spec.scalars if name in options}
    return Request(spec.name, *([A] if B is None else [A, B]), scalars=scalars, **shared)


def run(task: Task, A: MatrixLike, B: MatrixLike = None, **options: object) -> Any:
    """Plan and run any task, and return its proved result.

    Options other than the shared ones become `problem.options`. A built-in task takes and returns
    what its own function does.
    """
    spec = REGISTRY.task(task)
    if spec.has_rhs == (B is None):
        raise InputError(f"the task {task} takes {'a' if spec.has_rhs else 'no'} right-hand side")
    if not REGISTRY.is_built_in(spec):
        return _request(spec, A, B, options).result(**options)
    return _function(task)(*([A] if B is None else [A, B]), **options)


def plan(A: MatrixLike, b: MatrixLike = None, *, task: Task = "solve", **options: object) -> Plan:
    """Return the plan for a task, without running it.

    With no b, it assumes one like a column of A; for a missing option, the sample of the task.
    """
    spec = REGISTRY.task(task)
    request = _request(spec, A, b, options)
    if REGISTRY.is_built_in(spec):
        _require_known(task, options)
    if task in _PLANNED_BY_PARTS:
        request.spec = attrs.evolve(spec, is_square=False)
    if spec.needs is Reconstruction and not spec.clears_rows:
        request.to_working_ring()
    request.spec.require(matrix := request.operands[0])
    if b is None:
        request.operands.append(matrix[:, :1])
    posed = request.pose(**{**spec.sample(matrix), **options})
    return request.engine.plan(posed.problem, request.method)
