"""python-flint's matrices, both ways, and those of its scalars that belong to a context."""

from __future__ import annotations

from typing import Any, TypeAlias

import flint

from exalift.core import Matrix, NotInDomain, Ring
from exalift.domains.construction import GF, polynomial_ring
from exalift.domains.finite.prime import PrimeField, prime_field
from exalift.domains.integers.ring import ZZ
from exalift.domains.modular.ring import IntegersModulo, integers_modulo
from exalift.domains.multivariate.ring import polynomial_of
from exalift.domains.rationals.ring import QQ
from exalift.domains.values import Value
from exalift.interop.floats import Floats
from exalift.interop.foreign import Listed

FlintMatrix: TypeAlias = flint.fmpz_mat | flint.fmpq_mat | flint.nmod_mat | flint.fmpz_mod_mat

_MULTIVARIATE = (flint.fmpz_mpoly, flint.fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)


def to_flint(A: Matrix) -> FlintMatrix:
    """Return an fmpz_mat, an fmpq_mat, or over Z/n an nmod_mat or an fmpz_mod_mat."""
    ring, (m, n) = A.domain, A.shape
    if ring is ZZ:
        return flint.fmpz_mat(m, n, A.dense().data.ravel().tolist())
    if ring is QQ:
        return flint.fmpq_mat(m, n, A.entries())
    if not isinstance(ring, PrimeField | IntegersModulo):
        raise NotInDomain(f"python-flint has matrices over ZZ, QQ and Z/n, but not over {ring}")
    modulus = ring.p if isinstance(ring, PrimeField) else ring.n
    residues = ring.blocks.F.to_integers(A.dense().data).ravel().tolist()
    if modulus < 1 << 64:
        return flint.nmod_mat(m, n, list(map(int, residues)), modulus)
    return flint.fmpz_mod_mat(m, n, residues, flint.fmpz_mod_ctx(modulus))


def matrix(source: Any) -> Listed | None:
    if not isinstance(source, FlintMatrix):
        return None
    shape, entries = (source.nrows(), source.ncols()), source.entries()
    if isinstance(source, flint.nmod_mat | flint.fmpz_mod_mat):
        return Listed(list(map(int, entries)), shape, integers_modulo(int(source.modulus())))
    return Listed(entries, shape, ZZ if isinstance(source, flint.fmpz_mat) else QQ)


def domain(source: Any) -> Ring | None:
    if isinstance(source, flint.fmpz_mod_ctx):
        return integers_modulo(int(source.modulus()))
    if isinstance(source, flint.fq_default_ctx):
        f = [int(c) for c in source.modulus().coeffs()]
        return GF(int(source.prime()), len(f) - 1, f, str(source.gen()) if len(f) > 2 else "a")
    return None


def scalar(value: Any, floats: Floats) -> Value | None:
    if isinstance(value, flint.fmpz_mod):
        # It does not tell its modulus, but -1 is one less.
        return integers_modulo(int(value * 0 - 1) + 1).from_int(int(value))
    if isinstance(value, _MULTIVARIATE):
        return _from_multivariate(value)
    return None


def _from_multivariate(value: Any) -> Value:
    context = value.context()
    modular = isinstance(value, flint.nmod_mpoly | flint.fmpz_mod_mpoly)
    base: Ring = prime_field(int(context.modulus())) if modular else QQ
    terms = {tuple(map(int, m)): base(int(c) if modular else c) for m, c in value.terms()}
    return polynomial_of(polynomial_ring(base, tuple(context.names())), terms)
