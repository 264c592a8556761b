"""QQ(zeta)."""
