"""Integers that stand for elements of GF(p^k): by their base-p digits, or as residues modulo p."""

from __future__ import annotations

import re
from collections.abc import Callable

from flint import fmpq, fmpz

from exalift.core import Matrix, Ring
from exalift.core.errors import InputError, excerpt
from exalift.core.matrix import IntegerMeaning
from exalift.domains.finite.extension import ExtensionField
from exalift.domains.finite.prime import characteristic_of
from exalift.domains.fractions import FractionField
from exalift.domains.polynomials.generic.ring import WithSymbols
from exalift.domains.values import Value
from exalift.interop.floats import Floats
from exalift.interop.notes import note
from exalift.interop.scalars import interpret
from exalift.kernels.arrays import Array
from exalift.text.parser import plain_signs

__all__ = [
    "IntegerMeaning",
    "by_digits",
    "check_meaning",
    "extension_under",
    "from_integers",
    "note_if_unused",
    "note_residues",
    "respelling",
]

#: An exponent or a name, whose digits are no elements; or else a number.
_TOKEN = re.compile(
    r"(?:\^|\*\*)\s*(?:\([^()]*\)|[-+]?\s*[0-9]+)|[^\W\d]\w*|([0-9.]+(?:[eE][-+]?[0-9]+)?)"
)


def extension_under(ring: Ring | None) -> ExtensionField | None:
    """Return the GF(p^k) that is this domain, or holds the coefficients of its polynomials."""
    ring = ring.ring if isinstance(ring, FractionField) else ring
    ring = ring.base if isinstance(ring, WithSymbols) else ring
    return ring if isinstance(ring, ExtensionField) else None


def check_meaning(integers: object) -> None:
    if not (integers is None or (isinstance(integers, str) and integers in ("digits", "residues"))):
        raise InputError(f'integers must be "digits" or "residues", not {excerpt(integers)}')


def note_if_unused(integers: IntegerMeaning, ring: Ring) -> None:
    if integers == "digits" and not characteristic_of(ring):
        note("unused", f'integers="digits" has no effect over {ring}; name a field GF(p^k)')


def _note_residue(n: int, field: ExtensionField) -> None:
    """Warn if the integer, which is taken as a residue, may be meant by its digits."""
    if abs(n) >= (p := field.characteristic):
        note(
            "residue",
            f"the integer {excerpt(n)[1:-1]} is taken modulo {p}, so it is {n % p} in {field}; "
            f'integers="digits" takes its base-{p} digits as coefficients, as codes and ciphers '
            'do, and integers="residues" confirms the present meaning',
        )


def note_residues(entry: object, field: ExtensionField, floats: Floats) -> None:
    if isinstance(entry, str):
        for number in filter(None, _TOKEN.findall(plain_signs(entry))):
            if number.isdigit():
                _note_residue(int(fmpz(number)), field)
    elif isinstance(n := interpret(entry, floats), fmpq) and n.q == 1:
        _note_residue(int(n.p), field)


def _no_element(n: object, field: ExtensionField) -> str:
    return (
        f"{excerpt(n)} names no element of {field}: by their digits, "
        f"those are the integers from 0 to {field.characteristic}^{field.degree} - 1"
    )


def from_integers(
    array: Array, ring: Ring, integers: IntegerMeaning, locate: Callable[[int], str]
) -> Matrix:
    """Make a matrix of an int64 or object array, with no object for each entry."""
    if integers == "residues" or not array.size or (field := extension_under(ring)) is None:
        return ring.blocks.from_integers(array)
    least, most = array.min(), array.max()
    if integers is None:
        _note_residue(int(most if most >= field.characteristic else least), field)
        return ring.blocks.from_integers(array)
    if least < 0 or int(most) >= field.order:
        k = int(array.argmin() if least < 0 else array.argmax())
        raise InputError(f"{locate(k)}: {_no_element(array.flat[k], field)}")
    return field.blocks.from_digits(array).to(ring)


def respelling(ring: Ring | None, integers: IntegerMeaning) -> Callable[[str], str]:
    """Return what writes the integers of a text, other than exponents, as the elements meant."""
    if integers != "digits" or (field := extension_under(ring)) is None:
        return str

    def replaced(token: re.Match[str]) -> str:
        return f"({by_digits(interpret(token[1]), field, None)})" if token[1] else token[0]

    return lambda text: _TOKEN.sub(replaced, plain_signs(text))


def by_digits(entry: object, field: ExtensionField, floats: Floats) -> object:
    """Return the entry with elements of the field in place of its integers."""
    if isinstance(entry, str) and not re.fullmatch(r"\s*-?[0-9]+\s*", entry):
        return respelling(field, "digits")(entry)
    value = interpret(entry, floats)
    if isinstance(value, fmpq) and value.q == 1:
        if not 0 <= value < field.order:
            raise InputError(_no_element(value, field))
        return field.element(int(value.p))
    if isinstance(value, Value) and characteristic_of(value.domain):
        return value
    raise InputError(
        f'integers="digits" takes integers, text and elements of {field}, but not {excerpt(entry)}'
    )
