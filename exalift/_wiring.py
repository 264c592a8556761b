"""Connects the layers. What most programs never use is imported on first use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from exalift.api import special
from exalift.api.request import stored_like
from exalift.core import Field, Matrix, Plugin, Polynomial, Ring, TaskSpec, hooks
from exalift.core.blocks import Places
from exalift.core.matrix import IntegerMeaning
from exalift.core.registry import DomainSource
from exalift.domains import coercion, construction, names
from exalift.domains.rationals.ring import QQ
from exalift.interop import foreign, matrices, scalars, to_python

if TYPE_CHECKING:
    import sympy

    from exalift.interop.flint_types import FlintMatrix


class Wiring:
    polynomial_ring = staticmethod(names.adjoined)
    free_polynomials = staticmethod(construction.polynomial_ring)
    fraction_field = staticmethod(construction.fraction_field)
    common_domain = staticmethod(coercion.common_domain)
    foreign_domain = staticmethod(foreign.foreign_domain)
    convert_scalar = staticmethod(scalars.convert_scalar)
    python_rows = staticmethod(to_python.rows_of)
    to_numpy = staticmethod(to_python.to_numpy)

    def built_in_tasks(self) -> Sequence[TaskSpec]:
        from exalift.plugins import algebra_tasks, tasks

        return [*tasks.BUILT_IN, *algebra_tasks.BUILT_IN]

    def built_in_plugins(self) -> Sequence[Plugin]:
        from exalift import plugins
        from exalift.backends import charpoly, factoring, flint, tiny

        backends: list[Plugin] = [*flint.BUILT_IN, tiny.TINY, *charpoly.BUILT_IN]
        return [*plugins.BUILT_IN, *backends, *factoring.BUILT_IN]

    def built_in_domains(self) -> Mapping[str, DomainSource]:
        return construction.BUILT_IN

    def diagonal_blocks(
        self, rows: Places, columns: Places, n: int
    ) -> tuple[Places, Places] | None:
        from exalift.kernels.sparse import diagonal_blocks

        return diagonal_blocks(rows, columns, n)

    def polynomial_maker(self, base: Ring) -> Callable[[Sequence[Any]], Polynomial]:
        symbol = construction.new_symbol(base, None, "x")
        return construction.polynomials_over(base, symbol).from_coefficients

    def rationals(self) -> Field:
        return QQ

    def domain_restorer(self) -> Callable[..., Ring]:
        return construction.restore_domain

    def as_matrix(
        self, source: object, beside: Ring | None = None, integers: IntegerMeaning = None
    ) -> Matrix:
        return matrices.as_matrix(source, beside=beside, integers=integers)

    def identity_like(self, A: Matrix) -> Matrix:
        return stored_like(A, special.identity(A.shape[0], A.domain))

    def substitute(self, A: Matrix, values: Mapping[str, object]) -> Matrix:
        from exalift.api.substitution import substitute

        return substitute(A, values)

    def public_function(self, name: str) -> Callable[..., object]:
        function: Callable[..., object] = getattr(import_module("exalift"), name)
        return function

    def conjugate(self, A: Matrix) -> Matrix:
        from exalift.domains.conjugation import conjugate

        return conjugate(A)

    def to_sympy(self, value: object) -> sympy.Basic:
        from exalift.interop.to_sympy import to_sympy

        return to_sympy(value)

    def to_flint(self, A: Matrix) -> FlintMatrix:
        from exalift.interop.flint_types import to_flint

        return to_flint(A)

    def show_matrix(self, A: Matrix) -> str:
        from exalift.interop.display import show_matrix

        return show_matrix(A)

    def show_latex(self, A: Matrix) -> str:
        from exalift.interop.display import show_latex

        return show_latex(A)


hooks.provider = Wiring()
