"""Matrices as input for other computer algebra systems."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping

from exalift.core import Matrix, Ring
from exalift.core.sampled import Presented
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.fractions import FractionField
from exalift.domains.modular.ring import IntegersModulo
from exalift.domains.number_fields.cyclotomic.ring import Cyclotomic
from exalift.domains.number_fields.generic.ring import AlgebraicField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.values import is_sympy, show_polynomial
from exalift.interop.display import rows_of
from exalift.interop.files.context import FileNote
from exalift.interop.files.stamp import Stamp, alias_line

_NAME = re.compile(r"[^\W\d]\w*+(?!\()")
_TURN = re.compile(r"exp\((-?)(?:(\d+)\*)?I\*pi/(\d+)\)")
#: The names that each language may keep for itself. A letter with digits is free almost anywhere.
_OF_SYMPY = re.compile(r"[CEINOQS]|E1|(?![a-zA-Z][\d_]*$).*")
_OF_PARI = re.compile(r"[IO]|(?![a-zA-Z][\d_]*$).*")
_OF_GAP = re.compile(r"[EXZ]|[A-Z_][A-Za-z_].*")
_GAP_WORDS = frozenset(
    re.findall(
        r"\w+",
        "and atomic break continue do elif else end fail false fi for function if in last local "
        "mod not od or quit readonly readwrite rec repeat return then time true until while",
    )
)
_OF_MAXIMA = frozenset(
    re.findall(
        r"\w+",
        "and do else elseif false for from if minf next not or step then thru true unless while",
    )
)


def texts(A: Matrix) -> Iterator[list[str]]:
    """Yield the rows as texts without spaces."""
    return ([str(a).replace(" ", "") for a in row] for rows in rows_of(A) for row in rows)


def _ground(domain: Ring) -> tuple[Ring, list[str]]:
    """Return the coefficients' domain, and the symbols over it."""
    ring = domain.ring if isinstance(domain, FractionField) else domain
    if isinstance(ring, Presented):
        return ring, [key for key in ring.fraction_field.generators if isinstance(key, str)]
    return (
        (ring.base, list(map(str, ring.symbols))) if isinstance(ring, WithSymbols) else (ring, [])
    )


def _modulus(ground: Ring) -> object:
    return ground.modulus if isinstance(ground, IntegersModulo) else characteristic_of(ground)


def _has_radicals(A: Matrix) -> bool:
    return any(map(is_sympy, _ground(A.domain)[0].generators))


def _aliases(A: Matrix, is_reserved: Callable[[str], object]) -> dict[str, str]:
    """Return other names for the symbols that a language keeps for itself."""
    ground, symbols = _ground(A.domain)
    names = symbols + (
        [] if isinstance(ground, Cyclotomic) or _has_radicals(A) else [*map(str, ground.generators)]
    )
    aliases: dict[str, str] = {}
    for number, name in enumerate(names):
        if is_reserved(name) or not name.isascii():
            alias = f"{name}_" if name.isascii() and name[0] != "_" else f"x{number}_"
            while alias in names or alias in aliases.values():
                alias += "_"
            aliases[name] = alias
    return aliases


def _rows(A: Matrix, root: str | None, names: Mapping[str, str] = {}) -> Iterator[str]:
    """Yield the rows with commas. `root` spells a root of unity, and `names` other names."""
    ground = _ground(A.domain)[0]
    if root and "pi" in {str(key) for key in A.domain.generators if is_sympy(key)}:
        names = {**names, "pi": pi[0]} if (pi := re.search("%?[Pp]i", root)) else names
    if root and isinstance(ground, Cyclotomic) and ground.k != 4:
        names = {**names, str(ground.symbol): root.format(ground.k)}
    for row in texts(A):
        line = ", ".join(row)
        line = _NAME.sub(lambda name: names.get(name[0], name[0]), line) if names else line
        if root:  # in a field of radicals, as SymPy writes them
            line = _TURN.sub(lambda z: f"{root.format(2 * int(z[3]))}^({z[1]}{z[2] or 1})", line)
        yield line


def _nested(rows: Iterable[str], opening: str = "[", closing: str = "]") -> str:
    return opening + ",\n ".join(opening + row + closing for row in rows) + closing


def _warn_of_radicals(A: Matrix, program: str, exact: str) -> None:
    """Warn unless all the radicals match the pattern `exact`."""
    numbers = map(str, _ground(A.domain)[0].generators) if _has_radicals(A) else []
    if lost := next((a for a in numbers if not re.fullmatch(exact, a)), None):
        message = f"exalift reads the file back, but {program} has no exact {lost}"
        warnings.warn(message, FileNote, stacklevel=6)


def sympy(A: Matrix) -> Iterator[str]:
    """The comment comes last, since `sympify` joins the lines."""
    names = {name: f"Symbol('{name}')" for name in _aliases(A, _OF_SYMPY.fullmatch)}
    rows = _nested(_rows(A, "exp(2*pi*I/{})", names))
    rows = re.sub(r"(?<![\w^])(\d+)/(\d+)(?![\d^])", r"Rational(\1, \2)", rows).replace("^", "**")
    body = rows if all(A.shape) else f"{A.shape[0]}, {A.shape[1]}, []"
    yield f"Matrix({body})  # {Stamp('sympy', A.shape, A.domain)}"


