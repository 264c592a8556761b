"""LaTeX's matrices and systems of equations, put into the words of the entry parser."""

from __future__ import annotations

import re

from exalift.core import Matrix
from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.interop.files.cells import dense_matrix
from exalift.interop.files.context import Context, counted
from exalift.interop.files.equations import read_equations
from exalift.kernels.arrays import objects
from exalift.text.functions import PREFIXES
from exalift.text.names import GREEK

OPENING = re.compile(
    r"\\begin\{(?:(?:array|alignat\*?)\}(?:\[\w\])?\s*+\{(?:[^{}]|\{[^{}]*+\})*+\}"
    r"|(?:\w*matrix\*?|cases|align\*?|aligned|eqnarray\*?)\}(?:(?<=\*\})\[[lcr]\])?)|\\p?matrix\{"
)
_CLOSING = re.compile(r"\\end\{\w+\*?\}|\}(?=[^{}]*+\Z)")
_COMMENT = re.compile(r"(?<!\\)%.*")
#: Maxima offers plain TeX and LaTeX at once.
_EITHER = re.compile(r"\\ifx\\endpmatrix\\undefined(?:\\pmatrix\{|\})\\else|\\fi\b")
_LAYOUT = re.compile(
    r"(\\\\)|\\(?:left|right|[bB]igg?[lr]?|q?quad|hline|displaystyle|nonumber)(?![a-zA-Z])\.?"
    r"|\\(?:[,;:! ]|h?phantom\{[^{}]*+\}|noalign\{[^{}]*+\})|~"
)
_FRAME = re.compile(r"\\(?:begin|end)\{(?:equation|displaymath)\*?\}|\\[][(){}]|[\s$]")
_ROW_END = re.compile(r"\\\\(?: \[[-\d.]+\w\w\])?|\\cr(?![a-zA-Z])")
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\s+|.", re.DOTALL)
_SIGNS = {"\\cdot": "*", "\\times": "*", "\\div": "/", "\\_": "_"}
_BRACKETS = {"(": ")", "[": "]", "\\{": "\\}"}
_FONTS = ("\\mathit", "\\mathrm", "\\mathbf", "\\text", "\\operatorname")


def read_latex(text: str, context: Context) -> Matrix:
    text = _LAYOUT.sub(r"\1 ", _EITHER.sub("", _COMMENT.sub("", text)))
    if not (opening := OPENING.search(text)):
        raise InputError("a LaTeX matrix needs an environment like \\begin{pmatrix}")
    if not (closing := _CLOSING.search(text, opening.end())):
        raise InputError("the LaTeX matrix is never closed")
    before = re.split(r"[=$]|\\\[", text[: opening.start()])[-1]
    if re.search(r"(?<![\\{a-zA-Z])[a-zA-Z]{2}", before):
        context.notes.append(f"{excerpt(before.strip())} is taken as a title and skipped")
        before = ""
    before = _FRAME.sub("", before).rstrip("([|")
    if after := _FRAME.sub("", text[closing.end() :]).lstrip(")]|").rstrip(".,"):
        raise InputError(f"unexpected {excerpt(after)} after the matrix; a file holds one matrix")
    body = text[opening.end() : closing.start()]
    rows = [row for row in _ROW_END.split(body) if row.strip()]
    if "=" in body:
        lines = [_plain(row.replace("&", " "), f"row {i}") for i, row in enumerate(rows, 1)]
        return read_equations("\n".join(lines), context)

    factor = _plain({"-": "-1"}.get(before, before), "before the matrix")
    cells, width = [], rows[0].count("&") + 1 if rows else 0
    for i, row in enumerate(rows, 1):
        if len(entries := row.split("&")) != width:
            raise InputError(f"row {i} has {counted(len(entries))}, but row 1 has {width}")
        cells += [_plain(entry, f"row {i}, column {j}") for j, entry in enumerate(entries, 1)]
    if factor:
        context.notes.append(
            f"the entries are multiplied by {excerpt(before)}, which precedes them"
        )
        cells = [cell and f"({factor})*({cell})" for cell in cells]
    cells = _with_imaginary_unit(cells, context)
    return dense_matrix(
        objects(cells, (len(rows), width)),
        context,
        lambda k: f"row {k // width + 1}, column {k % width + 1}",
    )


