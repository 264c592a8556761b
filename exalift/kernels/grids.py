"""Interpolation in several symbols, on a box of points or on the corner that a total degree cuts.

Newton's divided differences at a point need only the points below it on each axis. So both they
and the change to powers act on one axis at a time, even where the lines have unequal lengths.
Reference: van der Hoeven and Schost, AAECC 24 (2013), 37-52.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import accumulate

import numpy as np

from exalift.kernels.arrays import Array
from exalift.kernels.moduli import Modulus

#: Lines are padded to this length, or to the next power of two, and transformed together.
_SHORTEST_LINE = 8
#: So many values are interpolated at a time, which keeps them in cache.
_VALUES = 1 << 17


def monomial_count(degrees: Sequence[int], total: int) -> float:
    """Count the monomials within these partial degrees and this total degree, or overestimate."""
    used = [d for d in degrees if d > 0]
    box = sum(math.log(d + 1) for d in used)
    corner = (
        math.lgamma(total + len(used) + 1) - math.lgamma(total + 1) - math.lgamma(len(used) + 1)
    )
    if total >= sum(used) or total <= min(used) or total > 1000 or min(box, corner) > 100:
        return math.exp(min(box, corner, 200))
    by_degree: Array = np.ones(1)
    for d in used:
        by_degree = np.convolve(by_degree, np.ones(min(d, total) + 1))[: total + 1]
    return float(by_degree.sum())


class Grid:
    """The exponents within `degrees` and a total degree, in which only `counted` axes count.

    The point of an exponent e is shifts + e, so a prime must exceed all the degrees.
    """

    def __init__(self, degrees: Sequence[int], total: int, counted: int | None = None) -> None:
        self.degrees, self.total = tuple(degrees), total
        self.counted = len(self.degrees) if counted is None else counted

    def __reduce__(self) -> tuple[object, ...]:
        return Grid, (self.degrees, self.total, self.counted)

    @property
    def expected_size(self) -> float:
        corner = monomial_count(self.degrees[: self.counted], self.total)
        return corner * math.prod(d + 1 for d in self.degrees[self.counted :])

    @cached_property
    def exponents(self) -> Array:
        """One row for each point, in lexicographic order."""
        rows, room = np.zeros((1, 0), np.int64), np.array([self.total])
        for axis, degree in enumerate(self.degrees):
            is_counted = axis < self.counted
            lengths = 1 + (np.minimum(room, degree) if is_counted else np.full_like(room, degree))
            parents = np.repeat(np.arange(len(rows)), lengths)
            steps = np.arange(len(parents)) - (lengths.cumsum() - lengths)[parents]
            rows, room = np.column_stack([rows[parents], steps]), room[parents] - steps * is_counted
        return rows

    def points(self, F: Modulus, shifts: Array, start: int, stop: int) -> Array:
        return F.add(F.from_integers(self.exponents[start:stop]), shifts)

    @cached_property
    def _lines(self) -> list[tuple[int, Array]]:
        """Axes, each with the places of some lines along it. A place past the end pads a line."""
        exponents, size, found = self.exponents, len(self.exponents), []
        for axis in np.flatnonzero(self.degrees).tolist():
            others = np.delete(exponents, axis, axis=1).T
            order = np.lexsort(others) if len(others) else np.arange(size)  # it is stable
            starts = np.flatnonzero(exponents[order, axis] == 0)
            lengths = np.diff(starts, append=size)
            widths = np.maximum(_SHORTEST_LINE, 1 << np.frexp(lengths - 1)[1]) * (lengths > 1)
            for width in np.unique(widths[widths > 0]):
                chosen = widths == width
                steps = np.arange(lengths[chosen].max())[:, None]
                places = order.take(starts[chosen] + steps, mode="clip")
                found.append((axis, np.where(steps < lengths[chosen], places, size)))
        return found

    def interpolate(self, F: Modulus, shifts: Array, values: Array) -> Array:
        """Return the coefficients of the polynomials that have these columns of values.

        Cost: two products by a triangular matrix for each line.
        """
        length, (size, count) = max(self.degrees) + 1, values.shape
        differences, to_powers = difference_table(F, length), newton_basis(F, shifts, length)
        steps = [(differences, places) for _, places in self._lines]
        steps += [(to_powers[axis].T, places) for axis, places in self._lines]
        coefficients, width = np.empty_like(values), max(16, _VALUES // size)
        for first in range(0, count, width):
            part = values[:, first : first + width]
            W = F.zeros((size + 1, part.shape[1]))
            W[:size] = part
            for table, places in steps:
                lines = W.take(places, axis=0)
                top = len(lines)
                W[places] = F.matmul(table[:top, :top], lines.reshape(top, -1)).reshape(lines.shape)
                W[size] = 0
            coefficients[:, first : first + width] = W[:size]
        return coefficients


def difference_table(F: Modulus, length: int) -> Array:
    """Row j gives the divided difference at j + 1 consecutive points: ±1 / (i! (j - i)!)."""
    return (_kept_difference_table if length <= 64 else _difference_table)(F, length)


def _difference_table(F: Modulus, length: int) -> Array:
    p = F.p
    last = pow(math.factorial(length - 1), -1, p)
    falling = accumulate(range(length - 1, 0, -1), lambda a, i: a * i % p, initial=last)
    reciprocals = F.array(list(falling)[::-1])
    signed = np.concatenate([F.zeros((length - 1,)), reciprocals])
    signed[length::2] = F.negate(reciprocals[1::2])
    toeplitz = np.lib.stride_tricks.sliding_window_view(signed, length)[:, ::-1]
    return F.multiply(toeplitz, reciprocals)


_kept_difference_table = lru_cache(maxsize=256)(_difference_table)


def newton_basis(F: Modulus, shifts: Array, length: int) -> Array:
    """Entry [a, j] lists the coefficients of the product of x - shifts[a] - i over i < j."""
    roots = F.add(shifts[:, None], F.from_integers(np.arange(length)))
    basis = F.zeros((len(shifts), length, length + 1))  # a column of zeros comes first
    basis[:, 0, 1] = 1
    for j in range(1, length):
        last = basis[:, j - 1, : j + 2]
        scaled = F.multiply(last[:, 1:], roots[:, j - 1 : j])
        basis[:, j, 1 : j + 2] = F.subtract(last[:, :-1], scaled)
    return basis[:, :, 1:]
