"""The gcd of polynomials in several symbols, over the fields for which FLINT has none."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random
from typing import TYPE_CHECKING, Any, cast

from exalift.core import Field, NotInDomain, hooks
from exalift.domains.multivariate.sparse import Terms
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.ring import PolynomialRing

if TYPE_CHECKING:
    from exalift.domains.multivariate.generic import MultiPoly, Multivariate


def polynomial_gcd(ring: Multivariate, a: MultiPoly, b: MultiPoly) -> MultiPoly:
    """Return the monic gcd: that of the contents in one symbol, times that of the primitive parts.

    Cost: a gcd in one symbol for each symbol that the result lacks, and else a remainder sequence.
    Reference: Brown, Journal of the ACM 18 (1971), 478-504.
    """
    if not (a and b):
        return ring.normalize(a + b)
    a, b = sorted((a, b), key=ring.size, reverse=True)
    degrees = list(zip(ring.degrees(a), ring.degrees(b), strict=True))
    shared = sorted(
        (i for i, pair in enumerate(degrees) if min(pair)), key=lambda i: min(degrees[i])
    )
    if not shared:
        return ring.one
    try:
        ring.exact_quo(a, b)
    except NotInDomain:
        pass
    else:
        return ring.normalize(b)
    one_sided = [i for i, pair in enumerate(degrees) if max(pair) and not min(pair)]
    for i in one_sided + shared:
        if i in one_sided or _is_absent(ring, a, b, i):
            return _gcd_of(ring, [*_coefficients(ring, a, i), *_coefficients(ring, b, i)])
    i = shared[0]
    (left, a), (right, b) = _primitive(ring, a, i), _primitive(ring, b, i)
    while b:
        a, b = b, _primitive(ring, _pseudo_remainder(ring, a, b, i), i)[1]
    return ring.normalize(a * ring.gcd(left, right))


def _is_absent(ring: Multivariate, a: MultiPoly, b: MultiPoly, i: int) -> bool:
    """Try to prove that the gcd lacks symbol i, by images that are coprime and keep a's degree."""
    field, rng = cast(Field, ring.base), Random(i)
    line = cast(PolynomialRing, hooks.provider.free_polynomials(field, ring.symbols[i]))
    point = [field.random_element(rng) for _ in ring.symbols]

    def image(f: MultiPoly) -> Poly:
        coefficients: list[Any] = [field.zero] * (ring.degrees(f)[i] + 1)
        for m, c in ring.terms(f):
            for j, e in enumerate(m):
                if e and j != i:
                    c = c * (point[j] if e == 1 else field.power(point[j], e))
            coefficients[m[i]] = coefficients[m[i]] + c
        return line.from_coefficients(coefficients)

    f = image(a)
    return f.degree() == ring.degrees(a)[i] and line.gcd(f, image(b)).degree() == 0


def _coefficients(ring: Multivariate, a: MultiPoly, i: int) -> list[MultiPoly]:
    """Return the nonzero coefficients of the powers of symbol i, the lowest first."""
    by_power: dict[int, Terms] = {}
    for m, c in ring.terms(a):
        by_power.setdefault(m[i], {})[(*m[:i], 0, *m[i + 1 :])] = c
    return [ring.from_terms(by_power[e]) for e in sorted(by_power)]


def _gcd_of(ring: Multivariate, values: Iterable[MultiPoly]) -> MultiPoly:
    common = ring.zero
    for value in sorted(values, key=ring.size):
        if (common := ring.gcd(common, value)) == ring.one:
            break
    return common


def _primitive(ring: Multivariate, a: MultiPoly, i: int) -> tuple[MultiPoly, MultiPoly]:
    """Return the content in symbol i, and the monic primitive part."""
    content = _gcd_of(ring, _coefficients(ring, a, i))
    return content, ring.normalize(ring.exact_quo(a, content)) if a else a


def _pseudo_remainder(ring: Multivariate, a: MultiPoly, b: MultiPoly, i: int) -> MultiPoly:
    x, lead = ring.generators[ring.symbols[i]], _coefficients(ring, b, i)[-1]
    while (gap := ring.degrees(a)[i] - ring.degrees(b)[i]) >= 0:
        a = lead * a - _coefficients(ring, a, i)[-1] * ring.power(x, gap) * b
    return a
