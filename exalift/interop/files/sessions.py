"""What programs print around a matrix: prompts, captions, frames and blocks of columns.

Each step returns the text with that removed, and keeps the numbers of the lines.
"""

from __future__ import annotations

import re

from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import Matrix, Shape
from exalift.domains.integers.ring import ZZ
from exalift.domains.names import stored_domain
from exalift.domains.rationals.ring import QQ
from exalift.interop.files.cells import checked_shape
from exalift.interop.files.context import AS_COLUMN, Context
from exalift.interop.files.dialects import residue_ring
from exalift.interop.files.lines import words
from exalift.text.notation import names_in

_ASKING = r">>>?|gap>|sage:|julia>|In ?\[\d+\]:=?"
#: A line of a session's input; and a prompt, of input or of output.
_INPUT = re.compile(rf"^[ \t]*+(?:(?:{_ASKING}).*|\(%i\d+\).*[;$] *+$|\? .*+(?=\n%\d+ =))", re.M)
_PROMPT = re.compile(
    rf"^[ \t]*+(?:{_ASKING}|Out ?\[\d+\](?://\w+)?[=:]|%\d+ =|(?:\(%[io]\d+\)(?:/R/)? *+)++)",
    re.M,
)
_NAME = re.compile(r"\s*+[A-Za-z]\w*+ *+=[ \t]*+\n")
_CAPTION = re.compile(
    r"\s*+(?:<?(?P<rows>\d+)[*x](?P<columns>\d+)[ -]"
    r"(?:matrix over (?P<domain>[^:\n]++)|(?:\w+ )?(?:matrix|array)|Matrix\{.*\}):?"
    r"|matrix over Integers mod (?P<modulus>\d+):|ZmodnZ matrix:|z = (?P<z>Z\([\d^,]+\)))[ \t]*+\n"
)
_GAP_DOMAINS = {"Integers": "ZZ", "Rationals": "QQ"}
_MODULO = re.compile(r"\nmodulo (\d+)\s*+\Z")
_SCALE = re.compile(r"\s*+([\d.]+e[-+]?\d+) ++\*[ \t]*+(?=\n)")
_COLUMNS = re.compile(
    r"^ *+(?:Columns? \d+(?: (?:through|and) \d+)?:? *+|(?:\[,\d+\] *+)++)$", re.M
)
_JULIAS_BAR = re.compile(r"(?<=[0-9])//(?=-?[0-9])")
_JULIAS_TYPE = re.compile(r"Rational\{\w++\}(?=\[)")
_ROW_OF_R = re.compile(r"^ *+\[\d+,\]", re.M)
_FRAMED = re.compile(r"( *+)[(⎡⎢⎣⎛⎜⎝│]([^(),─╲⎛\n]*)[)⎤⎥⎦⎞⎟⎠│] *+")
_LID = re.compile(r"^ *+[┌└] *+[┐┘] *+$", re.M)
_DOT = re.compile(r"(?<!\S)\.(?!\S)")
_LISTED = re.compile(r"\s*+\w+\[(\d+),(\d+)\]=(.*)")
_IDEAL = re.compile(r"matrix\(ideal\((.*)\),(\d+),(\d+)\)\s*+")
#: What surrounds a matrix shows itself within so many characters.
_HEAD = 10_000


def _blank(found: re.Match[str]) -> str:
    return re.sub(".", " ", found[0])


def _without(found: re.Match[str]) -> str:
    return found.string[: found.start()] + _blank(found) + found.string[found.end() :]


