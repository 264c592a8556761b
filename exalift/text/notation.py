"""What only all the entries together can tell: their notation, and symbols that are accidents.

Alone, `2j` is twice a symbol. Where j never stands alone, it marks an imaginary number.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from exalift.core.errors import excerpt
from exalift.text.expression import named_root
from exalift.text.functions import PREFIXES
from exalift.text.names import GREEK, is_word
from exalift.text.parser import plain_signs

#: A letter that is not the mark of an exponent.
LETTER = re.compile(r"[^\W\deE]|(?<![0-9.])[eE]|[eE](?![-+]?[0-9])")
_DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_NUMBER = rf"(?>[0-9]++\.[0-9]*+ E-?[0-9]++|{_DECIMAL}(?:[eE][-+]?[0-9]++)?+)"
_PREFIX = f"(?:{'|'.join(sorted(PREFIXES))})"
_APPLIED = rf"{_PREFIX}\b(?= *+(?:(?:\^|\*\*) *+(?:[0-9]++|\([0-9]++\)) *+)?[\w(%√])"
_USE = re.compile(
    rf"%\w++|[^\W\d]\w*+[(=]|{_APPLIED}"
    rf"|({_NUMBER})?+(?!{_APPLIED})([^\W\d]\w*+(?!\())|{_NUMBER}"
)
#: A power whose exponent has a name in it.
_EXPONENTIAL = re.compile(
    r"(?<![^\W\d])(?<!%)([eE]) *+(?:\^|\*\*)[-+ ]*+(?:\([-+*/(). 0-9]{0,99}+)?[^\W\d]"
)
_NATURAL = re.compile(r"\b(?i:exp|log|ln)[(\[]")
_RUN_TOGETHER = re.compile(rf"{_PREFIX}[0-9]*(?:[^\W\d_]|{'|'.join(sorted(GREEK))})?[0-9]*")
_IMAGINARY = re.compile(rf"(?<![\w.])({_NUMBER})(?:[ijJ]|im)\b(?!\s*+(?:\^|\*\*))")
_FORTRAN = re.compile(rf"(?<![\w.])({_DECIMAL})([dDqQ])([-+]?[0-9]++)(?![\w.*/^(])")
_SHORT_FORM = re.compile(r"(?:[a-zA-Z](?:[2-9]|[1-9][0-9]+)?)+")
_LONG_FORM = re.compile(r"[*^.]|[a-zA-Z]\(")
_LOOKS_LIKE_DIGITS = re.compile(r"[Ool][0-9Ool]*")
_ENDS_A_NUMBER = re.compile(r"[Oo_][0-9Ool_]*|x[0-9]*[A-Fa-f]\w*")
#: These are also plain variables, so they count only where there is no other.
_MAY_END_A_NUMBER = re.compile(r"[lbdDeE][0-9]*|[fkKLM]")
_QUANTITY = re.compile(rf"[-+]?{_NUMBER} ?[^\W\d_]{{2,}}")
_TWO_NUMBERS = re.compile(rf"[-+]?{_DECIMAL}\s++[-+]{_DECIMAL}(?:\s++[-+]{_DECIMAL})*+")
_HIDDEN_EXPONENT = re.compile(r"(?<![\w.])[0-9]++[eE][-+][0-9]++[^\W\d]")
_LOOSE_EXPONENT = re.compile(rf"[-+]?{_DECIMAL} ++[eE][-+]?[0-9]++|[eE][-+]0[0-9]++")
_WORDS = re.compile(r"-?[^\W\d]\w*+(?: ++\w++)*+")
_MOST_LISTED = 12


class _Uses(NamedTuple):
    """The names in some texts: all of them, and those that only ever follow a number directly."""

    names: set[str]
    suffixes: set[str]

    @staticmethod
    def of(texts: Iterable[str]) -> _Uses:
        joined = "\n".join(filter(LETTER.search, texts))
        pairs = {(bool(number), name) for number, name in _USE.findall(joined) if name}
        names = {name for _, name in pairs}
        return _Uses(names, {name for name in names if (False, name) not in pairs})


def names_in(texts: Iterable[str]) -> set[str]:
    return _Uses.of(map(plain_signs, texts)).names


def _with_euler(name: str, text: str) -> str:
    """Write Euler's number for each use of a name, and keep the number that stands before it."""
    return _USE.sub(lambda use: f"{use[1] or ''}%e" if use[2] == name else use[0], text)


