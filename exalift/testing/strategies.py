"""Hypothesis strategies for the elements and matrices of any domain."""

from __future__ import annotations

from functools import partial
from itertools import chain, repeat
from typing import Any, TypeAlias

from hypothesis import strategies as st

from exalift.core import Field, Matrix, Ring
from exalift.core.element import E
from exalift.core.errors import InputError
from exalift.domains.fractions import FractionField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.testing.reference import with_pivots

#: A number of rows or columns, or a strategy for one.
Dimension: TypeAlias = int | st.SearchStrategy[int]

#: Bit lengths at which a float32, an int32, a float64 and a machine word stop holding integers.
_EDGES = (7, 15, 23, 24, 26, 31, 32, 52, 53, 62, 63, 64)


def _integers(bits: int) -> st.SearchStrategy[int]:
    top = (1 << bits) - 1
    edges = [s * ((1 << k) + d) for k in _EDGES if k < bits for d in (-1, 0, 1) for s in (1, -1)]
    small = st.integers(-min(9, top), min(9, top))
    return small | st.integers(-top, top) | st.sampled_from([*edges, top, -top])


def _polynomials(
    ring: Ring[E], coefficients: st.SearchStrategy[E], symbols: list[E], degree: int
) -> st.SearchStrategy[E]:
    """Draw sums of terms with at most this total degree."""
    if not (symbols and degree):
        return coefficients

    def total(terms: list[tuple[E, list[int]]]) -> E:
        value = ring.zero
        for term, factors in terms:
            for i in factors:
                term = term * symbols[i]
            value = value + term
        return value

    monomials: st.SearchStrategy[list[int]] = st.integers(0, degree).flatmap(
        lambda k: st.lists(st.integers(0, len(symbols) - 1), min_size=k, max_size=k)
    )
    if len(symbols) == 1:
        monomials = st.integers(0, degree).map(lambda k: [0] * k)
    terms = st.lists(st.tuples(coefficients, monomials), min_size=1, max_size=degree + 1)
    return terms.map(total)


def elements(domain: Ring[E], *, bits: int = 70, degree: int = 3) -> st.SearchStrategy[E]:
    """Draw elements of any domain, from its integers, its `generators` and, in a field, quotients.

    Args:
        domain: A finite field gives `element(i)` for any i. A domain that names no generators
            gives only integers or fractions, so write a strategy of your own for it.
        bits: The longest integer that goes into a coefficient. The edges of floats and of machine
            words are favoured.
        degree: The highest total degree in the generators.
    """
    if bits < 1 or degree < 0:
        raise InputError(f"elements need bits >= 1 and degree >= 0, not {bits} and {degree}")
    integers = _integers(bits).map(domain.from_int)
    if isinstance(domain, Field) and (order := domain.order) is not None:
        middle = st.sampled_from([order // 2, (order - 1) // 2, order - 1])
        return (st.integers(0, order - 1) | middle).map(domain.element) | integers
    if isinstance(domain, WithSymbols):
        base = domain.base
        constants = elements(base, bits=bits).map(lambda c: base.express(c, domain))
        symbols = [domain.generators[name] for name in domain.symbols]
        return _polynomials(domain, constants, symbols, degree)
    whole: st.SearchStrategy[Any]
    below: st.SearchStrategy[Any]
    if isinstance(domain, FractionField):
        whole = elements(domain.ring, bits=bits, degree=degree).map(domain.fraction)
        below = elements(domain.ring, bits=min(bits, 3), degree=min(degree, 1)).map(domain.fraction)
    else:
        whole = _polynomials(domain, integers, list(domain.generators.values()), degree)
        below = integers
    if not isinstance(domain, Field):
        return whole
    field: Field[E] = domain
    return whole | st.builds(
        lambda a, b: a if field.is_zero(b) else a * field.inverse(b), whole, below
    )


def _of_degree(ring: Ring[E], bits: int, degree: int) -> st.SearchStrategy[E]:
    if not isinstance(ring, WithSymbols):
        raise InputError(f"a degree needs a ring of polynomials, and {ring} is none")
    leading = elements(ring, bits=bits, degree=0).map(lambda c: c or ring.one)
    if not degree:
        return leading
    top = ring.power(ring.generators[ring.symbols[0]], degree)
    lower = elements(ring, bits=bits, degree=degree - 1)
    return st.builds(lambda c, rest: c * top + rest, leading, lower)


def matrices(
    domain: Ring[E],
    rows: Dimension | None = None,
    columns: Dimension | None = None,
    *,
    rank: int | None = None,
    determinant: object = None,
    degree: int | None = None,
    bits: int = 70,
    entries: st.SearchStrategy[E] | None = None,
) -> st.SearchStrategy[Matrix[E]]:
    """Draw matrices over any domain. What is asked for is built in, never filtered for.

    Args:
        domain: It must be an integral domain if a rank is given.
        rows: By default up to 4 more than the rank.
        columns: The same; but with a determinant, the matrix is square.
        rank: The exact rank.
        determinant: The exact determinant, as anything that `domain(...)` converts.
        degree: The exact degree of a polynomial matrix, unless its rank, determinant or shape
            forces another. By default the degree is at most 3.
        bits: As for `elements`. With a rank or a determinant it holds for two triangular factors.
        entries: A strategy to use in place of `elements(domain, bits=bits)`.
    """
    if rank is not None and determinant is not None:
        raise InputError("give a rank or a determinant, not both")
    if rank is not None and rank < 0:
        raise InputError(f"a rank cannot be {rank}")
    if degree is not None and entries is not None:
        raise InputError("give a degree or a strategy for the entries, not both")
    det = None if determinant is None else domain(determinant)
    right = tall = elements(domain, bits=bits) if entries is None else entries
    if degree is not None:
        right, tall = elements(domain, bits=bits, degree=degree), _of_degree(domain, bits, degree)
    left = elements(domain, bits=bits, degree=0) if entries is None else entries
    least = (rank or 0) if det is None else 1

    def lengths(given: Dimension | None) -> st.SearchStrategy[int]:
        if given is None:
            return st.integers(least, least + 4)
        return st.just(given) if isinstance(given, int) else given

    @st.composite
    def build(draw: st.DrawFn) -> Matrix[E]:
        m = draw(lengths(columns if rows is None and det is not None else rows))
        n = m if det is not None and None in (rows, columns) else draw(lengths(columns))
        if min(m, n) < least or (det is not None and m != n):
            wanted = f"rank {rank}" if det is None else f"determinant {det}"
            raise InputError(f"no {m}×{n} matrix has {wanted}")
        # The first of these lands in the top row of U, which is a row of the matrix too.
        entry = map(draw, chain([tall], repeat(right))).__next__
        rng = draw(st.randoms(use_true_random=True))
        if det is not None:
            pivots = draw(st.permutations([det] + [domain.one] * (n - 1)))
        elif rank is not None:
            pivots = [domain.one if domain.is_zero(a := entry()) else a for _ in range(rank)]
        else:
            return domain.blocks.pack(rng.sample([entry() for _ in range(m * n)], m * n), (m, n))
        return with_pivots(domain, (m, n), pivots, partial(draw, left), entry, rng)

    return build()
