"""The determinant from one solved system, whose denominator is nearly all of it.

Reference: Abbott, Bronstein and Mulders, ISSAC 1999, 197-204.
"""

from __future__ import annotations

import math
from itertools import islice

from exalift.algorithms.common.reconstruction import rational_reconstruction
from exalift.algorithms.common.recovery import Recovery
from exalift.algorithms.images.solve import Collection
from exalift.algorithms.lifting.dixon import dixon, expansion, size_of_digit
from exalift.algorithms.lifting.double_plus_one import has_integral_inverse
from exalift.algorithms.lifting.moduli import find_lifting
from exalift.core import Adic, Bounds, Engine, Images, Matrix, Quotient, WrongResult
from exalift.core.element import E


def large_divisor(adic: Adic[E, E], A: Matrix[E], engine: Engine) -> E:
    """Return the denominator of w A^-1 b, for random w and b, or raise SingularMatrix.

    It divides det A, and is most of it. At the full precision only one fraction fits the bounds,
    so the unknowns are not needed. Where lifting costs most, they prove a shorter try instead.

    Requires: A is n x n with n >= 1.
    Cost: that of `dixon`, less its last stage.
    """
    ring, n = adic.base, A.shape[0]
    b = ring.blocks.pack([ring.random_weight(engine.rng) for _ in range(n)], (n, 1))
    if (recovery := Recovery.of(adic, A, b)).count > 1 or A.blocks.is_sparse:
        x = dixon(adic, A, b, engine)
        return ring(ring.lowest_terms(x.numerator, x.denominator)[1])
    bounds = Bounds(recovery.bounds.numerator + 1, recovery.bounds.denominator)
    lifting, digits = find_lifting(adic, A, 1, recovery.precision, engine), list[object]()
    count = math.ceil((sum(bounds) + 2) / size_of_digit(ring, lifting.modulus))
    for digit in islice(expansion(lifting, b), count):
        engine.report("lifting", len(digits), count)
        digits.append(digit)
    u, M = lifting.probe(digits, engine.rng), ring.power(lifting.modulus, count)
    if (fraction := rational_reconstruction(ring, u, M, bounds)) is None:
        raise WrongResult(f"the bounds or the residues that {ring} gave are wrong")
    return ring.exact_quo(fraction[1], ring.gcd(*fraction))


def cofactor(images: Images[E, E], A: Matrix[E], d: E, engine: Engine) -> E:
    """Return det A / d from images. A modulus at which A is nonsingular is coprime to d.

    Requires: A is nonsingular, d divides det A, and the base of `images` is its own ring.
    Cost: one elimination for each modulus, up to the gap between d and the bound on det A.
    """
    ring = images.base
    gap = images.det_size(A, ring.size(d)) - ring.size(d) + 1  # bounds the size of det A / d
    collection = Collection(images, images.system(A, A[:, :0]), A, engine)

    def divided(ratio: Quotient[E], M: E) -> E:
        return ring.residue(ratio.denominator * ring.xgcd(ring.residue(d, M), M)[1], M)

    return collection.determined(gap + ring.carry(2) + 1, 0, divided)


def _unit_determinant(
    adic: Adic[E, E], images: Images[E, E], A: Matrix[E], engine: Engine
) -> E | None:
    """Return det A if it is a unit, where an integral inverse proves that sooner than images."""
    ring, n, plan = adic.base, A.shape[0], engine.current_plan
    if plan is None or A.blocks.is_sparse:
        return None
    size = images.bounds(A, A[:, :0]).denominator
    squarings = 3 * math.log2(n) * plan.profile.prices.product(n, n, n, A.entry_size)
    if images.price(plan.profile, size).seconds < squarings:
        return None
    collection = Collection(images, images.system(A, A[:, :0]), A, engine)
    collection.extend(2 * ring.margin, 0)
    residue = collection.system.ratio(collection.found)[0].denominator
    is_unit = ring.size(residue) == 1 and has_integral_inverse(adic, A, 2 * size, engine)
    return residue if is_unit else None


def determinant(adic: Adic[E, E], images: Images[E, E], A: Matrix[E], engine: Engine) -> E:
    """Return det A, or raise SingularMatrix."""
    d = large_divisor(adic, A, engine)
    if adic.base.size(d) == 1 and (unit := _unit_determinant(adic, images, A, engine)) is not None:
        return unit
    return d * cofactor(images, A, d, engine)


def complete_ratio(
    images: Images[E, E], A: Matrix[E], x: Quotient[E], engine: Engine
) -> Quotient[E]:
    """Rewrite a solution x of a system with the matrix A so that its denominator is det A."""
    N, d = images.base.lowest_terms(x.numerator, x.denominator)
    c = cofactor(images, A, d, engine)
    return Quotient(N if c == images.base.one else N * c, d * c, proved=True)
