"""Poisson arrivals, and a queue on its way to the steady state."""
