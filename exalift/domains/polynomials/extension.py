"""Polynomials over GF(p^k), kept in python-flint."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import fq_default_poly_ctx

from exalift.core import Images
from exalift.domains.finite.extension import ExtensionField, FieldElement
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.tables import TablePolynomials


class ExtensionPolynomials(TablePolynomials):
    """GF(p^k)[x]."""

    base: ExtensionField

    @cached_property
    def _context(self) -> Any:
        from ctypes import py_object, pythonapi

        context = fq_default_poly_ctx(self.base.context)
        # python-flint 0.9 crashes if the collector clears a context before its polynomials.
        pythonapi.Py_IncRef(py_object(context))
        return context

    @cached_property
    def images(self) -> Images[Poly]:
        from exalift.domains.polynomials.orbits import OrbitImages

        return OrbitImages(self, self)

    def from_coefficients(self, coefficients: Sequence[FieldElement]) -> Poly:
        return Poly(self, self._context([c.rep for c in coefficients]))

    def coefficients(self, a: Poly) -> list[FieldElement]:
        return [FieldElement(self.base, c) for c in a.rep.coeffs()]

    def leading(self, a: Poly) -> FieldElement:
        return FieldElement(self.base, a.rep.leading_coefficient())
