"""Expansions of A^-1 b in powers of a modulus, and what a few of their digits decide."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Generic, SupportsIndex, Unpack, overload

import attrs
from flint import fmpz

from exalift.algorithms.common.modular_inverse import inverse_modulo
from exalift.algorithms.elimination.echelon import require_nonsingular
from exalift.algorithms.lifting import far_digits, integrality
from exalift.algorithms.lifting.moduli import lucky_prime
from exalift.algorithms.lifting.radix import Radix, has_carries, own_adic, radix_size
from exalift.algorithms.lifting.series import (
    Cheapest,
    Expander,
    Linear,
    Quadratic,
    high_order,
    series_solution,
)
from exalift.api.request import (
    Cleared,
    MatrixLike,
    Options,
    Request,
    cleared,
    fitting,
    from_working,
    require_square,
)
from exalift.api.signatures import Integers, Settings
from exalift.core.element import E
from exalift.core.errors import InputError, NoMethod, NotInDomain, SingularMatrix, excerpt
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic
from exalift.core.plan import Plan
from exalift.core.problem import Problem
from exalift.core.profile import Profile
from exalift.core.rings import Field
from exalift.core.runtime.limits import check_limit

_EXPANDERS: dict[str | None, Callable[[Radix], Expander]] = {
    None: Cheapest,
    "dixon": Linear,
    "newton": Quadratic,
    "high-order": high_order,
}


def _count(value: SupportsIndex, name: str) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise InputError(f"the {name} must be an integer, not {excerpt(value)}") from None
    if count < 0:
        raise InputError(f"the {name} must not be negative, but it is {excerpt(count)}")
    return count


def _request(operands: list[MatrixLike], modulus: object, options: Options) -> Request:
    """Read the modulus as a last operand, since its symbol may decide the domain."""
    if modulus is None:
        return Request(*operands, **options)
    try:
        return Request(*operands, [[modulus]], **options)
    except InputError as error:
        reason = str(error).removeprefix("row 1, column 1: ")
    Request(*operands, **options)  # a fault in these comes first
    raise InputError(f"the modulus: {reason}")


class _Expansion:
    """One call on A^-1 B, with denominators cleared into A, and a modulus f if it names one."""

    def __init__(self, operands: list[MatrixLike], modulus: object, options: Options) -> None:
        self.request = request = _request(operands, modulus, options)
        domain, (A, B, *_) = request.domain, request.operands
        require_square(A, "a series expansion")
        if (adic := own_adic(domain.working_ring)) is None:
            raise InputError(
                f"a series expansion needs integers or K[x], but this is over {domain}"
            )
        system = cleared(domain, A)
        self.B, scale = system.right_side(domain, fitting(A, B))
        self.A = system.A.dense() if scale is None else system.A.dense() * scale
        self.adic, self.ring, self.engine = adic, adic.base, request.engine
        self.f = None if modulus is None else self._modulus(request.operands[-1])
        method = request.method.method if isinstance(request.method, Plan) else request.method
        if not isinstance(method, str | None) or method not in _EXPANDERS:
            request.plan("solve", self.A, self.B)  # an unknown name is an InputError
            raise NoMethod(f"the method {method} makes no series; dixon, newton and high-order do")
        self._make = _EXPANDERS[method]

    def _modulus(self, given: Matrix) -> Any:
        ring = self.ring
        try:
            f = given.to(ring)[0, 0]
        except NotInDomain:
            f = ring.zero
        if ring.size(f) < 2 or (has_carries(ring) and ring.normalize(f) != f):
            kind = "an integer above 1" if has_carries(ring) else "a polynomial of positive degree"
            raise InputError(f"the modulus must be {kind}, not {excerpt(given[0, 0])}")
        return f

    def check_order(self, order: int) -> None:
        """Refuse a result past the limits, before it is made."""
        size = order * (self.ring.size(self.f) - 1)
        if has_carries(self.ring):
            check_limit("digits", size * 3 // 10, "the number of digits in the series")
            size //= 64
        else:
            check_limit("degree", size - 1, "the degree of the series")
        check_limit("entries", size * self.B.shape[0] * self.B.shape[1], "the size of the series")

    def expander(self, order: int | None = None) -> Expander:
        """Invert A, which is not empty. Modulo f^order is enough, if that is given."""
        adic, A, f = self.adic, self.A, self.f
        if f is None:
            return self._make(Radix(adic, A, *lucky_prime(adic, A, self.engine)))
        if (inverse := inverse_modulo(adic, A, f)) is None:
            require_nonsingular(A, self.engine)
            fractions = ", or to a denominator" * isinstance(self.request.domain, Field)
            raise InputError(
                f"the modulus {excerpt(f)} is not coprime to the determinant{fractions}"
            )
        if order and order * self.ring.size(f) < A.entry_size:
            A = adic.reduce(A, self.ring.power(f, order))
        return self._make(Radix(adic, A, f, inverse))


def _with_modulus(A: MatrixLike, b: MatrixLike, modulus: object, options: Options) -> _Expansion:
    if modulus is None:
        raise InputError("the modulus must be an integer or a polynomial, not None")
    return _Expansion([A, b], modulus, options)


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
    order, call = _count(order, "order"), _with_modulus(A, b, modulus, options)
    call.check_order(order)
    return series_solution(call.expander(order), call.B, order) if call.A.shape[0] else call.B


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
    call = _with_modulus(A, b, modulus, options)
    call.check_order(length)
    if not call.A.shape[0]:
        return call.B
    return far_digits.high_order_lift(call.expander(), call.B, start, length, call.engine)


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
            window = integrality.Window(_count(self.start, "start"), _count(self.length, "length"))
            return _certify(self.A, self.B, self.T, self.modulus, {}, window) == self
        except (InputError, SingularMatrix):
            return False


def _certify(
    A: MatrixLike,
    B: MatrixLike,
    T: MatrixLike,
    modulus: object,
    options: Options,
    window: integrality.Window | None = None,
) -> IntegralityCertificate | None:
    call = _Expansion([A, B, T], modulus, options)
    domain, ring, right = call.request.domain, call.ring, call.request.operands[2]
    if domain != ring and not isinstance(domain, Field):
        raise InputError(f"integrality is decided over ZZ or K[x]; convert {domain} to {ring}")
    if right.shape[0] != call.B.shape[1]:
        raise InputError(f"B has {call.B.shape[1]} columns, but T has {right.shape[0]} rows")
    right, scale = Cleared(right, None).right_side(domain, right)
    if scale is not None:
        call.A = call.A * scale
    if not call.A.shape[0]:
        f = next(call.adic.primes(call.engine.rng)) if call.f is None else call.f
        return IntegralityCertificate(call.B @ right, f, 0, 0, call.A, call.B, right)
    expander = call.expander()
    call.f, least = expander.radix.f, integrality.deciding_window(expander.radix, call.B, right)
    start, length = window = window or least
    if start < least.start or length < least.length:
        return None
    call.check_order(length)
    if (C := integrality.certificate(expander, call.B, right, call.engine, window)) is None:
        return None
    C = C.blocks.divmod(C, ring.power(call.f, length))[1]
    return IntegralityCertificate(C, call.f, start, length, call.A, call.B, right)


def integrality_certificate(
    A: MatrixLike, B: MatrixLike, T: MatrixLike, modulus: object = None, **options: Unpack[Options]
) -> IntegralityCertificate | None:
    """Return a certificate if A^-1 B T has entries in ZZ or K[x], and else None.

    Both answers are proved. With no modulus, one that is coprime to det A is chosen.
    """
    return _certify(A, B, T, modulus, options)


def _lifting_pays(adic: Adic, A: Matrix) -> bool:
    """Compare the squarings of a residue with the images that would prove det A to be a unit."""
    profile, n = Profile.of(Problem("det", A, A[:, :0])), A.shape[0]
    if profile.height or profile.is_sparse:  # coefficients would swell, or zeros fill in
        return False
    if (images := profile.domain.images) is None:
        return True
    product, digit = profile.prices.product, radix_size(adic.base, n, profile.size)
    seconds = 3 * (2 + n.bit_length()) * product(n, n, n, digit) + 40 * n * product(1, 1, 1, 1)
    return seconds < images.price(profile, images.expected(profile).denominator).seconds


def is_unimodular(A: MatrixLike, **options: Unpack[Options]) -> bool:
    """Tell whether det A is a unit. A matrix over QQ or K(x) is judged over ZZ or K[x]."""
    request = Request(A, **options)
    domain, (matrix,) = request.domain, request.operands
    require_square(matrix, "unimodularity")
    if isinstance(domain, Field) and not isinstance(ring := domain.working_ring, Field):
        try:
            domain, matrix = ring, matrix.to(ring)
        except NotInDomain as error:
            raise InputError(f"unimodularity needs entries in {ring}: {error}") from None
    system, adic = cleared(domain, matrix), own_adic(domain)
    if (
        adic is not None
        and matrix.shape[0]
        and (
            request.method == "high-order" or (not request.method and _lifting_pays(adic, system.A))
        )
    ):
        return integrality.is_unimodular(adic, system.A, request.engine)
    try:
        domain.divide(
            domain.one, from_working(domain, request.engine.det(system.A, request.method))
        )
    except InputError:
        return False
    return True
