"""Formulas as graphs, in which equal steps are one object. No walk visits a node twice."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any
from weakref import WeakValueDictionary

import sympy

OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
#: The count of a formula's leaves stops here.
_COUNTLESS = 1 << 60
#: SymPy may tidy a formula of so many leaves.
_SHORT = 16

_nodes: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()


class Node:
    """A SymPy expression as it was given, or an operation on two nodes."""

    __slots__ = ("__weakref__", "expression", "operands", "sign", "weight")

    def __init__(self, sign: str, operands: tuple[Node, ...], expression: Any = None) -> None:
        self.sign, self.operands = sign, operands
        #: For an operation it is made when it is first asked for.
        self.expression: sympy.Expr = expression
        #: How many leaves it would have as a tree.
        self.weight: int = min(sum(a.weight for a in operands), _COUNTLESS) or 1

    @property
    def is_rational(self) -> bool:
        return not self.operands and bool(self.expression.is_Rational)

    def is_zero(self) -> bool:
        return self is ZERO

    def __neg__(self) -> Node:
        return ZERO - self

    def __add__(self, other: Node) -> Node:
        if other.sign == "-" and other.operands[0] is ZERO:
            return self - other.operands[1]
        return other if self is ZERO else self if other is ZERO else _step("+", self, other)

    def __sub__(self, other: Node) -> Node:
        if self is ZERO and other.sign == "-" and other.operands[0] is ZERO:
            return other.operands[1]
        return self if other is ZERO else ZERO if self is other else _step("-", self, other)

    def __mul__(self, other: Node) -> Node:
        if self is ZERO or other is ZERO:
            return ZERO
        if self is MINUS_ONE:
            return -other
        if other.sign == "/" and other.operands[0] is ONE:
            return self / other.operands[1]
        return other if self is ONE else self if other is ONE else _step("*", self, other)

    def __truediv__(self, other: Node) -> Node:
        if self is ZERO or other is ONE:
            return self
        return ONE if self is other else _step("/", self, other)


def leaf(e: sympy.Expr) -> Node:
    return _nodes.get(e) or _nodes.setdefault(e, Node("", (), e))


def _step(sign: str, a: Node, b: Node) -> Node:
    if a.is_rational and b.is_rational:
        return leaf(OPERATIONS[sign](a.expression, b.expression))
    key = sign, id(a), id(b)  # the node keeps both alive
    return _nodes.get(key) or _nodes.setdefault(key, Node(sign, (a, b)))


ZERO, ONE, MINUS_ONE = (leaf(sympy.Integer(n)) for n in (0, 1, -1))


def in_order(roots: Iterable[Node], is_known: Callable[[Node], bool]) -> Iterator[Node]:
    """Yield each node that is not known once, after its operands. Depth costs no recursion."""
    seen: set[Node] = set()
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            yield node
        elif node not in seen and not is_known(node):
            seen.add(node)
            pending += [(node, True), *((a, False) for a in reversed(node.operands))]


def all_nodes(roots: Iterable[Node]) -> list[Node]:
    return list(in_order(roots, lambda _: False))


def to_sympy(root: Node) -> sympy.Expr:
    """Return an expression whose shared parts are shared objects."""
    for node in in_order([root], lambda node: node.expression is not None):
        a, b = (operand.expression for operand in node.operands)
        is_short = node.weight <= _SHORT
        node.expression = OPERATIONS[node.sign](a, b) if is_short else _unevaluated(node.sign, a, b)
    return root.expression


def _unevaluated(sign: str, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    """SymPy's own operations compare their arguments as trees. It expects a number to be first."""
    if sign == "-":
        c, rest = b.as_coeff_Mul(rational=True)
        b = rest if c == -1 else sympy.Mul._from_args((-c, *sympy.Mul.make_args(rest)), True)
    elif sign == "/":
        b = 1 / b if b.is_Rational else sympy.Pow(b, -1, evaluate=False)
    kind = sympy.Add if sign in "+-" else sympy.Mul
    if a is kind.identity:
        return b
    parts = kind.make_args(a) if kind is sympy.Add else (a,)
    return kind._from_args((b, *parts) if b.is_Rational else (*parts, b), True)
