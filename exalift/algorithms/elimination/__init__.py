"""Elimination, and the reduction of any shape and rank to nonsingular systems."""
