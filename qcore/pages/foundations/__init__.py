"""A first lecture: why queues form."""
