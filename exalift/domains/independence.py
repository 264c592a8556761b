"""Stored pickles of the error name this module."""

from exalift.core.errors import MaybeDependent

__all__ = ["MaybeDependent"]
