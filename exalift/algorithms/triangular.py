"""A stored solution of `solve_integral` names this module."""

from exalift.algorithms.forms.triangular import Triangular

__all__ = ["Triangular"]
