"""Exact steady-state solvers, one module a method."""
