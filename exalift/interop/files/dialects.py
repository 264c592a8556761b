"""Entries in the words of other systems, put into those of the entry parser."""

from __future__ import annotations

import json
import math
import re
from contextlib import suppress

from flint import fmpz

from exalift.core import Ring
from exalift.core.errors import InputError, excerpt
from exalift.domains import names
from exalift.domains.construction import GF, polynomial_ring
from exalift.domains.integers.ring import ZZ
from exalift.interop.files.context import Context
from exalift.interop.files.lines import unquoted
from exalift.interop.matrices import Locator
from exalift.text.notation import names_in

_FOREIGN = re.compile(r"""["'\[,\\]|\b(?:Z|np\.\w+)\(""")
_NUMPY = re.compile(r"\bnp\.(?:u?int|float|complex)\d*\(")
#: SymPy's `srepr` gives a double in 17 digits. Its shortest spelling is what was typed.
_DOUBLE = re.compile(r"\bFloat\('(-?\d{1,20}\.\d{0,40}(?:e[-+]?\d\d?)?)', precision=53\)")
_ROUND = str.maketrans("[]", "()")
_MOD = re.compile(r"\b(?:Mod|Zmod[pn]ZObj)\(([^(),]++),([^(),]++)\)")
_FIELD = re.compile(r"\b(?:Z|(One)\(GF)\((\d{1,18})(?:[\^,](\d{1,2}))?\)(?(1)\))")
#: Up to this order GAP and FLINT both use Conway's polynomials.
_CONWAY_ORDER = 1 << 16


def plain_entries(cells: list[str], factor: str, context: Context, locate: Locator) -> list[str]:
    """Return the entries. A domain that they name goes into the context."""
    if not (factor or _FOREIGN.search("\n".join(cells))):
        return cells
    plain = {cell: _plain(cell) for cell in {*cells, factor}}
    ground = None
    if not context.is_stamped:
        try:
            ground = _without_mod(plain) or _without_z(plain)
        except InputError as error:
            k = next(
                (k for k, cell in enumerate(cells) if re.search(r"(?:Mod|Z|ZObj)\(", cell)), None
            )
            raise InputError(f"{'the factor' if k is None else locate(k)}: {error}") from None
    if ground is not None:
        symbols = sorted(names_in(plain.values()) - set(ground.generators))
        context.domain = polynomial_ring(ground, tuple(symbols)) if symbols else ground
    return [plain[cell] for cell in cells]


def _plain(cell: str) -> str:
    if cell.startswith('"') and "\\" in cell:
        with suppress(ValueError):
            cell = json.loads(cell)
    cell = unquoted(cell)
    if "(" in cell:
        cell = _DOUBLE.sub(lambda double: f"({float(double[1])})", _NUMPY.sub("(", cell))
    return cell.translate(_ROUND).strip()


def residue_ring(modulus: str) -> Ring:
    """Return the integers modulo a number, which for 4 are not GF(4)."""
    n = ZZ(modulus)
    return GF(int(n)) if n.is_probable_prime() else names.domain(f"ZZ/{n}")


def _without_mod(plain: dict[str, str]) -> Ring | None:
    """Replace PARI's Mod(a, m) or GAP's ZmodpZObj(a, m) by a, and return their ring."""
    moduli = {found[2].strip() for text in plain.values() for found in _MOD.finditer(text)}
    if not moduli:
        return None
    modulus, *others = sorted(moduli)
    if others:
        raise InputError(f"there are two moduli, {excerpt(modulus)} and {excerpt(others[0])}")
    plain.update({cell: _MOD.sub(r"(\1)", text) for cell, text in plain.items()})
    symbol = re.search(r"[^\W\d]\w*", modulus)
    return names.domain(f"QQ[{symbol[0]}]/({modulus})") if symbol else residue_ring(modulus)


def _without_z(plain: dict[str, str]) -> Ring | None:
    """Replace GAP's Z(q) by its value in the least field that holds them all, and return that."""
    spellings = {found[0]: found for text in plain.values() for found in _FIELD.finditer(text)}
    if not spellings:
        return None
    orders = {text: _prime_power(found) for text, found in spellings.items()}
    (p, *others), k = {p for p, _ in orders.values()}, math.lcm(*(d for _, d in orders.values()))
    if others:
        raise InputError(f"the entries have two characteristics, {p} and {others[0]}")
    if k > 1 and (k > 16 or p**k > _CONWAY_ORDER):
        raise InputError(f"Z(q) is read only in prime fields and up to the order {_CONWAY_ORDER}")

    def value(found: re.Match[str]) -> str:
        d = orders[found[0]][1]
        if found[1] or d == 1:
            return "(1)" if found[1] else f"({_primitive_root(p)})"
        return f"(a^{(p**k - 1) // (p**d - 1)})"

    values = {text: value(found) for text, found in spellings.items()}
    if k > 1 and any(re.search(r"\ba\b", text) for text in plain.values()):
        raise InputError(f"the symbol a cannot be used beside the generator of GF({p}^{k})")
    plain.update({cell: _FIELD.sub(lambda z: values[z[0]], text) for cell, text in plain.items()})
    return GF(p, k)


def _prime_power(found: re.Match[str]) -> tuple[int, int]:
    base, exponent = int(found[2]), int(found[3] or 1)
    factors = fmpz(base).factor() if base > 1 else []
    if len(factors) != 1 or not exponent:
        raise InputError(f"{excerpt(found[0])} needs the power of a prime")
    return int(factors[0][0]), int(factors[0][1]) * exponent


def _primitive_root(p: int) -> int:
    """Return the least one, which is GAP's Z(p)."""
    cofactors = [(p - 1) // int(q) for q, _ in fmpz(p - 1).factor()]
    return next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in cofactors))
