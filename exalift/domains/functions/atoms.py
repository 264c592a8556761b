"""SymPy's expressions as rational functions of atoms, between which the relations are plain.

Every rule here holds for principal values at every allowed point: a factor leaves a root or a
logarithm only if it is known not to be negative.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TypeAlias

import attrs
import sympy
from flint import fmpq, fmpz

from exalift.domains.symbolic.independence import is_algebraic
from exalift.text.expression import Expression, Symbol, add, multiply, negative, power


@attrs.frozen
class Root:
    """The principal value of radicand^(1 / index)."""

    radicand: sympy.Expr
    index: int

    @property
    def meaning(self) -> sympy.Expr:
        return sympy.Pow(self.radicand, sympy.Rational(1, self.index))


@attrs.frozen
class Wave:
    """One of sin, cos, tan, their hyperbolic kin, exp, or cis(u) = exp(i u), of an expanded sum."""

    function: str
    argument: sympy.Expr

    @property
    def is_circular(self) -> bool:
        return self.function in ("sin", "cos", "tan", "cis")


#: Any other expression is an atom that stands for itself.
Atom: TypeAlias = Root | Wave | sympy.Expr
I = Root(sympy.S.NegativeOne, 2)

_WAVES = {getattr(sympy, name): name for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh"]}
_RECIPROCALS = {
    sympy.csc: "sin",
    sympy.sec: "cos",
    sympy.csch: "sinh",
    sympy.sech: "cosh",
    sympy.coth: "tanh",
    sympy.cot: "tan",
}
#: Past this exponent, an argument is neither multiplied out nor factored.
_MOST_EXPONENT = 24


@lru_cache(maxsize=4096)
def in_atoms(e: sympy.Expr) -> Expression:
    """Return an equal expression, whose leaves are Symbols with an Atom for their key."""
    if e.is_Rational:
        return fmpq(e.p, e.q)
    if e.is_Symbol:
        return Symbol(e)
    if e.is_Add or e.is_Mul:
        return (add if e.is_Add else multiply)(list(map(in_atoms, e.args)))
    if e.is_Pow and e.exp.is_Integer:
        return power(in_atoms(e.base), e.exp.p)
    if e is sympy.I:
        return Symbol(I)
    if e.is_Pow:
        return _power(e.base, expanded(e.exp))
    if isinstance(e, sympy.AlgebraicNumber | sympy.UnevaluatedExpr):
        return in_atoms(e.as_expr() if e.is_AlgebraicNumber else e.args[0])
    if is_algebraic(e):
        return Symbol(e)
    if e is sympy.E or isinstance(e, sympy.exp):
        return _exponential(sympy.S.One if e is sympy.E else expanded(e.args[0]))
    if type(e) in _WAVES:
        return _wave(_WAVES[type(e)], expanded(e.args[0]))
    if type(e) in _RECIPROCALS:
        return _reciprocal(_RECIPROCALS[type(e)], expanded(e.args[0]))
    if isinstance(e, sympy.log):
        return add(
            [multiply([in_atoms(k), _logarithm(f)]) for f, k in _split(e.args[0])] or [fmpq(0)]
        )
    if isinstance(e, sympy.Abs):
        return _modulus(e.args[0])
    return Symbol(e)


def _is_tame(e: sympy.Expr) -> bool:
    return all(abs(p.exp.p) <= _MOST_EXPONENT for p in e.atoms(sympy.Pow) if p.exp.is_Rational)


def expanded(e: sympy.Expr) -> sympy.Expr:
    """Multiply out, so that two spellings of one polynomial become the same."""
    if e.is_Atom:
        return e
    return e.expand(power_base=False, power_exp=False, log=False, multinomial=_is_tame(e))


def _factors(u: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Return bases and exponents whose product is u."""
    product = sympy.factor(u) if _is_tame(u) and len(u.free_symbols) < 20 and not u.is_number else u
    return [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]


def _prime_powers(q: sympy.Rational) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Factor |q|, as far as that is quick."""

    def factored(n: int) -> list[tuple[int, int]]:
        if n.bit_length() <= 100:
            return [(int(p), int(k)) for p, k in fmpz(n).factor()]
        return list(sympy.factorint(n, limit=1 << 15).items())

    powers = [*factored(abs(q.p)), *((p, -k) for p, k in factored(q.q))]
    return [(sympy.Integer(p), sympy.Integer(k)) for p, k in sorted(powers)]


def _split(u: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Return pairs (f, k) with log u = the sum of k log f. Only the last f may be negative."""
    parts, rest = [], sympy.S.One
    for f, k in [(u, sympy.S.One)] if u.is_Rational else _factors(u):
        if f.is_Rational and f and k.is_extended_real and (f > 0 or k.is_Integer):
            parts += [(p, count * k) for p, count in _prime_powers(f)]
            rest *= 1 if f > 0 else (-1) ** k
        elif f.is_nonnegative and k.is_real:
            parts.append((expanded(f), k))
        elif f.is_nonpositive and k.is_Integer:
            parts.append((expanded(-f), k))
            rest *= (-1) ** k
        elif f.is_real and k.is_even:
            parts.append((sympy.Abs(f), k))
        else:
            rest *= f**k
    return parts if rest == 1 else [*parts, (expanded(rest), sympy.S.One)]


