"""Matrices in arrays, dense and sparse."""
