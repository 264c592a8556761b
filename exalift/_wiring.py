"""Connects the layers. What most programs never use is imported on first use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from exalift.core import hooks
from exalift.core.blocks import Places
from exalift.core.matrix import IntegerMeaning, Matrix
from exalift.core.plan import Plugin
from exalift.core.registry import DomainSource
from exalift.core.rings import Field, Ring
from exalift.core.tasks import TaskSpec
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
        from exalift.plugins import tasks

        return tasks.BUILT_IN

    def built_in_plugins(self) -> Sequence[Plugin]:
        from exalift import plugins
        from exalift.backends import flint

        return [*plugins.BUILT_IN, *flint.BUILT_IN]

    def built_in_domains(self) -> Mapping[str, DomainSource]:
        return construction.BUILT_IN

    def diagonal_blocks(
        self, rows: Places, columns: Places, n: int
    ) -> tuple[Places, Places] | None:
        from exalift.kernels.sparse import diagonal_blocks

        return diagonal_blocks(rows, columns, n)

    def rationals(self) -> Field:
        return QQ

    def domain_restorer(self) -> Callable[..., Ring]:
        return construction.restore_domain

    def as_matrix(
        self, source: object, beside: Ring | None = None, integers: IntegerMeaning = None
    ) -> Matrix:
        return matrices.as_matrix(source, beside=beside, integers=integers)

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
