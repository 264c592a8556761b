"""Images over K[x], for any field K: modulo points, and then irreducibles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

from exalift.core import Cost, Images, ImageSystem, Matrix, Profile, Quotient, Solver
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.lifting import PolynomialBounds, solve_over_field
from exalift.domains.polynomials.generic.prices import place_images

if TYPE_CHECKING:
    from exalift.domains.polynomials.generic.ring import PolynomialRing


class Congruence(NamedTuple):
    """Rows of values modulo a polynomial: A^-1 B, and adj(A) B with det A at its end."""

    solution: Matrix[Poly]
    ratio: Matrix[Poly]
    modulus: Poly


class PolynomialImage(NamedTuple):
    congruences: list[Congruence]
    unlucky: int


def chinese_remainder(parts: Sequence[tuple[Matrix[Poly], Poly]]) -> tuple[Matrix[Poly], Poly]:
    """Combine matrices modulo coprime polynomials, by halves."""
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    (U, M), (V, N) = chinese_remainder(parts[:half]), chinese_remainder(parts[half:])
    ring, blocks = cast("PolynomialRing", M.domain), U.blocks
    step = blocks.residue(blocks.residue(V - U, N) * ring.xgcd(M, N)[1], N)
    return U + step * M, M * N


def split_ratio(row: Matrix[Poly], B: Matrix[Poly]) -> Quotient[Poly]:
    return Quotient(row[:, :-1].reshape(*B.shape), row[0, -1])


def solve_modulo(A: Matrix, B: Matrix, moduli: Sequence[Poly], solver: Solver) -> PolynomialImage:
    ring, congruences = cast("PolynomialRing", A.domain), []
    for f in moduli:
        place = ring.place(f)
        whole = place.reduce(A.hstack(B))
        if found := solve_over_field(whole[:, : A.shape[0]], whole[:, A.shape[0] :], solver):
            X, det = found[0].reshape(1, B.shape[0] * B.shape[1]), found[1]
            ratio = (X * det[0, 0]).hstack(det)
            congruences.append(Congruence(place.lift(X), place.lift(ratio), f))
    return PolynomialImage(congruences, len(moduli) - len(congruences))


class _System(ImageSystem[Poly, Poly, PolynomialImage]):
    batch_length = 8
    has_even_moduli = False

    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], owner: PolynomialImages) -> None:
        self._A, self._B, self._ring, self._solver = A.dense(), B.dense(), owner.ring, owner.solver

    def solve(self, batch: range) -> PolynomialImage:
        moduli = [self._ring.irreducibles[i] for i in batch]
        return solve_modulo(self._A, self._B, moduli, self._solver)

    def size(self, images: Sequence[PolynomialImage]) -> int:
        return 1 + sum(c.modulus.degree() for image in images for c in image.congruences)

    def ratio(self, images: Sequence[PolynomialImage]) -> tuple[Quotient[Poly], Poly]:
        row, M = chinese_remainder([(c.ratio, c.modulus) for i in images for c in i.congruences])
        return split_ratio(row, self._B), M

    def solution(self, images: Sequence[PolynomialImage]) -> tuple[Matrix[Poly], Poly]:
        return chinese_remainder([(c.solution, c.modulus) for i in images for c in i.congruences])


class PolynomialImages(PolynomialBounds, Images[Poly, Poly]):
    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, Poly]:
        return _System(A, B, self)

    def price(self, profile: Profile, precision: int) -> Cost:
        return place_images(profile, precision)
