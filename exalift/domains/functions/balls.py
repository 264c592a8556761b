"""Values of SymPy's expressions at a point, as balls that surely hold them.

What has no value here, or no routine in FLINT, gets the ball that holds everything.
Reference: Johansson, IEEE Transactions on Computers 66 (2017), 1281-1292.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from random import Random
from typing import Any

import flint
import sympy
from flint import acb, arb, fmpq, fmpz_poly
from sympy.core.assumptions import assumptions
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from exalift.core import RankProfile
from exalift.core.runtime.forks import fork_safe_lock
from exalift.domains.symbolic.independence import is_unit, unit_in_dimensions

UNKNOWN = acb(arb("nan"), arb("nan"))
#: How many points are tried, at how many bits.
_ATTEMPTS = ((1, 192), (1, 1024), (32, 256), (4, 4096), (1, 32768))
#: FLINT's precision belongs to the whole process.
_lock = fork_safe_lock()


def excludes_zero(z: acb) -> bool:
    return bool(z.is_finite() and not z.contains(0))


def _on_reals(function: Callable[..., Any]) -> Callable[..., acb]:
    def value(*arguments: acb) -> acb:
        is_real = all(z.is_finite() and z.imag.is_zero() for z in arguments)
        return acb(function(*(z.real for z in arguments))) if is_real else UNKNOWN

    return value


def _of_reciprocal(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    return lambda z: function(1 / z)


_SAME_NAME = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh"
_SAME_NAME += " acosh atanh conjugate erf erfc erfi gamma sinc"
#: Both libraries take the principal branches, and the same side of each cut.
FUNCTIONS: dict[type, Callable[..., acb]] = {
    **{getattr(sympy, name): operator.methodcaller(name) for name in _SAME_NAME.split()},
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: lambda *factors: reduce(operator.mul, factors),
    sympy.UnevaluatedExpr: lambda z: z,
    sympy.acot: _of_reciprocal(acb.atan),
    sympy.asec: _of_reciprocal(acb.acos),
    sympy.acsc: _of_reciprocal(acb.asin),
    sympy.acoth: _of_reciprocal(acb.atanh),
    sympy.asech: _of_reciprocal(acb.acosh),
    sympy.acsch: _of_reciprocal(acb.asinh),
    sympy.Abs: lambda z: acb(abs(z)),
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.arg: lambda z: acb(z.arg()) if excludes_zero(z) else UNKNOWN,
    sympy.sign: acb.sgn,
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    sympy.LambertW: lambda z, branch=None: z.lambertw() if branch is None else UNKNOWN,
    sympy.zeta: lambda s, shift=None: s.zeta() if shift is None else UNKNOWN,
    sympy.besselj: lambda order, z: z.bessel_j(order),
    sympy.bessely: lambda order, z: z.bessel_y(order),
    sympy.besseli: lambda order, z: z.bessel_i(order),
    sympy.besselk: lambda order, z: z.bessel_k(order),
    sympy.airyai: acb.airy_ai,
    sympy.airybi: acb.airy_bi,
    sympy.Si: acb.si,
    sympy.floor: _on_reals(arb.floor),
    sympy.ceiling: _on_reals(arb.ceil),
    sympy.atan2: _on_reals(lambda y, x: arb.atan2(y, x) if x != 0 or y != 0 else UNKNOWN),
    sympy.Heaviside: _on_reals(lambda x, at_zero=None: 1 if x > 0 else 0 if x < 0 else UNKNOWN),
    sympy.Max: _on_reals(lambda *values: reduce(arb.max, values)),
    sympy.Min: _on_reals(lambda *values: reduce(arb.min, values)),
}
_CONSTANTS: dict[sympy.Expr, Callable[[], Any]] = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}


class Point:
    """Random values for the variables, as their assumptions allow, chosen when first needed.

    Call `value`, and compute with its balls, inside `with point.precision():`.
    """

    def __init__(self, trial: int, bits: int) -> None:
        self._trial, self._bits, self._rng = trial, bits, Random(trial)
        self._values: dict[sympy.Basic, acb] = {}
        #: For each undefined function or derivative, its arguments so far, and its values there.
        self._calls: dict[Hashable, list[tuple[Sequence[sympy.Expr], acb]]] = {}

    @contextmanager
    def precision(self) -> Iterator[None]:
        with _lock, flint.ctx.workprec(self._bits):
            yield

    def value(self, e: sympy.Basic) -> acb:
        if (known := self._values.get(e)) is None:
            self._values[e] = known = self._computed(e)
        return known

    def _computed(self, e: sympy.Basic) -> acb:
        if e.is_Rational:
            return acb(fmpq(e.p, e.q))
        if function := FUNCTIONS.get(type(e)):
            return function(*map(self.value, e.args))
        if e.is_Pow:
            return self._power(self.value(e.base), e.exp)
        if isinstance(e, sympy.Symbol | sympy.Idx):
            return self._free_value(e)
        if e in _CONSTANTS:
            return acb(_CONSTANTS[e]())
        if isinstance(e, sympy.Indexed | MatrixElement):
            is_named = isinstance(e.args[0], sympy.IndexedBase | sympy.MatrixSymbol)
            return self._call(e.args[0], e.args[1:], e) if is_named else UNKNOWN
        if isinstance(e, AppliedUndef):
            return self._call(e.func, e.args, e)
        if isinstance(e, sympy.Derivative | sympy.Subs):
            return self._derivative(e)
        if isinstance(e, sympy.Piecewise):
            return self._piecewise(e)
        if isinstance(e, sympy.CRootOf):
            return self._polynomial_root(e)
        if isinstance(e, sympy.AlgebraicNumber):
            return self.value(e.as_expr())
        return self.value(unit_in_dimensions(e)) if is_unit(e) else UNKNOWN

    def _power(self, base: acb, exponent: sympy.Expr) -> acb:
        if not exponent.is_Rational or exponent.q.bit_length() > 30:
            return base ** self.value(exponent)
        return (base.root(exponent.q) if exponent.q > 1 else base) ** int(exponent.p)

    def _free_value(self, variable: sympy.Expr) -> acb:
        """The first point is positive, the second negative; later ones are mixed, far, complex."""
        rng, trial = self._rng, self._trial
        sign = rng.choice([1, -1]) if trial > 1 else (-1) ** trial
        scale = 2 ** rng.randrange(0, 8) * (1 if trial < 16 else 2 ** rng.randrange(0, 12))
        x, y = (
            sympy.Rational(rng.randrange(1 << 36, 1 << 40) | 1, 1 << 39)
            * (scale if trial > 7 else 1)
            for _ in range(2)
        )
        first = sign * x + rng.choice([1, -1]) * y * sympy.I if trial % 4 == 2 else sign * x
        facts = variable.assumptions0 if variable.is_Symbol else _facts(variable)
        if facts == {"commutative": True}:
            return self.value(first)
        n = rng.randrange(2, 200)
        sizes = (x, n, n + 1, sympy.nextprime(n), 2 * n, x * sympy.sqrt(2), x * sympy.pi)
        choices = (first, *(s * size for size in sizes for s in (sign, -sign)), first * sympy.I)
        for choice in map(sympy.S, (*choices, x + y * sympy.I)):
            if all(getattr(choice, f"is_{fact}") is truth for fact, truth in facts.items()):
                return self.value(choice)
        return UNKNOWN

    def _call(self, name: Hashable, arguments: Sequence[sympy.Expr], kind: sympy.Expr) -> acb:
        """Any value will do, if arguments that may be equal get the same."""
        calls = self._calls.setdefault((name, len(arguments)), [])
        earlier = {
            id(value): value
            for others, value in list(calls)
            if all(map(self._may_be_equal, arguments, others))
        }
        if len(earlier) > 1:
            return UNKNOWN
        calls.append(
            (arguments, value := earlier.popitem()[1] if earlier else self._free_value(kind))
        )
        return value

    def _may_be_equal(self, a: sympy.Expr, b: sympy.Expr) -> bool:
        return a == b or not excludes_zero(self.value(a) - self.value(b))

    def _derivative(self, e: sympy.Derivative | sympy.Subs) -> acb:
        """Each partial derivative of an undefined function is one more such function."""
        derivative = e.expr if isinstance(e, sympy.Subs) else e
        if not (
            isinstance(derivative, sympy.Derivative) and isinstance(derivative.expr, AppliedUndef)
        ):
            return self._worked_out(e)
        call, orders = derivative.expr, [0] * len(derivative.expr.args)
        for variable, count in derivative.variable_count:
            places = [i for i, argument in enumerate(call.args) if argument.has(variable)]
            if len(places) != 1 or call.args[places[0]] != variable or not count.is_Integer:
                return self._worked_out(e)
            orders[places[0]] += int(count)
        if call.is_rational or not any(orders):
            return UNKNOWN
        at = dict(zip(e.variables, e.point, strict=True)) if isinstance(e, sympy.Subs) else {}
        # The derivative of a positive function is only real.
        kind = sympy.Dummy(**{k: True for k in ("real", "imaginary") if getattr(call, f"is_{k}")})
        return self._call((call.func, *orders), [a.xreplace(at) for a in call.args], kind)

    def _worked_out(self, e: sympy.Expr) -> acb:
        self._values[e] = UNKNOWN  # the result may hold it again
        return self.value(e.doit(deep=False))

    def _piecewise(self, e: sympy.Piecewise) -> acb:
        for branch, condition in e.args:
            if (truth := self._truth(condition)) is not False:
                return self.value(branch) if truth else UNKNOWN
        return UNKNOWN

    def _truth(self, condition: sympy.Basic) -> bool | None:
        if condition is sympy.true:
            return True
        if isinstance(condition, sympy.And | sympy.Or):
            truths = list(map(self._truth, condition.args))
            combine = all if isinstance(condition, sympy.And) else any
            return None if None in truths else combine(truths)
        if not condition.is_Relational:
            return None
        left, right = map(self.value, condition.args)
        if not excludes_zero(gap := left - right):
            return None
        if condition.rel_op in ("==", "!="):
            return bool(condition.rel_op == "!=")
        is_real = left.imag.is_zero() and right.imag.is_zero()
        return bool(gap.real > 0) == (">" in condition.rel_op) if is_real else None

    def _polynomial_root(self, e: sympy.CRootOf) -> acb:
        """Of FLINT's roots, take the only one in the box that SymPy isolates."""
        f = fmpz_poly([int(c) for c in reversed(e.poly.clear_denoms()[1].all_coeffs())])
        width = sympy.Rational(1, 1 << 20)
        x, y = map(self.value, e.eval_rational(width, width).as_real_imag())
        box = acb(arb(x.real, 2.0**-19), arb(y.real, 2.0**-19))
        found: Any = f.complex_roots()
        roots: list[acb] = [root for root, _ in found if root.overlaps(box)]
        return roots[0] if len(roots) == 1 else UNKNOWN


