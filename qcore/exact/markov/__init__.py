"""Queues with exponential service, and birth–death chains."""
