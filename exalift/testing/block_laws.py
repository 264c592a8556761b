"""The laws of a domain's Blocks: each operation agrees with the generic one on lists."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from exalift.core import Blocks, Matrix, RankProfile
from exalift.core.blocks import Indices
from exalift.core.element import E
from exalift.domains.integers.ring import ZZ
from exalift.testing import reference
from exalift.testing.laws import Case, Suite, Vacuous

RING, INTEGRAL, EUCLIDEAN, FIELD, RECONSTRUCTION = (Suite("Blocks") for _ in range(5))

#: So many unlucky images in a row mean that there is no lucky one.
_IMAGES = 40


def _agree(
    case: Case[E], what: str, operation: Callable[..., Matrix[E]], *operands: Matrix[E]
) -> None:
    """Compare operation(blocks, *operands) between the domain's Blocks and the generic ones."""
    blocks, generic = case.domain.blocks, Blocks(case.domain)
    copies = [generic.pack(A.entries(), A.shape) for A in operands]
    found, expected = operation(blocks, *operands), operation(generic, *copies)
    case.same(f"the shape of {what}", found.shape, expected.shape)
    case.same(what, found.tolist(), expected.tolist())
    case.require(found.blocks is blocks, f"{what} has the domain's Blocks")
    case.require(all(a in case.domain for a in found.entries()), f"{what} unpacks to elements")
    # Storage that is left unreduced or untrimmed shows only in later operations.
    repacked = blocks.pack(expected.entries(), expected.shape)
    case.require(blocks.equal(found, repacked), f"{what} is equal to its own entries, packed")
    case.same(f"is_zero of {what}", found.is_zero(), expected.is_zero())
    case.require(found.entry_size >= expected.entry_size, f"the size of {what} bounds its entries")
    for A, copy in zip(operands, copies, strict=True):
        case.same(f"an operand after {what}", A.tolist(), copy.tolist())


@RING
def pack(case: Case[E]) -> None:
    """unpack, iterate and entry return what was packed."""
    blocks, m, n = case.domain.blocks, case.length(), case.length()
    entries = case.note("entries", [case.draw() for _ in range(m * n)])
    A = blocks.pack(entries, case.note("shape", (m, n)))
    case.same("the shape", A.shape, (m, n))
    case.same("unpack", blocks.unpack(A), entries)
    case.same("iterate", list(blocks.iterate(A)), entries)
    case.same("entry", [blocks.entry(A, i, j) for i in range(m) for j in range(n)], entries)


@RING
def equal(case: Case[E]) -> None:
    """Matrices are equal just if their entries are."""
    blocks, A = case.domain.blocks, case.matrix("A", case.length(1), case.length(1))
    entries = A.entries()
    entries[case.rng.randrange(len(entries))] = case.draw()
    B = case.note("B", blocks.pack(entries, A.shape))
    case.same("equal(A, B)", blocks.equal(A, B), A.entries() == entries)


@RING
def from_integers(case: Case[E]) -> None:
    """from_integers, convert, zeros and identity map integers as from_int does."""
    rng, m, n = case.rng, case.length(), case.length()
    top = 1 << rng.choice([1, 24, 53, 63, 63, 80])
    values = [rng.choice([-top, top - 1, rng.randrange(-top, top)]) for _ in range(m * n)]
    array = np.array(case.note("integers", values), object if top >> 64 else np.int64).reshape(m, n)
    _agree(case, "from_integers", lambda K: K.from_integers(array.copy()))
    _agree(case, "convert from ZZ", lambda K: K.convert(ZZ.blocks.from_integers(array.copy())))
    _agree(case, "zeros", lambda K: K.zeros((m, n)))
    _agree(case, "identity", lambda K: K.identity(n))


@RING
def convert(case: Case[E]) -> None:
    """convert takes in a matrix with other Blocks."""
    A = case.matrix("A")
    _agree(case, "convert(A)", lambda K: K.convert(Blocks(A.domain).pack(A.entries(), A.shape)))


@RING
def select(case: Case[E]) -> None:
    """select takes slices, and lists in any order and with repeats."""
    A, rng = case.matrix("A"), case.rng

    def indices(n: int) -> Indices:
        chosen = rng.choices(range(n), k=rng.randint(0, n))
        ranges = slice(rng.randint(0, n), None, rng.choice([1, 2, -1])), slice(rng.randint(0, n))
        options: list[Indices] = [chosen, chosen, range(n), *ranges]
        return rng.choice(options)

    rows, columns = (
        case.note("rows", indices(A.shape[0])),
        case.note("columns", indices(A.shape[1])),
    )
    _agree(case, "select(A, rows, columns)", lambda K, A: K.select(A, rows, columns), A)


@RING
def rearrange(case: Case[E]) -> None:
    """transpose, reshape and stack move entries, and change none."""
    A = case.matrix("A")
    (m, n), B = A.shape, case.matrix("B", None, A.shape[1])
    shape = case.note("shape", case.rng.choice([(n, m), (1, m * n), (m * n, 1)]))
    _agree(case, "transpose(A)", lambda K, A: K.transpose(A), A)
    _agree(case, "reshape(A, shape)", lambda K, A: K.reshape(A, shape), A)
    _agree(case, "reshape(transpose(A), shape)", lambda K, A: K.reshape(K.transpose(A), shape), A)
    _agree(case, "stack([A, B, A])", lambda K, A, B: K.stack([A, B, A]), A, B)


