"""Array arithmetic, in NumPy, BLAS and C, that knows no domain and no algorithm."""
