"""Entries as text: the parser, and the expressions that it makes."""
