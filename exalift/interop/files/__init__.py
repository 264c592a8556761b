"""Matrices in files. docs/formats.md describes the formats."""
