"""Polynomials in several symbols over any field, as dictionaries of terms."""

from __future__ import annotations

import operator
from typing import Any, TypeAlias

import attrs

from exalift.core import Ring

Exponents: TypeAlias = tuple[int, ...]
#: Nonzero coefficients by their exponents.
Terms: TypeAlias = dict[Exponents, Any]


@attrs.frozen
class SparsePolynomial:
    """The arithmetic that python-flint's polynomials have, for other coefficients."""

    base: Ring
    terms: Terms

    @staticmethod
    def of(base: Ring, terms: Terms) -> SparsePolynomial:
        return SparsePolynomial(base, {m: c for m, c in terms.items() if not base.is_zero(c)})

    def is_zero(self) -> bool:
        return not self.terms

    def __len__(self) -> int:
        return len(self.terms)

    def __neg__(self) -> SparsePolynomial:
        return SparsePolynomial(self.base, {m: self.base.zero - c for m, c in self.terms.items()})

    def __add__(self, other: SparsePolynomial) -> SparsePolynomial:
        terms = dict(self.terms)
        for m, c in other.terms.items():
            terms[m] = terms[m] + c if m in terms else c
        return self.of(self.base, terms)

    def __sub__(self, other: SparsePolynomial) -> SparsePolynomial:
        return self + -other

    def __mul__(self, other: SparsePolynomial) -> SparsePolynomial:
        terms: Terms = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                m = tuple(map(operator.add, left, right))
                terms[m] = terms[m] + a * b if m in terms else a * b
        return self.of(self.base, terms)