def _with_imaginary_unit(cells: list[str], context: Context) -> list[str]:
    names = set(re.findall(r"\b[ij]\b", "\n".join(cells)))
    if names != {"i"} or (context.domain and "i" in context.domain.generators):
        return cells
    if context.domain is None:
        context.notes.append("i is taken as the square root of -1, unless the domain names it")
    return [re.sub(r"\bi\b", "I", cell) for cell in cells]


def _plain(formula: str, place: str) -> str:
    try:
        return _Translator(formula).until("", 0)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class _Translator:
    """Each letter is a symbol of its own. A subscript joins its name: `x_{12}` is x12."""

    def __init__(self, formula: str) -> None:
        self.pending = ["", *_TOKEN.findall(formula.strip())[::-1]]

    def next(self) -> str:
        """Return the next token that is no space, and leave it in place."""
        while self.pending[-1].isspace():
            self.pending.pop()
        return self.pending[-1]

    def until(self, end: str, depth: int) -> str:
        parts: list[str] = []
        while (token := self.next()) != end:
            if token == "\\over":
                self.pending.pop()
                return f"({''.join(parts)})/({self.until(end, depth + 1)})"
            part = self.part(depth)
            is_factor = part[:1] == "(" or part[:1].isalpha()
            after_factor = parts and (parts[-1][-1:].isalnum() or parts[-1][-1:] == ")")
            is_mixed = token.endswith("frac") and parts and parts[-1].isdigit()
            if is_mixed and re.fullmatch(r"\(\(\d+\)/\(\d+\)\)", part):
                raise InputError("a number before a fraction may mean a sum or a product")
            parts.append("*" + part if is_factor and after_factor else part)
        if end:
            self.pending.pop()
        return "".join(parts)

    def argument(self, depth: int) -> str:
        if self.next() != "{":
            return self.part(depth + 1, is_whole=False)
        self.pending.pop()
        return self.until("}", depth + 1)

    def part(self, depth: int, is_whole: bool = True) -> str:
        check_limit("nesting", depth, "the depth of nesting")
        if not self.next():
            raise InputError("a closing bracket or an argument is missing")
        if self.next() == "{":
            return f"({self.argument(depth)})"
        token = self.pending.pop()
        if token == "^":
            return f"^({self.argument(depth)})"
        if token in ("\\frac", "\\dfrac", "\\tfrac"):
            return f"(({self.argument(depth)})/({self.argument(depth)}))"
        if token == "\\sqrt":
            index = self.until("]", depth + 1) if self.next() == "[" and self.pending.pop() else "2"
            return f"surd({self.argument(depth)},{index})"
        if token in _BRACKETS:
            return f"({self.until(_BRACKETS[token], depth + 1)})"
        if token in _SIGNS or not (token.isalpha() or token[0] == "\\"):
            return _SIGNS.get(token, token)
        name = self.word(depth) if token in _FONTS else token.lstrip("\\").removeprefix("var")
        if name in PREFIXES:
            return self.applied(name, depth + 1)
        if token[0] == "\\" and name not in GREEK and token not in ("\\mathit", "\\mathbf"):
            if self.next() in ("{", "("):
                return name + self.part(depth + 1)
            if token not in _FONTS:
                raise InputError(f"the command {excerpt(token[1:])} is not understood")
        if is_whole and self.next() == "_":
            self.pending.pop()
            index = self.word(depth).replace(",", "_")
            return name + ("" if index[:1].isdigit() else "_") + index
        return name

    def applied(self, name: str, depth: int) -> str:
        """Write `\\sin^2 3x` as `sin^(2) 3 x`. The entry parser finds where its argument ends."""
        power = self.part(depth) if self.next() == "^" else ""
        if self.next() == "_":
            raise InputError(f"an index of {name} is not understood")
        number = ""
        while self.next().isdigit() or self.next() == ".":
            number += self.pending.pop()
        token = self.next()
        has_more = not number or token.isalpha() or token.removeprefix("\\") in GREEK
        return f"{name}{power} {number} {self.part(depth) if has_more else ''}".rstrip()

    def word(self, depth: int) -> str:
        """Read an argument whose letters belong together."""
        word = self.argument(depth).replace("*", "")
        if not re.fullmatch(r"[\w,]+", word):
            raise InputError(f"{excerpt(word)} is no name or index")
        return word
