"""What objects of a low layer ask of a higher one.

`K["x"]` and `print(A)` must work on core objects, yet the core imports no domain and no printer.
`exalift._wiring` supplies these functions when the package is imported.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from fractions import Fraction

    import sympy
    from flint import fmpq_mat, fmpz_mat, fmpz_mod_mat, nmod_mat
    from numpy.typing import NDArray

    from exalift.core.blocks import Places
    from exalift.core.element import E, Polynomial
    from exalift.core.matrix import IntegerMeaning, Matrix
    from exalift.core.plan import Plugin
    from exalift.core.registry import DomainSource
    from exalift.core.rings import Field, IntegralDomain, Ring
    from exalift.core.tasks import TaskSpec


class Hooks(Protocol):
    def built_in_tasks(self) -> Sequence[TaskSpec]: ...
    def built_in_plugins(self) -> Sequence[Plugin]: ...
    def built_in_domains(self) -> Mapping[str, DomainSource]: ...

    def polynomial_ring(self, base: Ring, symbols: Hashable) -> IntegralDomain: ...
    def free_polynomials(self, base: Ring, symbols: Hashable) -> IntegralDomain:
        """Return `base[symbols]`, where even a name like I is a symbol."""

    def polynomial_maker(self, base: Ring[E]) -> Callable[[Sequence[E]], Polynomial[E]]:
        """Return the map from coefficients to polynomials in a new symbol, over any ring."""

    def fraction_field(self, ring: IntegralDomain) -> Field: ...
    def common_domain(self, left: Ring, right: Ring) -> Ring: ...
    def rationals(self) -> Field: ...
    def foreign_domain(self, source: object) -> Ring | None: ...
    def domain_restorer(self) -> Callable[..., Ring]:
        """Return the function that pickles name, to make a built-in domain of its recipe."""

    def diagonal_blocks(
        self, rows: Places, columns: Places, n: int
    ) -> tuple[Places, Places] | None:
        """Return what makes a `pattern.BlockForm`, from the compiled loops."""

    def convert_scalar(self, value: object, domain: Ring[E]) -> E: ...
    def as_matrix(
        self, source: object, beside: Ring | None = None, integers: IntegerMeaning = None
    ) -> Matrix: ...
    def python_rows(self, A: Matrix, integers: IntegerMeaning) -> list[list[int | Fraction]]: ...
    def to_numpy(self, A: Matrix, integers: IntegerMeaning) -> NDArray[Any]: ...
    def identity_like(self, A: Matrix[E]) -> Matrix[E]: ...
    def substitute(self, A: Matrix, values: Mapping[str, object]) -> Matrix: ...
    def public_function(self, name: str) -> Callable[..., object]: ...
    def conjugate(self, A: Matrix[E]) -> Matrix[E]: ...
    def to_sympy(self, value: object) -> sympy.Basic: ...
    def to_flint(self, A: Matrix) -> fmpz_mat | fmpq_mat | nmod_mat | fmpz_mod_mat: ...
    def show_matrix(self, A: Matrix) -> str: ...
    def show_latex(self, A: Matrix) -> str: ...


provider: Hooks
