"""The entry parser. Text is parsed into an Expression and never evaluated by Python.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}        a factor may follow directly, as in 2x
signed  = {"+" | "-"} atom [("^" | "**") signed]
atom    = number | name | "E(" integer ")" | "(" sum ")"
"""

import re
from typing import NoReturn

from flint import fmpq, fmpz

from exalift.core.errors import InputError, excerpt
from exalift.core.runtime.limits import check_limit
from exalift.text import expression
from exalift.text.expression import Expression, Symbol, add, multiply, power

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|\*\*|\S")
SPELLINGS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "⁄": "/"})
_MINUS_ONE = fmpq(-1)


def parse(text: str) -> Expression:
    """Parse one entry, such as `3/4`, `1e-3`, `2x^2 - 1` or `E(7)^2 + I`."""
    unsigned = text[1:] if text.startswith("-") else text
    if unsigned.isascii() and unsigned.isdigit() and len(text) < 100:
        return fmpq(int(text))
    return _Parser(text).entry()


def _number(token: str) -> fmpq:
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    check_limit("digits", len(whole) + len(decimals), "the number of digits")
    value = fmpq(fmpz(whole + decimals))
    if not (exponent or decimals):
        return value
    places = int(fmpz(exponent.removeprefix("+") or "0")) - len(decimals)
    check_limit("digits", abs(places), "the number of digits")
    return value * fmpq(10) ** places


def _is_number(token: str) -> bool:
    return token != "." and token[:1] in set("0123456789.")


def _is_name(token: str) -> bool:
    return token.isidentifier()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text.translate(SPELLINGS)
        self.tokens = [*_TOKEN.findall(self.text), ""]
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
        while True:
            operator, token = self.take("*", "/"), self.tokens[self.position]
            if not (operator or token == "(" or _is_name(token)):
                return multiply(factors)
            factor = self.signed(depth)
            factors.append(power(factor, -1) if operator == "/" else factor)

    def signed(self, depth: int) -> Expression:
        if depth:
            check_limit("nesting", depth, "the depth of nesting")
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        node = self.atom(depth)
        if self.take("^", "**"):
            start = self.position
            exponent = self.signed(depth + 1)
            if not isinstance(exponent, fmpq) or exponent.q != 1:
                self.position = start
                self.fail("an exponent must be a whole number,")
            node = power(node, int(exponent.p))
        return multiply([_MINUS_ONE, node]) if negative else node

    def atom(self, depth: int) -> Expression:
        token = self.tokens[self.position]
        if _is_number(token):
            self.position += 1
            return _number(token)
        if token == "(":
            return self.bracketed(depth)
        if not _is_name(token):
            self.unexpected("a number or a symbol")
        if token.lower() in ("nan", "inf", "infinity"):
            self.fail(f"{token} is no exact number,")
        if self.tokens[self.position + 1] == "(" and token != "E":
            self.fail(f"{excerpt(token, 20)} is no known function (write * for a product),")
        self.position += 1
        if self.tokens[self.position] != "(":
            return Symbol(token)
        order = self.bracketed(depth)
        if not isinstance(order, fmpq) or order.q != 1:
            self.position -= 1
            self.fail("E(n) needs a whole number n,")
        return expression.root_of_unity(int(order.p))

    def bracketed(self, depth: int) -> Expression:
        self.position += 1
        node = self.sum(depth + 1)
        if not self.take(")"):
            self.unexpected("a closing bracket")
        return node
