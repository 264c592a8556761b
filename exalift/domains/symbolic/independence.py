"""Which SymPy expressions may stand as symbols together. Importing this module loads SymPy.

Elimination treats the symbols of a ring as algebraically independent. A hidden relation would give
a wrong rank, so a set goes to `domains.functions` unless a theorem rules one out:

- Symbols, undefined functions and their derivatives are *variables*: they are generic.
- Units of measure are independent if no product of their powers is a pure number.
- One transcendental constant is independent of everything else. For two, that is mostly open.
- Exponentials of rational functions are independent over the variables if those functions are
  linearly independent modulo constants (Ax, Annals of Mathematics 93 (1971), 252-268).
- A function that varies with a variable on which nothing else depends is independent of the rest.
  If it is transcendental in that variable, the variable itself may be among the rest.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import starmap
from random import Random
from typing import NamedTuple

import sympy
from sympy.core.evalf import PrecisionExhausted
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from exalift.core.errors import InputError, MaybeDependent, excerpt
from exalift.text.expression import named_root

_HYPERBOLIC = (sympy.exp, sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth, sympy.sech, sympy.csch)
_CIRCULAR = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
_TRANSCENDENTAL = (
    *_HYPERBOLIC,
    *_CIRCULAR,
    *(sympy.log, sympy.asin, sympy.acos, sympy.atan, sympy.acot, sympy.asinh, sympy.acosh),
    *(sympy.atanh, sympy.erf, sympy.erfc, sympy.gamma, sympy.factorial, sympy.LambertW),
)


def as_sympy(key: Hashable) -> sympy.Expr:
    """Return what the key of a generator stands for."""
    if order := named_root(key):
        return sympy.exp(2 * sympy.pi * sympy.I / order)
    return key if isinstance(key, sympy.Basic) else sympy.Symbol(str(key))


def is_variable(a: sympy.Basic) -> bool:
    if isinstance(a, sympy.Derivative):
        return isinstance(a.expr, AppliedUndef) and all(
            v.is_Symbol and count.is_Integer and a.expr.args.count(v) == 1
            for v, count in a.variable_count
        )
    return isinstance(a, sympy.Symbol | sympy.Indexed | MatrixElement | AppliedUndef)


def conjugated(e: sympy.Expr) -> sympy.Expr:
    """Conjugate with the variables real, unless they are assumed not to be."""
    unknown = (x for x in e.atoms(sympy.Expr) if is_variable(x) and x.is_real is None)
    reals = {x: sympy.Dummy(real=True) for x in unknown}
    return sympy.conjugate(e.xreplace(reals)).xreplace({d: x for x, d in reals.items()})


def stays_apart(a: sympy.Basic) -> bool:
    """Tell whether SymPy leaves the powers of a generator, and their products, as they are."""
    return bool(a.is_Symbol) or isinstance(a, (AppliedUndef, sympy.Derivative, *_CIRCULAR))


def is_algebraic(key: Hashable) -> bool:
    """Tell whether a key is an algebraic number, which belongs in the field of coefficients."""
    if not isinstance(key, sympy.Expr) or key.free_symbols or key.has(AppliedUndef):
        return False
    if key.is_Pow and key.exp.is_Rational:
        return is_algebraic(key.base)
    if key.is_Add or key.is_Mul:
        return all(map(is_algebraic, key.args))
    return bool(key.is_algebraic or isinstance(key, sympy.CRootOf))


def _variables(a: sympy.Basic) -> set[sympy.Expr]:
    return {a} if is_variable(a) else set().union(*map(_variables, a.args))


def is_unit(a: sympy.Basic) -> bool:
    """Tell a Quantity or a Prefix, without loading SymPy's units."""
    return hasattr(a, "scale_factor")


