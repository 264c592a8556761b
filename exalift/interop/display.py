"""Matrices as text for people."""

from __future__ import annotations

from exalift.core.matrix import Matrix


def show_matrix(A: Matrix) -> str:
    rows = [[str(a) for a in row] for row in A.tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
    return "\n".join(f"[{line}]" for line in lines) or "[]"
