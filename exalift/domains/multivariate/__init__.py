"""Polynomials in several symbols."""
