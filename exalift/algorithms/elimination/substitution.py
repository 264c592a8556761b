"""Substitution: solving very sparse equations one by one, for as long as nothing fills in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import Generic, NamedTuple, TypeAlias

from exalift.core import Field
from exalift.core.element import E

#: The nonzero coefficients of a linear form, by the numbers of its unknowns.
Form: TypeAlias = dict[int, E]


class Step(NamedTuple, Generic[E]):
    """An unknown, its coefficient in the equation used, and its value in later unknowns."""

    unknown: int
    pivot: E
    value: Form[E]


def _add_multiple(K: Field[E], form: Form[E], c: E, other: Form[E]) -> None:
    for j, a in other.items():
        if j not in form:
            form[j] = c * a
        elif K.is_zero(total := form[j] + c * a):
            del form[j]
        else:
            form[j] = total


def substitute(
    K: Field[E], equations: Sequence[Form[E]], n: int, fill: float = 2
) -> tuple[list[Step[E]], list[Form[E]]]:
    """Eliminate unknowns from the equations `form = 0`; return the steps and the equations left.

    The unknowns are 0, ..., n - 1, and number n stands for the constant 1. A step solves an
    equation for its first unknown, which is a pivot of the reduced echelon form whatever the order
    of the steps. It is taken only if it adds at most `fill` coefficients. The forms are changed.

    Cost: for each step, the length of its equation times the number of others that it changes.
    Reference: Markowitz, Management Science 3 (1957), 255-269, for the count of the fill.
    """
    uses: dict[int, set[int]] = defaultdict(set)
    for i, form in enumerate(equations):
        for j in form:
            uses[j].add(i)

    def rank(i: int) -> tuple[int, int, int]:
        """Short equations come first, and then those whose next unknown is not soon eliminated."""
        form = equations[i]
        second = sorted(form)[1] if len(form) > 1 else 0
        return len(form) - (n in form), -second, i

    steps: list[Step[E]] = []
    queue = list(map(rank, range(len(equations))))
    heapify(queue)
    while queue:
        length, _, i = heappop(queue)
        form = equations[i]
        if not length or length != len(form) - (n in form):
            continue
        first = min(form)
        if (length - 2) * (len(uses[first]) - 2) - 2 > fill:
            continue
        for j in form:
            uses[j].remove(i)
        pivot = form.pop(first)
        scale = K.zero - K.inverse(pivot)
        steps.append(Step(first, pivot, value := {j: a * scale for j, a in form.items()}))
        form.clear()
        for k in uses.pop(first):
            other = equations[k]
            _add_multiple(K, other, other.pop(first), value)
            for j in value:
                (uses[j].add if j in other else uses[j].discard)(k)
            heappush(queue, rank(k))
    return steps, [form for form in equations if form]


def back_substitute(K: Field[E], steps: Iterable[Step[E]], known: dict[int, Form[E]]) -> None:
    """Add to `known` the value of each step's unknown, in terms of the unknowns that stay free."""
    for unknown, _, value in reversed(list(steps)):
        form = {j: c for j, c in value.items() if j not in known}
        for j, c in value.items():
            if j in known:
                _add_multiple(K, form, c, known[j])
        known[unknown] = form
