"""The solution of equations, in the names of their unknowns."""

from __future__ import annotations

from collections.abc import Iterator

import exalift as el
from exalift.core import IntegralDomain
from exalift.core.sampled import Unexpanded
from exalift.domains.values import show_terms


def assignments(unknowns: list[str], solution: el.Solution) -> Iterator[str]:
    """Yield lines like `x = 4 - 2*y` and `y is free`."""
    x = solution.to_matrix()
    K = x.domain.fraction_field if isinstance(x.domain, IntegralDomain) else x.domain
    terms = [[] if K.is_zero(c) else [(c, "")] for c in x.to(K).entries()]
    free: dict[int, str] = {}
    kernel = [] if solution.is_unique else solution.kernel.T.to(K).tolist()
    for number, vector in enumerate(kernel, 1):
        used = [j for j, c in enumerate(vector) if not K.is_zero(c)]
        if isinstance(K, IntegralDomain):  # each vector ends at an unknown that no other has
            name, scale = unknowns[used[-1]], K.divide(K.one, vector[used[-1]])
            free[used[-1]] = f"{name} is free"
        else:  # with zero divisors, the vectors are only generators
            name, scale = f"t{number}", K.one
            while name in unknowns:
                name += "_"
            free[-number] = f"{name} is free"
        for j in used:
            terms[j].append((vector[j] * scale, name))
    values = [c for line in terms for c, _ in line]
    lines, shown = (
        K.listing(values, unknowns) if isinstance(K, Unexpanded) else ([], map(str, values))
    )
    yield from lines
    texts = iter(shown)
    for j, name in enumerate(unknowns):
        value = show_terms([(next(texts), unknown) for _, unknown in terms[j]])
        yield free.pop(j, "") or f"{name} = {value}"
    yield from free.values()
