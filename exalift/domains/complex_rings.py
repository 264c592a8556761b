"""Which domains lie inside the complex functions, so that they can join one another."""

from exalift.core import Ring
from exalift.core.sampled import Sampled
from exalift.domains.fractions import FractionField
from exalift.domains.integers.ring import ZZ
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.rationals.ring import QQ


def ground_of(ring: Ring) -> Ring:
    """Return what is left without fractions and symbols."""
    if isinstance(ring, FractionField):
        return ground_of(ring.ring)
    return ground_of(ring.base) if isinstance(ring, WithSymbols) else ring


def is_complex(ring: Ring) -> bool:
    ground = ground_of(ring)
    is_embedded = isinstance(ground, AlgebraicField) and ground.is_embedded
    return is_embedded or ground is ZZ or ground is QQ or isinstance(ground, Sampled)


def may_be_long(ring: Ring) -> bool:
    """Tell whether `expand=False` applies. Numbers, and what is not complex, have one form only."""
    ground = ground_of(ring)
    return is_complex(ring) and (ground is not ring or isinstance(ground, Sampled))
