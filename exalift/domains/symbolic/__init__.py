"""What needs SymPy, which importing any of these modules loads."""
