"""Formulas as text, with a number for each subexpression that is shared or long."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from exalift.domains.symbolic.radicals import as_text
from exalift.domains.unexpanded.nodes import ZERO, Node, all_nodes

#: A part of up to this many characters is repeated, and one past the second gets its own line.
_SHORT, _LONG = 12, 200
_SUM, _PRODUCT, _ATOM = range(3)


def listing(roots: Sequence[Node], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return lines like `t1 = a*d - b*c`, and the text of each root."""
    nodes = all_nodes(roots)
    uses = Counter([*roots, *(a for node in nodes for a in node.operands)])
    taken = {str(x) for node in nodes if not node.operands for x in node.expression.free_symbols}
    taken.update(names)
    prefix = "t"
    while any(name.removeprefix(prefix).isdigit() for name in taken):
        prefix += "t"
    lines: list[str] = []
    written: dict[Node, tuple[str, int]] = {}

    def operand(node: Node, level: int) -> str:
        text, own = written[node]
        return text if own >= level else f"({text})"

    for node in nodes:
        if not node.operands:
            text = as_text(e := node.expression)
            is_sum = e.is_Add or text.startswith("-")
            level = _SUM if is_sum else _PRODUCT if "*" in text or "/" in text else _ATOM
        elif (a := node.operands[0]) is ZERO:
            text, level = f"-{operand(node.operands[1], _PRODUCT)}", _SUM
        elif node.sign in "+-":
            text, level = (
                f"{operand(a, _SUM)} {node.sign} {operand(node.operands[1], _PRODUCT)}",
                _SUM,
            )
        else:
            right = operand(node.operands[1], _ATOM if node.sign == "/" else _PRODUCT)
            text, level = f"{operand(a, _PRODUCT)}{node.sign}{right}", _PRODUCT
        if len(text) > (_SHORT if uses[node] > 1 else _LONG):
            lines.append(f"{prefix}{len(lines) + 1} = {text}")
            text, level = f"{prefix}{len(lines)}", _ATOM
        written[node] = text, level
    return lines, [written[root][0] for root in roots]
