"""Descriptions of queues, classes and networks."""
