"""Answers as nested formulas with shared parts. Importing any of these modules loads SymPy."""
