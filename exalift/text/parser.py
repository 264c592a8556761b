"""The entry parser. Text is parsed into an Expression and never evaluated by Python.

sum      = product {("+" | "-") product}
product  = signed {["*" | "/"] signed}        a factor may follow directly, as in 2x
signed   = {"+" | "-"} atom [("^" | "**") signed]
atom     = number | name | "√" atom | "(" sum ")" | name "(" argument {"," argument} ")"
           | prefix ["^" whole] ("(" sum ")" | [number] signed)       as in sin^2 3x
argument = sum | "'" sum "'" | name "=" sum   an option, like precision=53, is ignored
"""

import re
import unicodedata
from typing import NoReturn

from flint import fmpq, fmpz

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.text.expression import Call, Expression, Symbol, add, multiply, negative, power
from exalift.text.functions import EULER, FUNCTIONS, PREFIXES, UNDEFINED, raised, root

#: Mathematica writes an exponent after *^, and gp after a space.
_NUMBER = r"(?:[0-9]+\.[0-9]* E-?[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[-+]?[0-9]+)?)"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|%(?:i|e|pi)\b|\*\*|\S")
_EXPONENT_MARK = re.compile(r" ?[eE]|\*\^")
_REPEATING = re.compile(r"(?<![\w.])([0-9]{0,99}\.[0-9]{0,99})\(([0-9]{1,99})\)")
_CONSTANTS: dict[str, Expression] = {"%i": Symbol("I"), "%pi": Symbol("pi"), "%e": EULER}
_ROOT_SIGNS = {"√": 2, "∛": 3, "∜": 4}
_DIGITS = frozenset("0123456789")

SPELLINGS = str.maketrans("−–×·⋅÷⁄∕₀₁₂₃₄₅₆₇₈₉", "--***///0123456789")
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_VULGAR = re.compile(r"((?<![\w.])[0-9]+ ?)?([¼-¾⅐-⅞])")


def plain_signs(text: str) -> str:
    """Respell the signs of typeset mathematics: `x²−1½` becomes `x^2-(1+1/2)`."""
    if text.isascii():
        return text

    def spelled(signs: str) -> str:
        return unicodedata.normalize("NFKC", signs)

    text = _RAISED.sub(lambda found: f"^{spelled(found[0])}", text)
    text = _VULGAR.sub(lambda found: f"({(found[1] or '0').strip()}+{spelled(found[2])})", text)
    return text.translate(SPELLINGS)


def parse(text: str) -> Expression:
    """Parse one entry, such as `3/4`, `1e-3`, `2x^2 - 1`, `sqrt(2)` or `E(7)^2 + I`."""
    unsigned = text[1:] if text.startswith("-") else text
    if unsigned.isascii() and unsigned.isdigit() and len(text) < 100:
        return fmpq(int(text))
    if "." in text and "(" in text and (found := _REPEATING.search(text)):
        start, period = _number(f"0{found[1]}"), _number(found[2])
        scale = 10 ** len(found[1].partition(".")[2]) * (10 ** len(found[2]) - 1)
        raise InputError(
            f"{excerpt(found[0])} may be a repeating decimal or a product; "
            f"write {start + period / scale} or {found[1]}*{found[2]}"
        )
    return _Parser(text).entry()


def _number(token: str) -> fmpq:
    if len(token) < 100 and token.isdigit():
        return fmpq(int(token))
    mantissa, exponent, *_ = *_EXPONENT_MARK.split(token), ""
    whole, _, decimals = mantissa.partition(".")
    check_limit("digits", len(whole) + len(decimals), "the number of digits")
    value = fmpq(fmpz(whole + decimals))
    if not (exponent or decimals):
        return value
    places = int(fmpz(exponent.removeprefix("+") or "0")) - len(decimals)
    check_limit("digits", abs(places), "the number of digits")
    return value * fmpq(10) ** places


def _is_number(token: str) -> bool:
    return token[:1] in _DIGITS or (token[:1] == "." and token != ".")


def _goes_on(token: str) -> bool:
    return _begins_factor(token) and token not in PREFIXES


