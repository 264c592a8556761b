"""Expansions of A^-1 b in powers of a modulus, and what a few of their digits decide."""

from __future__ import annotations

import operator
from typing import Generic, SupportsIndex, Unpack, cast, overload

import attrs
from flint import fmpz

from exalift.algorithms.common.clearing import over_one_denominator
from exalift.algorithms.lifting.integrality import Window
from exalift.algorithms.lifting.radix import check_series
from exalift.api.request import MatrixLike, Options, Request, require_modulus
from exalift.api.signatures import Integers, Settings
from exalift.core import Field, Matrix, Reconstruction, Task
from exalift.core.element import E
from exalift.core.errors import InputError, SingularMatrix, excerpt


def _count(value: SupportsIndex, name: str) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise InputError(f"the {name} must be an integer, not {excerpt(value)}") from None
    if count < 0:
        raise InputError(f"the {name} must not be negative, but it is {excerpt(count)}")
    return count


def _digits(
    task: Task, A: MatrixLike, b: MatrixLike, modulus: object, options: Options, **counts: int
) -> Matrix:
    """Run a task that returns digits. The last of the counts is their number."""
    if modulus is None:
        raise InputError("the modulus must be an integer or a polynomial, not None")
    request = Request(task, A, b, scalars={"modulus": modulus}, **options)
    problem = request.pose(**counts).balanced
    ring, f = cast(Reconstruction, problem.ring), problem.options["modulus"]
    require_modulus(ring, f)
    check_series(ring, f, [*counts.values()][-1], problem.B.shape)
    return cast(Matrix, request.answer(problem).result)


@overload
def series_solve(
    A: Integers, b: Integers, modulus: int | fmpz, order: int, **options: Unpack[Settings]
) -> Matrix[fmpz]: ...
@overload
def series_solve(
    A: Matrix[E], b: Matrix[E] | Integers, modulus: E | int, order: int, **options: Unpack[Settings]
) -> Matrix[E]: ...
@overload
def series_solve(
    A: MatrixLike, b: MatrixLike, modulus: object, order: int, **options: Unpack[Options]
) -> Matrix: ...
def series_solve(
    A: MatrixLike, b: MatrixLike, modulus: object, order: int, **options: Unpack[Options]
) -> Matrix:
    """Return A^-1 b modulo modulus^order, over ZZ or K[x]. Integers lie in [0, modulus^order).

    The modulus need not be prime, but it must be coprime to det A and to any denominators.
    """
    return _digits("series", A, b, modulus, options, order=_count(order, "order"))


@overload
def high_order_lift(
    A: Integers,
    b: Integers,
    modulus: int | fmpz,
    start: int,
    length: int,
    **options: Unpack[Settings],
) -> Matrix[fmpz]: ...
@overload
def high_order_lift(
    A: Matrix[E],
    b: Matrix[E] | Integers,
    modulus: E | int,
    start: int,
    length: int,
    **options: Unpack[Settings],
) -> Matrix[E]: ...
@overload
def high_order_lift(
    A: MatrixLike,
    b: MatrixLike,
    modulus: object,
    start: int,
    length: int,
    **options: Unpack[Options],
) -> Matrix: ...
def high_order_lift(
    A: MatrixLike,
    b: MatrixLike,
    modulus: object,
    start: int,
    length: int,
    **options: Unpack[Options],
) -> Matrix:
    """Return (A^-1 b div modulus^start) mod modulus^length, in time logarithmic in `start`.

    These are `length` digits of what `series_solve` gives, without the digits before them.
    """
    start, length = _count(start, "start"), _count(length, "length")
    return _digits("digits", A, b, modulus, options, start=start, length=length)


@attrs.frozen
class IntegralityCertificate(Generic[E]):
    """The evidence that A^-1 B T is integral. Denominators of the input were cleared into A.

    `matrix` is `high_order_lift(A, B, modulus, start, length) @ T` modulo modulus^length. That its
    smallest residues are about as small as T is the proof.
    """

    matrix: Matrix[E]
    modulus: E
    start: int
    length: int
    A: Matrix[E] = attrs.field(repr=False)
    B: Matrix[E] = attrs.field(repr=False)
    T: Matrix[E] = attrs.field(repr=False)

    def check(self) -> bool:
        """Tell whether the window is far and long enough, and gives this small matrix."""
        try:
            window = Window(_count(self.start, "start"), _count(self.length, "length"))
            return _certify(self.A, self.B, self.T, self.modulus, {}, window) == self
        except (InputError, SingularMatrix):
            return False


def _certify(
    A: MatrixLike,
    B: MatrixLike,
    T: MatrixLike,
    modulus: object,
    options: Options,
    window: Window | None = None,
) -> IntegralityCertificate | None:
    scalars = {} if modulus is None else {"modulus": modulus}
    request = Request("integrality", A, B, T, scalars=scalars, **options)
    problem, domain = request.pose().balanced, request.domain
    ring, f, (left, middle) = problem.ring, problem.options.get("modulus"), (problem.A, problem.B)
    if f is not None:
        require_modulus(ring, f)
    if domain != ring and not isinstance(domain, Field):
        raise InputError(f"integrality is decided over ZZ or K[x]; convert {domain} to {ring}")
    right, scale = over_one_denominator(request.operands[2].dense())
    if right.shape[0] != middle.shape[1]:
        raise InputError(f"B has {middle.shape[1]} columns, but T has {right.shape[0]} rows")
    left = left.dense() if scale is None else left.dense() * scale
    if not left.shape[0]:
        f = cast(Reconstruction, ring).shift(ring.one, 1) if f is None else f
        return IntegralityCertificate(middle @ right, f, 0, 0, left, middle, right)
    found = request.engine.ask(
        "integrality", left, middle, request.method, T=right, modulus=f, window=window
    )
    if found is None:
        return None
    C, f, start, length = found
    return IntegralityCertificate(C, f, start, length, left, middle, right)


def integrality_certificate(
    A: MatrixLike, B: MatrixLike, T: MatrixLike, modulus: object = None, **options: Unpack[Options]
) -> IntegralityCertificate | None:
    """Return a certificate if A^-1 B T has entries in ZZ or K[x], and else None.

    Both answers are proved. With no modulus, one that is coprime to det A is chosen.
    """
    return _certify(A, B, T, modulus, options)


def is_unimodular(A: MatrixLike, **options: Unpack[Options]) -> bool:
    """Tell whether det A is a unit. A matrix over QQ or K(x) is judged over ZZ or K[x]."""
    request = Request("unimodular", A, **options)
    if isinstance(request.domain, Field):
        request.to_working_ring()
    return bool(request.result())
