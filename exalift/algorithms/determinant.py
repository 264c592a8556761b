"""The determinant from one solved system, whose denominator is nearly all of it."""

from __future__ import annotations

from exalift.algorithms.images import Collection
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Images
from exalift.core.problem import Quotient
from exalift.core.rings import E


def complete_ratio(
    images: Images[E, E], A: Matrix[E], x: Quotient[E], engine: Engine
) -> Quotient[E]:
    """Rewrite a solution x of a system with the matrix A so that its denominator is det A.

    In lowest terms its denominator d divides det A, so images need only determine det A / d.
    A modulus at which A is nonsingular is coprime to d.

    Requires: A is nonsingular, and the base of `images` is its own ring.
    Cost: one elimination for each modulus, up to the gap between d and the bound on det A.
    Reference: Abbott, Bronstein and Mulders, ISSAC 1999, 197-204.
    """
    ring = images.base
    N, d = ring.lowest_terms(x.numerator, x.denominator)
    gap = images.det_size(A, ring.size(d)) - ring.size(d) + 1  # bounds the size of det A / d
    collection = Collection(images, images.system(A, A[:, :0]), A, engine)
    collection.extend(gap + ring.carry(2) + 1, 0)
    residues, M = collection.system.ratio(collection.found)
    cofactor = ring.residue(residues.denominator * ring.xgcd(ring.residue(d, M), M)[1], M)
    return Quotient(N if cofactor == ring.one else N * cofactor, d * cofactor, proved=True)