def _logarithm(f: sympy.Expr) -> Expression:
    value = sympy.log(f)
    return Symbol(value) if isinstance(value, sympy.log) else in_atoms(value)


def _power(base: sympy.Expr, exponent: sympy.Expr) -> Expression:
    """By definition base^exponent is exp(exponent log base)."""
    factors: list[Expression] = [fmpq(1)]
    for f, k in _split(base):
        ratio, rest = expanded(k * exponent).as_coeff_Add(rational=True)
        if f is sympy.E:
            factors.append(_exponential(ratio + rest))
            continue
        factors.append(_root(f, ratio))
        if rest != 0:
            logarithm = sympy.log(f, evaluate=False)
            factors.append(
                _exponential(sympy.Add(*(t * logarithm for t in sympy.Add.make_args(rest))))
            )
    return multiply(factors)


def _root(f: sympy.Expr, exponent: sympy.Rational) -> Expression:
    if f == 0 or exponent.q == 1:
        return power(in_atoms(f), exponent.p)
    root = Symbol(Root(f, exponent.q))
    if not f.is_Rational:
        return power(root, exponent.p)
    whole, part = divmod(exponent.p, exponent.q)
    return multiply([power(in_atoms(f), whole), power(root, part)])


def _modulus(u: sympy.Expr) -> Expression:
    def of(f: sympy.Expr) -> Expression:
        value = sympy.Abs(expanded(f))
        return Symbol(value) if isinstance(value, sympy.Abs) else in_atoms(value)

    factors = _factors(u)
    if not all(k.is_Integer for _, k in factors):
        return Symbol(sympy.Abs(u, evaluate=False))
    return multiply([power(of(f), k.p) for f, k in factors])


def _kind(term: sympy.Expr) -> str:
    rest = term.as_coeff_Mul(rational=True)[1]
    return (
        "turn" if rest is sympy.pi else "imaginary" if sympy.I in sympy.Mul.make_args(rest) else ""
    )


def _apart(u: sympy.Expr, kind: str) -> tuple[sympy.Expr, sympy.Expr]:
    """Split a sum into its terms of one kind, and the others."""
    chosen, others = sympy.sift(sympy.Add.make_args(u), lambda t: _kind(t) == kind, binary=True)
    return sympy.Add(*chosen), sympy.Add(*others)


def _over_i(u: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(term * -sympy.I for term in sympy.Add.make_args(u)))


def _exponential(u: sympy.Expr) -> Expression:
    imaginary, real = _apart(u, "imaginary")
    turn, angle = _apart(_over_i(imaginary), "turn")
    waves = (Wave("exp", real), Wave("cis", angle))
    root = in_atoms(sympy.exp(sympy.I * turn))
    return multiply([root, *(Symbol(wave) for wave in waves if wave.argument != 0)])


def _reciprocal(function: str, u: sympy.Expr) -> Expression:
    return power(_wave(function, u), -1)


def _wave(function: str, u: sympy.Expr) -> Expression:
    """Take out the imaginary terms and the rational multiples of pi, by the addition theorems."""
    name, h = function[:3], function[3:]
    a, b = _apart(u, "imaginary")
    if a == 0 and not h:
        a, b = _apart(u, "turn")
    if u == 0:
        return fmpq(name == "cos")
    if a == 0:
        return Symbol(Wave(function, u))
    if name == "tan":
        return multiply([_wave(f"sin{h}", u), _reciprocal(f"cos{h}", u)])
    if b == 0 and _kind(sympy.Add.make_args(a)[0]) == "turn":
        return in_atoms(getattr(sympy, function)(a))
    if b == 0:  # as sin(i v) = i sinh(v)
        turned = _wave(name if h else f"{name}h", _over_i(a))
        return multiply([Symbol(I), turned]) if name == "sin" else turned
    (sin_a, sin_b), (cos_a, cos_b) = ([_wave(f + h, v) for v in (a, b)] for f in ("sin", "cos"))
    if name == "sin":
        return add([multiply([sin_a, cos_b]), multiply([cos_a, sin_b])])
    sines = multiply([sin_a, sin_b])
    return add([multiply([cos_a, cos_b]), sines if h else negative(sines)])
