"""The laws of Adic, Lifting and Images. The proofs of all modular methods rest on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from itertools import combinations, islice
from typing import Any, cast

from exalift.algorithms.images.solve import multimodular
from exalift.algorithms.lifting.dixon import expansion
from exalift.algorithms.lifting.moduli import MatrixLifting
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic, Image, Images, Lifting, Modular
from exalift.core.problem import Problem
from exalift.core.profile import Profile
from exalift.core.rings import IntegralDomain
from exalift.testing import reference
from exalift.testing.laws import Case, Suite, Vacuous

ADIC, IMAGES = Suite("Adic"), Suite("Images")

#: No sample's determinant is divisible by so many moduli.
_MODULI = 200


def system(
    case: Case[E], singular: bool = False, columns: int | None = None
) -> tuple[Matrix, Matrix]:
    """Return a square A and a right-hand side as methods get them: with their rows cleared."""
    ring, n = cast("IntegralDomain[E]", case.domain), case.length(1)
    A = case.matrix("A", n, n)
    if singular:
        A = case.of_rank("A", n, n, case.rng.choice([n - 1, case.rng.randrange(n)]))
    elif ring.is_zero(reference.det(A)):
        A = case.of_rank("A", n, n, n)
    B = case.matrix("B", n, case.rng.choice([1, 1, 2]) if columns is None else columns)
    return case.note("A", ring.clear_rows(A)[0]), case.note("B", ring.clear_rows(B)[0])


def _adic(case: Case[E]) -> Adic:
    return cast(Adic, cast(IntegralDomain, case.domain).adic)


def _images(case: Case[E]) -> Images:
    return cast(Images, cast(IntegralDomain, case.domain).images)


def _height(modular: Modular[E, Any], a: E) -> int:
    return modular.height(modular.ring.blocks.pack([a], (1, 1)))


def _add_to_both(law: Callable[[Case, Adic | Images], None]) -> None:
    name = law.__name__.lstrip("_")
    ADIC.laws[f"Adic.{name}"] = wraps(law)(lambda case: law(case, _adic(case)))
    IMAGES.laws[f"Images.{name}"] = wraps(law)(lambda case: law(case, _images(case)))


@_add_to_both
def _bounds(case: Case[E], modular: Modular) -> None:
    """The bounds hold for the coordinates of adj(A) B and of det A."""
    A, B = system(case)
    bounds = case.note("bounds", modular.bounds(A, B))
    N, d = case.note("adj(A) B", reference.adjugate_times(A, B)), reference.det(A)
    top, bottom = modular.height(N), _height(modular, case.note("det A", d))
    case.require(top <= bounds.numerator, f"adj(A) B, of height {top}, is within its bound")
    case.require(bottom <= bounds.denominator, f"det A, of height {bottom}, is within its bound")
    if isinstance(modular, Images):
        case.require(bottom <= modular.det_size(A, 0), "det_size bounds det A")
    else:
        N, d = modular.ring.lowest_terms(N, d)
        reduced = case.note("reduced", modular.reduced(bounds))
        case.require(modular.height(N) <= reduced.numerator, "`reduced` bounds the numerator")
        case.require(_height(modular, d) <= reduced.denominator, "`reduced` bounds the denominator")


@_add_to_both
def _growth(case: Case[E], modular: Modular) -> None:
    """growth bounds how far the heights of A N and of d B exceed those of their factors."""
    (A, B), height = system(case), modular.height
    clear = modular.ring.clear_rows
    N = case.note("N", clear(case.matrix("N", *B.shape))[0])
    d = case.note("d", clear(case.matrix("d", 1, 1))[0][0, 0])
    growth = case.note("growth", modular.growth(A, B))
    case.require(height(A @ N) <= height(A) + height(N) + growth, "it bounds the height of A N")
    case.require(
        height(B * d) <= _height(modular, d) + height(B) + growth, "it bounds the height of d B"
    )


@_add_to_both
def _price(case: Case[E], modular: Adic | Images) -> None:
    """Expected sizes and prices are finite, and not negative."""
    profile = Profile.of(Problem("solve", *system(case)))
    expected = case.note("expected", modular.expected(profile))
    cost = case.note("cost", modular.price(profile, sum(expected)))
    case.require(all(0 <= x < math.inf for x in (*expected, *cost)), "these are finite amounts")


def _in_ring(adic: Adic[E, Any], A: Matrix[E], modulus: Any) -> E:
    return adic.assemble(adic.coordinates(A), modulus, A.shape).denominator


@ADIC
def primes(case: Case[E]) -> None:
    """The primes are coprime to each other, and are no units."""
    adic = _adic(case)
    base, first = adic.base, case.note("primes", list(islice(adic.primes(case.rng), 6)))
    case.require(len(first) == 6, "they go on without end")
    case.require(all(base.size(p) > 1 for p in first), "none is a unit")
    case.require(all(base.gcd(p, q) == base.one for p, q in combinations(first, 2)), "gcd = 1")


@ADIC
def coordinates(case: Case[E]) -> None:
    """assemble undoes coordinates; height, reduce and divide act on each coordinate."""
    adic, (A, _) = _adic(case), system(case)
    prime = next(islice(adic.primes(case.rng), case.rng.randrange(4), None))
    m, Y = case.note("m", adic.base.power(prime, case.rng.randint(1, 3))), adic.coordinates(A)
    case.same("assemble(coordinates(A))", adic.assemble(Y, m, A.shape).numerator, A)
    case.require(adic.height(A) >= max(map(adic.base.size, Y.entries())), "height bounds them")
    residues = [adic.base.residue(y, m) for y in Y.entries()]
    case.same("reduce(A, m)", adic.coordinates(adic.reduce(A, m)).entries(), residues)
    case.same("divide(m A, m)", adic.divide(A * _in_ring(adic, A, m), m), A)


def _lucky(case: Case[E], adic: Adic, A: Matrix) -> tuple[Any, Matrix]:
    for prime in islice(adic.primes(case.rng), case.rng.randrange(4), _MODULI):
        if (C := adic.inverse(A, case.note("prime", prime))) is not None:
            return prime, case.note("C", C)
    case.require(False, f"A has an inverse modulo one of {_MODULI} primes")
    raise Vacuous


@ADIC
def inverse(case: Case[E]) -> None:
    """inverse gives C with A C = I modulo the prime, and None if the prime divides a row."""
    adic, (A, _) = _adic(case), system(case)
    prime, C = _lucky(case, adic, A)
    error = adic.reduce(A @ C - A.blocks.identity(A.shape[0]), prime)
    case.require(error.is_zero(), "A C = I modulo the prime")
    unlucky = (A[:1, :] * _in_ring(adic, A, prime)).vstack(A[1:, :])
    case.same("the inverse, with the first row times the prime", adic.inverse(unlucky, prime), None)


@ADIC
def lifting(case: Case[E]) -> None:
    """k digits of a Lifting, joined, solve A X = B modulo the k-th power of its modulus."""
    adic, (A, B) = _adic(case), system(case)
    k, hint = case.note("k", case.rng.randint(1, 7)), case.rng.choice([1, 60, 2000])
    prime, C = _lucky(case, adic, A)
    offered = filter(None, islice(adic.liftings(A, B.shape[1], hint), _MODULI))
    liftings: list[Lifting] = [MatrixLifting(adic, A, C, prime), *islice(offered, 1)]
    for each in liftings:
        case.note("lifting", f"{type(each).__name__} modulo {each.modulus}")
        digits = list(islice(expansion(each, B), k))
        X = case.note("X", adic.assemble(each.join(digits), adic.base.one, B.shape).numerator)
        error = adic.reduce(A @ X - B, adic.base.power(each.modulus, k))
        case.require(error.is_zero(), "A X = B modulo that power")
        case.require(each.probe(digits, case.rng) in adic.base, "the probe lies in the base")


@ADIC
def singular(case: Case[E]) -> None:
    """A singular matrix has no inverse and no lifting."""
    adic, (A, _) = _adic(case), system(case, singular=True)
    for prime in islice(adic.primes(case.rng), 3):
        case.same(f"the inverse modulo {prime}", adic.inverse(A, prime), None)
    case.require(not any(islice(adic.liftings(A, 1, 50), 2)), "every lifting is None")


@IMAGES
def ratio(case: Case[E]) -> None:
    """However the moduli are batched, enough images give adj(A) B and det A."""
    images, (A, B) = _images(case), system(case, columns=case.rng.randint(0, 2))
    family, found, tried, unlucky = images.system(A, B), list[Image](), 0, 0
    goal = max(images.bounds(A, B)) + images.base.carry(2) + 1
    while not found or family.size(found) < goal:
        missing = goal - (family.size(found) if found else 0)
        most = min(family.batch_length, math.ceil(missing / family.modulus_size))
        count = case.rng.randint(1, max(1, most))
        found.append(family.solve(range(tried, tried + count)))
        tried, unlucky = tried + count, unlucky + found[-1].unlucky
        case.require(unlucky < _MODULI + goal, "only finitely many moduli are unlucky")
        case.require(tried - unlucky <= 2 * goal + _MODULI, "size grows with each lucky modulus")
    x, M = family.ratio(found)
    case.require(family.size(found) <= images.base.size(M), "size bounds the modulus from below")
    case.same("the denominator", x.denominator, reference.det(A))
    case.same("the numerator", x.numerator, reference.adjugate_times(A, B))


@IMAGES
def unlucky(case: Case[E]) -> None:
    """Every modulus is unlucky for a singular matrix."""
    family = _images(case).system(*system(case, singular=True))
    count = min(3, family.batch_length)
    case.same("the number of unlucky moduli", family.solve(range(count)).unlucky, count)


@IMAGES
def solution(case: Case[E]) -> None:
    """The fractions that are recovered from `solution` and `probe` solve the system."""
    A, B = system(case)
    x = multimodular(_images(case), A, B, Engine(seed=case.rng.getrandbits(30)))
    N, d = case.note("N", x.numerator), case.note("d", x.denominator)
    case.require(reference.solves(A, N, d, B), "A N = d B")
