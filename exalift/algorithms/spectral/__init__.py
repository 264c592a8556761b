"""Characteristic and minimal polynomials, and what follows from them.

A polynomial is here a matrix of one row: its coefficients, lowest degree first. That names no
symbol, and serves over every commutative ring.
"""
