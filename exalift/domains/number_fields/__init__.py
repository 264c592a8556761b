"""Finite extensions of QQ."""
