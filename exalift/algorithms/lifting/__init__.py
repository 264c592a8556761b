"""Expansions of A^-1 B in powers of a modulus, and what their digits decide."""
