"""Fractions in several symbols from their values modulo a prime, at a cost that follows their size.

Every result is a guess that is right for most random choices, and is for the caller to prove.
References: Zippel, EUROSAM 1979, 216-226; Kaltofen and Trager, Journal of Symbolic Computation 9
(1990), 301-320; Cuyt and Lee, Theoretical Computer Science 412 (2011), 1445-1456.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TypeAlias

import numpy as np
from flint import fmpz_mod_poly_ctx

from exalift.core import Unlucky
from exalift.kernels.arrays import Array, pad, trim
from exalift.kernels.convolution import Scaler
from exalift.kernels.elimination import solve_stack
from exalift.kernels.euclid import polynomial_steps
from exalift.kernels.grids import Grid, difference_table
from exalift.kernels.moduli import Modulus
from exalift.kernels.polynomial_systems import monomial_values

#: From a row for each point to a row of values for each. It raises Unlucky at a pole.
Values: TypeAlias = Callable[[Array], Array]

#: The most numbers in one table of powers, or in one stack of lines.
_TABLE = 1 << 20
#: So many points are tried to tell some monomials apart.
_TRIES = 8


def random_residues(F: Modulus, count: int, rng: Random) -> Array:
    return F.array([rng.randrange(1, F.p) for _ in range(count)])


def _vanishing(F: Modulus, roots: Array) -> Array:
    ring = fmpz_mod_poly_ctx(F.p)
    factors = [ring([-root, 1]) for root in F.to_integers(roots).tolist()]
    while len(factors) > 1:
        pairs = zip(factors[::2], factors[1::2], strict=False)
        factors = [a * b for a, b in pairs] + factors[len(factors) // 2 * 2 :]
    return F.array([int(c) for c in factors[0].coeffs()])


def _on_lines(F: Modulus, f: Values, origin: Array, directions: Array, count: int) -> Array:
    """Return the one value of f at origin + z direction, for each direction and each z < count."""
    steps = F.multiply(directions[:, None], F.from_integers(np.arange(count))[:, None])
    return f(F.add(steps, origin).reshape(-1, len(origin))).reshape(len(directions), count)


def degrees_on_line(
    F: Modulus, f: Values, origin: Array, direction: Array, most: int
) -> tuple[int, int] | None:
    """Return the degrees of the numerator and the denominator of f, or None if one exceeds `most`.

    Euclid's algorithm finds a fraction for any values. A true one has coefficients to spare.
    """
    count = 2 * most + 4
    values = _on_lines(F, f, origin, direction[None], count).T
    if not len(u := trim(Grid([count - 1], count - 1).interpolate(F, F.zeros((1,)), values)[:, 0])):
        return 0, 0
    M = _vanishing(F, F.from_integers(np.arange(count)))
    _, top, _, _, _, bottom = polynomial_steps(F, M, u, count // 2)
    return (len(top) - 1, len(bottom) - 1) if 0 < len(top) < count - len(bottom) else None


def denominator_of(F: Modulus, f: Values, origin: Array, degrees: tuple[int, int]) -> Values:
    """Return the denominator d of a fraction f of these total degrees, with d(origin) = 1.

    On the line from the origin to a point, d f has so low a degree that its highest divided
    differences vanish. That is a Hankel system for the coefficients of d.
    """
    low, count = degrees[1], sum(degrees) + 1
    powers = F.powers(F.from_integers(np.arange(count)), max(1, 2 * low))
    weights = F.multiply(difference_table(F, count)[-1:].T, powers)
    places = np.add.outer(np.arange(low), np.arange(low + 1))

    def part(points: Array) -> Array:
        moments = F.matmul(_on_lines(F, f, origin, F.subtract(points, origin), count), weights)
        dets, X = solve_stack(F, moments[:, places[:, 1:]], moments[:, places[:, :1]])
        if not dets.all():
            raise Unlucky("the fraction cancels on a line")
        return F.subtract(F.array([1]), F.matmul(X[:, :, 0], np.ones((low, 1), F.dtype)))

    def values(points: Array) -> Array:
        if not low:
            return np.ones((len(points), 1), F.dtype)
        step = max(1, _TABLE // (count * len(origin) + low * low))
        return np.concatenate([part(points[i : i + step]) for i in range(0, len(points), step)])

    return values


class _Powers:
    """The powers of a random point at which some monomials take different values, the `nodes`."""

    def __init__(self, F: Modulus, monomials: Array, rng: Random) -> None:
        self._F, (count, symbols) = F, monomials.shape
        for _ in range(_TRIES):
            self._point = random_residues(F, symbols, rng)
            self.nodes = monomial_values(F, self._point[None], monomials)[0]
            if len(np.unique(self.nodes)) == count:
                return
        raise Unlucky("the field is too small to tell the monomials apart")

    def points(self, count: int) -> Array:
        return self._F.powers(self._point, count + 1).T[1:]

    def coefficients(self, values: Array) -> Array:
        """Solve the transposed Vandermonde system, for each column of values at the first points.

        The values are the series at infinity of the sum of c[i] nodes[i] / (z - nodes[i]).
        """
        F, nodes, count = self._F, self.nodes, len(values)
        M = _vanishing(F, nodes)
        numerators = pad(Scaler(F, M)(values[::-1], count, 2 * count), count)
        derivative = F.multiply(M[1:], F.from_integers(np.arange(1, count + 1)))
        both, step = np.column_stack([numerators, derivative]), max(1, _TABLE // count)
        tables = (F.powers(nodes[i : i + step], count) for i in range(0, count, step))
        at_nodes = np.concatenate([F.matmul(table, both) for table in tables])
        return F.multiply(at_nodes[:, :-1], F.invert(F.multiply(at_nodes[:, -1], nodes))[:, None])


def zippel(F: Modulus, f: Values, degrees: Sequence[int], rng: Random) -> tuple[Array, Array]:
    """Return the monomials of polynomials of these partial degrees, and their coefficients.

    Symbols are set free one by one. A coefficient that was zero at a random point is taken as zero.
    Cost: for each symbol, its degree times as many values as there are monomials so far.
    """
    anchor, monomials = random_residues(F, len(degrees), rng), np.zeros((1, len(degrees)), np.int64)
    for axis in np.flatnonzero(degrees).tolist() or [0]:
        length, powers = degrees[axis] + 1, _Powers(F, monomials[:, :axis], rng)
        points = np.tile(anchor, (len(monomials), length, 1))
        points[:, :, :axis] = powers.points(len(monomials))[:, None]
        points[:, :, axis] = F.add(anchor[axis : axis + 1], F.from_integers(np.arange(length)))
        values = f(points.reshape(-1, len(degrees))).reshape(len(monomials), -1)
        on_axis = powers.coefficients(values).reshape(len(monomials), length, -1).swapaxes(0, 1)
        line = Grid([length - 1], length - 1)
        found = line.interpolate(F, anchor[axis : axis + 1], on_axis.reshape(length, -1))
        found = found.reshape(on_axis.shape)
        exponents, parents = np.nonzero((found != 0).any(axis=2))
        monomials, coefficients = monomials[parents], found[exponents, parents]
        monomials[:, axis] = exponents
        if not len(monomials):
            break
    return monomials, coefficients


def on_monomials(F: Modulus, f: Values, monomials: Array, rng: Random) -> Array:
    """Return the coefficients of polynomials with known monomials. One more value checks them."""
    powers, count = _Powers(F, monomials, rng), len(monomials)
    values = f(points := powers.points(count + 1))
    coefficients = powers.coefficients(values[:-1])
    if (evaluate(F, monomials, coefficients, points[-1:]) != values[-1:]).any():
        raise Unlucky("a monomial is missing")
    return coefficients


def evaluate(F: Modulus, monomials: Array, coefficients: Array, points: Array) -> Array:
    step = max(1, _TABLE // max(1, len(monomials)))
    parts = (
        monomial_values(F, points[i : i + step], monomials) for i in range(0, len(points), step)
    )
    return np.concatenate([F.matmul(part, coefficients) for part in parts])
