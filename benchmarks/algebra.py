"""The characteristic and minimal polynomials and the echelon form, beside FLINT's."""

import random
from collections.abc import Callable
from functools import partial

import flint

import exalift as el
from benchmarks.timing import compare, header, in_turns


def _draw(rng: random.Random, m: int, n: int, top: int) -> flint.fmpz_mat:
    return flint.fmpz_mat([[rng.randint(-top, top) for _ in range(n)] for _ in range(m)])


def _contest(name: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    mine, peer = in_turns([ours, theirs], 2)
    compare(name, mine, "FLINT", peer)


def main() -> None:
    rng = random.Random(0)
    header("problem", "exalift", "peer", "speed-up")
    for n in 20, 60, 200:
        full, thin = _draw(rng, n, n, 128), _draw(rng, n, n // 2, 9) * _draw(rng, n // 2, n, 9)
        for kind, A in [
            ("ZZ", full),
            ("ZZ, rank n/2", thin),
            ("GF(65521)", flint.nmod_mat(full, 65521)),
        ]:
            _contest(f"charpoly, {kind}, n = {n}", partial(el.charpoly, el.matrix(A)), A.charpoly)
        _contest(f"minpoly, ZZ, n = {n}", partial(el.minpoly, el.matrix(thin)), thin.minpoly)
    for m, n, r in (60, 80, 48), (150, 200, 120):
        A = _draw(rng, m, r, 9) * _draw(rng, r, n, 9)
        _contest(f"rref, {m}×{n}, rank {r}", partial(el.rref, el.matrix(A)), flint.fmpq_mat(A).rref)


if __name__ == "__main__":
    main()
