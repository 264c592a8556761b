"""Matrices on which methods for polynomials and eigenvectors meet their hard cases."""

import flint


def integers(f):
    return [int(c) for c in f.coeffs()]


def with_repeated_blocks(rng, n):
    """Return rows that are similar over ZZ to repeated blocks, some of them chained as Jordan's."""
    rows, top = [[0] * n for _ in range(n)], 0
    while top < n:
        k = rng.randint(1, min(n - top, 1 + n // 3))
        block = [[rng.randint(-2, 2) for _ in range(k)] for _ in range(k)]
        for copy in range(min(rng.randint(1, 4), (n - top) // k)):
            is_chained = copy > 0 and rng.random() < 0.4
            for i in range(k):
                rows[top + i][top : top + k] = block[i]
                rows[top + i][top + i - k] += is_chained
            top += k
    L, U = (
        flint.fmpz_mat(
            [[rng.randint(-1, 1) if j < i else int(i == j) for j in range(n)] for i in range(n)]
        )
        for _ in range(2)
    )
    P = L * U.transpose()
    return [[int(a.p) for a in row] for row in (P * flint.fmpz_mat(rows) * P.inv()).tolist()]
