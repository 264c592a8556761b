"""The Gaussian integers for exalift, and a method that solves their systems over ZZ."""
