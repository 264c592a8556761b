"""Images over QQ[x] modulo primes, so that no coefficient ever swells."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np
from flint import fmpz

from exalift.core import Bounds, Cost, Images, ImageSystem, Matrix, Profile, Quotient, triplets
from exalift.core.errors import SingularMatrix
from exalift.core.matrix import Shape
from exalift.core.sparse import as_sparse
from exalift.domains.finite.prime import prime_field
from exalift.domains.integers.ring import ZZ
from exalift.domains.polynomials.generic.element import Poly
from exalift.domains.polynomials.generic.lifting import WithSolver
from exalift.domains.polynomials.prime.ring import PrimePolynomials
from exalift.domains.polynomials.rational.blocks import planes
from exalift.domains.polynomials.rational.prices import polynomial_prime_images, suits_a_grid
from exalift.domains.residues.grids import GridSystem
from exalift.domains.residues.images import PrimeSystem, Residues
from exalift.kernels import hadamard
from exalift.kernels.arrays import Array, pad
from exalift.kernels.grids import Grid
from exalift.kernels.moduli import Modulus
from exalift.kernels.polynomial_systems import PolynomialSystem, TermList
from exalift.kernels.remainders import Reducible

if TYPE_CHECKING:
    from exalift.domains.polynomials.rational.ring import RationalPolynomials


def _quotient(ring: RationalPolynomials, coordinates: Array, shape: Shape) -> Quotient[Poly]:
    """Coordinates list, power by power, the coefficients of the numerators and the denominator."""
    rows = coordinates.reshape(-1, math.prod(shape) + 1)
    numerator = ring.blocks.from_planes(rows[:, :-1].reshape(len(rows), *shape))
    return Quotient(numerator, ring.from_coefficients(rows[:, -1].tolist()))


class _System(PrimeSystem[Poly]):
    """A solution modulo p is in lowest terms. It is lucky if its denominator keeps its degree."""

    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], owner: RationalPolynomialImages) -> None:
        super().__init__(ZZ, 1, 0)
        self.batch_length, self._ring, self._shape = 1, owner.ring, B.shape
        self._parts = [Reducible(planes(M)) for M in (A, B)]
        self._length, self._solver = max(owner.ring.adic.bounds(A, B)), owner.solver

    def solve_modulo(self, F: Modulus) -> Residues | None:
        ring = cast(PrimePolynomials, prime_field(F.p)["x"])
        A, B = (ring.blocks.wrap(part.residues(F)[0]) for part in self._parts)
        try:
            ratio = self._solver(A, B)
        except SingularMatrix:
            return None

        def row(N: Matrix[Poly], d: Poly) -> Array:
            entries = pad(N.data, self._length).reshape(self._length, math.prod(self._shape))
            last = pad(ring.blocks.coefficients(d), self._length)[:, None]
            return np.hstack([entries, last]).reshape(1, -1)

        N, d = ring.lowest_terms(ratio.numerator, ratio.denominator)
        return Residues(F, row(N, d), row(ratio.numerator, ratio.denominator), d.degree())

    def quotient(self, coordinates: Array) -> Quotient[Poly]:
        return _quotient(self._ring, coordinates, self._shape)


class _SparseSystem(GridSystem[Poly]):
    def __init__(self, A: Matrix[Poly], B: Matrix[Poly], ring: RationalPolynomials) -> None:
        rows, columns, values = triplets(as_sparse(A).hstack(B))
        coefficients = planes(values)[:, :, 0].T
        entries, powers = np.nonzero(coefficients)
        terms = rows[entries], columns[entries], powers[:, None], coefficients[entries, powers]
        system = PolynomialSystem(TermList(*terms), *B.shape)
        super().__init__(ZZ, system, Grid(*system.degrees(1)))
        self._ring = ring

    def quotient(self, coefficients: Array) -> Quotient[Poly]:
        return _quotient(self._ring, coefficients, (self.system.n, self.system.sides))


class RationalPolynomialImages(WithSolver[fmpz], Images[Poly, fmpz]):
    ring: RationalPolynomials

    def bounds(self, A: Matrix[Poly], B: Matrix[Poly]) -> Bounds:
        """No coefficient of a polynomial exceeds its maximum on the unit circle."""
        return Bounds(*hadamard.cramer_bits(*(hadamard.magnitudes(planes(M)) for M in (A, B))))

    def expected(self, profile: Profile) -> Bounds:
        bits = profile.height - 1 + math.log2(max(1, profile.size) * math.sqrt(max(1, profile.n)))
        return Bounds(*[math.ceil(profile.n * max(1.0, bits))] * 2)

    def height(self, A: Matrix[Poly]) -> int:
        return A.blocks.height(A)

    def growth(self, A: Matrix[Poly], B: Matrix[Poly]) -> int:
        return ZZ.carry(A.shape[1] * max(A.entry_size, B.entry_size))

    def assemble(self, Y: Matrix[fmpz], denominator: fmpz, shape: Shape) -> Quotient[Poly]:
        return _quotient(self.ring, Y.data, shape)

    def system(self, A: Matrix[Poly], B: Matrix[Poly]) -> ImageSystem[Poly, fmpz]:
        if suits_a_grid(A.shape[0], A.blocks.nonzeros(A), max(self.ring.adic.bounds(A, B))):
            return _SparseSystem(A, B, self.ring)
        return _System(A, B, self)

    def price(self, profile: Profile, precision: int) -> Cost:
        length = max(self.ring.adic.expected(profile))
        return polynomial_prime_images(profile, length, precision)
