"""Approximations for constant service times."""
