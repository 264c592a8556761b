"""The mathematics, one algorithm a file, written against the protocols of `exalift.core`."""
