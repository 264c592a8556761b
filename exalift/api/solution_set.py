"""What `linsolve` does between SymPy's equations and its set. Importing this module loads SymPy."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, Unpack, cast

import sympy

from exalift.algorithms.elimination.substitution import Form, Step, back_substitute, substitute
from exalift.api.request import Options
from exalift.api.systems import solve
from exalift.core import Field, IntegralDomain
from exalift.core.errors import InconsistentSystem, MaybeDependent, TooManyTerms
from exalift.core.runtime.limits import check_terms, limit, limits
from exalift.core.sampled import Sampled, Unexpanded
from exalift.domains.complex_rings import ground_of, may_be_long
from exalift.domains.construction import formulas
from exalift.domains.functions.balls import has_ball
from exalift.domains.names import domain as named_domain
from exalift.domains.rationals.ring import QQ
from exalift.domains.symbolic.independence import (
    is_algebraic,
    is_nonzero,
    is_variable,
)
from exalift.domains.values import symbol_key
from exalift.interop.digits import extension_under
from exalift.interop.equations import Equations
from exalift.interop.from_sympy import Reader, plain
from exalift.interop.matrices import check_meanings, from_entries, from_triplets
from exalift.interop.to_sympy import element, linear_form
from exalift.interop.unexpanded import NestedSet, left_as_given

#: Past so many terms, the answer is left unexpanded unless the caller says otherwise.
_MOST_TERMS = 10**5
#: The work on a shorter answer may hold this many at once.
_MOST_WORK = 10**6
#: A formula of this size has under 2^size leaves as a tree, so SymPy may walk it as one.
_SHALLOW = 8
#: Up to this many places for each nonzero coefficient, the equations left are stored dense.
_DENSE = 8


def solution_set(system: Any, unknowns: Sequence[Any], **options: Unpack[Options]) -> sympy.Set:
    check_meanings(options.get("floats"), options.get("integers"))
    equations = Equations(system, unknowns)
    if not equations.count:
        return sympy.S.EmptySet
    expand, coefficients = options.get("expand"), list(map(plain, equations.coefficients))
    try:
        if expand is None and options.get("domain") is None:
            with suppress(TooManyTerms), limits(terms=min(_MOST_WORK, limit("terms"))):
                return _proved(equations, coefficients, options, _MOST_TERMS)
            expand, options = False, {**options, "expand": False, "method": None}
        return _proved(
            equations, left_as_given(coefficients) if expand is False else coefficients, options
        )
    except MaybeDependent:
        if options.get("domain") is None and all(map(has_ball, equations.coefficients)):
            raise
        if (found := _tested(equations, {**options, "expand": True})) is None:
            raise
        return found


def _proved(
    equations: Equations, coefficients: list[Any], options: Options, most_terms: float = math.inf
) -> sympy.Set:
    n, (K, forms) = len(equations.unknowns), _forms(equations, coefficients, options)
    steps, left = _simplified(K, forms, n, options)
    if (known := _solve_together(K, left, n, options)) is None:
        return sympy.S.EmptySet
    back_substitute(K, steps, known)
    if most_terms < math.inf and len(K.generators) > 1 and ground_of(K) is not K:
        with limits(terms=min(_MOST_TERMS, limit("terms"))):
            check_terms(sum(K.size(c) for form in known.values() for c in form.values()))
    return _as_set(equations, K, known)


def _tested(equations: Equations, options: Options) -> sympy.Set | None:
    """For functions without a ball: take them for symbols, and test the pivots numerically."""
    n, stand_ins = len(equations.unknowns), _StandIns()
    reader = Reader(options.get("floats"), stand_ins.key)
    K, forms = _forms(equations, list(map(reader.read, equations.coefficients)), options)
    steps, left = substitute(K, forms, n, math.inf)
    # Every zero stays zero whatever the relations are, so only these decisions can be wrong.
    decisions = [*(step.pivot for step in steps), *(form[n] for form in left[:1])]
    if not all(is_nonzero(stand_ins.restore(element(c, K))) for c in decisions):
        return None
    if left:
        return sympy.S.EmptySet
    known: dict[int, Form[Any]] = {}
    back_substitute(K, steps, known)
    return _as_set(equations, K, known, stand_ins.restore)


def _as_set(
    equations: Equations,
    K: Field,
    known: dict[int, Form[Any]],
    restore: Callable[[sympy.Expr], sympy.Expr] = lambda e: e,
) -> sympy.Set:
    n = len(equations.unknowns)
    names = equations.unknowns
    if equations.spare_names:
        names = [x if j in known else next(equations.spare_names) for j, x in enumerate(names)]

    def value(form: Form[Any]) -> sympy.Expr:
        terms = {j: restore(element(c, K)) for j, c in form.items()}
        constant = terms.pop(n, sympy.S.Zero)
        if not terms:
            return constant
        if K is QQ and all(names[j].is_Symbol for j in terms):
            return linear_form(constant, [(c, names[j]) for j, c in terms.items()])
        return sympy.Add(constant, *(names[j] * c for j, c in terms.items()))

    values = sympy.Tuple(*(value(known[j]) if j in known else names[j] for j in range(n)))
    sizes = (K.size(c) for form in known.values() for c in form.values())
    is_deep = isinstance(K, Unexpanded) and max(sizes, default=0) > _SHALLOW
    return NestedSet(values) if is_deep else sympy.FiniteSet(values)


class _StandIns:
    """New symbols in place of generators that may be dependent."""

    def __init__(self) -> None:
        self._symbols: dict[sympy.Expr, sympy.Dummy] = {}
        self._meanings: dict[sympy.Dummy, sympy.Expr] = {}

    def key(self, g: sympy.Expr) -> Hashable:
        if is_variable(g) or is_algebraic(g):
            return symbol_key(g)
        if g not in self._symbols:
            self._symbols[g] = symbol = sympy.Dummy()
            self._meanings[symbol] = g
        return cast(Hashable, self._symbols[g])

    def restore(self, e: sympy.Expr) -> sympy.Expr:
        return e.xreplace(self._meanings) if self._meanings else e


def _forms(
    equations: Equations, coefficients: list[Any], options: Options
) -> tuple[Field, list[Form[Any]]]:
    """Return the smallest field that holds the coefficients, and the equations over it."""
    given, integers = options.get("domain"), options.get("integers")
    ring = None if given is None else named_domain(given)
    if integers == "digits" and extension_under(ring):  # as text, in which a sign is an operator
        coefficients = [f"({c})" for c in coefficients]
    column = from_entries(
        coefficients,
        (len(coefficients), 1),
        ring,
        options.get("floats"),
        locate=lambda k: f"equation {equations.rows[k] + 1}",
        integers=integers,
    )
    K = cast(IntegralDomain, column.domain).fraction_field
    if options.get("expand") is False and may_be_long(K):
        K = formulas()
    forms: list[Form[Any]] = [{} for _ in range(equations.count)]
    for i, j, c in zip(equations.rows, equations.columns, column.to(K).entries(), strict=True):
        forms[i][j] = forms[i][j] + c if j in forms[i] else c
    return K, [{j: c for j, c in form.items() if not K.is_zero(c)} for form in forms]


def _simplified(
    K: Field, forms: list[Form[Any]], n: int, options: Options
) -> tuple[list[Step[Any]], list[Form[Any]]]:
    """A method that the caller names gets the whole system, as does one that proves pivots."""
    if options.get("method") is None and not isinstance(K.working_ring, Sampled):
        return substitute(K, forms, n)
    return [], [form for form in forms if form]


def _solve_together(
    K: Field, forms: list[Form[Any]], n: int, options: Options
) -> dict[int, Form[Any]] | None:
    """Return the pivot unknowns in terms of the free ones, or None if there is no solution."""
    if not isinstance(K.working_ring, Sampled) and any(min(form) == n for form in forms):
        return None
    if not forms:
        return {}
    used = sorted(set().union(*forms, [n]))
    shape, place = (len(forms), len(used)), {j: k for k, j in enumerate(used)}
    if shape[0] * shape[1] <= _DENSE * sum(map(len, forms)):
        M = K.blocks.pack([form.get(j, K.zero) for form in forms for j in used], shape)
    else:
        rows = [i for i, form in enumerate(forms) for _ in form]
        columns = [place[j] for form in forms for j in form]
        M = from_triplets(rows, columns, [c for form in forms for c in form.values()], shape, K)
    settings: Options = {**options, "domain": None}
    try:
        solution = solve(M[:, :-1], -M[:, -1:].dense(), **settings)
    except InconsistentSystem:
        return None
    pairs = zip(used, solution.to_matrix().to(K).entries(), strict=False)
    known: dict[int, Form[Any]] = {j: {} if K.is_zero(c) else {n: c} for j, c in pairs}
    for vector in solution.kernel.T.to(K).tolist():
        *pivots, (free, last) = (p for p in zip(used, vector, strict=False) if not K.is_zero(p[1]))
        del known[free]
        inverse = K.inverse(last)
        for j, c in pivots:
            known[j][free] = c * inverse
    return known
