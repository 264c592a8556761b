"""The built-in domains. Each supplies array operations to the algorithms, and copies none."""
