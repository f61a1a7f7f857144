"""Watching a simulation, and judging how far to trust it."""
