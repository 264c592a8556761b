"""Entries with functions and radicals. Importing any of these modules loads SymPy."""
