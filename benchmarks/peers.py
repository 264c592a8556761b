"""The peers. Each converts a problem and returns the call to be timed."""

import ctypes
from collections.abc import Callable
from pathlib import Path

import flint

from benchmarks.problems import Problem
from benchmarks.sparse_problems import Sparse

Timed = Callable[[], object]


def flint_matrix(problem: Problem) -> Timed:
    make = (
        flint.fmpz_mat
        if problem.kind == "ZZ"
        else lambda rows: flint.nmod_mat(rows, problem.parameter)
    )
    a, b = make(problem.a), make([[v] for v in problem.b])
    return a.det if problem.task == "det" else lambda: a.solve(b)


def flint_polynomial_matrix(problem: Problem) -> Timed:
    """Call the C routines that python-flint's Linux wheels bundle but do not wrap."""
    folder = Path(flint.__file__).parent.parent / "python_flint.libs"
    library, long = ctypes.CDLL(str(next(folder.glob("libflint*")))), ctypes.c_long
    modular = problem.kind == "GF(p)[x]"
    prefix, modulus = (
        ("nmod_poly", [ctypes.c_ulong(problem.parameter)]) if modular else ("fmpz_poly", [])
    )
    struct_bytes, setter = (48, "set_coeff_ui") if modular else (24, "set_coeff_si")

    def run(name: str, *arguments: object) -> object:
        return getattr(library, f"{prefix}_{name}")(*arguments)

    def matrix(rows: list[list[list[int]]]) -> object:
        handle = (ctypes.c_void_p * 8)()
        run("mat_init", handle, long(len(rows)), long(len(rows[0])), *modulus)
        for index, entry in enumerate(e for row in rows for e in row):
            for power, c in enumerate(entry):
                run(setter, ctypes.c_void_p(handle[0] + index * struct_bytes), long(power), long(c))
        return handle

    a, b, x = matrix(problem.a), matrix([[v] for v in problem.b]), matrix([[[]]] * len(problem.b))
    denominator = (ctypes.c_void_p * 8)()
    run("init", denominator, *modulus)
    if problem.task == "det":
        return lambda: run("mat_det", denominator, a)
    return lambda: run("mat_solve", x, denominator, a, b)


def flint_flattened(problem: Problem) -> Timed:
    """Replace each algebraic number by its multiplication matrix, and solve over ZZ."""
    f = flint.fmpz_poly.cyclotomic(problem.parameter)
    d, rows = f.degree(), []
    for row in problem.a:
        images = [flint.fmpz_poly(e).left_shift(j) % f for e in row for j in range(d)]
        rows += [[image[i] for image in images] for i in range(d)]
    a = flint.fmpz_mat(rows)
    b = flint.fmpz_mat([[flint.fmpz_poly(e)[i]] for e in problem.b for i in range(d)])
    return lambda: a.solve(b)


def iml(problem: Problem) -> Timed:
    import passagemath_flint  # noqa: F401
    import passagemath_linbox  # noqa: F401
    from passagemath_modules import ZZ, matrix

    a, b = matrix(ZZ, problem.a), matrix(ZZ, [[v] for v in problem.b])
    return lambda: a._solve_iml(b)


def linbox(sparse: Sparse, task: str) -> Timed:
    """A determinant; for any other task a rank modulo one prime, which proves nothing over ZZ."""
    import passagemath_flint  # noqa: F401
    import passagemath_linbox  # noqa: F401
    import passagemath_pari  # noqa: F401
    from passagemath_modules import GF, ZZ, matrix

    entries, shape = sparse
    a = matrix(ZZ if task == "det" else GF(32749), *shape, entries, sparse=True)
    return a._det_linbox if task == "det" else lambda: a.rank(algorithm="linbox")


class _SlipMatrix(ctypes.Structure):
    """The first fields of SLIP_matrix. Each pointer is followed by a flag."""

    _fields_ = (
        *((name, ctypes.c_int64) for name in ("m", "n", "nzmax", "nz")),
        *((name, ctypes.c_int) for name in ("kind", "type")),
        *(
            field
            for name in "pijx"
            for field in ((name, ctypes.POINTER(ctypes.c_int64)), (f"{name}_flag", ctypes.c_bool))
        ),
    )


def slip_lu(sparse: Sparse, b: list[int]) -> Timed:
    """Solve with SLIP_LU, of Debian's libsuitesparse-dev. The entries must fit in 64 bits."""
    library, (entries, (n, _)) = ctypes.CDLL("libsliplu.so.1"), sparse
    by_columns, by_triplets, dense, mpz, mpq, int64 = 0, 1, 2, 0, 1, 3

    if max(map(abs, [*entries.values(), *b])) >> 63:
        raise ValueError("this wrapper of SLIP_LU takes no entry past 64 bits")

    def made(function: str, *arguments: object) -> ctypes._Pointer:
        handle = ctypes.POINTER(_SlipMatrix)()
        if status := getattr(library, f"SLIP_{function}")(ctypes.byref(handle), *arguments, None):
            raise RuntimeError(f"SLIP_{function} failed with the status {status}")
        return handle

    library.SLIP_initialize()
    a = made(
        "matrix_allocate", by_triplets, int64, *map(ctypes.c_int64, (n, n, len(entries))), 0, 1
    )
    for k, ((i, j), value) in enumerate(entries.items()):
        a[0].i[k], a[0].j[k], a[0].x[k], a[0].nz = i, j, value, k + 1
    right = made("matrix_allocate", dense, int64, *map(ctypes.c_int64, (n, 1, n)), 0, 1)
    for k, value in enumerate(b):
        right[0].x[k] = value
    a, right = made("matrix_copy", by_columns, mpz, a), made("matrix_copy", dense, mpz, right)
    return lambda: made("backslash", mpq, a, right)


def pari(problem: Problem) -> Timed:
    from cypari import pari

    pari.allocatemem(2**31, silent=True)
    f, n = pari.polcyclo(problem.parameter), len(problem.b)
    a = pari.matrix(n, n, [pari(e).Polrev().Mod(f) for row in problem.a for e in row])
    b = pari.matrix(n, 1, [pari(e).Polrev().Mod(f) for e in problem.b])
    return lambda: a.matsolve(b)


def peers_of(problem: Problem) -> dict[str, Callable[[Problem], Timed]]:
    """Return the peers that take this kind of problem, the one that is mostly faster first."""
    if problem.kind == "QQ(zeta)":
        return {"FLINT": flint_flattened, "PARI": pari}
    if problem.kind.endswith("[x]"):
        return {"FLINT": flint_polynomial_matrix}
    if (problem.kind, problem.task) == ("ZZ", "solve"):
        return {"IML": iml, "FLINT": flint_matrix}
    return {"FLINT": flint_matrix}
