"""The functions that text may call, under the names that people and programs give them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from exalift.core.errors import InputError
from exalift.text.expression import (
    Call,
    Expression,
    Product,
    RootOfUnity,
    Symbol,
    add,
    multiply,
    negative,
    power,
    root_of_unity,
)

EULER = Call("exp", (fmpq(1),))
#: The name of a call whose first argument names an undefined function.
UNDEFINED = "Function"
PI_NAMES = ("pi", "Pi", "π")
_HALF_TURNS = [{i, Symbol(pi)} for i in (Symbol("I"), RootOfUnity(4)) for pi in PI_NAMES]


class Function(NamedTuple):
    make: Callable[..., Expression]
    #: How many arguments it takes; None for any number.
    counts: tuple[int, ...] | None = (1,)


def raised(base: Expression, exponent: Expression) -> Expression:
    """Return the principal value of a power with any exponent."""
    if isinstance(base, Call) and base == EULER:
        return _exp(exponent)
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return power(base, int(exponent.p))
    if base in (Symbol("E"), Symbol("e")) and not isinstance(turn := _exp(exponent), Call):
        return turn
    return Call("Pow", (base, exponent))


def root(radicand: Expression, index: Expression) -> Expression:
    """Return a root as its sign means it: an odd root of a negative number is real."""
    if not isinstance(index, fmpq) or index.q != 1 or index < 1:
        raise InputError("the index of a root must be a positive whole number")
    if isinstance(radicand, fmpq) and radicand < 0 and index.p % 2:
        return negative(raised(-radicand, 1 / index))
    return raised(radicand, 1 / index)


def _exp(x: Expression) -> Expression:
    """A rational multiple of pi I gives a root of unity."""
    if isinstance(x, Product):
        ratio, *rest = x.factors if isinstance(x.factors[0], fmpq) else (fmpq(1), *x.factors)
        if isinstance(ratio, fmpq) and len(rest) == 2 and set(rest) in _HALF_TURNS:
            turn = ratio / 2
            return power(root_of_unity(int(turn.q)), int(turn.p % turn.q))
    return Call("exp", (x,))


def _root_of_unity(order: Expression) -> Expression:
    if not isinstance(order, fmpq) or order.q != 1:
        raise InputError("E(n) needs a whole number n")
    return root_of_unity(int(order.p))


def _number(top: Expression, bottom: Expression | None = None) -> Expression:
    value = top if bottom is None else multiply([top, power(bottom, -1)])
    if not isinstance(value, fmpq):
        raise InputError("a number is needed here (write * for a product)")
    return value


def _symbol(name: Expression) -> Expression:
    if not isinstance(name, Symbol):
        raise InputError("a symbol needs a plain name")
    return name


def _named(names: str, function: Function) -> dict[str, Function]:
    return dict.fromkeys(names.split(), function)


def _call(name: str, count: int = 1) -> Function:
    return Function(lambda *arguments: Call(name, arguments), (count,))


def _logarithm(x: Expression, base: Expression | None = None) -> Expression:
    value = Call("log", (x,))
    return value if base is None else multiply([value, power(Call("log", (base,)), -1)])


def _derivative(function: Expression, *variables: Expression) -> Expression:
    """Each variable may be followed by its order."""
    orders = [v for v in variables if not isinstance(v, Symbol)]
    if not variables or not all(isinstance(k, fmpq) and k.q == 1 and 0 < k < 100 for k in orders):
        raise InputError("a derivative needs names, and orders below 100")
    if not (isinstance(function, Call) and function.name == UNDEFINED):
        raise InputError("only the derivative of an undefined function, like f(t), can be read")
    return Call("Derivative", (function, *variables))


_WAVES = [wave + h for wave in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]

FUNCTIONS: dict[str, Function] = {
    "E": Function(_root_of_unity),
    **_named("exp Exp", Function(_exp)),
    **_named("sqrt Sqrt", Function(lambda x: root(x, fmpq(2)))),
    **_named("cbrt CubeRoot", Function(lambda x: root(x, fmpq(3)))),
    **_named("surd Surd nthroot real_root", Function(root, (2,))),
    **{name: _call(f) for f in _WAVES for name in (f, f.title())},
    **{name: _call(f"a{f}") for f in _WAVES for name in (f"a{f}", f"arc{f}", f"Arc{f.title()}")},
    **{name: _call(f) for f in ("conjugate", "re", "im", "sign", "erf") for name in (f, f.title())},
    **_named("Abs abs", _call("Abs")),
    "atan2": _call("atan2", 2),
    "log": Function(_logarithm, (1, 2)),
    **_named("ln Log", Function(_logarithm)),
    **_named("Derivative diff", Function(_derivative, None)),
    "CRootOf": Function(lambda *arguments: Call("CRootOf", arguments), (2,)),
    # How programs spell out their numbers and their trees.
    **_named("S Integer Decimal Float mpz fmpz", Function(_number)),
    **_named("Rational Fraction fmpq mpq", Function(_number, (1, 2))),
    **_named(
        "Complex complex", Function(lambda a, b: add([a, multiply([b, RootOfUnity(4)])]), (2,))
    ),
    "Symbol": Function(_symbol),
    "Add": Function(lambda *terms: add(terms), None),
    **_named("Mul Times", Function(lambda *factors: multiply(factors), None)),
    **_named("Pow Power", Function(raised, (2,))),
}
#: The functions that people also write without brackets, as in `sin x` and `cos^2 t`.
PREFIXES = frozenset(
    [inverse + f for f in _WAVES for inverse in ("", "a", "arc")] + ["exp", "log", "ln", "sqrt"]
)
