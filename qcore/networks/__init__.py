"""Exact and approximate methods for a ``Network``."""
