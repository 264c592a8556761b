"""Stopping a product of polynomials that would have too many terms."""

from __future__ import annotations

import math
from typing import Any

from exalift.core.runtime.limits import check_terms, limit

#: A product with so few pairs of terms is not worth a look at the limit.
_SURELY_SMALL = 1000
#: Terms combine, and a bound does not see it all, so one may be so many times past the limit.
_SLACK = 4


def checked_product(a: Any, b: Any) -> Any:
    """Multiply two of FLINT's polynomials, or two SparsePolynomials."""
    if (pairs := len(a) * len(b)) < _SURELY_SMALL or pairs <= limit("terms"):
        return a * b
    if pairs > _SLACK * limit("terms") and hasattr(a, "degrees"):
        degrees = [int(d + e) for d, e in zip(a.degrees(), b.degrees(), strict=True) if d + e]
        total = int(a.total_degree() + b.total_degree())
        monomials = min(math.prod(d + 1 for d in degrees), math.comb(total + len(degrees), total))
        if min(pairs, monomials) > _SLACK * limit("terms"):
            return _probed_product(a, b)
    check_terms(len(product := a * b))
    return product


def _probed_product(a: Any, b: Any) -> Any:
    """A product with a part of the shorter factor shows soon whether the terms combine."""
    a, b = sorted((a, b), key=len)
    count = max(1, limit("terms") // len(b))
    while count < len(a):
        part = a.context().from_dict({a.monomial(i): a.coefficient(i) for i in range(count)})
        check_terms(found := len(part * b))
        if found * len(a) <= _SLACK * limit("terms") * count:
            break
        count = max(2 * count, count * limit("terms") // found)
    check_terms(len(product := a * b))
    return product
