"""Equations as text, and their terms as coefficients of unknowns."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Set

from flint import fmpq

from exalift.core.errors import InputError, LimitExceeded, excerpt
from exalift.text.expression import (
    Call,
    Expression,
    Power,
    Product,
    Sum,
    Symbol,
    add,
    leaves,
    multiply,
    named_root,
    negative,
)
from exalift.text.notation import Review, names_in
from exalift.text.parser import parse, plain_signs

_LABELS = [
    re.compile(pattern)
    for pattern in (r"^(?:\(([0-9]+)\)|([0-9]+)[.)])\s+(?![*/^=])", r"\s\(([0-9]+)\)$")
]
_NAMED = re.compile(r"^[\w .()]{1,30}:(?!=)")


class NotLinear(InputError):
    """An unknown is multiplied by another, or stands in a denominator or a function."""


class TextEquations:
    """Linear equations: each as an expression that is 0, and all their terms.

    If no unknowns are given, they are all the names but the `constants`, which a domain names.
    `respell` rewrites each equation before any of its numbers are combined.
    """

    def __init__(
        self,
        texts: list[str],
        unknowns: list[str] | None,
        locate: Callable[[int], str],
        constants: Collection[Hashable] | None = None,
        respell: Callable[[str], str] = str,
    ) -> None:
        self.notes: list[str] = []
        self.equations: list[Expression] = []
        #: The number of an equation, an unknown or None for the constant, and its coefficient.
        self.terms: list[tuple[int, str | None, Expression]] = []
        texts, i = self._reviewed(_without_labels(texts), unknowns, constants), 0
        try:
            for i in range(len(texts)):
                self.equations.append(_parse_equation(respell(texts[i])))
            self.unknowns = unknowns or _names_of(self.equations, constants or ())
            names = set(self.unknowns)
            for i, equation in enumerate(self.equations):
                self.terms += ((i, *term) for term in _linear_terms(equation, names))
        except (InputError, LimitExceeded) as error:
            raise type(error)(f"{locate(i)}: {error}") from None

    def _reviewed(
        self, texts: list[str], unknowns: list[str] | None, constants: Collection[Hashable] | None
    ) -> list[str]:
        """Unless the unknowns are given, every name is one, so `2j` is no imaginary number."""
        texts = [text.replace("==", "=").replace("=", " = ") for text in texts]
        names = names_in(texts)
        known = {*(unknowns or names & {"i", "j"}), *(constants or ())}
        review, others = Review(texts, known, infers=constants is None), sorted(names - known)
        self.notes += review.notes
        if "I" in others and not (unknowns or any(note[:2] == "I " for note in self.notes)):
            self.notes.append("I is taken as the square root of -1, unless it is listed as unknown")
        ends = unknowns or "xyz"
        if name := next((a for a in others if len(a) == 2 and a[1] in ends), None):
            self.notes.append(f"{name} is read as one name; write * for a product")
        return [review.respelled[text] for text in texts]


def statements(line: str) -> list[str]:
    """Split a line like `{x + y = 1, x - y = 2};` into its equations."""
    found, depth, start = [], 0, 0
    for mark in re.finditer(r"[(),;]", line + ";"):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] in ",;" and (depth <= 0 or mark.start() == len(line)):
            found.append(line[start : mark.start()].strip().lstrip("[{").rstrip("}]").strip())
            start = mark.end()
    return [text for text in found if text]


def _without_labels(texts: list[str]) -> list[str]:
    """Drop names like `eq1:`, and numbers like `(1)` or `1.` if they count all the equations."""
    texts = [_NAMED.sub("", text).strip() for text in texts]
    for label in _LABELS:
        found = [label.search(text) for text in texts]
        numbers = [int(match[match.lastindex or 0][:9]) for match in found if match]
        first = numbers[0] if len(numbers) > 1 else 1
        if numbers == list(range(first, first + len(texts))):
            return [label.sub("", text, 1) for text in texts]
    return texts


def _parse_equation(text: str) -> Expression:
    """Return the left side minus the right one. Without `=`, the right side is 0."""
    left, *right = text.split("=")
    if len(right) > 1:
        raise InputError(f"{excerpt(text)} has several signs =; write one equation for each")
    return add([parse(left.strip()), *(negative(parse(side.strip())) for side in right)])


def _keys(node: Expression) -> Iterator[Hashable]:
    for leaf in leaves(node):
        if isinstance(leaf, Symbol):
            yield leaf.key
        elif isinstance(leaf, Call) and leaf.name != "CRootOf":  # whose symbol is bound
            for argument in leaf.arguments:
                yield from _keys(argument)


def _names_of(equations: Iterable[Expression], constants: Container[Hashable] = ()) -> list[str]:
    """Return the names in the order of their appearance, but for `I` and other constants."""
    keys = dict.fromkeys(key for equation in equations for key in _keys(equation))
    return [str(key) for key in keys if not (key in constants or named_root(key) or key == "pi")]


def unknown_names(text: str) -> list[str]:
    """Read a list of unknowns, like `x, y`."""
    names = plain_signs(text).replace(",", " ").split()
    if not names or not all(map(str.isidentifier, names)) or len(set(names)) < len(names):
        raise InputError(f"the unknowns must be distinct names, like x,y, not {excerpt(text)}")
    return names


def _linear_terms(node: Expression, unknowns: Set[str]) -> Iterator[tuple[str | None, Expression]]:
    """Yield unknowns with their coefficients, and None with constants. An unknown may recur."""
    if unknowns.isdisjoint(_keys(node)):
        yield None, node
    elif isinstance(node, Symbol):
        yield str(node.key), fmpq(1)
    elif isinstance(node, Sum):
        for term in node.terms:
            yield from _linear_terms(term, unknowns)
    elif isinstance(node, Power) and node.exponent == 1:
        yield from _linear_terms(node.base, unknowns)
    else:
        factors = node.factors if isinstance(node, Product) else ()
        constants = [factor for factor in factors if unknowns.isdisjoint(_keys(factor))]
        if len(constants) != len(factors) - 1:
            names = [name for name in dict.fromkeys(map(str, _keys(node))) if name in unknowns]
            raise NotLinear(f"a term is not linear in {excerpt(', '.join(names))}")
        varying = next(factor for factor in factors if not unknowns.isdisjoint(_keys(factor)))
        for name, coefficient in _linear_terms(varying, unknowns):
            yield name, multiply([*constants, coefficient])
