"""Seconds for unit operations on the reference machine. `benchmarks/fit_rates.py` fits them."""

#: What one narrow prime adds to a modulus.
PRIME_BITS = 22.9

RATES = {
    "call": 4e-06,  # one array operation on little data
    "object": 2e-07,  # one operation on one FLINT number
    "value": 1.5e-06,  # one operation on one of our element objects
    "limb": 7e-09,  # a product of two integers of L words takes this times L^1.5
    "gcd": 1.2e-07,  # and their gcd this times L^1.5
    "coefficient": 2e-08,  # a product of two polynomials of L terms takes this times L^1.3
    "stream": 1.5e-09,  # one pass over one number of an array
    "gemm": 6e-11,  # one term of a matrix product on BLAS
    "matvec": 2e-10,  # one term of a matrix-vector product
    "lanes": 1.5e-10,  # one term of the elimination of many small systems at once
    "panel": 1.5e-08,  # blocked elimination takes this for each entry, beside its products
    "word": 1.5e-09,  # one term modulo a prime of up to 64 bits
    "transform": 5e-08,  # one coefficient of a product of polynomial arrays
    "flint": 2e-08,  # one step of FLINT's fraction-free elimination on short integers
}
