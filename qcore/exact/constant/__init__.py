"""Queues with a constant service time."""
