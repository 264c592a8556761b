"""The method `primary`, which factors the characteristic polynomial with FLINT."""

from __future__ import annotations

from collections import Counter
from typing import Any, cast

import attrs

from exalift.algorithms.spectral.eigenvectors import by_kernel, of_simple_root
from exalift.algorithms.spectral.minimal import by_ranks
from exalift.algorithms.spectral.splitting import block_polynomials
from exalift.core import Declined, Engine, Estimate, Matrix, Plugin, Problem, Profile, Task
from exalift.domains.construction import new_symbol, polynomials_over
from exalift.domains.factoring import Factors, adjoin_root, can_factor, factor
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import PolynomialRing
from exalift.domains.pricing.rates import RATES


class Primary:
    name = "primary"
    tasks: tuple[Task, ...] = ("minpoly", "eigenspaces")

    def assess(self, profile: Profile) -> Estimate | Declined:
        K, n = profile.domain.fraction_field, profile.n
        if profile.task == "minpoly" and not can_factor(K):  # eigenspaces may find it triangular
            return Declined(f"there is no factorization over {K}")
        seconds = (
            n * n * RATES.object * ((n * K.degree) ** 2 if isinstance(K, AlgebraicField) else 1)
        )
        why = "factor the characteristic polynomial, and look at each factor's kernel"
        return Estimate(seconds, 0, why, attrs.evolve(profile, task="charpoly"), may_shrink=True)

    def run(self, problem: Problem, engine: Engine) -> object:
        A, K = problem.A, problem.ring.fraction_field
        if problem.task == "minpoly":
            return by_ranks(A, [(_row(f).to(A.domain), k) for f, k in _factors(A, engine)], engine)
        name, spaces = new_symbol(K, problem.options.get("name"), "abc"), list[object]()
        factors = _factors(A, engine)
        for f, multiplicity in factors:
            engine.report("finding eigenvectors", len(spaces), len(factors))
            field, value = adjoin_root(f, name)
            if f.degree() == 1 or multiplicity > 1:
                vectors = by_kernel(A, field, value, engine)
            else:
                parts = (_row(g).to(A.domain).entries() for g in (f, _cofactor(f, factors)))
                vectors = of_simple_root(A, next(parts), next(parts), field, value)
            spaces.append((_row(f), multiplicity, value, vectors))
        return spaces


def _factors(A: Matrix, engine: Engine) -> Factors:
    """Factor block by block, and sort by degree and then by the roots or the text."""
    K = cast(Any, A.domain).fraction_field
    ring = cast(PolynomialRing, polynomials_over(K, new_symbol(K, None, "x")))
    counts, left = Counter[Poly](), A.shape[0]
    for row in block_polynomials(A, engine):
        counts.update(dict(factor(ring.from_coefficients(row.to(K).entries()))))
        left -= row.shape[1] - 1
    counts += Counter({ring.x: left})

    def place(pair: tuple[Poly, int]) -> tuple[Any, ...]:
        root = K.to_rational(K.zero - pair[0].coeffs()[0]) if pair[0].degree() == 1 else None
        return pair[0].degree(), root is None, str(pair[0]) if root is None else root

    return sorted(counts.items(), key=place)


def _cofactor(f: Poly, factors: Factors) -> Poly:
    rest = f.domain.one
    for g, multiplicity in factors:
        rest = rest if g is f else rest * g**multiplicity
    return rest


def _row(f: Poly) -> Matrix:
    return f.domain.base.blocks.pack(f.coeffs(), (1, f.degree() + 1))


BUILT_IN: list[Plugin] = [Primary()]
