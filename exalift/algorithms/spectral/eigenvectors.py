"""The eigenvectors of a root of one irreducible factor of the characteristic polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.common.indices import diagonal_matrix, unit_columns
from exalift.core import Engine, Field, Matrix
from exalift.core.element import E


def shifted(A: Matrix, field: Field[E], value: E) -> Matrix[E]:
    """Return A - value I over the field, stored as A is."""
    return A.to(field) - diagonal_matrix(field, [value] * A.shape[0], A.shape)


def by_kernel(A: Matrix, field: Field[E], value: E, engine: Engine) -> Matrix[E]:
    """Return the canonical basis of the kernel of A - value I."""
    kernel: Matrix = engine.ask("nullspace", cleared(shifted(A, field, value)).A, domain=field)
    return kernel.to(field)


def of_simple_root(
    A: Matrix, f: Sequence[Any], cofactor: Sequence[Any], field: Field[E], root: E
) -> Matrix[E]:
    """Return the last nonzero column of adj(root I - A), which spans the eigenspace.

    That matrix is q(A) cofactor(A), where q = f / (x - root). Its coordinates in the powers of the
    root are the steps of Horner's rule for f, so nothing is divided in the larger field.

    Requires: f and the cofactor list coefficients over the domain of A. They are coprime, and
    their product is the characteristic polynomial; f is irreducible, and `root` is a root of it.
    Cost: n products by a vector, for each column that is tried.
    """
    n, width = A.shape[0], 1
    while True:  # some column of cofactor(A) is not zero, since f divides the minimal polynomial
        places = range(max(0, n - width), n)
        W = _horner(A, cofactor, unit_columns(A.domain, places, n))[-1]
        if used := {j for _, j, _ in W.nonzeros()}:
            break
        width *= 8
    steps = _horner(A, f[1:], W[:, [max(used)]])
    powers = [field.power(root, k) for k in reversed(range(len(steps)))]
    return steps[0].hstack(*steps[1:]).to(field) @ field.blocks.pack(powers, (len(steps), 1))


def _horner(A: Matrix[E], f: Sequence[E], V: Matrix[E]) -> list[Matrix[E]]:
    """Return the steps from V to f(A) V, for a monic f."""
    step, values = A.blocks.multiplier(A), [V]
    for c in reversed(f[:-1]):
        values.append(step(values[-1]) + V * c)
    return values
