"""Logs of real queues: reading them, and what they show."""
