"""The method `hessenberg-grid`: characteristic polynomials in several symbols, point by point."""

from __future__ import annotations

import math
from functools import cached_property
from typing import cast

import numpy as np

from exalift.algorithms.images.solve import Collection
from exalift.core import Declined, Engine, Estimate, Matrix, Problem, Profile, Task
from exalift.domains.multivariate.bulk import integer_terms, rational_terms
from exalift.domains.multivariate.generic import Multivariate
from exalift.kernels.arrays import Array
from exalift.kernels.charpoly import charpoly_stack
from exalift.kernels.hadamard import cramer_bits
from exalift.kernels.moduli import Modulus
from exalift.kernels.polynomial_systems import PolynomialSystem, TermList
from exalift.kernels.stacks import Stacks

#: The price of a system with one right-hand side is this much less: the outputs are as many, and
#: the reduction to Hessenberg form takes more products.
_OVER_SOLVING = 1.5


class _Characteristic(PolynomialSystem):
    """Its `ratios` are the n + 1 coefficients of det(x I - A). No point is unlucky for those."""

    def __init__(self, terms: TermList, n: int) -> None:
        super().__init__(terms, n, 1)
        self.stacks = Stacks(self.stacks.pattern, may_replay=False)

    @cached_property
    def bits(self) -> tuple[int, int]:
        norms, pattern = self.entries.norms().astype(object), self.stacks.pattern
        sizes = np.eye(self.n, dtype=object)
        sizes[pattern.rows, pattern.columns] += norms
        bound = cramer_bits(sizes, sizes[:, :0])[1]
        return bound, bound

    def degrees(self, counted: int) -> tuple[list[int], int]:
        """A principal minor has at most the sum of the degrees of all rows, and of all columns."""
        terms, sums = self.entries.terms, []
        degrees = np.column_stack([terms.exponents, terms.exponents[:, :counted].sum(axis=1)])
        for lines in terms.rows, terms.columns:
            largest = np.zeros((self.n, degrees.shape[1]), np.int64)
            np.maximum.at(largest, lines, degrees)
            sums.append(largest.sum(axis=0))
        *partial, total = np.minimum(*sums).tolist()
        return partial, total

    def is_lucky_at(self, F: Modulus, point: Array) -> bool:
        return True

    def ratios(self, F: Modulus, points: Array) -> Array:
        stacks = (self.stacks.dense(F, values) for values, _ in self._in_parts(F, points))
        return np.concatenate([charpoly_stack(F, stack) for stack in stacks])


class HessenbergGrid:
    name = "hessenberg-grid"
    tasks: tuple[Task, ...] = ("charpoly",)

    def assess(self, profile: Profile) -> Estimate | Declined:
        if not isinstance(ring := profile.domain, Multivariate) or ring.images is None:
            return Declined("it takes only polynomials in several symbols over numbers")
        system = profile.for_task("solve", rhs_columns=1)
        seconds, memory = ring.images.price(system, max(ring.images.expected(system)))
        return Estimate(_OVER_SOLVING * seconds, memory, "interpolate it on a grid of points")

    def run(self, problem: Problem, engine: Engine) -> Matrix:
        """For a common denominator c, coefficient i for c A is c^(n - i) times that for A."""
        from exalift.domains.multivariate.images import Lifted

        ring, A, n = cast(Multivariate, problem.ring), problem.A, problem.A.shape[0]
        assert ring.ground is not None and ring.images is not None
        bottoms = rational_terms(A)[1]
        c = 1 if bottoms is None else math.lcm(*set(bottoms.tolist()))
        terms, _ = integer_terms(A if c == 1 else A * c, A[:, :0])
        lifted = Lifted(_Characteristic(terms, n), 1, ring.ground)
        collection = Collection(ring.images, lifted.images(ring, None), A, engine)
        lower = collection.ratio(lifted.bounds.numerator + 2).numerator.entries()
        if c > 1:
            lower = [ring.exact_quo(a, ring(c ** (n - i))) for i, a in enumerate(lower)]
        return ring.blocks.pack([*lower, ring.one], (1, n + 1))
