"""Matrices as input for other computer algebra systems."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from exalift.core.matrix import Matrix
from exalift.core.rings import Ring
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.fractions import FractionField
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.values import show_polynomial
from exalift.interop.display import rows_of
from exalift.interop.files.stamp import Stamp


def texts(A: Matrix) -> Iterator[list[str]]:
    """Yield the rows as texts without spaces."""
    return ([str(a).replace(" ", "") for a in row] for rows in rows_of(A) for row in rows)


def _ground(domain: Ring) -> tuple[Ring, list[str]]:
    """Return the coefficients' domain, and the symbols over it."""
    ring = domain.ring if isinstance(domain, FractionField) else domain
    return (
        (ring.base, list(map(str, ring.symbols))) if isinstance(ring, WithSymbols) else (ring, [])
    )


def _rows(A: Matrix, root: str | None, respell: Callable[[str], str] = str) -> Iterator[str]:
    """Yield the rows with commas. `root` spells the root of unity of an order."""
    ground = _ground(A.domain)[0]
    for row in texts(A):
        line = respell(", ".join(row))
        if root and isinstance(ground, Cyclotomic):
            name = "I" if ground.k == 4 else ground.symbol
            line = re.sub(rf"\b{name}\b", root.format(ground.k), line)
        yield line


def _nested(rows: Iterator[str], opening: str = "[", closing: str = "]") -> str:
    return opening + ",\n ".join(opening + row + closing for row in rows) + closing


def sympy(A: Matrix) -> Iterator[str]:
    """The comment comes last, since `sympify` joins the lines."""

    def respell(line: str) -> str:
        return re.sub(r"(?<![\w^])(\d+)/(\d+)", r"Rational(\1, \2)", line).replace("^", "**")

    rows = _nested(_rows(A, "exp(2*pi*I/{})", respell))
    body = rows if all(A.shape) else f"{A.shape[0]}, {A.shape[1]}, []"
    yield f"Matrix({body})  # {Stamp('sympy', A.shape, A.domain)}"


def mathematica(A: Matrix) -> Iterator[str]:
    yield f"(* {Stamp('mathematica', A.shape, A.domain)} *)"
    yield _nested(_rows(A, "Exp[2*Pi*I/{}]"), "{", "}")


def maple(A: Matrix) -> Iterator[str]:
    yield f"# {Stamp('maple', A.shape, A.domain)}"
    body = _nested(_rows(A, "exp(2*Pi*I/{})")) if all(A.shape) else f"{A.shape[0]}, {A.shape[1]}"
    yield f"Matrix({body});"


def pari(A: Matrix) -> Iterator[str]:
    """The relations of the domain come in as factors that are 1 in it."""
    ground, (m, n) = _ground(A.domain)[0], A.shape
    factors = f"*Mod(1, {p})" if (p := characteristic_of(ground)) else ""
    if isinstance(ground, ExtensionField):
        factors += f"*Mod(1, {show_polynomial(list(ground.f), ground.name)})"
    if isinstance(ground, AlgebraicField):
        factors += f"*Mod(1, {show_polynomial(ground.polynomial.coeffs(), ground.symbol)})"
    body = f"[{'; '.join(_rows(A, None))}]"
    yield f"/* {Stamp('pari', A.shape, A.domain)} */"
    yield (f"Mat({body})" if m == 1 else body) + factors if m and n else f"matrix({m}, {n})"


def gap(A: Matrix) -> Iterator[str]:
    """`Read` binds the generators of the domain to their names, and the matrix to A."""
    ground, symbols = _ground(A.domain)
    field = f"GF({p})" if (p := characteristic_of(ground)) else "Rationals"
    one = f"One({field})" if p else ""
    yield f"# {Stamp('gap', A.shape, A.domain)}"
    if isinstance(ground, Cyclotomic):
        field = f"CF({ground.k})"
    elif isinstance(ground, ExtensionField):
        a, order = ground.name, f"{p}, {ground.degree}"
        yield f"f_ := UnivariatePolynomial({field}, {list(ground.f)} * {one});; {a} := Z({order});;"
        field = f"GF({order})"
        yield f"if not IsZero(Value(f_, {a})) then {a} := RootsOfUPol({field}, f_)[1]; fi;;"
    elif isinstance(ground, AlgebraicField):
        f = ground.polynomial.coeffs()
        yield f"K_ := AlgebraicExtension({field}, UnivariatePolynomial({field}, {f} / {f[-1]}));;"
        yield f"{ground.symbol} := RootOfDefiningPolynomial(K_);;"
        field, one = "K_", "One(K_)"
    for symbol in symbols:
        yield f'{symbol} := Indeterminate({field}, "{symbol}");;'
        one = f"One({symbol})"
    yield f"A := {_nested(_rows(A, 'E({})'))}{f' * {one}' if one and all(A.shape) else ''};"
