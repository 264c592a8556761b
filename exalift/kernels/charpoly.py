"""The characteristic polynomials of a stack of matrices modulo primes."""

import numpy as np
from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from exalift.kernels.arrays import Array
from exalift.kernels.backend import loops
from exalift.kernels.moduli import Modulus, Narrow


def charpoly_stack(F: Modulus, stack: Array) -> Array:
    """Return a row for each slice: the coefficients of det(x I - A), lowest first."""
    count, n, _ = stack.shape
    out = F.zeros((count, n + 1))
    if isinstance(F, Narrow):
        moduli = np.empty(count)
        moduli[:] = F.moduli
        loops.charpoly_stack(np.ascontiguousarray(stack), moduli, out)
        return out
    for s, rows in enumerate(stack.tolist()):
        A = fmpz_mod_mat(rows, fmpz_mod_ctx(F.p)) if F.p >> 64 else nmod_mat(rows, F.p)
        out[s] = F.array([int(c) for c in A.charpoly().coeffs()])
    return out
