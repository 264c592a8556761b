"""The domain of `expand=False`, whose arithmetic only notes each step."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import sympy
from flint import acb, fmpq

from exalift.core import NotInDomain, Ring, hooks
from exalift.core.element import F
from exalift.core.errors import InputError, MaybeDependent
from exalift.core.sampled import Unexpanded
from exalift.domains.complex_rings import ground_of, is_complex
from exalift.domains.fractions import Ratio
from exalift.domains.functions.balls import Point, excludes_zero, points
from exalift.domains.functions.ring import FunctionRing
from exalift.domains.symbolic.independence import as_sympy
from exalift.domains.unexpanded import nodes
from exalift.domains.unexpanded.listing import listing
from exalift.domains.unexpanded.nodes import OPERATIONS, Node, all_nodes, in_order, leaf
from exalift.domains.values import Value, ValueDomain


class Formula(Value):
    """A nested expression. `==` compares values, for which it may have to expand."""

    __slots__ = ()
    domain: Formulas

    def __truediv__(self, other: Self | int) -> Self:
        if isinstance(other, Formula):
            return self.domain.divide(self, other)  # type: ignore[return-value]
        return super().__truediv__(other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Formula):
            return super().__eq__(other)
        gap = self - other
        return not next(self.domain.samples()).is_nonzero(gap) and self.domain.vanishes(gap)

    def __hash__(self) -> int:
        return 0  # equal formulas need share nothing


class _Sample:
    def __init__(self, point: Point) -> None:
        self._point, self._values = point, dict[Node, acb]()

    def is_nonzero(self, a: Formula) -> bool:
        values = self._values
        with self._point.precision():
            for node in in_order([a.rep], values.__contains__):
                if node.operands:
                    values[node] = OPERATIONS[node.sign](*(values[x] for x in node.operands))
                else:
                    values[node] = self._point.value(node.expression)
            return excludes_zero(values[a.rep])


class _AnyGenerator(Mapping[Hashable, Formula]):
    """It lists nothing, and has everything."""

    def __getitem__(self, key: Hashable) -> Formula:
        return FORMULAS.of(as_sympy(key))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(())

    def __len__(self) -> int:
        return 0


def _ring_of_leaves(steps: Iterable[Node]) -> FunctionRing:
    return FunctionRing(tuple(node.expression for node in steps if not node.operands))


class Formulas(ValueDomain[Formula], Unexpanded[Formula]):
    characteristic = 0
    order = None

    def __str__(self) -> str:
        return "unexpanded formulas"

    def recipe(self) -> tuple[object, ...]:
        return ("formulas",)

    def of(self, e: sympy.Expr) -> Formula:
        return Formula(self, leaf(e))

    def from_int(self, n: int) -> Formula:
        return self.of(sympy.Integer(n))

    def from_rational(self, q: fmpq) -> Formula:
        return self.of(sympy.Rational(int(q.p), int(q.q)))

    def to_rational(self, a: Formula) -> fmpq | None:
        return fmpq(a.rep.expression.p, a.rep.expression.q) if a.rep.is_rational else None

    def root_of_unity(self, order: int) -> Formula:
        return self.of(as_sympy(f"zeta{order}"))

    @cached_property
    def generators(self) -> Mapping[Hashable, Formula]:
        return _AnyGenerator()

    def size(self, a: Formula) -> int:
        """A number is the safest pivot, and a given entry the next."""
        return 0 if a.rep.is_zero() else 1 if a.rep.is_rational else 1 + a.rep.weight.bit_length()

    def divide(self, a: Formula, b: Formula) -> Formula:
        if b.rep.is_zero():
            raise InputError("division by zero")
        return Formula(self, a.rep / b.rep)

    exact_quo = divide

    def inverse(self, a: Formula) -> Formula:
        return self.divide(self.one, a)

    def samples(self) -> Iterator[_Sample]:
        return map(_Sample, points())

    def vanishes(self, a: Formula) -> bool:
        """Past a division by a zero divisor, a zero would hold only on a part of the points."""
        if a.rep.is_rational:
            return bool(a.rep.is_zero())
        ring = _ring_of_leaves(steps := all_nodes([a.rep]))
        values: dict[Node, Ratio] = {}
        for node in steps:
            if not node.operands:
                values[node] = ring.fraction_field.read(node.expression)
                continue
            x, y = (values[operand] for operand in node.operands)
            if node.sign == "/" and not ring.is_regular(y.numerator):
                return False
            values[node] = OPERATIONS[node.sign](x, y)
        return not values[a.rep]

    def refusal(self, values: Iterable[Formula]) -> MaybeDependent:
        ring = _ring_of_leaves(all_nodes(a.rep for a in values))
        return ring.refusal(map(ring.element, ring.tower.context.gens()))

    def express(self, a: Formula, target: Ring[F]) -> F:
        """In any other domain the steps are carried out."""
        if ground_of(target) is self:
            return super().express(a, target)
        field: Any = getattr(target, "fraction_field", target)
        values: dict[Node, Any] = {}
        for node in all_nodes([a.rep]):
            if not node.operands:
                values[node] = hooks.provider.convert_scalar(node.expression, field)
            else:
                operation = field.divide if node.sign == "/" else OPERATIONS[node.sign]
                values[node] = operation(*(values[operand] for operand in node.operands))
        result: F = field.express(values[a.rep], target)
        return result

    def embed(self, a: F, source: Ring[F]) -> Formula:
        if not is_complex(source):
            raise NotInDomain(f"the elements of {source} cannot be left unexpanded")
        return self.of(hooks.provider.to_sympy(a))

    def to_sympy(self, a: Formula) -> sympy.Expr:
        return nodes.to_sympy(a.rep)

    def listing(
        self, values: Sequence[Formula], taken: Sequence[str] = ()
    ) -> tuple[list[str], list[str]]:
        return listing([a.rep for a in values], taken)

    def show(self, a: Formula) -> str:
        lines, texts = self.listing([a])
        return "\n".join(lines + texts)

    def to_plain(self, a: Formula) -> tuple[Any, ...]:
        """Return a program: each line is a leaf, or a sign and the numbers of two earlier lines."""
        line = {node: number for number, node in enumerate(all_nodes([a.rep]))}
        return tuple(
            (node.sign, *(line[x] for x in node.operands)) if node.operands else node.expression
            for node in line
        )

    def from_plain(self, data: Sequence[Any]) -> Formula:
        done: list[Node] = []
        for line in data:
            is_step = isinstance(line, tuple)
            done.append(
                OPERATIONS[line[0]](done[line[1]], done[line[2]]) if is_step else leaf(line)
            )
        return Formula(self, done[-1])


FORMULAS = Formulas()