def _facts(variable: sympy.Expr) -> dict[str, bool]:
    return {fact: truth for fact, truth in assumptions(variable).items() if truth is not None}


def points() -> Iterator[Point]:
    return (Point(trial, bits) for count, bits in _ATTEMPTS for trial in range(count))


def has_ball(e: sympy.Expr) -> bool:
    point = next(points())
    with point.precision():
        return bool(
            point.value(e.xreplace(dict.fromkeys(e.atoms(sympy.Float), sympy.S.One))).is_finite()
        )


def ball_profile(rows: list[dict[int, acb]], columns: int) -> RankProfile:
    """Eliminate sparse rows in place, with pivots that exclude 0 and so prove their minor."""
    left, profile = dict(enumerate(rows)), RankProfile([], [])
    for j in range(columns):
        users = [i for i, row in left.items() if j in row]
        if not (candidates := [i for i in users if excludes_zero(left[i][j])]):
            continue
        best = max(candidates, key=lambda i: _worth_as_pivot(left[i], j))
        top = left.pop(best)
        later = [(k, a) for k, a in top.items() if k > j]
        for row in (left[i] for i in users if i != best):
            ratio = row.pop(j) / top[j]
            for k, a in later:
                row[k] = row.get(k, 0) - ratio * a
        profile.rows.append(best)
        profile.columns.append(j)
    return profile


def _worth_as_pivot(row: dict[int, acb], j: int) -> tuple[bool, float]:
    """A row with an unknown value would spoil the others, and a small pivot widens them."""
    size = float(row[j].abs_lower())
    return all(z.is_finite() for z in row.values()), size if math.isfinite(size) else 0.0
