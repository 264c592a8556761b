"""Describes the public interface as plain data. `python tests/interface.py` prints it."""

import importlib
import inspect
import json

MODULES = ["exalift", "exalift.core", "exalift.testing"]


def parameters(function):
    """List (name, kind, whether it has a default), or None for what has no signature."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, p.default is not p.empty] for p in found]


def describe(name, thing):
    is_ours = getattr(thing, "__module__", "").startswith("exalift")
    has_signature = is_ours and (inspect.isclass(thing) or inspect.isfunction(thing))
    yield name, parameters(thing) if has_signature else None
    owners = [c for c in getattr(thing, "__mro__", []) if c.__module__.startswith("exalift")]
    fields = [field.name for field in getattr(thing, "__attrs_attrs__", [])]
    for member in sorted({*fields, *(key for owner in owners for key in vars(owner))}):
        value = inspect.getattr_static(thing, member, None)
        is_method = inspect.isfunction(value) or isinstance(value, staticmethod)
        if not member.startswith("_"):
            yield f"{name}.{member}", parameters(getattr(thing, member)) if is_method else None


def interface():
    from exalift.api.request import Options
    from exalift.cli.arguments import parser

    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            found.update(describe(f"{module.__name__}.{name}", getattr(module, name)))
    found.update(dict.fromkeys(f"option {name}" for name in Options.__annotations__))
    registry = importlib.import_module("exalift.core").REGISTRY
    for name, plugin in registry.plugins.items():
        if registry.is_built_in(plugin):
            found.update(dict.fromkeys(f"method {name} for {task}" for task in plugin.tasks))
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        flags = [flag for action in command._actions for flag in action.option_strings]
        found.update(dict.fromkeys(f"command {name} {flag}" for flag in flags))
    return found


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items()]
    print("{", ",\n".join(lines), "}", sep="\n")
