"""Queues before their steady state."""
