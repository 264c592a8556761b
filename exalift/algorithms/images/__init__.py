"""Answers from independent homomorphic images."""
