"""Linear equations, one to a line, as their augmented matrix."""

from __future__ import annotations

import re

from exalift.core import Matrix
from exalift.core.errors import InputError, excerpt
from exalift.interop.digits import respelling
from exalift.interop.files.context import Context
from exalift.interop.files.headings import is_prose
from exalift.interop.files.lines import Lines
from exalift.interop.matrices import from_triplets
from exalift.text.equations import NotLinear, TextEquations, statements
from exalift.text.expression import negative

_EQUATION = re.compile(r"""[^=\[{"]*[\w)²³¼-¾] *==? *[^=\[{"\s][^\[{"]*""")
#: Up to this many places for each term, the matrix is stored dense.
_DENSE = 8


def has_equations(text: str) -> bool:
    """The last line decides, since a title or an assignment comes first."""
    lines = [line for line in Lines.of(text[-100_000:]).texts if line.strip(" \t]}")]
    return bool(lines and "=" in lines[-1] and _EQUATION.fullmatch(lines[-1].lstrip(" \t[{")))


def read_equations(text: str, context: Context) -> Matrix:
    """Return [A | b], and leave the names of the columns in `context.unknowns`."""
    numbers, texts = _statements(Lines.of(text), context)
    constants = None if context.domain is None else context.domain.generators
    try:
        parsed = TextEquations(
            texts,
            context.unknowns,
            lambda i: f"line {numbers[i]}",
            constants,
            respelling(context.domain, context.integers),
        )
    except NotLinear as error:
        advice = "; if some names are parameters, list the others, as in --unknowns x,y"
        raise InputError(f"{error}{'' if context.unknowns else advice}") from None
    unknowns, terms = parsed.unknowns, parsed.terms
    context.notes += parsed.notes
    if not unknowns:
        raise InputError("the equations have no unknown")
    if absent := sorted(set(unknowns) - {name for _, name, _ in terms}):
        context.notes.append(f"the unknown {excerpt(absent[0])} is in no equation")
    context.format, context.unknowns = "equations", unknowns
    shape = len(texts), len(unknowns) + 1
    columns = {name: j for j, name in enumerate([*unknowns, None])}
    A = from_triplets(
        [i for i, _, _ in terms],
        [columns[name] for _, name, _ in terms],
        [negative(c) if name is None else c for _, name, c in terms],
        shape,
        context.domain,
        locate=lambda k: f"line {numbers[terms[k][0]]}",
        integers=context.integers and "residues",  # digits are spelled out by now
    )
    return A.dense() if shape[0] * shape[1] <= _DENSE * len(terms) else A


def _statements(lines: Lines, context: Context) -> tuple[list[int], list[str]]:
    """Return the equations, and the numbers of their lines."""
    while lines.texts and "=" not in lines.texts[0] and is_prose(title := lines.texts[0]):
        context.notes.append(
            f"line {lines.numbers[0]}, {excerpt(title.strip())}, is taken as a title and skipped"
        )
        lines = lines.part(1)
    numbers, texts = [], []
    for number, line in zip(lines.numbers, lines.texts, strict=True):
        for text in statements(line):
            if "=" not in text:
                raise InputError(f"line {number}: {excerpt(text)} is no equation")
            numbers.append(number)
            texts.append(text)
    return numbers, texts
