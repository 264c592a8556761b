"""Complex conjugation, which fixes every variable."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, Protocol, runtime_checkable

from exalift.core import Matrix, NotInDomain, Ring, hooks
from exalift.core.element import E
from exalift.core.errors import InputError, excerpt
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.multivariate.generic import Multivariate
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import Univariate, WithSymbols
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import horner, is_sympy


@runtime_checkable
class Conjugating(Protocol):
    """A ring that has its own conjugation, as one from outside must."""

    def conjugate(self, a: Any) -> Any: ...


def conjugate(A: Matrix[E]) -> Matrix[E]:
    """Conjugate each entry, or raise an InputError if the domain has no conjugation."""
    if (image := _conjugation(A.domain)) is None:
        return A
    return A.domain.blocks.pack([image(a) for a in A.entries()], A.shape)


def complex_symbols(ring: Ring) -> list[Hashable]:
    """Return the symbols of a polynomial ring, such as sqrt(x), that may not be real."""
    ring = ring.ring if isinstance(ring, FractionField) else ring
    if not (isinstance(ring, WithSymbols) and any(map(is_sympy, ring.symbols))):
        return []
    from exalift.domains.symbolic.independence import as_sympy, conjugated  # loads SymPy

    return [key for key in ring.symbols if conjugated(as_sympy(key)) != as_sympy(key)]


def _conjugation(ring: Ring) -> Callable[[Any], Any] | None:
    """Return the map on elements, or None where it is the identity."""
    if ring is ZZ or ring is QQ:
        return None
    if isinstance(ring, Conjugating):
        return ring.conjugate
    if isinstance(ring, AlgebraicField):
        return _of_numbers(ring)
    if isinstance(field := ring, FractionField):
        inner = _conjugation(field.ring)
        return inner and (lambda a: field.fraction(inner(a.numerator), inner(a.denominator)))
    if isinstance(ring, WithSymbols):
        return _of_polynomials(ring)
    return lambda a: _if_rational(ring, a)


def _if_rational(ring: Ring[E], a: E) -> E:
    if ring.to_rational(a) is None:
        raise InputError(f"the conjugate of {excerpt(a)} is unknown: {ring} has no conjugate(a)")
    return a


def _of_polynomials(ring: WithSymbols[Any]) -> Callable[[Any], Any] | None:
    if keys := complex_symbols(ring):
        raise InputError(f"{ring} does not hold the conjugate of {excerpt(keys[0])}")
    if (inner := _conjugation(ring.base)) is None:
        return None
    if isinstance(ring, Univariate):
        return lambda a: ring.from_coefficients([inner(c) for c in a.coeffs()])
    assert isinstance(ring, Multivariate)
    return lambda a: ring.from_terms({m: inner(c) for m, c in a.terms()})


def _of_numbers(field: AlgebraicField) -> Callable[[Any], Any] | None:
    root, image = field.from_coefficients([0, 1]), _conjugate_generator(field)
    if image == root:
        return None
    return lambda a: horner(list(map(field.from_rational, a.coeffs())), image, field)


def _conjugate_generator(field: AlgebraicField) -> Any:
    """A field that names no complex root must conjugate alike, whichever root is meant."""
    root, f = field.from_coefficients([0, 1]), field.polynomial
    if isinstance(field, Cyclotomic):
        return field.inverse(root)
    if field.is_embedded:
        try:
            return field(hooks.provider.to_sympy(root).conjugate())
        except NotInDomain:
            raise InputError(f"{field} does not hold the conjugates of its numbers") from None
    roots: list[Any] = f.complex_roots()
    if all(z.imag.is_zero() for z, _ in roots):  # FLINT proves which roots are real
        return root
    if field.degree == 2:
        return field.from_rational(-QQ(f[1]) / f[2]) - root
    raise InputError(
        f"in {field}, conjugation depends on which root {field.symbol} is; "
        "write the entries with radicals or roots of unity"
    )
