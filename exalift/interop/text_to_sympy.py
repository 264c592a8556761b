"""Parsed text as SymPy's expressions, built and never evaluated. Importing this loads SymPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy
from flint import fmpq
from sympy.polys.polyerrors import BasePolynomialError

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.domains.symbolic.independence import is_algebraic, is_variable
from exalift.domains.symbolic.radicals import root_expression
from exalift.interop.from_sympy import Reader
from exalift.interop.notes import note
from exalift.text.expression import (
    Call,
    Expression,
    Leaf,
    Power,
    RootOfUnity,
    Sum,
    Symbol,
    children,
    named_root,
    replaced,
    symbols_of,
)
from exalift.text.functions import PI_NAMES, UNDEFINED

#: Inside a call or beside one, these names mean the number.
PI = dict.fromkeys(PI_NAMES, sympy.pi)


def sympy_expression(node: Expression, symbols: Mapping[str, sympy.Expr] = {}) -> sympy.Expr:
    """Return the expression, with `symbols` for the names that they have."""
    if isinstance(node, fmpq):
        return sympy.Rational(int(node.p), int(node.q))
    if isinstance(node, RootOfUnity):
        return root_expression(node.order)
    if isinstance(node, Symbol):
        if (name := str(node.key)) in symbols:
            return symbols[name]
        return root_expression(order) if (order := named_root(name)) else sympy.Symbol(name)
    if isinstance(node, Call):
        inside = {**PI, **symbols}
        return _called(node.name, [sympy_expression(part, inside) for part in node.arguments])
    parts = [sympy_expression(part, symbols) for part in children(node)]
    if isinstance(node, Power):
        return sympy.Pow(parts[0], node.exponent)
    return sympy.Add(*parts) if isinstance(node, Sum) else sympy.Mul(*parts)


def _called(name: str, arguments: list[sympy.Expr]) -> sympy.Expr:
    if name == UNDEFINED:
        return _undefined(*arguments)
    if name == "Pow" and arguments[1].is_Rational:
        base, exponent = arguments
        check_limit("order", exponent.q, "the index of a root")
        check_limit("exponent", abs(exponent.p), "an exponent")
        bits = sum(q.p.bit_length() + q.q.bit_length() for q in base.atoms(sympy.Rational))
        check_limit("digits", bits * abs(exponent.p) // 3, "the number of digits")
        check_limit("order", bits * 10, "ten times the bits under a root")  # SymPy factors it
    try:
        return getattr(sympy, name)(*arguments)
    except (BasePolynomialError, NotImplementedError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"{name} has no value here: {excerpt(error, 100)}") from None


def _undefined(name: sympy.Expr, *arguments: sympy.Expr) -> sympy.Expr:
    if len(str(name)) > 1 and isinstance(getattr(sympy, str(name), None), sympy.FunctionClass):
        raise InputError(f"text cannot hold the function {name}; give the entry as SymPy's")
    note("undefined", f"{name}(...) is taken as an undefined function; write * for a product")
    return sympy.Function(str(name))(*arguments)


def without_calls(node: Expression) -> Expression:
    """Write each call in the generators that SymPy's expression for it would give."""
    read = Reader(None).read
    return replaced(
        node, lambda leaf: read(sympy_expression(leaf)) if isinstance(leaf, Call) else leaf
    )


def with_pi(nodes: Sequence[Expression]) -> Sequence[Expression]:
    """Put the number in place of its name, if a call gave more than an algebraic number."""
    keys = frozenset().union(*map(symbols_of, nodes))
    if all(isinstance(key, str) or is_variable(key) or is_algebraic(key) for key in keys):
        return nodes
    numbers: dict[Leaf, Leaf] = {Symbol(name): Symbol(sympy.pi) for name in PI}
    return [replaced(node, lambda leaf: numbers.get(leaf, leaf)) for node in nodes]