class Review:
    """A look at the texts of all entries. `respelled` maps each to the parser's own notation.

    `known` holds the symbols that the caller names. If the domain is to be inferred, `notes` also
    lists the symbols that look like accidents; `in_file` counts bare words among them.
    """

    def __init__(
        self,
        texts: Iterable[str],
        known: Container[Hashable] = (),
        *,
        infers: bool = True,
        in_file: bool = False,
        is_singular: bool = False,
    ) -> None:
        self.respelled = {text: plain_signs(text).strip() for text in texts}
        self.notes: list[str] = []
        self._known, self._infers, self._uses = known, infers, _Uses.of(self.respelled.values())
        self._note_first(_TWO_NUMBERS, "is read as one entry, a sum")
        if not self._unknown():
            return
        self._read_exponents()
        self._read_imaginary()
        self._read_euler()
        if is_singular:
            self._read_short_form()
        if infers and (symbols := self._unknown()):
            self._note_accidents(symbols, in_file)

    def _unknown(self) -> set[str]:
        return {name for name in self._uses.names if name not in self._known}

    def _note_first(self, pattern: re.Pattern[str], remark: str) -> None:
        if text := next(filter(pattern.fullmatch, self.respelled.values()), None):
            self.notes.append(f"{excerpt(text)} {remark}")

    def _rewrite(self, spelled: Callable[[str], str]) -> None:
        self.respelled = {old: spelled(text) for old, text in self.respelled.items()}
        self._uses = _Uses.of(self.respelled.values())

    def _respell(self, pattern: re.Pattern[str], replacement: str, rivals: str) -> bool:
        """Replace a pattern, unless one of the names `rivals` is known or would be left over."""
        texts = {old: pattern.sub(replacement, text) for old, text in self.respelled.items()}
        uses = _Uses.of(texts.values())
        is_known = self._uses.names - self._unknown()
        if any(re.fullmatch(rivals, name) for name in uses.names | is_known):
            return False
        self.respelled, self._uses = texts, uses
        return True

    def _read_exponents(self) -> None:
        if not any(name[0] in "dDqQ" for name in self._uses.suffixes):
            return
        found = _FORTRAN.findall("\n".join(self.respelled.values()))
        is_sure = any(exponent.lstrip("+-")[0] == "0" and "." in m for m, _, exponent in found)
        is_likely = is_sure or any(mark == "D" and "." in m for m, mark, _ in found)
        if is_likely and self._respell(_FORTRAN, r"\1e\3", "[dDqQ][0-9]*") and not is_sure:
            self._guess(f"the D in {''.join(found[0])} is taken as Fortran's mark of an exponent")

    def _read_imaginary(self) -> None:
        if "ⅈ" in self._unknown():  # of SymPy's pretty
            self._respell(re.compile("ⅈ"), "%i", "ⅈ")
        marks = self._uses.suffixes & {"i", "j", "J", "im"}
        if len(marks) != 1:
            return
        numbers = _IMAGINARY.findall("\n".join(self.respelled.values()))
        # Nobody writes a polynomial with 1j, 0j or 2.50j.
        is_sure = any(re.fullmatch(r"[01]|.*\.(?:.*0)?(?:[eE].*)?", number) for number in numbers)
        is_likely = is_sure or self._unknown() == marks
        if is_likely and self._respell(_IMAGINARY, r"(\1*%i)", "[ijJ]|im") and not is_sure:
            self._guess(f"{marks.pop()} after a number is taken as the square root of -1")

    def _read_euler(self) -> None:
        """The base of `e^t` is Euler's number, as Mathematica's `E` and SymPy's `ℯ` are."""
        if not (names := self._unknown() & {"e", "E", "ℯ"}):
            return
        bases = {b for text in self.respelled.values() for b in _EXPONENTIAL.findall(text)}
        for name in sorted(names & {*bases, "ℯ"}):
            self._rewrite(partial(_with_euler, name))
            is_sure = name == "ℯ" or (name == "E" and "Pi" in self._uses.names)
            if self._infers and not is_sure:
                self.notes.append(f"{name} is taken as Euler's number, unless the domain names it")

    def _guess(self, note: str) -> None:
        if self._infers:
            self.notes.append(f"{note}; for a symbol, write * before it")

    def _could_be_short_form(self) -> bool:
        """Singular writes x^2*y as x2y, if all its variables are single letters."""
        texts, names = self.respelled.values(), self._unknown()
        return (
            all(map(_SHORT_FORM.fullmatch, names))
            and any(len(name) > 1 for name in names)
            and not any(name in GREEK or name.startswith("zeta") for name in names)
            and not any(map(_LONG_FORM.search, texts))
        )

    def _read_short_form(self) -> None:
        if self._could_be_short_form():
            name = max(sorted(self._unknown()), key=len)
            letter = re.compile(r"([a-zA-Z])([0-9]*)")

            def spelled(text: str) -> str:
                return letter.sub(lambda z: f" {z[1]}^{z[2]}" if z[2] else f" {z[1]}", text)

            self._rewrite(lambda text: spelled(text).strip())
            meaning = "*".join(spelled(name).split())
            self.notes.append(f"{name} is taken as Singular's short form of {meaning}")

    def _note_accidents(self, names: set[str], in_file: bool) -> None:
        symbols = sorted(name for name in names if not named_root(name))
        if "I" in names and "Pi" not in names and any(name[0].isupper() for name in symbols):
            self.notes.append("I is taken as the square root of -1; a symbol needs another name")
        if symbols and (doubt := next(self._doubts(symbols, in_file), None)):
            listed = ", ".join(symbols[:_MOST_LISTED]) + ", ..." * (len(symbols) > _MOST_LISTED)
            self.notes.append(
                f"the entries are read with the symbols {listed[:300]}, but {doubt}; "
                "if the symbols are meant, name them in the domain"
            )

    def _doubts(self, symbols: list[str], in_file: bool) -> Iterator[str]:
        texts, suffixes = self.respelled.values(), self._uses.suffixes
        for text in filter(_HIDDEN_EXPONENT.search, texts):
            yield f"the e in {excerpt(text)} is read as the mark of an exponent"
        for text in filter(_LOOSE_EXPONENT.fullmatch, texts):
            yield f"{excerpt(text)} may have an exponent"
        for name in symbols:
            is_alone = symbols == [name] and name != "b" and _MAY_END_A_NUMBER.fullmatch(name)
            if name in suffixes and (is_alone or _ENDS_A_NUMBER.fullmatch(name)):
                yield f"{excerpt(name)} may belong to the number before it"
            if _LOOKS_LIKE_DIGITS.fullmatch(name) and (name == "O" or symbols == [name] != ["l"]):
                yield f"{excerpt(name)} may be a mistyped number"
            if _RUN_TOGETHER.fullmatch(name):
                yield f"{excerpt(name)} may be a function, which needs brackets, as in sin(x)"
        if "i" in symbols and not {"h", "j", "k"} & {*symbols}:
            yield "i may be the square root of -1, which is written I"
        if "E" in symbols and any(map(_NATURAL.search, texts)):
            yield "E may be Euler's number, which is written exp(1)"
        if symbols == ["j"] or ("j" in suffixes and "j" in symbols and "i" not in symbols):
            yield "j may be the square root of -1, which is written I"
        yield from self._short_form_doubts(symbols)
        phrases = {t for t in texts if _QUANTITY.fullmatch(t) or _WORDS.fullmatch(t)}
        in_formulas = _Uses.of(text for text in texts if text not in phrases).names
        for text in filter(phrases.__contains__, texts):
            own = _Uses.of([text]).names - GREEK
            if _QUANTITY.fullmatch(text):
                if own - in_formulas and (own <= suffixes or " " in text):
                    yield f"{excerpt(text)} may be a number with a unit"
            elif in_file and any(is_word(name) or name == "oo" for name in own - in_formulas):
                yield f"{excerpt(text)} may be a label or a remark"

    def _short_form_doubts(self, symbols: list[str]) -> Iterator[str]:
        """Numbered variables begin at 0 or 1, and a name of two letters is no product of others."""
        letters = {name[0] for name in symbols if not name[1:].strip("0123456789")}
        for name in symbols:
            if name.isalpha() and len(name) > 1 and name not in GREEK:
                is_product = set(name) <= letters or (
                    name in self._uses.suffixes and len(name) == 2
                )
                if is_product:
                    yield f"{excerpt(name)} may be the product {'*'.join(name[:20])}"
        numbered = [name for name in symbols if not name.isalpha()]
        is_series = (
            sum(name[1:2] == "1" for name in numbered) > 1 or not "".join(numbered).islower()
        )
        has_base = any(name[0] in self._uses.names for name in numbered)
        if numbered and (has_base or not is_series) and self._could_be_short_form():
            yield (
                f"{excerpt(numbered[0])} may be a power, as Singular writes it; "
                '--format singular (format="singular") reads that'
            )
