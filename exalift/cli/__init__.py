"""The `exalift` command."""