class Session:
    """The matrix alone, as `text`. A domain that a caption names goes into the context."""

    def __init__(self, text: str, context: Context) -> None:
        self.text, self._context = text, context
        self._shape: Shape | None = None
        if _PROMPT.search(text, 0, _HEAD):
            output = _INPUT.sub(_blank, text)
            self.text = _PROMPT.sub(_blank, output if output.strip() else text)
        if name := _NAME.match(self.text):
            self.text = _without(name)
        self._read_caption()
        if "//" in self.text:
            self.text = _JULIAS_BAR.sub("/", _JULIAS_TYPE.sub(_blank, self.text))
        self._read_matlab(bool(name))
        self._read_singular()
        self._read_frames()
        if _DOT.search(self.text, 0, _HEAD) and not self.text.strip(" \n.0123456789"):
            self._read_dots()

    def confirm(self, A: Matrix) -> Matrix:
        """Return the matrix that was read, if it is as the caption says."""
        if self._shape and 0 in self._shape and 0 in A.shape:
            return A.blocks.zeros(self._shape)
        if AS_COLUMN in self._context.notes and self._shape == A.T.shape:
            self._context.notes.remove(AS_COLUMN)
            return A.T
        if self._shape not in (None, A.shape):
            raise InputError(f"the matrix is {A.shape[0]}×{A.shape[1]}, unlike its caption")
        return A

    def _read_caption(self) -> None:
        if not (caption := _CAPTION.match(self.text)):
            return
        self.text, context = _without(caption).rstrip().removesuffix(">"), self._context
        if caption["rows"]:
            self._shape = checked_shape(caption["rows"], caption["columns"])
        if name := caption["domain"]:
            if "..." in self.text:
                raise InputError("the dots show that parts are left out; save the matrix in full")
            context.domain = stored_domain(_GAP_DOMAINS.get(name, name))
        if modulo := _MODULO.search(self.text):
            self.text = _without(modulo)
        if modulus := caption["modulus"] or (modulo and modulo[1]):
            context.domain = residue_ring(modulus)
        if z := caption["z"]:  # GAP's Display
            lines = _DOT.sub(f"0*{z}", self.text.replace("z", z)).split("\n")
            self.text = "\n".join(line.strip() and f"[{', '.join(line.split())}]" for line in lines)

    def _read_dots(self) -> None:
        """GAP's Display shows zero as a dot, and does not name a prime field."""
        if self._context.domain in (None, ZZ, QQ):
            raise InputError(
                "a dot is no entry; if this is GAP's Display, where it is 0, name the field, as in "
                '--domain "GF(7)" (domain="GF(7)")'
            )
        self.text = _DOT.sub("0", self.text)

    def _read_matlab(self, is_named: bool) -> None:
        scale = _SCALE.match(self.text)
        text = _without(scale) if scale else self.text
        if is_named and re.search(r"\.(?!0000)\d{4}\b", text):
            self._context.notes.append("the numbers are read as shown, but may have been rounded")
        if _COLUMNS.search(text, 0, _HEAD):
            top, *blocks = _COLUMNS.split(_ROW_OF_R.sub(_blank, text))
            parts = [[line for line in block.split("\n") if line.strip()] for block in blocks]
            if len(set(map(len, parts))) > 1:
                raise InputError("the blocks of columns have different numbers of rows")
            rows = map("  ".join, zip(*parts, strict=True))
            text = top + re.sub(r"\S.*", lambda _: next(rows, ""), blocks[0])
        if scale:
            lines = ([f"{scale[1]}*({a})" for a in words(line)] for line in text.split("\n"))
            text = "\n".join(map(" ".join, lines))
        self.text = text

    def _read_frames(self) -> None:
        """Put rows like `( 1 2 )` or `⎡1 2⎤`, or those of bare `Mod(2, 7)`, in square brackets."""
        start = self.text[:_HEAD].lstrip()
        if start.startswith("Mod("):
            lines = re.sub(r"\S.*", r"[\g<0>]", self.text)
            self.text = f"[{lines}]"
        elif start[:1] in "⎡⎛┌│" or re.match(r"\([^(),\n]*?[\w.] +[\d|]", start):
            text = _LID.sub("", self.text)
            rows = [_FRAMED.fullmatch(line) for line in text.split("\n") if line.strip()]
            if len(rows) > 1 and all(row and row[2].strip() for row in rows):
                self.text = _FRAMED.sub(r"\1[\2]", text)

    def _read_singular(self) -> None:
        """Singular lists the entries with their places, or in an ideal, or as rows with commas."""
        context = self._context
        if ideal := _IDEAL.fullmatch(self.text.lstrip()):
            self.text = f"Matrix({ideal[2]}, {ideal[3]}, [{ideal[1]}])"
        elif _LISTED.match(self.text):
            items = []
            for line in filter(str.strip, self.text.split("\n")):
                if not (item := _LISTED.fullmatch(line)):
                    raise InputError(f"{excerpt(line)} is not like m[1,2]=entry")
                items.append(item)
            m, n = checked_shape(items[-1][1], items[-1][2])
            if len(items) != m * n:
                raise InputError(f"a {m}×{n} matrix needs {m * n} entries, not {len(items)}")
            entries = ",\n".join(f"({item[1]}, {item[2]}) = {item[3]}" for item in items)
            self.text = f"Matrix({m}, {n}, {{{entries}}})"
        else:
            context.is_singular |= context.domain is None and _is_printed_by_singular(self.text)
            return
        context.is_singular, context.format = True, None


def _is_printed_by_singular(text: str) -> bool:
    """Commas end all rows but the last, and a name like x2 stands beside x."""
    text = text.strip()
    if not 0 < text.count(",\n") == text.count("\n") or text[-1] in ",;]})":
        return False
    names = names_in([text])
    return any(name[0] in names and name[1:].isdigit() for name in names)