def _with_square_brackets(row: str) -> str:
    """Write `sqrt(2)` as `Sqrt[2]`."""
    closings: list[str] = []

    def respelled(mark: re.Match[str]) -> str:
        if mark[0] == ")":
            return closings.pop()
        closings.append("]" if mark[1] else ")")
        if mark[1] and (inverse := re.fullmatch("a((?:sin|cos|tan|cot|sec|csc)h?)", mark[1])):
            return f"Arc{inverse[1].title()}["
        return f"{mark[1][0].upper()}{mark[1][1:]}[" if mark[1] else "("

    return re.sub(r"\b(\w+)\(|[()]", respelled, row)


def mathematica(A: Matrix) -> Iterator[str]:
    _warn_of_radicals(A, "Mathematica", "(?!.*CRootOf).*")
    yield f"(* {Stamp('mathematica', A.shape, A.domain)} *)"
    yield _nested(map(_with_square_brackets, _rows(A, "exp(2*Pi*I/{})")), "{", "}")


def maple(A: Matrix) -> Iterator[str]:
    _warn_of_radicals(A, "Maple", "(?!.*CRootOf).*")
    yield f"# {Stamp('maple', A.shape, A.domain)}"
    body = _nested(_rows(A, "exp(2*Pi*I/{})")) if all(A.shape) else f"{A.shape[0]}, {A.shape[1]}"
    yield f"Matrix({body});"


def maxima(A: Matrix) -> Iterator[str]:
    _warn_of_radicals(A, "Maxima", "(?!.*CRootOf).*")
    aliases = _aliases(A, _OF_MAXIMA.__contains__)
    unit = {} if "I" in A.domain.generators else {"I": "%i"}
    yield f"/* {Stamp('maxima', A.shape, A.domain)} */"
    yield from (f"/* {alias_line(alias, name)} */" for name, alias in aliases.items())
    yield f"matrix({_nested(_rows(A, 'exp(2*%pi*%i/{})', unit | aliases))[1:-1]});"


def pari(A: Matrix) -> Iterator[str]:
    """The relations of the domain come in as factors that are 1 in it."""
    _warn_of_radicals(A, "gp", "I")
    ground, (m, n) = _ground(A.domain)[0], A.shape
    aliases = _aliases(A, _OF_PARI.fullmatch)
    yield f"/* {Stamp('pari', A.shape, A.domain)} */"
    for name, alias in aliases.items():  # the variable of that name, if gp has no such function
        yield f"/* {alias_line(alias, name)} */"
        yield f"""{alias} = iferr(eval("'{name}"), error_, varlower("{name}"));;"""
    factors = f"*Mod(1, {p})" if (p := _modulus(ground)) else ""
    if isinstance(ground, ExtensionField):
        relation = show_polynomial(list(ground.f), aliases.get(ground.name, ground.name))
        factors += f"*Mod(1, {relation})"
    if isinstance(ground, AlgebraicField) and not (_has_radicals(A) or _is_gaussian(ground)):
        symbol = aliases.get(str(ground.symbol), ground.symbol)
        factors += f"*Mod(1, {show_polynomial(ground.polynomial.coeffs(), symbol)})"
    body = f"[{'; '.join(_rows(A, None, aliases))}]"
    yield (f"Mat({body})" if m == 1 else body) + factors if m and n else f"matrix({m}, {n})"


def _is_gaussian(ground: Ring) -> bool:
    return isinstance(ground, Cyclotomic) and ground.k == 4


def gap(A: Matrix) -> Iterator[str]:
    """`Read` binds the generators of the domain to their names, and the matrix to A."""
    _warn_of_radicals(A, "GAP", r"sqrt\(\d+\)|I|exp\(.*")
    ground, symbols = _ground(A.domain)
    aliases = _aliases(A, lambda name: name in _GAP_WORDS or _OF_GAP.fullmatch(name))
    kind = "ZmodnZ" if isinstance(ground, IntegersModulo) else "GF"
    field = f"{kind}({p})" if (p := _modulus(ground)) else "Rationals"
    one = f"One({field})" if p else ""
    yield f"# {Stamp('gap', A.shape, A.domain)}"
    yield from (f"# {alias_line(alias, name)}" for name, alias in aliases.items())
    if isinstance(ground, Cyclotomic) or _has_radicals(A):
        field = f"CF({ground.k})" if isinstance(ground, Cyclotomic) else "Cyclotomics"
    elif isinstance(ground, ExtensionField):
        a, order = aliases.get(ground.name, ground.name), f"{p}, {ground.degree}"
        yield f"f_ := UnivariatePolynomial({field}, {list(ground.f)} * {one});; {a} := Z({order});;"
        field = f"GF({order})"
        yield f"if not IsZero(Value(f_, {a})) then {a} := RootsOfUPol({field}, f_)[1]; fi;;"
    elif isinstance(ground, AlgebraicField):
        f, a = ground.polynomial.coeffs(), str(ground.symbol)
        yield f"K_ := AlgebraicExtension({field}, UnivariatePolynomial({field}, {f} / {f[-1]}));;"
        yield f"{aliases.get(a, a)} := RootOfDefiningPolynomial(K_);;"
        field, one = "K_", "One(K_)"
    for symbol in symbols:
        yield f'{aliases.get(symbol, symbol)} := Indeterminate({field}, "{symbol}");;'
        one = f"One({aliases.get(symbol, symbol)})"
    unit = {} if "I" in A.domain.generators else {"I": "E(4)"}
    rows = _nested(_rows(A, "E({})", unit | aliases)).replace("sqrt(", "Sqrt(")
    yield f"A := {rows}{f' * {one}' if one and all(A.shape) else ''};"
