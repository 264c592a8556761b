"""How near each kernel comes to its limit.

A product is set beside BLAS's on floats, and an elimination beside the product that it is made of.
A digit of lifting reads the factors once, so its limit is the rate at which NumPy reads memory.
"""

from functools import partial

import numpy as np

import exalift as el
from benchmarks.timing import header, in_turns, row, two_digits
from exalift.kernels.elimination import invert_stack
from exalift.kernels.moduli import modulus

#: The order of each field, and of its matrices.
FIELDS = {2: 8000, 2**8: 2000, 3: 2000, 65521: 2000, 2**23 - 15: 1500, 2**31 - 1: 1000}
FIELDS |= {2**61 - 1: 1000, 2**255 - 19: 400}


def products() -> None:
    header("field", "n", "terms of a product in 1 ns", "beside dgemm", "elimination's share")
    floats = np.ones((1000, 1000))
    for q, n in FIELDS.items():
        top = min(q, 2**63)
        codes = np.random.default_rng(n).integers(0, top, (n, n), np.min_scalar_type(top - 1))
        A = el.matrix(codes, el.GF(q), integers="digits" if q == 2**8 else None)
        A = A @ A  # so the residues of a wide prime are long
        calls = [partial(np.matmul, floats, floats), partial(A.__matmul__, A), partial(el.rank, A)]
        gemm, product, elimination = in_turns(calls, 2)
        rate = n**3 / product / 1e9
        name = str(A.domain) if q < 2**16 else f"a prime of {q.bit_length()} bits"
        share = f"{product / 3 / elimination:.0%}"
        row(name, n, two_digits(rate), f"{two_digits(rate * gemm)}×", share)


def lifting(n: int = 1000) -> None:
    F = modulus(2**23 - 15)
    A = F.from_integers(np.random.default_rng(0).integers(0, F.p, (n, n)))
    inverse, vector = invert_stack(F, A[None].copy())[1], A[None, :, :1].copy()
    stream = np.ones(n * n // 2)  # as many bytes as the factors, which are 32-bit integers
    digit, reading = in_turns([partial(inverse, vector), stream.max], 1)
    print(f"\nA digit of lifting at n = {n} runs at {reading / digit:.0%} of the rate of reading.")


if __name__ == "__main__":
    products()
    lifting()
