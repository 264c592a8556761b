"""Types for the overloads of the public functions, from which a checker infers element types."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from flint import fmpq, fmpz
from typing_extensions import TypedDict

from exalift.core import Matrix, Method, Progress, Ring
from exalift.core.matrix import Shape
from exalift.interop.dask import DaskClient
from exalift.interop.digits import IntegerMeaning
from exalift.interop.scalars import Floats

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Rational: TypeAlias = int | Fraction | fmpz | fmpq

#: Input that is read over ZZ, and so takes on the domain of any other operand.
Integers: TypeAlias = Matrix[fmpz] | Sequence[int | fmpz] | Sequence[Sequence[int | fmpz]]
#: Lists that are read over ZZ, or over QQ if they hold a fraction.
Numbers: TypeAlias = Sequence[_Rational] | Sequence[Sequence[_Rational]]
#: Input that is read over ZZ or QQ. Its numerators and kernels lie in ZZ.
Rationals: TypeAlias = Matrix[fmpz] | Matrix[fmpq] | Numbers
RationalDomain: TypeAlias = Ring[fmpz] | Ring[fmpq]


class Settings(TypedDict, total=False):
    """The keyword arguments that the public functions share, other than `domain`.

    Attributes:
        method: The name of a method, or a plan to replay. By default the planner chooses.
        seed: Replays the random choices of a run. They never decide whether a result is right.
        floats: What a float that is not whole means: `"nearest"`, `"decimal"` or `"binary"`.
        integers: What an integer means in GF(p^k): its base-p `"digits"`, or `"residues"` modulo p.
        shape: That of A, which a dict of entries needs.
        expand: False leaves an answer with symbols as nested formulas, with proved pivots.
        progress: Called with the name of a stage, the work done in it, and its total or None.
        executor: A `concurrent.futures.Executor` or a Dask client that shares the work.
    """

    method: Method
    seed: int | None
    floats: Floats
    integers: IntegerMeaning
    shape: Shape | None
    expand: bool | None
    progress: Progress | None
    executor: Executor | DaskClient | None
