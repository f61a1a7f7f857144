"""Queues with phase-type times, as quasi-birth–death processes."""
