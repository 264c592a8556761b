"""The command `exalift`."""

from exalift.cli.process import main

__all__ = ["main"]