def _dimensions(unit: sympy.Expr) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the exponent of each base dimension, for which a positive symbol stands."""
    from sympy.physics.units.systems.si import dimsys_SI

    exponents = dimsys_SI.get_dimensional_dependencies(getattr(unit, "dimension", 1))
    return {sympy.Symbol(f"[{d.name}]", positive=True): k for d, k in exponents.items()}


def _are_independent_units(units: Sequence[sympy.Expr]) -> bool:
    rows = list(map(_dimensions, units))
    bases = list(set().union(*rows))
    exponents = sympy.Matrix(len(rows), len(bases), lambda i, j: rows[i].get(bases[j], 0))
    return bool(exponents.rank() == len(rows))


def unit_in_dimensions(unit: sympy.Expr) -> sympy.Expr:
    return unit.scale_factor * sympy.Mul(*starmap(pow, _dimensions(unit).items()))


def refusal(generators: Iterable[sympy.Expr]) -> MaybeDependent:
    """Name the generators between which a relation can be neither ruled out nor found."""
    found = [g for g in generators if g != 1]
    names = sorted({excerpt(g)[1:-1] for g in found if not g.is_Symbol} or map(str, found))
    names = [*names[:8], "others"] if len(names) > 9 else names
    if len(names) == 1:
        return MaybeDependent(
            f"{names[0]} may satisfy an algebraic relation, which would make a rank wrong; "
            "put a symbol in its place if it does not"
        )
    advice = "simplify the entries, or put symbols in place of the functions"
    if any(map(is_unit, found)):
        advice = "convert them to common units first"
    return MaybeDependent(
        f"{', '.join(names[:-1])} and {names[-1]} may be algebraically dependent, which would make "
        f"a rank wrong; {advice}"
    )


def _as_rational_function(a: sympy.Expr) -> sympy.Expr | None:
    """Return the lowest terms of a rational function over QQ in the variables, or else None."""

    def is_rational(b: sympy.Expr) -> bool:
        if b.is_Pow:
            return bool(b.exp.is_Integer) and is_rational(b.base)
        return (
            all(map(is_rational, b.args))
            if b.is_Add or b.is_Mul
            else b.is_Rational or is_variable(b)
        )

    return sympy.cancel(a) if is_rational(a) else None


def _varies_with(a: sympy.Expr) -> set[sympy.Expr]:
    """Return variables in which an argument is surely a rational function and not constant."""
    variables = _variables(a)
    constant, rest = a.as_independent(*variables, as_Add=False)
    lowest = _as_rational_function(rest)
    if lowest is None or constant.is_zero is not False:
        return set()
    # Functions like sin(pi*n/2) take few values at the integers.
    return {v for v in _variables(lowest) if constant.is_Rational or not v.is_rational}


class _Function(NamedTuple):
    generator: sympy.Expr
    variables: set[sympy.Expr]
    varies_with: set[sympy.Expr]
    is_transcendental: bool

    @staticmethod
    def of(g: sympy.Expr) -> _Function:
        if isinstance(g, _TRANSCENDENTAL) and len(g.args) == 1:
            return _Function(g, _variables(g), _varies_with(g.args[0]), True)
        if g.is_Pow and g.exp.is_Rational:
            return _Function(g, _variables(g), _varies_with(g.base), False)
        if g.is_Pow and (
            _varies_with(g.base) or (g.base.is_Rational and abs(g.base) not in (0, 1))
        ):
            return _Function(g, _variables(g), _varies_with(g.exp) - _variables(g.base), True)
        return _Function(g, _variables(g), set(), False)


def _are_independent_exponentials(generators: Sequence[sympy.Expr]) -> bool:
    rows = []
    for g in generators:
        if not isinstance(g, _HYPERBOLIC + _CIRCULAR):
            return False
        turned = g.args[0].as_coefficient(sympy.I)
        u = _as_rational_function(g.args[0] if turned is None else turned)
        if u is None:
            return False
        rows.append((u, isinstance(g, _CIRCULAR) != (turned is not None)))
    # Real and imaginary exponents cannot cancel each other.
    groups = ([u for u, turned in rows if turned == kind] for kind in (False, True))
    return all(_are_linearly_independent([sympy.S.One, *group]) for group in groups)


def _are_linearly_independent(functions: Sequence[sympy.Expr]) -> bool:
    common = sympy.lcm_list([sympy.denom(u) for u in functions])
    rows = [sympy.expand(sympy.cancel(u * common)).as_coefficients_dict() for u in functions]
    monomials = list({m for row in rows for m in row})
    return bool(sympy.Matrix([[row[m] for m in monomials] for row in rows]).rank() == len(rows))


def _check_variables(variables: Iterable[sympy.Expr]) -> None:
    """Two spellings of one thing, like f(x*(x + 1)) and f(x**2 + x), are not independent."""
    families: dict[object, list[sympy.Expr]] = {}
    for v in variables:
        if v.is_zero or not v.is_commutative:
            raise InputError(f"{excerpt(v)} is assumed to be zero or not to commute")
        if isinstance(v, sympy.Derivative):
            families.setdefault((v.expr.func, frozenset(v.variable_count)), []).append(v)
        elif isinstance(v, AppliedUndef):
            families.setdefault(v.func, []).append(v)
        elif not v.is_Symbol:
            families.setdefault(v.args[0], []).append(v)
    for family in families.values():
        seen: dict[object, sympy.Expr] = {}
        for v in family if len(family) > 1 else []:
            call = v.expr if isinstance(v, sympy.Derivative) else v
            arguments = call.args if isinstance(call, AppliedUndef) else call.args[1:]
            lowest = tuple(map(_as_rational_function, arguments))
            if None in lowest or seen.setdefault(lowest, v) is not v:
                raise refusal(family)


def check_independent(keys: Iterable[Hashable]) -> None:
    """Raise an InputError that names the generators, unless they are surely independent."""
    generators = [key if isinstance(key, sympy.Basic) else sympy.Symbol(str(key)) for key in keys]
    units = [g for g in generators if is_unit(g)]
    if units and not _are_independent_units(units):
        raise refusal(units)
    generators = [g for g in generators if g not in units]
    variables = {g for g in generators if is_variable(g)}
    _check_variables(set().union(*map(_variables, generators)))
    constants = [g for g in generators if not _variables(g)]
    if len(constants) > 1 or not all(map(_is_transcendental, constants)):
        raise refusal(constants)
    left = [_Function.of(g) for g in generators if g not in variables and g not in constants]

    def stands_apart(f: _Function) -> bool:
        own = f.varies_with.difference(*(other.variables for other in left if other is not f))
        return bool(own if f.is_transcendental else own - variables)

    while apart := [f for f in left if stands_apart(f)]:
        left = [f for f in left if f not in apart]
    if not _are_independent_exponentials([f.generator for f in left]):
        roots = (f.variables & variables for f in left if not f.is_transcendental)
        raise refusal({f.generator for f in left}.union(*roots))


def _is_transcendental(a: sympy.Expr) -> bool:
    if a.is_Pow and a.exp.is_Rational:
        return _is_transcendental(a.base)
    if isinstance(a, _HYPERBOLIC + _CIRCULAR) and is_algebraic(a.args[0]):
        return not sympy.minimal_polynomial(a.args[0]).is_Symbol  # Lindemann: the argument is not 0
    return a in (sympy.pi, sympy.E) or (isinstance(a, sympy.log) and bool(a.is_transcendental))


def is_nonzero(e: sympy.Expr) -> bool:
    """Tell whether an expression in any generators is seen not to vanish.

    It must have significant digits at several points, of each sign that the variables' assumptions
    allow, since sqrt(x**2) - x vanishes on one side only.
    """
    try:
        return _has_digits(_written_out(e))
    except InputError:
        raise
    except Exception:  # a function that has no value at a point says so in its own way
        return False


def _written_out(e: sympy.Expr) -> sympy.Expr:
    """Put base dimensions for units, and work out sums and products, at one choice of limits."""
    units = {a for a in sympy.preorder_traversal(e) if is_unit(a)}
    e = e.xreplace({u: unit_in_dimensions(u) for u in units})
    limits = [limit for a in e.atoms(sympy.Sum, sympy.Product) for limit in a.limits]
    lows, highs = (
        e.free_symbols & sympy.Tuple(*(t[i] for t in limits)).free_symbols for i in (1, 2)
    )
    for i, n in enumerate(sorted(lows | highs, key=sympy.default_sort_key)):
        choices = map(sympy.Integer, range(12 + i if n in highs else i, 100))
        e = e.subs(n, next((c for c in choices if sympy.check_assumptions(c, n)), n))
    return e.replace(lambda a: isinstance(a, sympy.Sum | sympy.Product), lambda a: a.doit())


def _has_digits(e: sympy.Expr) -> bool:
    free = (
        v for v in _variables(e) if v.free_symbols <= e.free_symbols
    )  # not those of an integral
    variables, rng = sorted(free, key=sympy.default_sort_key), Random(0)
    _check_variables(variables)
    for trial in range(6 if variables else 1):
        point = {}
        for v in variables:
            size = sympy.Rational(rng.randrange(100, 10**4), 1009)
            sign = rng.choice([1, -1]) if trial > 1 else (-1) ** trial
            whole = rng.randrange(2, 50)
            choices = [sign * size, size, -size, sign * whole, whole, -whole, size * sympy.I]
            fitting = (c for c in map(sympy.S, choices) if sympy.check_assumptions(c, v))
            point[v] = next(fitting, v)
        try:
            rough, fine = (e.xreplace(point).evalf(digits, strict=True) for digits in (20, 60))
        except PrecisionExhausted:
            return False
        if not all(part.is_Number and part.is_finite for part in fine.as_real_imag()):
            return False
        if not abs(rough - fine) < abs(fine) / 10**10:
            return False
    return True