def _begins_factor(token: str) -> bool:
    return token == "(" or token.isidentifier() or token in _CONSTANTS or token in _ROOT_SIGNS


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = plain_signs(text)
        self.tokens = [*_TOKEN.findall(self.text), "", ""]
        self.position = 0

    def fail(self, problem: str) -> NoReturn:
        starts = [match.start() for match in _TOKEN.finditer(self.text)]
        at_end = self.position >= len(starts)
        place = "at the end" if at_end else f"at character {starts[self.position] + 1}"
        raise InputError(f"cannot read {excerpt(self.text)}: {problem} {place}")

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.tokens[self.position]
        self.fail(f"unexpected {excerpt(token, 20)}" if token else f"{wanted} is missing")

    def take(self, *choices: str) -> str:
        token = self.tokens[self.position]
        if token not in choices:
            return ""
        self.position += 1
        return token

    def expect(self, token: str, meaning: str) -> None:
        if not self.take(token):
            self.unexpected(meaning)

    def entry(self) -> Expression:
        node = self.sum(0)
        if self.tokens[self.position]:
            self.unexpected("")
        return node

    def sum(self, depth: int) -> Expression:
        terms = [self.product(depth)]
        while self.tokens[self.position] in ("+", "-"):
            terms.append(self.product(depth))
        return add(terms)

    def product(self, depth: int) -> Expression:
        factors = [self.signed(depth)]
        while (operator := self.take("*", "/")) or _begins_factor(self.tokens[self.position]):
            factor = self.signed(depth)
            factors.append(power(factor, -1) if operator == "/" else factor)
        return multiply(factors)

    def signed(self, depth: int) -> Expression:
        is_negative = False
        while sign := self.take("+", "-"):
            is_negative ^= sign == "-"
        node = self.atom(depth)
        if self.take("^", "**"):
            node = raised(node, self.signed(depth + 1))
        return negative(node) if is_negative else node

    def atom(self, depth: int) -> Expression:
        if depth:
            check_limit("nesting", depth, "the depth of nesting")
        token = self.tokens[self.position]
        if _is_number(token):
            self.position += 1
            return _number(token)
        if token.isidentifier():
            if token.lower() in ("nan", "inf", "infinity"):
                self.fail(f"{token} is no exact number,")
            if self.tokens[self.position + 1] == "(":
                return self.call(token, depth + 1)
            if token in PREFIXES and (applied := self.applied(token, depth + 1)) is not None:
                return applied
            self.position += 1
            return Symbol(token)
        if self.take("("):
            node = self.sum(depth + 1)
            self.expect(")", "a closing bracket")
            return node
        if self.take(*_ROOT_SIGNS):
            radicand = negative(self.atom(depth + 1)) if self.take("-") else self.atom(depth + 1)
            return root(radicand, fmpq(_ROOT_SIGNS[token]))
        if not self.take(*_CONSTANTS):
            self.unexpected("a number or a symbol")
        return _CONSTANTS[token]

    def call(self, name: str, depth: int) -> Expression:
        if name not in FUNCTIONS and (undefined := self.undefined_call()):
            return undefined
        if name not in FUNCTIONS:
            self.fail(f"{excerpt(name, 20)} is no known function (write * for a product),")
        start, (make, counts) = self.position, FUNCTIONS[name]
        self.position += 2
        arguments = [self.argument(depth)]
        while self.take(","):
            if name in ("Symbol", "Float") and self.tokens[self.position + 1] == "=":
                self.position += 2
                self.sum(depth)
            elif name == "Derivative" and self.take("("):  # SymPy prints an order as (t, 2)
                arguments.append(self.sum(depth))
                self.expect(",", "a comma")
                arguments.append(self.sum(depth))
                self.expect(")", "a closing bracket")
            else:
                arguments.append(self.argument(depth))
        self.expect(")", "a closing bracket")
        try:
            if counts and len(arguments) not in counts:
                raise InputError(f"{name} does not take {len(arguments)} arguments")
            return make(*arguments)
        except InputError as error:
            self.position = start
            self.fail(f"{error},")

    def applied(self, name: str, depth: int) -> Expression | None:
        """Read `sin x` or `sin^2(x)`. With no argument after it, the name is only a symbol."""
        start = self.position
        self.position += 1
        exponent = self.exponent(depth) if self.take("^", "**") else fmpq(1)
        token = self.tokens[self.position]
        if not (_begins_factor(token) or _is_number(token)):
            self.position = start
            return None
        if not (isinstance(exponent, fmpq) and exponent.q == 1 and exponent > 0):
            self.fail(f"this power of {name} is unclear (write {name}(x)^k, or name the inverse),")
        argument = self.atom(depth) if token == "(" else self.bare_argument(name, depth)
        return raised(FUNCTIONS[name].make(argument), exponent)

    def exponent(self, depth: int) -> Expression:
        """Read the k of `sin^k(x)`, where k is no call."""
        is_negative, token = self.take("-"), self.tokens[self.position]
        node = Symbol(self.take(token)) if token.isidentifier() else self.atom(depth)
        return negative(node) if is_negative else node

    def bare_argument(self, name: str, depth: int) -> Expression:
        """Read the 2x of `sin 2x`. Only another function may follow, as `sin x y` is unclear."""
        factors = [self.signed(depth)]
        is_coefficient = isinstance(factors[0], fmpq) and name != "sqrt"  # √2x is √2·x
        if is_coefficient and _goes_on(self.tokens[self.position]):
            factors.append(self.signed(depth))
        following = self.tokens[self.position + (self.tokens[self.position] in ("*", "/"))]
        if _goes_on(following) or _is_number(following):
            self.fail(f"the argument of {name} needs brackets to show where it ends,")
        return multiply(factors)

    def undefined_call(self) -> Call | None:
        """Read a call on bare names, like f(x, t), which nobody writes for a product."""
        tokens, end = self.tokens, self.position + 1
        while tokens[end] in ("(", ",") and tokens[end + 1].isidentifier():
            end += 2
        names, signs = tokens[self.position : end : 2], tokens[self.position + 3 : end : 2]
        if tokens[end] != ")" or "(" in signs:
            return None
        self.position = end + 1
        return Call(UNDEFINED, tuple(map(Symbol, names)))

    def argument(self, depth: int) -> Expression:
        quote = self.take("'", '"')
        node = self.sum(depth)
        if quote:
            self.expect(quote, "a closing quote")
        return node
