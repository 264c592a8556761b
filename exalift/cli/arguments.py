"""The command line's grammar."""

from __future__ import annotations

import argparse
import re

import exalift as el
from exalift.cli.commands import COMMANDS
from exalift.core.errors import excerpt
from exalift.core.runtime.limits import DEFAULTS
from exalift.interop.files.reading import READ_FORMATS
from exalift.interop.files.writing import WRITE_FORMATS

_STATUS = """Exit status: 0; 1 if there is no solution or inverse; 2 for input that is bad or past
a limit. EXALIFT_THREADS caps the threads."""


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="exalift", description="Exact linear algebra on matrices in files.", epilog=_STATUS
    )
    top.add_argument("--version", action="version", version=f"exalift {el.__version__}")
    top.set_defaults(limit=[], scheduler=None)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, run in COMMANDS.items():
        command = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        if name == "methods":
            continue
        command.add_argument(
            "A", help="a file with the matrix or the equations, or - for standard input"
        )
        if name in ("solve", "plan"):
            command.add_argument("B", nargs="?", help="the right-hand side; else A's last column")
            command.add_argument(
                "--unknowns", metavar="x,y", help="those of equations; else all their names"
            )
            command.add_argument("--b-sheet", metavar="NAME", help="as --sheet, for B")
        if name == "plan":
            command.add_argument(
                "--task", default="solve", help="what to plan, such as det or rank"
            )
        else:
            _add_format(command, "--to", "the output", sorted(WRITE_FORMATS))
        _add_format(command, "--format", "the input, if it is not recognised", sorted(READ_FORMATS))
        _add_options(command)
    return top


def _add_format(command: argparse.ArgumentParser, flag: str, what: str, names: list[str]) -> None:
    text = f"the format of {what}: {', '.join(names)}"
    command.add_argument(flag, type=str.lower, choices=names, metavar="FORMAT", help=text)


def _add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--domain", help='such as QQ, "GF(7)[x]" or "QQ(zeta7)"; else the smallest that fits')
    add("--method", help="one that `exalift methods` lists; else the planner chooses")
    add("--seed", type=int, help="replay the random choices of a run")
    add("--header", action=argparse.BooleanOptionalAction, help="whether row 1 names the columns")
    add(
        "--floats",
        choices=["nearest", "decimal", "binary"],
        help="what a binary file's floats mean",
    )
    add("--integers", choices=["digits", "residues"], help="what integers mean in GF(p^k)")
    add(
        "--no-expand",
        dest="expand",
        action="store_false",
        default=None,
        help="print a long answer as numbered subexpressions",
    )
    add("--sheet", metavar="NAME", help="a workbook's sheet or an archive's array, or its number")
    add("--scheduler", metavar="ADDRESS", help="spread the work over this Dask cluster")
    add(
        "--limit",
        action="append",
        default=[],
        type=_limit,
        metavar="NAME=VALUE",
        help=f"change a limit, as in degree=10^8; repeatable: {', '.join(DEFAULTS)}",
    )


def _limit(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(\w+)=(\d{1,30})(?:(\^|\*\*|[eE])(\d{1,2}))?", text.replace(",", ""))
    if not match:
        raise argparse.ArgumentTypeError(f"{excerpt(text)} is not like degree=10^8 or memory=8e9")
    name, number, operator, exponent = match.groups()
    if operator in ("e", "E"):
        return name, int(number) * 10 ** int(exponent)
    return name, int(number) ** int(exponent or 1)