@RING
def sizes(case: Case[E]) -> None:
    """sizes, line_sizes and size bound the entries, and exactly the zeros get 0."""
    A, blocks, generic = case.matrix("A"), case.domain.blocks, Blocks(case.domain)
    copy = generic.pack(A.entries(), A.shape)
    names = "sizes", "the sizes of the rows", "the sizes of the columns", "size"
    found, true = (
        (K.sizes(M), *K.line_sizes(M), np.array(K.size(M)))
        for K, M in ((blocks, A), (generic, copy))
    )
    for name, bound, exact in zip(names, found, true, strict=True):
        case.same(f"the shape of {name}", bound.shape, exact.shape)
        holds = (bound >= exact).all() and ((bound == 0) == (exact == 0)).all()
        case.require(holds, f"{name}, {bound.tolist()}, is such a bound on {exact.tolist()}")
    case.same("nonzeros", blocks.nonzeros(A), generic.nonzeros(copy))
    case.require(blocks.height(A) >= 0, "the height is not negative")


@RING
def add(case: Case[E]) -> None:
    """Sums and differences are taken entry by entry."""
    A = case.matrix("A")
    B = case.matrix("B", *A.shape)
    _agree(case, "A + B", lambda K, A, B: K.add(A, B), A, B)
    _agree(case, "A - B", lambda K, A, B: K.subtract(A, B), A, B)
    _agree(case, "(A + A) - A", lambda K, A: K.subtract(K.add(A, A), A), A)
    _agree(case, "A - A", lambda K, A: K.subtract(A, A), A)


@RING
def scale(case: Case[E]) -> None:
    """scale multiplies every entry, and scale_rows every row by its own factor."""
    A, (c,) = case.matrix("A"), case.elements("c")
    factors = case.matrix("factors", A.shape[0], 1)
    _agree(case, "scale(A, c)", lambda K, A: K.scale(A, c), A)
    _agree(case, "scale_rows(A, factors)", lambda K, A, f: K.scale_rows(A, f), A, factors)


@RING
def matmul(case: Case[E]) -> None:
    """matmul is the matrix product, and so is a multiplier, however often it is used."""
    A = case.matrix("A")
    B, C = case.matrix("B", A.shape[1]), case.matrix("C", A.shape[1], 1)
    _agree(case, "A B", lambda K, A, B: K.matmul(A, B), A, B)
    times = case.domain.blocks.multiplier(A)
    for name, right in ("C", C), ("B", B), ("C", C):
        case.same(f"multiplier(A)({name})", times(right), A @ right)


@INTEGRAL
def exact_quo(case: Case[E]) -> None:
    """exact_quo undoes scale."""
    A, d = case.matrix("A"), case.nonzero("d")
    _agree(case, "exact_quo(d A, d)", lambda K, A: K.exact_quo(A, d), A * d)


def _require_minor(case: Case[E], A: Matrix[E], profile: RankProfile) -> None:
    rows, columns = case.note("rows, columns", profile)
    case.require(len(rows) == len(columns), "the profile has as many rows as columns")
    case.require(list(columns) == sorted(columns), "the columns of the profile increase")
    case.require(reference.det(A[rows, columns]) != case.domain.zero, "that minor is not zero")


@INTEGRAL
def rank_profile(case: Case[E]) -> None:
    """A rank profile is a nonsingular minor, and some image finds the leftmost columns."""
    A = case.of_any_rank("A")
    leftmost = reference.pivot_columns(A)
    for _ in range(_IMAGES):
        if (profile := A.blocks.rank_profile(A, case.rng)) is None:
            return
        _require_minor(case, A, profile)
        if list(profile.columns) == leftmost:
            return
    case.require(False, f"one of {_IMAGES} images finds the columns {leftmost}")


@EUCLIDEAN
def division(case: Case[E]) -> None:
    """divmod divides entry by entry."""
    A, d = case.matrix("A"), case.nonzero("d")
    _agree(case, "the quotient of A by d", lambda K, A: K.divmod(A, d)[0], A)
    _agree(case, "the remainder of A by d", lambda K, A: K.divmod(A, d)[1], A)


@RECONSTRUCTION
def residue(case: Case[E]) -> None:
    """residue reduces entry by entry."""
    A, m = case.matrix("A"), case.nonzero("m")
    _agree(case, "residue(A, m)", lambda K, A: K.residue(A, m), A)


@FIELD
def factor_profile(case: Case[E]) -> None:
    """A factorization of any shape finds the leftmost independent columns."""
    A = case.of_any_rank("A")
    profile = A.blocks.factor(A).profile
    _require_minor(case, A, profile)
    case.same("the list of columns", list(profile.columns), reference.pivot_columns(A))


@FIELD
def factor(case: Case[E]) -> None:
    """A factorization of a nonsingular matrix gives its determinant, and solves many times."""
    n = case.length(1)
    A = case.matrix("A", n, n) if case.rng.random() < 0.5 else case.of_rank("A", n, n, n)
    if case.domain.is_zero(det := reference.det(A)):
        raise Vacuous
    entries, factors = A.entries(), A.blocks.factor(A)
    case.same("det", factors.det(), det)
    for columns in 1, case.rng.randint(0, 2):
        B = case.matrix("B", n, columns)
        X = case.note("X", factors.solve(B))
        case.require(reference.solves(A, X, case.domain.one, B), "A X = B")
    case.same("A afterwards", A.entries(), entries)
