"""Normal forms, and the lattices that they describe."""
