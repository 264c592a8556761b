"""Fuzzing the parser and the readers: the only outcomes are a matrix or an ExaliftError.

With atheris installed, `python tests/fuzzing.py -max_total_time=300` searches by coverage.
"""

import io
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

SEEDS = [
    b"x,y\n1,2.5e1\n-3/4,2x^2+E(5)\n",
    b'a;b\n1,5;"2"\n1.000,5;(3)\n',
    b"2 2\n1 2 3\n4\n",
    b"2 2 M\n1 1 5\n2 2 -1/3\n0 0 0\n",
    b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2.5 -3\n",
    b"%%MatrixMarket matrix array real skew-symmetric\n2 2\n1D1\n",
    b'{"exalift": 1, "shape": [2, 2], "domain": "GF(7)[x]", "triplets": [[1, 2, "x"]]}',
    b'[{"a": 1, "b": "1/2"}, {"a": 3, "b": 4}]',
    b"# exalift version=1 format=csv shape=1x2 domain=QQ[a]/(a^2 - 2)\na,(-1/2)\n",
    b"M := Matrix(2, 2, {(1, 2) = 1/(x+1)});",
    b"A := [[Z(4), Z(2)^0], [0*Z(2), Z(2^2)^2]] * One(GF(4));",
    b"[Mod(1, 7), 2; 3, x]",
    b"Matrix([[Rational(1, 2), I], [exp(2*pi*I/3), y**2]])",
    b"{{1, 2*^3}, {Complex[1, 2], (x - 1)^-2}} (* c *)",
    "√2/3,x²−½\n2^(1/3),sqrt(1+I)\n".encode(),
    b"eq,x,y\nr1,1+2j,2.5D-01\nr2,1O,x2\n",
    b"(1) 2x + 3y = 5\n(2) x - (y+1)/2 == 1",
    b"A = \\left[\\begin{array}{cc} \\frac{1}{x_1} & \\sqrt[3]{2}i \\\\ 1 & 2\\end{array}\\right]",
    "⎡  1     2⎤\n⎢──── √2 x ⎥\n⎣x + 1    ⎦".encode(),
    b"[3 ___  /x\\]\n[\\/ 2   \\y/]\n[          ]\n[  1     2 ]",
    b"(%o1) matrix([%i,%e^(%i*%pi/3)],[1.0 E-5,0]);",
    b">> A\nA =\n 1.0e+03 *\n Columns 1 through 2\n 1 2\n Column 3\n 3\n",
    b"z = Z(9)\n z^1 .\n 2 1\n",
    b"[ [ 1 .. 2 ], [ ZmodpZObj( 1, 7 ), 2 ] ]",
    b"1*2 matrix over QQ(sqrt(2), I)[x]\n[x + 1  -I | 2]",
    b"cos^2 t,sin 2x\ne^(-t),log(x)/abs(y)\n",
    b"\\begin{pmatrix}\\sin^2\\theta & e^{it}\\end{pmatrix}",
    b"Rational{Int64}[1//2 1; 3 4]",
    b"m[1,1]=x2y\nm[1,2]=x\n",
    b"((Add(Symbol('x'), Float('0.5', precision=53)), 1), (2, 3))",
    b"\x93NUMPY\x01\x00:\x00{'descr': '<i2', 'fortran_order': False, 'shape': (1, 1)}\n\x01\x00",
]


def try_input(data):
    import exalift as el

    # Low limits keep each try short; the guards that enforce them are the same.
    limits = {"degree": 300, "digits": 3000, "order": 300, "dimension": 3000, "expansion": 10**5}
    with el.limits(entries=10**5, **limits), warnings.catch_warnings(action="ignore"):
        with suppress(el.ExaliftError):
            assert isinstance(el.read(io.BytesIO(data)), el.Matrix)
        with suppress(el.ExaliftError):
            assert el.matrix([[data.decode(errors="replace")]]).shape == (1, 1)


def mutated(rng):
    data = bytearray(rng.choice(SEEDS))
    for _ in range(rng.randint(1, 4)):
        other, at = rng.choice(SEEDS), rng.randrange(len(data) + 1)
        start = rng.randrange(len(other))
        pieces = b"", other[start : start + rng.randint(1, 9)], rng.randbytes(1), b"9" * 20, b"0"
        data[at : at + rng.randint(0, 3)] = rng.choice(pieces)
    return bytes(data)


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["exalift"]):
        import exalift.interop.files.reading  # noqa: F401
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, "-max_len=300", "-timeout=10", corpus], try_input)
        atheris.Fuzz()
