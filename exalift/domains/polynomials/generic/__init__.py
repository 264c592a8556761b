"""K[x] for any field K."""
