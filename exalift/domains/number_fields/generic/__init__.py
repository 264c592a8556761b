"""QQ[a]/(f) for any irreducible f."""
