"""Seconds for unit operations on the reference machine. `benchmarks/fit_rates.py` fits them."""

#: What one narrow prime adds to a modulus.
PRIME_BITS = 22.9

RATES = {
    "call": 5.3e-06,  # one array operation on little data
    "step": 7.4e-05,  # the calls of one step of lifting
    "setup": 0.00062,  # and those before its first step and after its last
    "object": 3.9e-07,  # one operation on one FLINT number
    "value": 7.2e-07,  # one operation on one of our element objects
    "limb": 8.3e-09,  # a product of two integers of L words takes this times L^1.5
    "gcd": 1.8e-07,  # and their gcd this times L^1.5
    "coefficient": 5.2e-08,  # a product of two polynomials of L terms takes this times L^1.3
    "stream": 1.6e-09,  # one pass over one number of an array
    "gemm": 6e-11,  # one term of a matrix product on BLAS
    "matvec": 2e-10,  # one term of a matrix-vector product
    "lanes": 1e-10,  # one term of the elimination of many small systems at once
    "panel": 7.6e-09,  # blocked elimination takes this for each entry, beside its products
    "word": 2.2e-09,  # one term modulo a prime of up to 64 bits
    "transform": 4.1e-08,  # one coefficient of a product of polynomial arrays
    "flint": 1.7e-08,  # one step of FLINT's fraction-free elimination on short integers
}
