"""Lifting and images modulo primes, for the domains whose coordinates are integers."""
