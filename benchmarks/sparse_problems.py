"""Sparse integer matrices with a structure, as entries by place and a shape."""

import itertools
import random

Sparse = tuple[dict[tuple[int, int], int], tuple[int, int]]


def chessboard(height: int, width: int, rooks: int) -> Sparse:
    """The boundary map from placements of so many rooks, none attacking, to those of one fewer."""

    def placements(k: int) -> list[tuple[tuple[int, int], ...]]:
        ranks, files = itertools.combinations(range(height), k), range(width)
        lines = itertools.product(ranks, itertools.permutations(files, k))
        return [tuple(zip(*pair, strict=True)) for pair in lines]

    faces, column = placements(rooks), {f: j for j, f in enumerate(placements(rooks - 1))}
    entries = {
        (i, column[face[:k] + face[k + 1 :]]): (-1) ** k
        for i, face in enumerate(faces)
        for k in range(rooks)
    }
    return entries, (len(faces), len(column))


def grid(side: int) -> Sparse:
    """The Laplacian of a square grid with a sink around it. Its determinant counts trees."""
    n = side * side
    edges = [(v, v + 1) for v in range(n) if (v + 1) % side]
    edges += [(v, v + side) for v in range(n - side)]
    links = {place: -1 for u, v in edges for place in ((u, v), (v, u))}
    return {(v, v): 4 for v in range(n)} | links, (n, n)


def tridiagonal(n: int, has_units: bool) -> Sparse:
    """The second difference, or random entries of which none is a unit."""
    rng = random.Random(n)
    places = [(i, j) for i in range(n) for j in range(max(0, i - 1), min(n, i + 2))]
    if has_units:
        return {(i, j): 2 if i == j else -1 for i, j in places}, (n, n)
    return {place: rng.randint(2, 9) for place in places}, (n, n)
