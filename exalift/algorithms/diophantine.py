"""A stored solution of `solve_integral` names this module."""

from exalift.algorithms.forms.diophantine import SolutionLattice

__all__ = ["SolutionLattice"]
