"""Polynomials in one symbol."""
